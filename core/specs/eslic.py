"""Edge-based SLIC superpixels."""

from __future__ import annotations

from .common import (
    EXTRA,
    INPUT,
    OUTLINE_TOLERANCE,
    RESOURCES,
    SEGMENT_COUNT,
    SEGMENT_OUTPUTS,
    SEGMENTS,
    SELECTION,
    SIZE,
)
from .edges import EDGE_MODEL, OUTPUT_EDGES
from .kinds import Choice, Flag, Number, Raster, Spec

COMPACTNESS = Number(
    "COMPACTNESS",
    "Compactness",
    "The weight of distance against colour. Larger values give rounder, more regular segments; 1 to 20 is usual.",
    default=10.0,
    minimum=0,
    maximum=1000,
)
LAMBDA = Number(
    "LAMBDA",
    "Edge weight (lambda)",
    "How strongly boundaries are drawn onto edges. 0 ignores the edges; 0.2 to 0.9 is usual.",
    default=0.5,
    minimum=0,
    maximum=10,
)
MERGE_THRESHOLD = Number(
    "MERGE_THRESHOLD",
    "Merge threshold",
    "Neighbours merge where their shared boundary's mean edge strength is below this. Larger values merge more; "
    "0 turns merging off.",
    default=0.01,
    minimum=0,
    maximum=1,
)
ADAPTIVE = Flag(
    "ADAPTIVE",
    "Adapt sizes to the image",
    "Makes segments smaller where there is detail and larger on plain ground, with the same number in all. If it is "
    "off, the segments have about one size.",
    default=True,
    advanced=True,
)
VARIANT = Choice(
    "VARIANT",
    "Variant",
    "The refined variant is more accurate. The published one takes only the steps of the paper, and does not adapt "
    "sizes. The paper's merge threshold is 0.004.",
    default="refined",
    options=(("refined", "Refined"), ("published", "As published")),
    optional=True,
    advanced=True,
)
EDGES = Raster(
    "EDGES",
    "Edge raster",
    "Your own edge strengths, used in place of the edge model's. Values above 1 are scaled to lie from 0 to 1.",
    optional=True,
    advanced=True,
)

SPEC = Spec(
    "eslic",
    (
        *(INPUT, SIZE, SEGMENTS, COMPACTNESS, LAMBDA, MERGE_THRESHOLD, ADAPTIVE, VARIANT, EDGE_MODEL, EDGES),
        *(*SELECTION, EXTRA, OUTLINE_TOLERANCE, *RESOURCES, *SEGMENT_OUTPUTS, OUTPUT_EDGES),
    ),
    (SEGMENT_COUNT,),
)
