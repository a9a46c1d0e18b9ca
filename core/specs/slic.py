from ..base.libraries import OPENCV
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
from .kinds import Choice, Integer, Need, Number, Spec

METHOD = Choice(
    "METHOD",
    "Method",
    "SLICO sets its own compactness, and gives even shapes. LSC keeps thin detail. Both need OpenCV.",
    default="slic",
    options=(("slic", "SLIC"), ("slico", "SLICO"), ("lsc", "Linear spectral clustering (LSC)")),
    optional=True,
)
COMPACTNESS = Number(
    "COMPACTNESS",
    "Compactness",
    "The weight of position against colour. Larger values give rounder segments that follow edges less; try 5 to 40.",
    default=10.0,
    minimum=0,
    maximum=10000,
)
SIGMA = Number(
    "SIGMA",
    "Smoothing (pixels)",
    "How much the image is blurred first (the standard deviation of a Gaussian). Try 0.8 for smoother outlines, and 1 "
    "to 2 for noisy images.",
    default=0.0,
    minimum=0,
    maximum=8,
)
ITERATIONS = Integer(
    "ITERATIONS",
    "Iterations",
    "How often pixels are assigned to the nearest centre. More than 10 changes little.",
    default=10,
    minimum=1,
    maximum=100,
    advanced=True,
)

SPEC = Spec(
    "slic",
    (
        INPUT,
        SIZE,
        SEGMENTS,
        METHOD,
        COMPACTNESS,
        SIGMA,
        ITERATIONS,
        *SELECTION,
        EXTRA,
        OUTLINE_TOLERANCE,
        *RESOURCES,
        *SEGMENT_OUTPUTS,
    ),
    (SEGMENT_COUNT,),
    needs=(Need(OPENCV, "METHOD", ("slico", "lsc")),),
)
