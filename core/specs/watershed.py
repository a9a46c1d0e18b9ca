"""The watershed, from markers."""

from __future__ import annotations

from . import common
from .kinds import Choice, Integer, Number, Spec, Vector

EDGE_SPACING = 6
_CROWN_METRES, _LEAST_CROWN_SPACING, _PLAIN_CROWN_SPACING, _MOST_CROWN_SPACING = 2.0, 2, 4, 100


def crown_spacing(pixel_metres: float | None) -> int:
    """What a `SPACING` of 0 means over heights."""
    if not pixel_metres:
        return _PLAIN_CROWN_SPACING
    return min(max(round(_CROWN_METRES / pixel_metres), _LEAST_CROWN_SPACING), _MOST_CROWN_SPACING)


MARKERS = Vector(
    "MARKERS",
    "Markers",
    "One point in each object. Over edges, also mark the ground between the objects. If this is unset, the markers "
    "are found automatically.",
    optional=True,
    geometries=("point",),
)
SURFACE = Choice(
    "SURFACE",
    "Surface",
    "What separates the segments from each other. Heights are read from the first extra raster if there is one, and "
    "otherwise from the image's first band.",
    default="edges",
    options=(("edges", "The image's edges"), ("heights", "Valleys between heights, as between tree crowns")),
)
SPACING = Integer(
    "SPACING",
    "Marker spacing (pixels)",
    "The least distance between found markers. Larger values give fewer segments. 0 means 6 pixels over edges, and "
    "2 metres over heights.",
    default=0,
    minimum=0,
    maximum=200,
)
MIN_HEIGHT = Number(
    "MIN_HEIGHT",
    "Minimum height",
    "Over heights, lower pixels are ground and get no segment. It is in the raster's own unit.",
    default=2.0,
    minimum=-1e9,
    maximum=1e9,
)
MIN_SIZE = common.min_size(0)

SPEC = Spec(
    "watershed",
    (
        *(common.INPUT, MARKERS, SURFACE, SPACING, MIN_HEIGHT, MIN_SIZE, *common.SELECTION, common.EXTRA),
        *(common.outline_tolerance(1.0), *common.RESOURCES, *common.SEGMENT_OUTPUTS),
    ),
    (common.SEGMENT_COUNT,),
)
