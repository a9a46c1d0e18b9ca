from .framework import Group, Listing

LISTING = Listing(
    name="Assess a map's accuracy and areas",
    group=Group.CLASSIFICATION,
    help="""
        Estimates the overall, user's and producer's accuracy of a raster of classes, made by any tool, and each
        class's true area, all with standard errors. The report has the error matrices and states the method.

        The reference should be a random sample that had no part in making the map, such as the labelled points of
        Draw sample points from a map. Unlabelled points are left out and counted.
        """,
    tags=("accuracy", "assessment", "validation", "confusion matrix", "area", "report"),
    paper="Olofsson and others 2014, Good practices for estimating area and assessing accuracy of land change",
)
