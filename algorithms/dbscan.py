from .framework import Group, Listing

LISTING = Listing(
    name="DBSCAN superpixels",
    group=Group.SUPERPIXELS,
    help="""
        Grows segments of similar colour from seeds, then merges the smallest until the asked number is left. Use it
        where thin or winding objects, such as paths and ditches, matter more than even shapes.

        It is fast, but on plain ground the segments come out as diamonds.
        """,
    tags=("segmentation", "superpixels", "polygons", "region growing", "obia"),
    paper="Shen and others 2016, real-time superpixel segmentation by DBSCAN clustering algorithm",
)
