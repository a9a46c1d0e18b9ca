"""Change between two dates."""

from __future__ import annotations

from dataclasses import replace

from . import classify, common
from .common import AREA, CACHE, EXTENT, FILL, MASK, RESOURCES, outline_tolerance
from .edges import RADIOMETRY
from .kinds import FileOutput, Number, Raster, RasterOutput, Result, Spec, VectorOutput

INPUT = Raster(
    "INPUT",
    "Earlier image",
    "An optical or radar image or product of the earlier date. The results lie on its grid.",
    raw_files=True,
)
LATER = Raster(
    "LATER", "Later image", "An image of the same kind and place from the later date, on any grid.", raw_files=True
)
SAMPLES = replace(
    classify.SAMPLES,
    help="Points, lines or polygons that show the change that you mean. The class 0, unchanged or no change marks "
    "ground that you do not want, and every other class is a kind of change. About 20 for each class is a good start.",
)
MODEL = replace(
    classify.MODEL,
    label="Classifier model",
    help="A model that Classify saved for images with these bands. Each change then gets its class on both dates.",
)
THRESHOLD = Number(
    "THRESHOLD",
    "Threshold",
    "Objects with a higher score have changed, so lower values mark more. Unset, it is chosen, and the log shows it. "
    "The score is in standard deviations for optical images, in dB for radar, and from 0 to 1 with samples.",
    optional=True,
    minimum=0,
)
FEATURES = replace(
    classify.FEATURES,
    help="With samples, deep adds what the network DINOv2 sees. It helps a little on detailed images, and is slower. "
    "Its weights, 88 MB, are fetched from the Hugging Face hub once.",
)
BANDS = replace(common.BANDS, help="The bands to use, in both images. Unset means all that both have.")

SPEC = Spec(
    "detectchange",
    (
        *(INPUT, LATER, SAMPLES, classify.FIELD, MODEL, THRESHOLD, FEATURES, classify.WEIGHTS, RADIOMETRY),
        *(BANDS, EXTENT, AREA, MASK, FILL, outline_tolerance(1.0), *RESOURCES, CACHE),
        VectorOutput(
            "OUTPUT",
            "Changes",
            "One polygon for each changed patch, with its class, score, rank, area and band means on both dates.",
            main=True,
        ),
        RasterOutput("OUTPUT_MASK", "Change mask", "1 where the ground has changed, and 0 where it has not."),
        RasterOutput("OUTPUT_SCORE", "Change score", "How strongly each object has changed."),
        RasterOutput(
            "OUTPUT_CLASSES", "Classes", "Unchanged ground and each kind of change, with names. 0 is no data."
        ),
        FileOutput(
            "OUTPUT_TABLE",
            "Table",
            "The area of each class in square metres, with its classes on both dates if there is a model.",
            file_filter="CSV files (*.csv)",
        ),
        FileOutput("OUTPUT_REPORT", "Report", "Pictures of both dates and of the change, and the table of areas."),
    ),
    (
        Result("CHANGE_COUNT", "Number of changed patches"),
        Result("CHANGED_SHARE", "Share of the ground that changed"),
        Result("THRESHOLD", "Threshold used"),
        Result("SHIFT", "Shift between the dates (pixels)"),
    ),
)
