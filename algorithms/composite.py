from .framework import Group, Listing, Style

LISTING = Listing(
    name="Cloud-free composite",
    group=Group.IMPORT,
    help="""
        Makes one clear image from several cloudy dates. It takes Sentinel-2 and Landsat products as they are
        downloaded, and leaves out the clouds and shadows that they mark. In other rasters, clouds must be no data.

        With a period it makes an image for each month or season, and fills the gaps that remain. Classify can then
        tell crops and forests apart by how they change through the year.
        """,
    tags=("composite", "mosaic", "cloud", "median", "medoid", "time series", "gap filling", "sentinel", "landsat"),
    styles={"OUTPUT_RASTER": Style.RGB},
)
