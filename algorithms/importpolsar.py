from .framework import Group, Listing

LISTING = Listing(
    name="Import a radar product",
    group=Group.RADAR,
    help="""
        Turns a Sentinel-1 GRD product, a PolSARpro folder, a SNAP product, a UAVSAR or NISAR product, or complex or
        dual-pol GeoTIFFs into one GeoTIFF with named bands in linear power. It keeps the georeferencing, and calibrates
        to sigma-nought where the product carries what is needed. The log says what it found.

        Choose any file of the product. For single-look data, set the looks so that pixels become about square on the
        ground: for Sentinel-1 IW SLC, 1 in azimuth and 4 in range.
        """,
    tags=("radar", "sar", "polsar", "import", "multilook", "polsarpro", "snap", "uavsar", "nisar", "sentinel-1"),
)
