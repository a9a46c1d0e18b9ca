from .framework import Group, Listing

LISTING = Listing(
    name="SEEDS superpixels",
    group=Group.SUPERPIXELS,
    help="""
        Cuts an image into segments of similar size by moving blocks, and then pixels, to the neighbour whose colour
        histogram suits them best. It is fast, and keeps textured ground together.

        Its outlines are less regular than those of SLIC. E-SLIC starts from it and is more accurate.
        """,
    tags=("segmentation", "superpixels", "polygons", "histogram", "obia"),
    paper="Van den Bergh and others 2012, SEEDS: superpixels extracted via energy-driven sampling",
)
