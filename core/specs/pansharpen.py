"""IHS pansharpening."""

from __future__ import annotations

from . import common
from .kinds import Choice, NumberList, Raster, RasterOutput, Result, Spec

INPUT = Raster("INPUT", "Multispectral image", "The bands to sharpen: any number, of any data type.")
PAN = Raster("PAN", "Panchromatic image", "One band with finer pixels. The output lies on its grid.")
BAND_WEIGHTS = NumberList(
    "BAND_WEIGHTS",
    "Band weights",
    "How much each band in use adds to the panchromatic one, such as 0.25, 0.75, 1, 1. Unset fits them to the images.",
    optional=True,
    minimum=0,
    maximum=1e12,
)
METHOD = Choice(
    "METHOD",
    "Method",
    "Adaptive IHS gives each band the share of the detail that suits the pixel's colour, and keeps colours truer. "
    "Classical IHS adds the same detail to all bands.",
    default="adaptive",
    options=(("adaptive", "Adaptive IHS"), ("classical", "Classical IHS")),
)

SPEC = Spec(
    "pansharpen",
    (
        INPUT,
        PAN,
        BAND_WEIGHTS,
        METHOD,
        *common.SELECTION,
        *common.RESOURCES,
        RasterOutput("OUTPUT_RASTER", "Sharpened", "The bands in their own units, on the PAN grid.", main=True),
    ),
    (Result("BAND_WEIGHTS", "Band weights", is_text=True),),
)
