from .framework import Group, Listing

LISTING = Listing(
    name="Frost speckle filter",
    group=Group.RADAR,
    help="""
        Smooths radar speckle where the image is plain, and holds back at edges and bright targets. All bands take the
        same weights, so a polarimetric matrix keeps its meaning, and no data stays out of the windows.

        Use it before viewing or classifying radar pixels. PolSAR segmentation filters by itself, and needs no filtered
        input.
        """,
    tags=("radar", "sar", "polsar", "speckle", "despeckle", "filter"),
    paper="Frost et al. 1982, a model for radar images and its application to adaptive digital filtering",
)
