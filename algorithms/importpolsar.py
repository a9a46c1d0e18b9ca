from .framework import Group, Listing

LISTING = Listing(
    name="Import a radar product",
    group=Group.RADAR,
    help="""
        Turns a Sentinel-1 GRD product, a PolSARpro folder, a SNAP product, a UAVSAR or NISAR product, or complex or
        dual-pol GeoTIFFs into one GeoTIFF with named bands in linear power. Choose any file of the product. The values
        are calibrated where the product carries what is needed, and the log says what was found.

        To put a Sentinel-1 GRD product on the map, give an elevation model, such as the Copernicus DEM. Without one,
        the image can lie hundreds of metres off in hills. For segmentation and classification, also flatten the terrain
        and remove the thermal noise. Dates that are imported with the same settings share one grid.

        For single-look data, set the looks so that pixels become about square on the ground. For Sentinel-1 IW SLC that
        is 1 in azimuth and 4 in range.
        """,
    tags=(
        *("radar", "sar", "polsar", "import", "multilook", "polsarpro", "snap", "uavsar", "nisar", "sentinel-1"),
        *("terrain correction", "geocode", "rtc", "gamma nought", "thermal noise"),
    ),
    paper="Small 2011, flattening gamma: radiometric terrain correction for SAR imagery",
)
