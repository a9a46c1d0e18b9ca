"""A clear image from several cloudy dates."""

from __future__ import annotations

from dataclasses import replace

from . import common
from .common import AREA, EXTENT, FILL, RESOURCES
from .kinds import Choice, Integer, RasterOutput, Rasters, Result, Spec

INPUTS = Rasters(
    "INPUTS",
    "Images",
    "Sentinel-2 or Landsat products, or rasters whose clouds are no data, on any grids. A raster may hold several "
    "dates, which its bands' names give. The result has the pixels of the first, and covers them all.",
)
METHOD = Choice(
    "METHOD",
    "Method",
    "The medoid takes all bands of a pixel from its most typical clear date, so indices stay true. The median takes "
    "each band's middle value, which is smoother.",
    default="medoid",
    options=(("medoid", "Medoid"), ("median", "Median")),
)
PERIOD = Integer(
    "PERIOD",
    "Period (days)",
    "0 makes one image from all dates. Any other value makes one for each so many days, as the bands of one raster, "
    "and fills its gaps from the periods before and after.",
    default=0,
    minimum=0,
    maximum=36600,
)
BANDS = replace(common.BANDS, help="The bands to use, in every image. Unset means all that the images share.")

SPEC = Spec(
    "composite",
    (
        *(INPUTS, METHOD, PERIOD, BANDS, EXTENT, AREA, FILL, *RESOURCES),
        RasterOutput(
            "OUTPUT_RASTER",
            "Composite",
            "The clear image. With a period, each band's name ends in its first day.",
            main=True,
        ),
        RasterOutput(
            "OUTPUT_COUNT", "Clear dates", "How many dates are clear at each pixel, with a band for each period."
        ),
    ),
    (
        Result("DATE_COUNT", "Number of dates"),
        Result("PERIOD_COUNT", "Number of periods"),
        Result("VALID_SHARE", "Share of the pixels that are clear on some date"),
    ),
)
