"""Parameters of quickshift segmentation."""

from __future__ import annotations

from . import common
from .kinds import Number, Spec

KERNEL_SIZE = Number(
    "KERNEL_SIZE",
    "Kernel size (pixels)",
    "The width of the Gaussian that measures density. Larger values give fewer segments, and take longer.",
    default=3.0,
    minimum=1,
    maximum=20,
)
MAX_DISTANCE = Number(
    "MAX_DISTANCE",
    "Maximum distance",
    "The longest link between pixels, in position and weighted colour. Larger values give fewer, larger segments.",
    default=10.0,
    minimum=1,
    maximum=1000,
)
RATIO = Number(
    "RATIO",
    "Colour weight",
    "The weight of colour against distance. Larger values give smaller segments that follow the colours more closely.",
    default=0.5,
    minimum=0.001,
    maximum=100,
)
MIN_SIZE = common.min_size(50)

SPEC = Spec(
    "quickshift",
    (
        common.INPUT,
        KERNEL_SIZE,
        MAX_DISTANCE,
        RATIO,
        MIN_SIZE,
        *common.SELECTION,
        common.EXTRA,
        common.OUTLINE_TOLERANCE,
        *common.RESOURCES,
        *common.SEGMENT_OUTPUTS,
    ),
    (common.SEGMENT_COUNT,),
)
