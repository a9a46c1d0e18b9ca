from .framework import Group, Listing

LISTING = Listing(
    name="Square outlines",
    group=Group.REGIONS,
    help="""
        Gives the outlines of buildings straight walls and right angles, as a mapper would draw them. The polygons may
        come from any tool, and keep their fields.

        Neighbours keep their shared walls, and no new overlaps arise. A shape that is round or irregular is kept, and
        its field squared is false, so that you can find and check it.
        """,
    tags=("buildings", "footprints", "regularize", "regularise", "orthogonalize", "right angles", "simplify"),
)
