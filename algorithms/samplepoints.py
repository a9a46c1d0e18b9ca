from .framework import Group, Listing, Style

LISTING = Listing(
    name="Draw sample points from a map",
    group=Group.CLASSIFICATION,
    help="""
        Draws a stratified random sample from a map, which may be a raster or polygons from any tool. Each class gets
        points in proportion to its area, and rare classes get enough points to be assessed. The log shows each class's
        points and the standard errors to expect.

        Look at each point on imagery or in the field, and put its true class in ref_class. Then give the points to
        Assess a map's accuracy and areas.
        """,
    tags=("accuracy", "assessment", "validation", "stratified", "random", "sample"),
    paper="Olofsson and others 2014, Good practices for estimating area and assessing accuracy of land change",
    styles={"OUTPUT": Style.SAMPLES},
)
