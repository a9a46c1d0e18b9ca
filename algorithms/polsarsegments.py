from .framework import Group, Listing

LISTING = Listing(
    name="PolSAR segmentation",
    group=Group.RADAR,
    help="""
        Divides a radar image into fields and other uniform areas. It filters the speckle, grows regions, splits them
        along entropy edges, and keeps the borders that the radar statistics support. Each polygon gets its total power
        and, where the data allow, its Pauli powers, entropy, anisotropy and alpha.

        It takes quad-pol, dual-pol and single-channel data, and works best on an unfiltered image. Lower the scale to
        separate fields that look much alike, and raise it for fewer segments.
        """,
    tags=("radar", "sar", "polsar", "segmentation", "fields", "polygons", "wishart", "entropy"),
    paper="Taheri, Sahebi and Omati 2022, hybrid region-based and boundary-based PolSAR segmentation",
)
