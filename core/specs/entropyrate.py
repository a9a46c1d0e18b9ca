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
from .kinds import Number, Result, Spec

BALANCE = Number(
    "BALANCE",
    "Balance (lambda)",
    "The weight of equal sizes against similar colours. Larger values give segments of more even size; try 0.1 to 2.",
    default=0.5,
    minimum=0.01,
    maximum=10,
)
SIGMA = Number(
    "SIGMA",
    "Colour bandwidth (sigma)",
    "The step between neighbours that still counts as similar, in CIELAB-like units. Larger values suit noisy "
    "images, and cross weak edges; try 2 to 10. Unset means 4, or more where the image is noisy.",
    optional=True,
    minimum=0.1,
    maximum=1000,
)

SPEC = Spec(
    "entropyrate",
    (INPUT, SIZE, SEGMENTS, BALANCE, SIGMA, *SELECTION, EXTRA, OUTLINE_TOLERANCE, *RESOURCES, *SEGMENT_OUTPUTS),
    (SEGMENT_COUNT, Result("SIGMA", "Colour bandwidth used")),
)
