from .common import EXTRA, INPUT, OUTLINE_TOLERANCE, RESOURCES, SEGMENT_COUNT, SEGMENT_OUTPUTS, SELECTION, min_size
from .kinds import Number, Spec

SCALE = Number(
    "SCALE",
    "Scale",
    "How readily regions join across a contrast. Larger values give fewer, larger segments; try 20 to 300.",
    default=45.0,
    minimum=0,
    maximum=1000000,
)
SIGMA = Number(
    "SIGMA",
    "Smoothing (pixels)",
    "How much the image is blurred first (the standard deviation of a Gaussian). Larger values ignore more noise, but "
    "round off corners.",
    default=0.5,
    minimum=0,
    maximum=20,
)
MIN_SIZE = min_size(50)

SPEC = Spec(
    "felzenszwalb",
    (INPUT, SCALE, SIGMA, MIN_SIZE, *SELECTION, EXTRA, OUTLINE_TOLERANCE, *RESOURCES, *SEGMENT_OUTPUTS),
    (SEGMENT_COUNT,),
)
