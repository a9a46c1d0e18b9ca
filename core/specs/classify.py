"""Supervised classification of segments."""

from __future__ import annotations

from dataclasses import replace

from ..base.libraries import SCIKIT_LEARN
from . import common
from .common import CACHE, EXTRA, INPUT, MASK, RESOURCES, SELECTION, min_size, outline_tolerance
from .edges import RADIOMETRY
from .kinds import (
    Choice,
    Field,
    File,
    FileOutput,
    Folder,
    Need,
    Number,
    Raster,
    RasterOutput,
    Result,
    Spec,
    Vector,
    VectorOutput,
)

#: Stacks of dates mostly have coarse pixels, and show a field's season in few of them.
USUAL_SIZE, SERIES_SIZE = 10, 3
_MODELS = "Girih classifiers (*.npz)"

SAMPLES = Vector(
    "SAMPLES",
    "Samples",
    "Points, lines or polygons that mark examples of each class, in any CRS. About 20 for each class is a good start.",
    optional=True,
    geometries=("point", "line", "polygon"),
)
FIELD = Field(
    "FIELD",
    "Class field",
    "The field of the samples that holds their classes, as numbers or text. Unset means the field named class.",
    optional=True,
    layer="SAMPLES",
)
CORRECTIONS = Vector(
    "CORRECTIONS",
    "Corrections",
    "Features with the class field that set the class where they lie, and change the map nowhere else. A polygon sets "
    "its pixels, and a point or a line sets the segments under it. Where they overlap, the later one wins.",
    optional=True,
    geometries=("point", "line", "polygon"),
)
MODEL = File(
    "MODEL",
    "Saved model",
    "A model from an earlier run, in place of samples. The image must have the same bands, in the same units.",
    optional=True,
    file_filter=f"{_MODELS};;All files (*.*)",
)
LABELS = Raster(
    "LABELS",
    "Labels",
    "Your own segments, as a raster of ids. Unset, the image is segmented.",
    optional=True,
    advanced=True,
)
OBJECTS = Vector(
    "OBJECTS",
    "Objects",
    "Your own segments as polygons, such as parcels. Each gets one class.",
    optional=True,
    advanced=True,
)
SIZE = replace(
    common.SIZE,
    help="The side of a typical segment. Smaller values keep finer detail. Unset means 10, or 3 for a stack of "
    "dates, or the saved model's own.",
    default=None,
    optional=True,
)
FEATURES = Choice(
    "FEATURES",
    "Features",
    "Deep adds what the network DINOv2 sees. It is more accurate on detailed images, and slower. Its weights, 88 MB, "
    "are fetched from the Hugging Face hub once.",
    default="standard",
    options=(("standard", "Standard: colours, texture and context"), ("deep", "Deep: with DINOv2")),
)
WEIGHTS = Folder(
    "WEIGHTS",
    "Folder of weights",
    "A folder with model.safetensors of facebook/dinov2-small, for deep features with no network.",
    optional=True,
    advanced=True,
)
SMOOTHING = Number(
    "SMOOTHING",
    "Smoothing",
    "How strongly like neighbours draw a segment to their class. Larger values give a calmer map; 0 turns it off.",
    default=1.0,
    minimum=0,
    maximum=100,
)
REJECT = Number(
    "REJECT",
    "Reject unlike segments",
    "Segments that are unlike the samples get the class unknown. The value is about the share of the known classes "
    "that you accept to lose: try 0.1. Larger values call more of the map unknown; 0 turns it off.",
    default=0.0,
    minimum=0,
    maximum=1,
    optional=True,
)
MIN_SIZE = replace(min_size(0), help="Smaller patches of the map take the class of their main neighbour.")

SPEC = Spec(
    "classify",
    (
        replace(INPUT, help="An optical, hyperspectral or radar image.", raw_files=True),
        *(
            SAMPLES,
            FIELD,
            CORRECTIONS,
            MODEL,
            LABELS,
            OBJECTS,
            SIZE,
            FEATURES,
            WEIGHTS,
            SMOOTHING,
            REJECT,
            MIN_SIZE,
            RADIOMETRY,
        ),
        *(*SELECTION, MASK, EXTRA, outline_tolerance(1.0), *RESOURCES, CACHE),
        VectorOutput("OUTPUT", "Map", "One polygon for each patch, with its class, confidence and area.", main=True),
        VectorOutput(
            "OUTPUT_OBJECTS",
            "Classified objects",
            "Each segment, or each of your objects with its own outline and fields, and its class and confidence.",
        ),
        RasterOutput("OUTPUT_CLASSES", "Classes", "Each pixel's class, with names and colours; 0 is no data."),
        RasterOutput(
            "OUTPUT_CONFIDENCE", "Confidence", "How sure the classifier is of each pixel's class, from 0 to 1."
        ),
        FileOutput("OUTPUT_MODEL", "Model", "What was learned, to map other scenes with.", file_filter=_MODELS),
        FileOutput("OUTPUT_REPORT", "Report", "Pictures, areas, a cross-validation and the features that mattered."),
    ),
    (
        Result("CLASS_COUNT", "Number of classes"),
        Result("SEGMENTS_CLASSIFIED", "Number of segments"),
        Result("PATCH_COUNT", "Number of patches"),
    ),
    needs=(Need(SCIKIT_LEARN),),
)
