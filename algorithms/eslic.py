from .framework import Group, Listing, Style

LISTING = Listing(
    name="E-SLIC superpixels",
    group=Group.SUPERPIXELS,
    help="""
        Cuts an image into small segments of similar size whose borders follow its edges. Start here to turn an
        optical image into polygons for classification or for digitising.

        A trained detector finds the edges. The borders of the segments then move until they fit both the colours and
        those edges. Last, neighbours with only a weak border between them are merged.
        """,
    tags=("segmentation", "superpixels", "polygons", "edges", "obia"),
    paper="Kakhani, Mokhtarzadeh and Valadan Zoej, edge-based SLIC (in Persian)",
    styles={"OUTPUT": Style.OUTLINES, "OUTPUT_LABELS": Style.CLASSES, "OUTPUT_EDGES": Style.GREY},
)
