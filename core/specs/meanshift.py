"""Parameters of mean-shift segmentation."""

from __future__ import annotations

from . import common
from .kinds import Choice, Integer, Number, Spec

SPATIAL_RADIUS = Integer(
    "SPATIAL_RADIUS",
    "Spatial radius (pixels)",
    "How far a pixel looks for others like it. Larger values smooth coarser texture away, and take longer.",
    default=7,
    minimum=1,
    maximum=32,
)
RANGE_RADIUS = Number(
    "RANGE_RADIUS",
    "Range radius",
    "The largest colour difference that is smoothed away. Larger values give fewer, larger segments.",
    default=6.5,
    minimum=1e-9,
)
RANGE_UNITS = Choice(
    "RANGE_UNITS",
    "Units of the range radius",
    "Stretched colour runs from 0 (dark) to 100 (bright) in any raster. Band values are the raster's own numbers.",
    default="colour",
    options=(("colour", "Stretched colour"), ("values", "Band values")),
)
MIN_SIZE = common.min_size(50)

SPEC = Spec(
    "meanshift",
    (
        common.INPUT,
        SPATIAL_RADIUS,
        RANGE_RADIUS,
        RANGE_UNITS,
        MIN_SIZE,
        *common.SELECTION,
        common.EXTRA,
        common.OUTLINE_TOLERANCE,
        *common.RESOURCES,
        *common.SEGMENT_OUTPUTS,
    ),
    (common.SEGMENT_COUNT,),
)
