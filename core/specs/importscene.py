"""Import of optical satellite products."""

from .common import AREA, EXTENT, RESOURCES
from .frost import FINDINGS
from .kinds import File, Flag, Number, NumberList, RasterOutput, Spec

INPUT = File(
    "INPUT",
    "Satellite product",
    "A Sentinel-2 or Landsat product: its zip or tar, its folder, or any file inside it.",
    # QGIS tests a typed path against the filter, and "*.*" would refuse a folder.
    file_filter="Satellite products (*.zip *.tar *.gz *.tgz MTD_MSIL*.xml *_MTL.* *.safe *.jp2 *.TIF);;All files (*)",
)
RESOLUTION = Number(
    "RESOLUTION",
    "Pixel size (metres)",
    "The side of the output's pixels. 0 takes that of the finest band: 10 for Sentinel-2 and 30 for Landsat. Larger "
    "values average the pixels.",
    default=0.0,
    minimum=0,
    maximum=10000,
)
MASK_CLOUDS = Flag(
    "MASK_CLOUDS",
    "Mask clouds",
    "Make no data of the clouds and cloud shadows that the product marks.",
    default=True,
)
BANDS = NumberList(
    "BANDS",
    "Bands",
    "The bands to import, by their places in a full import. Unset takes all. The others need not be downloaded.",
    optional=True,
    advanced=True,
    minimum=1,
)
OUTPUT_RASTER = RasterOutput(
    "OUTPUT_RASTER", "Reflectance", "Float32 reflectances, with the product's band names and wavelengths.", main=True
)

SPEC = Spec("importscene", (INPUT, RESOLUTION, MASK_CLOUDS, BANDS, EXTENT, AREA, *RESOURCES, OUTPUT_RASTER), FINDINGS)
