from .framework import Group, Listing

LISTING = Listing(
    name="Find objects",
    group=Group.DETECTION,
    help="""
        Outlines every building, tree, field or vehicle that is like a few examples. Each object is one polygon with a
        score from 0 to 1, and objects that touch stay apart.

        Outline about five objects of one kind, or click on them. Then look at the result, add the objects that it
        missed as examples, mark the wrong ones as not wanted, and run it again. The count is an estimate.
        """,
    tags=("buildings", "trees", "crowns", "fields", "vehicles", "count", "detection", "extraction", "footprints"),
)
