from .framework import Group, Listing

LISTING = Listing(
    name="Describe segments",
    group=Group.EVALUATION,
    help="""
        Gives each segment the mean, deviation, minimum, maximum and texture of every band of a raster, with its shape
        and its number of neighbours. Use it to make the attributes for a classifier.

        The raster need not be the one that was segmented. The field id joins the result to the labels' own polygons.
        """,
    tags=("zonal statistics", "attributes", "features", "texture", "classification", "obia"),
)
