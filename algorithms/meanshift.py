from .framework import Group, Listing

LISTING = Listing(
    name="Mean-shift segments",
    group=Group.REGIONS,
    help="""
        Smooths the image without blurring its edges, and then makes a segment of each area that has become one colour.
        The range radius sets which colour differences are smoothed away.

        Use it when a plain field, road or lake should be one segment however large it is, while small things of
        another colour stay apart.
        """,
    tags=("segmentation", "mean shift", "regions", "polygons", "obia"),
    paper="Comaniciu and Meer 2002",
)
