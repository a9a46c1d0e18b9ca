from .framework import Group, Listing

LISTING = Listing(
    name="Watershed",
    group=Group.REGIONS,
    help="""
        Grows one segment from each marker until it meets its neighbours. Use it for tree crowns on a canopy height
        model, and for objects that you have marked with points.

        If you give no markers, it starts from the highest points of the heights, or from the most uniform places
        between the edges.
        """,
    tags=("segmentation", "watershed", "trees", "crowns", "markers", "polygons"),
    paper="Beucher and Meyer 1993",
)
