from .framework import Group, Listing

LISTING = Listing(
    name="Quickshift segments",
    group=Group.REGIONS,
    help="""
        Makes segments by linking each pixel to the nearest one that has more similar pixels around it. Pixels that are
        linked together form one segment.

        Use it for small segments whose size and shape follow the image. It cuts plain areas up as well; mean shift
        keeps them whole.
        """,
    tags=("segmentation", "quick shift", "superpixels", "polygons", "obia"),
    paper="Vedaldi and Soatto 2008",
)
