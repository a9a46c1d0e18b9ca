"""Import of radar products."""

from .common import AREA, EXTENT, FILL, RESOURCES
from .frost import FINDINGS, RADIOMETRY
from .kinds import Choice, File, Flag, Integer, Number, NumberList, Raster, RasterOutput, Result, Spec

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
DEM = Raster(
    "DEM",
    "Elevation model",
    "Terrain-corrects a Sentinel-1 GRD product to a map grid. The output covers the elevation model, or the extent if "
    "one is set. Ground in layover or radar shadow becomes no data.",
    optional=True,
)
HEIGHTS = Choice(
    "HEIGHTS",
    "Heights of the elevation model",
    "What the heights are measured from. Copernicus, SRTM and most national models count from the geoid, which is sea "
    "level. The wrong choice moves the image by tens of metres.",
    default="geoid",
    options=(("geoid", "Above the geoid (sea level)"), ("ellipsoid", "Above the WGS 84 ellipsoid")),
    optional=True,
)
RESOLUTION = Number(
    "RESOLUTION",
    "Pixel size on the map (metres)",
    "The pixel size after terrain correction. Larger pixels are averages, and have less speckle. If it is unset, it is "
    "the product's pixel size times the larger number of looks.",
    optional=True,
    minimum=1,
    maximum=1000,
)
FLATTEN = Flag(
    "FLATTEN",
    "Flatten the terrain (gamma nought)",
    "Removes the brightness that comes from the slope of the ground, so that one land cover looks alike on all sides "
    "of a hill. It needs the elevation model.",
    default=False,
    optional=True,
)
DENOISE = Flag(
    "DENOISE",
    "Remove thermal noise",
    "Subtracts the noise that a Sentinel-1 GRD product lists, which shows as stripes over water and in VH. It also "
    "masks the noisy borders of products from before March 2018. Very dark pixels may become slightly negative.",
    default=False,
    optional=True,
)
BANDS = NumberList(
    "BANDS",
    "Bands",
    "The numbers of the bands to read, such as one date of several. In a Sentinel-1 product VH is 1 and VV is 2, or "
    "HH is 1 and HV is 2. If it is unset, all bands are read.",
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

COUNTS = (
    Result("LAYOVER_PIXELS", "Pixels left out for layover"),
    Result("SHADOW_PIXELS", "Pixels left out for radar shadow"),
    Result("VOID_PIXELS", "Pixels left out for lack of a height"),
)
_PROCESSING = (AZIMUTH_LOOKS, RANGE_LOOKS, DENOISE, DEM, HEIGHTS, RESOLUTION, FLATTEN)

SPEC = Spec(
    "importpolsar",
    (INPUT, *_PROCESSING, RADIOMETRY, BANDS, EXTENT, AREA, FILL, *RESOURCES, OUTPUT_RASTER),
    (*FINDINGS, *COUNTS),
)
