from .framework import Group, Listing

LISTING = Listing(
    name="Mean-shift segments",
    group=Group.REGIONS,
    help="""
        Smooths away colour differences below the range radius while keeping edges, and groups what has become equal.

        Use it when a plain field, road or lake should be one segment however large it is, while small things of
        another colour stay apart.
        """,
    tags=("segmentation", "mean shift", "regions", "polygons", "obia"),
    paper="Comaniciu and Meer 2002",
)
