from .framework import Group, Listing, Style

LISTING = Listing(
    name="IHS pansharpening",
    group=Group.DETECTION,
    help="""
        Gives multispectral bands the detail of a panchromatic band, and keeps their units and colours. Use it before
        segmenting a satellite image that came as two files.

        It takes any number of bands. The two images may differ in extent, pixel size and coordinate system; the
        result lies on the panchromatic grid.
        """,
    tags=("pansharpening", "fusion", "panchromatic", "ihs", "resolution"),
    paper="Tu et al. 2004, fast intensity-hue-saturation fusion",
    styles={"OUTPUT_RASTER": Style.RGB},
)
