"""The refined Lee filter."""

from .common import RESOURCES, SELECTION
from .frost import FINDINGS, INPUT, OUTPUT_RASTER, RADIOMETRY
from .kinds import Number, Result, Spec

LOOKS = Number(
    "LOOKS",
    "Number of looks",
    "The image's equivalent number of looks. If it is unset, it is measured in the image. Larger values take more of "
    "the variation for real detail, and so smooth less.",
    optional=True,
    minimum=0.1,
    maximum=1000,
)

SPEC = Spec(
    "refinedlee",
    (INPUT, LOOKS, RADIOMETRY, *SELECTION, *RESOURCES, OUTPUT_RASTER),
    (Result("LOOKS", "The number of looks that was used"), *FINDINGS),
)
