from .common import (
    EXTRA,
    INPUT,
    OUTLINE_TOLERANCE,
    RESOURCES,
    SEGMENT_COUNT,
    SEGMENT_OUTPUTS,
    SEGMENTS,
    SELECTION,
    SIZE,
)
from .kinds import Number, Spec

THRESHOLD = Number(
    "THRESHOLD",
    "Colour threshold (psi)",
    "How much a pixel's colour may differ from that of its segment's first pixel, where colours run from 0 to 100. "
    "Larger values suit noisy images, but cross weak edges. Try 3 to 15.",
    default=6.0,
    minimum=0.1,
    maximum=1000,
)
COMPACTNESS = Number(
    "COMPACTNESS",
    "Compactness",
    "The weight of position against colour when small clusters join others. Larger values give rounder segments.",
    default=10.0,
    minimum=0,
    maximum=10000,
)

SPEC = Spec(
    "dbscan",
    (INPUT, SIZE, SEGMENTS, THRESHOLD, COMPACTNESS, *SELECTION, EXTRA, OUTLINE_TOLERANCE, *RESOURCES, *SEGMENT_OUTPUTS),
    (SEGMENT_COUNT,),
)
