from .framework import Group, Listing, Style

LISTING = Listing(
    name="Shadow mask",
    group=Group.DETECTION,
    help="""
        Finds the shadows of buildings and trees in satellite, aerial and drone images of about 2 m or finer. Use the
        mask to keep shadows out of a classification or of change detection.

        It takes red, green and blue with or without near infrared, colour infrared, or one grey band. The log says
        which band was taken for which colour. Where the mask is wrong, add a few samples of the class shadow or lit,
        and run it again.
        """,
    tags=("shadow", "mask", "urban", "detection", "obia"),
    paper="Tatar, Saadatseresht, Arefi and Hadavand, object-based shadow detection",
    styles={"OUTPUT": Style.MASK},
)
