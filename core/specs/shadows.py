"""Object-based shadow detection."""

from __future__ import annotations

from dataclasses import replace

from . import common, multiresolution
from .kinds import Band, Choice, Field, Number, Raster, RasterOutput, Result, Spec, Vector, VectorOutput

INDEX = Choice(
    "INDEX",
    "Shadow index",
    "The learnt index compares each segment's darkness and colour with its neighbours and with the whole scene, which "
    "tells shadow from water and dark roofs. The others are the published colour ratios, cut at Otsu's threshold. "
    "The last one also uses the paper's IHS fusion and its scale of 100, which suits 11-bit data.",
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
    "With the learnt index, shadow is where the index is above this value. With the others, a segment is shadow when "
    "more than this share of its pixels pass the threshold. Larger values give less shadow.",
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
SAMPLES = Vector(
    "SAMPLES",
    "Samples",
    "Points, lines or polygons that correct the mask. Put a few where it is wrong, and ground that looks like them is "
    "corrected too. One class is enough.",
    optional=True,
    geometries=("point", "line", "polygon"),
)
FIELD = Field(
    "FIELD",
    "Class field",
    "The field of the samples that holds 1 or shadow, and 0 or lit. Unset means the field named class.",
    optional=True,
    layer="SAMPLES",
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
        SAMPLES,
        FIELD,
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
