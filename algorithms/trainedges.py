from .framework import Group, Listing

LISTING = Listing(
    name="Train an edge model",
    group=Group.EDGES,
    help="""
        Teaches the edge detector what a border is in your imagery, from polygons that you already have, such as
        buildings or fields. Give the result to E-SLIC or to edge detection as their edge model.

        A fifth of the ground is kept out of training. The log compares the new model there with the one that comes
        with Girih: use yours if it scores higher.
        """,
    tags=("edges", "training", "forest", "machine learning", "obia"),
    paper="Dollár and Zitnick 2015, Fast edge detection using structured forests",
)
