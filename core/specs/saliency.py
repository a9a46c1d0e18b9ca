"""Parameters of the saliency maps."""

from __future__ import annotations

from . import common
from .kinds import Choice, Integer, RasterOutput, Result, Spec

METHOD = Choice(
    "METHOD",
    "Method",
    "AWS marks whatever is rare in the scene, in colour or in pattern. WMAP marks sharp outlines and small details.",
    default="aws",
    options=(("aws", "Adaptive whitening (AWS)"), ("wmap", "Weighted maximum phase alignment (WMAP)")),
)
MIN_AREA = Integer(
    "MIN_AREA",
    "Smallest target (pixels)",
    "The area of the smallest object of interest. Larger values ignore small things such as cars.",
    default=80,
    minimum=4,
    maximum=250000,
)
MAX_AREA = Integer(
    "MAX_AREA",
    "Largest target (pixels)",
    "The area of the largest object of interest. Larger values use coarser filters, and need more memory.",
    default=12000,
    minimum=4,
    maximum=250000,
)
AWS_SCALES = Choice(
    "AWS_SCALES",
    "Filter scales",
    "The scales that AWS filters at. They follow the targets' sizes, or are the paper's: 7 for brightness and 5 for "
    "each colour component.",
    default="sizes",
    options=(("sizes", "From the targets' sizes"), ("published", "7, 5 and 5, as published")),
    optional=True,
    advanced=True,
)

SPEC = Spec(
    "saliency",
    (
        common.INPUT,
        METHOD,
        MIN_AREA,
        MAX_AREA,
        AWS_SCALES,
        *common.SELECTION,
        *common.RESOURCES,
        RasterOutput("OUTPUT_RASTER", "Saliency", "From 0 to 1, which is the scene's most salient place.", main=True),
    ),
    (Result("MEAN_SALIENCY", "Mean saliency"),),
)
