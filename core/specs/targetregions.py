"""Parameters of ranked target regions."""

from __future__ import annotations

from . import common
from .kinds import Choice, Number, RasterOutput, Result, Spec, VectorOutput
from .saliency import AWS_SCALES, MAX_AREA, MIN_AREA

K = Number(
    "K",
    "Saliency factor (k)",
    "A region is kept if its saliency is over k times the scene's mean. Larger values give fewer targets.",
    default=1.6,
    minimum=0,
    maximum=1000,
)
REGION_METHOD = Choice(
    "REGION_METHOD",
    "Regions",
    "Where the candidate regions come from. Mean shift is slower and finds less; it is here for comparison.",
    default="mser",
    options=(("mser", "MSER"), ("meanshift", "Mean shift")),
)
RULE = Choice(
    "RULE",
    "Rule",
    "The weighted rule favours regions with a sharp outline, plain surroundings and a likely size. The published rule "
    "uses saliency alone, and finds fewer targets in more area. The union follows the paper exactly, so it also keeps "
    "noise and the rims of larger regions.",
    default="weighted",
    options=(
        ("weighted", "Saliency weighted by shape and contrast"),
        ("published", "Saliency alone, as published"),
        ("union", "Union of all salient regions, as in the paper"),
    ),
)
POLARITY = Choice(
    "POLARITY",
    "Targets are",
    "Whether the targets are brighter or darker than the ground around them. If both may occur, the weighted rule is "
    "stricter with dark regions, because most of those are shadows.",
    default="either",
    options=(("either", "Bright or dark"), ("bright", "Bright"), ("dark", "Dark")),
)
MAPS = Choice(
    "MAPS",
    "Saliency maps",
    "Which maps a region is judged by.",
    default="both",
    options=(("both", "AWS and WMAP"), ("aws", "AWS"), ("wmap", "WMAP")),
    advanced=True,
)

SPEC = Spec(
    "targetregions",
    (
        common.INPUT,
        K,
        MIN_AREA,
        MAX_AREA,
        POLARITY,
        REGION_METHOD,
        RULE,
        MAPS,
        AWS_SCALES,
        *common.SELECTION,
        common.OUTLINE_TOLERANCE,
        *common.RESOURCES,
        VectorOutput("OUTPUT", "Targets", "One polygon for each object, with its score and its rank.", main=True),
        RasterOutput("OUTPUT_MASK", "Target mask", "1 inside a target region, 0 outside, and 255 for no data."),
        RasterOutput("OUTPUT_AWS", "AWS saliency", "From 0 to 1, which is the scene's most salient place."),
        RasterOutput("OUTPUT_WMAP", "WMAP saliency", "From 0 to 1, which is the scene's most salient place."),
    ),
    (Result("TARGET_COUNT", "Number of targets"), Result("TARGET_AREA", "Share of the scene in targets")),
)
