from .framework import Group, Listing

LISTING = Listing(
    name="Quickshift segments",
    group=Group.REGIONS,
    help="""
        Links each pixel to the nearest one that has more pixels like it around. Each tree of links is a segment.

        Use it for small segments whose size and shape follow the image. It cuts plain areas up as well; mean shift
        keeps them whole.
        """,
    tags=("segmentation", "quick shift", "superpixels", "polygons", "obia"),
    paper="Vedaldi and Soatto 2008",
)
