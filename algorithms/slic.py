from .framework import Group, Listing

LISTING = Listing(
    name="SLIC superpixels",
    group=Group.SUPERPIXELS,
    help="""
        Cuts an image into compact segments of similar size by clustering colour and position. It is the fastest
        segmenter here: use it for very large scenes, or for a first look.

        It takes any number of bands. Small stray pieces join their most similar neighbour, so each segment is one
        polygon.
        """,
    tags=("segmentation", "superpixels", "polygons", "clustering", "obia"),
    paper="Achanta and others 2012, SLIC superpixels compared to state-of-the-art superpixel methods",
)
