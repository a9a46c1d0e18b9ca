"""Estimating the scale of multiresolution segmentation."""

from __future__ import annotations

from . import common, multiresolution
from .kinds import FileOutput, Integer, Number, Result, Spec

STEPS = Integer(
    "STEPS",
    "Scales in a doubling",
    "How many scales to try between one and its double. More give a finer answer.",
    default=6,
    minimum=1,
    maximum=50,
    advanced=True,
)

SPEC = Spec(
    "estimatescale",
    (
        common.INPUT,
        Number(
            "MIN_SCALE",
            "Smallest scale",
            "The first scale to try. 0 starts where segments average 16 pixels.",
            default=0,
            minimum=0,
            maximum=1e12,
        ),
        Number(
            "MAX_SCALE",
            "Largest scale",
            "The last scale to try. 0 ends where segments average 8192 pixels.",
            default=0,
            minimum=0,
            maximum=1e12,
        ),
        STEPS,
        multiresolution.SHAPE,
        multiresolution.COMPACTNESS,
        multiresolution.BAND_WEIGHTS,
        multiresolution.BALANCE,
        *common.SELECTION,
        common.EXTRA,
        common.THREADS,
        FileOutput("OUTPUT_REPORT", "Report", "The suggested scales, with the curves behind them.", main=True),
    ),
    (multiresolution.SCALE_USED, Result("OTHER_SCALES", "Other scales to try", is_text=True)),
    requires_output=False,
)
