from .framework import Group, Listing

LISTING = Listing(
    name="Felzenszwalb segmentation",
    group=Group.REGIONS,
    help="""
        Joins pixels wherever the contrast between them is no greater than the variation inside their regions. Plain
        areas become large segments, and thin things such as roads stay whole. It is the fastest region method.

        Use it for a first look at a large scene. Segment sizes vary widely; for even sizes use superpixels.
        """,
    tags=("segmentation", "graph", "regions", "objects", "polygons"),
    paper="Felzenszwalb and Huttenlocher 2004, efficient graph-based image segmentation",
)
