from .framework import Group, Listing

LISTING = Listing(
    name="Estimate the multiresolution scale",
    group=Group.REGIONS,
    help="""
        Tries many scales of multiresolution segmentation in one pass, and suggests the one whose segments are plain
        inside and unlike their neighbours. The report plots the score and local variance, and names further scales.

        Use the same shape, compactness and band weights as you will segment with. A large image is judged by a
        sample, so set the extent to a part that shows the objects that you want.
        """,
    tags=("segmentation", "scale", "esp", "local variance", "multiresolution", "obia"),
    paper="Espindola et al. 2006 and Johnson et al. 2015 (the score); Drăguţ et al. 2010 (local variance)",
)
