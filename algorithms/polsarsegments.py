from .framework import Group, Listing

LISTING = Listing(
    name="PolSAR segmentation",
    group=Group.RADAR,
    help="""
        Divides a radar image into fields and other uniform areas. It filters speckle, grows regions, splits them along
        entropy edges, and keeps the borders that the radar statistics support. Each polygon carries its total power,
        Pauli powers, entropy, anisotropy and alpha.

        It takes quad-pol, dual-pol and single-channel data, best unfiltered. Lower the scale to part fields that are
        much alike, and raise it for fewer segments.
        """,
    tags=("radar", "sar", "polsar", "segmentation", "fields", "polygons", "wishart", "entropy"),
    paper="Taheri, Sahebi and Omati 2022, hybrid region-based and boundary-based PolSAR segmentation",
)
