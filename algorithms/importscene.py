from .framework import Group, Listing, Style

LISTING = Listing(
    name="Import a Sentinel-2 or Landsat scene",
    group=Group.IMPORT,
    help="""
        Turns a Sentinel-2 (L1C or L2A) or Landsat (Collection 2, level 1 or 2) product, as it was downloaded, into one
        GeoTIFF of reflectances with named bands. Fill, clouds and cloud shadows become no data.

        Choose the zip or tar, or any file of the unpacked product, or type the path of its folder. The other algorithms
        read a product in the same way, so importing is needed only to see it in QGIS, to keep the clouds, or to change
        the pixel size.
        """,
    tags=("import", "sentinel-2", "landsat", "reflectance", "clouds", "satellite"),
    styles={"OUTPUT_RASTER": Style.RGB},
)
