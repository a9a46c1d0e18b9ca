"""SEEDS superpixels."""

from __future__ import annotations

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
from .kinds import Integer, Number, Spec

SMOOTHNESS = Number(
    "SMOOTHNESS",
    "Smoothness",
    "How strongly smooth borders are favoured. Larger values give smoother outlines that follow detail less closely.",
    default=4.0,
    minimum=0,
    maximum=20,
)
BINS = Integer(
    "BINS",
    "Colour bins",
    "How many colours the histograms tell apart. More bins separate finer shades, but need larger segments.",
    default=64,
    minimum=2,
    maximum=127,
    advanced=True,
)
ITERATIONS = Integer(
    "ITERATIONS",
    "Iterations",
    "How many passes are made over the border pixels. With more passes the borders can move further.",
    default=4,
    minimum=1,
    maximum=100,
    advanced=True,
)

SPEC = Spec(
    "seeds",
    (
        INPUT,
        SIZE,
        SEGMENTS,
        SMOOTHNESS,
        BINS,
        ITERATIONS,
        *SELECTION,
        EXTRA,
        OUTLINE_TOLERANCE,
        *RESOURCES,
        *SEGMENT_OUTPUTS,
    ),
    (SEGMENT_COUNT,),
)
