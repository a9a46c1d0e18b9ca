from .framework import Group, Listing

LISTING = Listing(
    name="Pick objects",
    group=Group.REGIONS,
    help="""
        Outlines the object that each point or box marks, such as a roof, a field, a crown or a vehicle. Use it to turn
        address points or a detector's boxes into polygons.

        The field id is the number of the point or box in its layer. A box tells how large the object is, so it gives
        the right outline more often than a point does.
        """,
    tags=("objects", "click", "points", "boxes", "digitise", "segment anything", "sam", "buildings"),
    paper="Ravi et al. (2024), SAM 2: Segment Anything in Images and Videos",
)
