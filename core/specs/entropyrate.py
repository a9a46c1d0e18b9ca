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
    "The colour difference between neighbouring pixels that still counts as similar, where colours run from 0 to 100. "
    "Larger values suit noisy images, but cross weak edges. Try 2 to 10. If it is unset, 4 is used, or more for a "
    "noisy image.",
    optional=True,
    minimum=0.1,
    maximum=1000,
)

SPEC = Spec(
    "entropyrate",
    (INPUT, SIZE, SEGMENTS, BALANCE, SIGMA, *SELECTION, EXTRA, OUTLINE_TOLERANCE, *RESOURCES, *SEGMENT_OUTPUTS),
    (SEGMENT_COUNT, Result("SIGMA", "Colour bandwidth used")),
)
