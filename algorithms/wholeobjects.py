from .framework import Group, Listing

LISTING = Listing(
    name="Whole objects",
    group=Group.REGIONS,
    help="""
        Makes one segment of each roof, field, crown, vehicle or lake, whatever its size, with no scale to tune.

        A trained model merges small superpixels into a tree, and chooses for each object the step at which it is
        complete. Outline a few examples to favour objects like them.
        """,
    tags=("segmentation", "objects", "buildings", "hierarchy", "polygons", "obia"),
)
