"""Every object that is like a few examples."""

from __future__ import annotations

from dataclasses import replace

from . import common
from .classify import FEATURES, WEIGHTS
from .kinds import File, FileOutput, Number, RasterOutput, Result, Spec, Vector, VectorOutput
from .squareoutlines import SHAPE

#: Objects that score lower are not even proposed.
LEAST_SCORE = 0.05
_MODELS = "Girih object models (*.npz)"

EXAMPLES = Vector(
    "EXAMPLES",
    "Examples",
    "Outlines of a few objects of the kind that you want, or one point on each. About five, of varied size and "
    "colour, are a good start. Outlines work better than points.",
    optional=True,
    geometries=("point", "polygon"),
)
OTHERS = Vector(
    "OTHERS",
    "Not wanted",
    "Points, lines or polygons on what is not wanted, such as roads, lawns and wrong finds. About 20 help.",
    optional=True,
    geometries=("point", "line", "polygon"),
)
MODEL = File(
    "MODEL",
    "Saved model",
    "A model from an earlier run, in place of examples or beside them. The image must have the same bands.",
    optional=True,
    file_filter=f"{_MODELS};;All files (*.*)",
)
THRESHOLD = Number(
    "THRESHOLD",
    "Threshold",
    "The least score of an object. Lower values find more objects and more that are wrong. If it is unset, it is "
    "chosen from the scores of the scene.",
    optional=True,
    minimum=LEAST_SCORE,
    maximum=1,
)

SPEC = Spec(
    "findobjects",
    (
        *(common.INPUT, EXAMPLES, OTHERS, MODEL),
        replace(FEATURES, options=(("standard", "Standard: colours, texture and shape"), FEATURES.options[1])),
        *(WEIGHTS, THRESHOLD, SHAPE, *common.SELECTION, common.MASK, common.EXTRA),
        *(common.outline_tolerance(1.0), *common.RESOURCES, common.CACHE),
        VectorOutput("OUTPUT", "Objects", "One polygon for each object, with its score and rank.", main=True),
        RasterOutput("OUTPUT_LABELS", "Labels", "Each pixel's object id, from 1; 0 is no object."),
        FileOutput("OUTPUT_MODEL", "Model", "What was learned, to search other scenes with.", file_filter=_MODELS),
        FileOutput("OUTPUT_REPORT", "Report", "The count, with pictures of the best and the most doubtful objects."),
    ),
    (Result("OBJECT_COUNT", "Number of objects"), Result("THRESHOLD", "Threshold")),
)
