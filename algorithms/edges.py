from .framework import Group, Listing

LISTING = Listing(
    name="Detect edges",
    group=Group.EDGES,
    help="""
        Finds the outlines in an optical or radar image, as a strength from 0 to 1 and as a mask of lines. Radar is
        recognised, filtered for speckle and worked in dB.

        Use the structured forest for objects in optical images, and Canny for field boundaries in radar. Entropy edges
        follow brightness thresholds, which you may give yourself.
        """,
    tags=("edges", "boundaries", "structured forest", "entropy", "canny", "laplacian", "radar"),
    paper="Dollár and Zitnick 2015; Kiani and Sahebi 2015; Canny 1986; Marr and Hildreth 1980",
)
