"""Shadow removal."""

from __future__ import annotations

from dataclasses import replace

from . import common, shadows
from .kinds import Raster, RasterOutput, Spec

SHADOWS = Raster(
    "SHADOWS",
    "Shadow mask",
    "A raster that is 1 in shadow and 0 in the light, such as the output of Shadow mask. If it is unset, the shadows "
    "are found with the defaults of Shadow mask.",
    optional=True,
)

SPEC = Spec(
    "removeshadows",
    (
        common.INPUT,
        SHADOWS,
        *(replace(role, advanced=True) for role in shadows.ROLES),
        *common.SELECTION,
        *common.RESOURCES,
        RasterOutput(
            "OUTPUT_RASTER", "Image without shadows", "The same bands, data type and grid as the input.", main=True
        ),
    ),
)
