from .framework import Group, Listing

LISTING = Listing(
    name="Describe segments",
    group=Group.EVALUATION,
    help="""
        Gives each segment the mean, deviation, minimum, maximum and texture of every band of a raster, with its shape,
        spectral indices such as NDVI, and the means of its neighbours. Use it to make the attributes for rules or for a
        classifier.

        The segments are a label raster, or your own polygons, which keep their geometry and fields. The raster need not
        be the one that was segmented. The field id joins the result to the labels' own polygons.

        For rules on context, give classified polygons with their class field. Each then gets its share of border with
        each class and its distance to each class. With parents, it also gets the id of the polygon that it lies in.
        """,
    tags=("zonal statistics", "attributes", "features", "texture", "classification", "obia", "ndvi", "rules"),
)
