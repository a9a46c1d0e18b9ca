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

SPEC = Spec(
    "saliency",
    (
        common.INPUT,
        METHOD,
        MIN_AREA,
        MAX_AREA,
        *common.SELECTION,
        *common.RESOURCES,
        RasterOutput("OUTPUT_RASTER", "Saliency", "From 0 to 1, which is the scene's most salient place.", main=True),
    ),
    (Result("MEAN_SALIENCY", "Mean saliency"),),
)
