from .framework import Group, Listing

LISTING = Listing(
    name="Assess a map's accuracy and areas",
    group=Group.CLASSIFICATION,
    help="""
        Estimates the overall, user's and producer's accuracy of a map and the true area of each class, all with
        standard errors. The map may be a raster or polygons from any tool. The report has the error matrices and
        states the method.

        The reference should be a random sample that had no part in making the map, such as the labelled points of
        Draw sample points from a map. Unlabelled points are left out and counted.
        """,
    tags=("accuracy", "assessment", "validation", "confusion matrix", "area", "report"),
    paper="Olofsson and others 2014, Good practices for estimating area and assessing accuracy of land change",
)
