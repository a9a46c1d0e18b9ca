from .framework import Group, Listing

LISTING = Listing(
    name="Evaluate segments",
    group=Group.EVALUATION,
    help="""
        Scores a segmentation against reference polygons or labels, which may cover only part of the scene. Use it to
        choose a method and its parameters, and compare only results with similar numbers of segments.

        With no reference it gives the measures that need none. The report explains each measure and shows the errors.
        """,
    tags=("accuracy", "assessment", "validation", "segmentation", "metrics", "report"),
    paper="Stutz, Hermans and Leibe 2018, superpixels: an evaluation of the state-of-the-art",
)
