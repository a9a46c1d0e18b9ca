from .framework import Group, Listing

LISTING = Listing(
    name="Refined Lee speckle filter",
    group=Group.RADAR,
    help="""
        Reduces radar speckle and keeps edges sharp. In a window of 7 by 7 pixels it finds the strongest edge, and
        averages only the pixels on the centre's side of it. All bands are averaged alike, so a polarimetric matrix
        keeps its meaning.

        Use it before a polarimetric decomposition, or to view an image. PolSAR segmentation has its own filter, so give
        it the unfiltered image.
        """,
    tags=("radar", "sar", "polsar", "speckle", "despeckle", "filter", "lee"),
    paper="Lee, Grunes and de Grandi 1999, polarimetric SAR speckle filtering and its implication for classification",
)
