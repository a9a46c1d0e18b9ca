"""Import of radar products."""

from .common import AREA, EXTENT, FILL, RESOURCES
from .frost import FINDINGS, RADIOMETRY
from .kinds import File, Integer, NumberList, RasterOutput, Spec

INPUT = File(
    "INPUT",
    "Radar product",
    "Any file of the product: a Sentinel-1 zip or manifest.safe, config.txt or an element of a PolSARpro folder, a "
    "SNAP .dim, a UAVSAR .ann, a NISAR .h5, or a GeoTIFF. The path of a folder may be typed.",
    file_filter="Radar products (*.zip *.safe config.txt product.xml *.bin *.dim *.ann *.grd *.mlc *.h5 *.tif *.tiff)"
    ";;All files (*)",
)
AZIMUTH_LOOKS = Integer(
    "AZIMUTH_LOOKS",
    "Azimuth looks (rows)",
    "How many rows are averaged into one. Larger values give less speckle and larger pixels.",
    default=1,
    minimum=1,
    maximum=100,
)
RANGE_LOOKS = Integer(
    "RANGE_LOOKS",
    "Range looks (columns)",
    "How many columns are averaged into one. Larger values give less speckle and larger pixels.",
    default=1,
    minimum=1,
    maximum=100,
)
BANDS = NumberList(
    "BANDS",
    "Bands",
    "The numbers of the stored bands to read, where a product holds several dates. Unset reads all.",
    optional=True,
    advanced=True,
    minimum=1,
)
OUTPUT_RASTER = RasterOutput(
    "OUTPUT_RASTER",
    "Stack",
    "Named bands in linear power: T3 for quad-pol data, C2 for dual-pol data with phase, and otherwise intensities.",
    main=True,
)

SPEC = Spec(
    "importpolsar",
    (INPUT, AZIMUTH_LOOKS, RANGE_LOOKS, RADIOMETRY, BANDS, EXTENT, AREA, FILL, *RESOURCES, OUTPUT_RASTER),
    FINDINGS,
)
