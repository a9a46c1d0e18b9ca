from .framework import Group, Listing

LISTING = Listing(
    name="Evaluate a mask",
    group=Group.EVALUATION,
    help="""
        Scores a mask of shadows, targets, water or edges against a reference mask, polygons or sample points: how
        much it finds, and how much of what it marks is right.

        For sample points, name the field that says yes or no. The report explains each measure and shows the errors.
        """,
    tags=("accuracy", "assessment", "validation", "precision", "recall", "report"),
)
