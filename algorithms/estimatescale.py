from .framework import Group, Listing

LISTING = Listing(
    name="Estimate the multiresolution scale",
    group=Group.REGIONS,
    help="""
        Suggests a scale for multiresolution segmentation. It tries many scales in one pass, and chooses the one whose
        segments are uniform inside and differ most from their neighbours. The report plots the scores, and names other
        scales to try.

        Use the same shape, compactness and band weights as you will segment with. A large image is judged by a
        sample, so set the extent to a part that shows the objects that you want.
        """,
    tags=("segmentation", "scale", "esp", "local variance", "multiresolution", "obia"),
    paper="Espindola et al. 2006 and Johnson et al. 2015 (the score); Drăguţ et al. 2010 (local variance)",
)
