from .framework import Group, Listing, Style

LISTING = Listing(
    name="Target regions",
    group=Group.DETECTION,
    help="""
        Gives a ranked list of places to look for objects such as aircraft, ships and storage tanks, with no
        training. Each is one polygon with a score and a rank; start at rank 1.

        It outlines regions that differ from their surroundings and keeps the salient ones. It does not recognise
        objects, so bright roofs are listed too. Set the smallest and largest target to suit your pixel size: the
        defaults suit 0.5 to 2 m.
        """,
    tags=("targets", "detection", "mser", "saliency", "ships", "aircraft", "tanks", "proposals"),
    paper="Ghorbani, Ebadi and Sedaghat 2019, salient regions from MSER and saliency models (in Persian)",
    styles={"OUTPUT": Style.RANK},
)
