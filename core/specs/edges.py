"""Edge detection."""

from __future__ import annotations

from dataclasses import replace

from . import common
from .kinds import Choice, File, Integer, Number, NumberList, RasterOutput, Result, Spec

INPUT = replace(common.INPUT, raw_files=True)
METHOD = Choice(
    "METHOD",
    "Method",
    "The structured forest finds the outlines of objects and passes over texture. The others mark changes of "
    "brightness: entropy where they cross a threshold, Canny and the Laplacian where they are steepest.",
    default="forest",
    options=(("forest", "Structured forest"), ("entropy", "Entropy"), ("canny", "Canny"), ("laplacian", "Laplacian")),
)
THRESHOLDS = Integer(
    "THRESHOLDS",
    "Entropy thresholds",
    "How many brightness thresholds the entropy method chooses. More of them find more edges of low contrast.",
    default=15,
    minimum=1,
    maximum=63,
)
THRESHOLD_VALUES = NumberList(
    "THRESHOLD_VALUES",
    "Entropy threshold values",
    "Your own thresholds, in place of the chosen ones: in dB of total power for radar, and otherwise in the units "
    "of the mean of the bands.",
    optional=True,
)
SIGMA = Number(
    "SIGMA",
    "Smoothing (pixels)",
    "How much the entropy, Canny and Laplacian methods blur the image first (the standard deviation of a Gaussian). "
    "Larger values ignore more noise and more detail.",
    default=1.5,
    minimum=0,
    maximum=20,
)
CONTRAST = Number(
    "CONTRAST",
    "Least contrast",
    "How many times the scene's usual gradient an entropy, Canny or Laplacian edge must reach. Larger values keep "
    "fewer edges; 0 keeps all.",
    default=2.5,
    minimum=0,
    maximum=1000,
)
RADIOMETRY = Choice(
    "RADIOMETRY",
    "Kind of image",
    "Radar is filtered for speckle and worked in dB. Set the kind if the log shows a wrong guess.",
    default="detect",
    options=(
        ("detect", "Detect"),
        ("optical", "Optical"),
        ("db", "Radar in dB"),
        ("power", "Radar power"),
        ("amplitude", "Radar amplitude"),
    ),
    advanced=True,
)
EDGE_MODEL = File(
    "EDGE_MODEL",
    "Edge model",
    'A forest from "Train an edge model", or OpenCV\'s model.yml.gz. Unset uses the one that comes with Girih.',
    optional=True,
    advanced=True,
    file_filter="Edge models (*.girih *.yml *.gz);;All files (*.*)",
)
OUTPUT_EDGES = RasterOutput("OUTPUT_EDGES", "Edge strength", "Each pixel's edge strength, from 0 to 1.")
OUTPUT_MASK = RasterOutput("OUTPUT_MASK", "Edge mask", "1 on thin edge lines, 0 elsewhere, 255 for no data.")
CHOSEN_THRESHOLDS = Result("THRESHOLD_VALUES", "Entropy thresholds used", is_text=True)

SPEC = Spec(
    "edges",
    (
        INPUT,
        METHOD,
        THRESHOLDS,
        THRESHOLD_VALUES,
        SIGMA,
        CONTRAST,
        RADIOMETRY,
        EDGE_MODEL,
        *common.SELECTION,
        *common.RESOURCES,
        replace(OUTPUT_EDGES, main=True),
        OUTPUT_MASK,
    ),
    (CHOSEN_THRESHOLDS,),
)
