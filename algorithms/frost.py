from .framework import Group, Listing

LISTING = Listing(
    name="Frost speckle filter",
    group=Group.RADAR,
    help="""
        Smooths radar speckle strongly where the image is uniform, and less at edges and bright targets. All bands are
        averaged with the same weights, so a polarimetric matrix keeps its meaning. Pixels with no data are not used.

        Use it before viewing or classifying radar pixels. PolSAR segmentation has its own filter, so give it the
        unfiltered image.
        """,
    tags=("radar", "sar", "polsar", "speckle", "despeckle", "filter"),
    paper="Frost et al. 1982, a model for radar images and its application to adaptive digital filtering",
)
