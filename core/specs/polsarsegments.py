"""Hybrid segmentation of radar images."""

from dataclasses import replace

from . import common, edges
from .frost import DAMPING, FINDINGS, INPUT, RADIOMETRY, WINDOW
from .kinds import Choice, Flag, Number, RasterOutput, Result, Spec

REGION_METHOD = Choice(
    "REGION_METHOD",
    "Region method",
    "What grows the first regions. Felzenszwalb is the fastest, and leaves fields whole.",
    default="felzenszwalb",
    options=(("felzenszwalb", "Felzenszwalb"), ("quickshift", "Quickshift"), ("slic", "SLIC")),
)
SCALE = Number(
    "SCALE",
    "Scale",
    "How unlike two areas must be to stay apart, relative to the speckle. Larger values give fewer, larger "
    "segments; try 30 to 400.",
    default=100.0,
    minimum=1,
    maximum=100000,
)
MIN_SIZE = common.min_size(50)
THRESHOLDS = replace(
    edges.THRESHOLDS,
    help="How many thresholds of total power the entropy edges use. More of them restore more borders of low "
    "contrast; 0 uses no edges.",
    default=7,
    minimum=0,
)
THRESHOLD_VALUES = replace(
    edges.THRESHOLD_VALUES, help="Your own thresholds in dB of total power, in place of the chosen ones."
)
REFINE = Flag(
    "REFINE",
    "Merge and refine regions",
    "Also remove region borders that the statistics do not support, and move the others to where the unfiltered "
    "pixels change. Without it, regions are only split along edges.",
    default=True,
    advanced=True,
)
PUBLISHED = Flag(
    "PUBLISHED",
    "As published",
    "The paper's chain, which is less accurate: regions from all the matrix's elements, split along entropy edges "
    "that have no smoothing and no least contrast. Regions are then neither merged nor refined.",
    default=False,
    optional=True,
    advanced=True,
)
OUTPUT_EDGES = RasterOutput("OUTPUT_EDGES", "Entropy edges", "The strength of the entropy edges, from 0 to 1.")
OUTPUT_PAULI = RasterOutput("OUTPUT_PAULI", "Pauli RGB", "The filtered image in Pauli colours.")
LOOKS = Result("LOOKS", "Effective number of looks")

SPEC = Spec(
    "polsarsegments",
    (
        INPUT,
        SCALE,
        MIN_SIZE,
        THRESHOLDS,
        THRESHOLD_VALUES,
        REGION_METHOD,
        WINDOW,
        DAMPING,
        REFINE,
        PUBLISHED,
        RADIOMETRY,
        *common.SELECTION,
        common.OUTLINE_TOLERANCE,
        *common.RESOURCES,
        *common.SEGMENT_OUTPUTS,
        OUTPUT_EDGES,
        OUTPUT_PAULI,
    ),
    (common.SEGMENT_COUNT, LOOKS, edges.CHOSEN_THRESHOLDS, *FINDINGS),
)
