"""Object-based shadow detection."""

from __future__ import annotations

from dataclasses import replace

from . import common, multiresolution
from .kinds import Band, Choice, Number, Raster, RasterOutput, Result, Spec, VectorOutput

INDEX = Choice(
    "INDEX",
    "Shadow index",
    "The learnt index weighs a segment's darkness and colour against the scene and its neighbours, and tells shadow "
    "from water and dark roofs. The others are the published colour ratios, with Otsu's threshold. The last "
    "also takes the paper's IHS fusion and its scale of 100, which suits 11-bit data.",
    default="learnt",
    options=(
        ("learnt", "Learnt from light and neighbours"),
        ("si", "SI"),
        ("ratio", "Ratio of blue and near infrared"),
        ("c3", "C3"),
        ("c3new", "C3new"),
        ("published", "SI, with the paper's fusion and scale"),
    ),
)
SCALE = replace(
    multiresolution.SCALE,
    help="The scale of the segments, in the image's values. Larger values give smoother masks that miss thin shadows. "
    "0 sets it from the image's contrast.",
)
SHAPE = replace(multiresolution.SHAPE, default=0.1, advanced=True)
COMPACTNESS = replace(multiresolution.COMPACTNESS, default=0.9, advanced=True)
VOTE = Number(
    "VOTE",
    "Vote",
    "A segment is shadow when more than this share of it is suspect. Larger values give less shadow.",
    default=0.3,
    minimum=0,
    maximum=1,
)
VEGETATION = Number(
    "VEGETATION",
    "Vegetation NDVI",
    "A segment with over half its pixels above this NDVI is not shadow; 1 turns the test off. Unset means 0.4 for the "
    "published indices, and off for the learnt one, which finds shadows on grass too.",
    optional=True,
    minimum=-1,
    maximum=1,
)
ROLES = tuple(
    Band(name, label, "Its number in the image. Unset takes it from the file, or from the usual order.", optional=True)
    for name, label in (
        ("BLUE", "Blue band"),
        ("GREEN", "Green band"),
        ("RED", "Red band"),
        ("NIR", "Near-infrared band"),
    )
)

SPEC = Spec(
    "shadows",
    (
        common.INPUT,
        Raster(
            "PAN", "Panchromatic image", "If given, it sharpens the image, and outputs lie on its grid.", optional=True
        ),
        *ROLES,
        INDEX,
        SCALE,
        SHAPE,
        COMPACTNESS,
        VOTE,
        VEGETATION,
        *common.SELECTION,
        common.OUTLINE_TOLERANCE,
        *common.RESOURCES,
        VectorOutput("OUTPUT", "Shadows", "One polygon for each shadow, with its shape and band values."),
        RasterOutput("OUTPUT_MASK", "Shadow mask", "1 for shadow, 0 for light and 255 for no data.", main=True),
        RasterOutput("OUTPUT_INDEX", "Shadow index", "From 0 to 1; shadow is high."),
    ),
    (
        Result("SHADOW_COUNT", "Number of shadows"),
        multiresolution.SCALE_USED,
        Result("THRESHOLD", "Threshold of the index"),
    ),
)
