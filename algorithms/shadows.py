from .framework import Group, Listing, Style

LISTING = Listing(
    name="Shadow mask",
    group=Group.DETECTION,
    help="""
        Finds the shadows of buildings and trees in satellite, aerial and drone images of about 2 m or finer. Use the
        mask to keep shadows out of a classification or of change detection.

        It works best with near infrared, and also takes red, green and blue alone, or one grey band. Check the band
        roles in the log. If it marks too much, raise the vote; if too little, lower it.
        """,
    tags=("shadow", "mask", "urban", "detection", "obia"),
    paper="Tatar, Saadatseresht, Arefi and Hadavand, object-based shadow detection",
    styles={"OUTPUT": Style.MASK},
)
