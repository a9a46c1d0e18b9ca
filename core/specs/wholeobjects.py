"""Whole objects, from a learnt tree of merges."""

from __future__ import annotations

from . import common
from .kinds import Number, RasterOutput, Spec, Vector
from .multiresolution import BARRIERS

LEVEL = Number(
    "LEVEL",
    "Level",
    "0.5 gives each object whole. Lower values cut objects into parts, and higher values join them. Levels nest.",
    default=0.5,
    minimum=0,
    maximum=1,
)
EXAMPLES = Vector(
    "EXAMPLES",
    "Examples",
    "Outlines of a few objects of the kind that you want. About five, of varied size and colour, are enough.",
    optional=True,
)
MIN_SIZE = common.min_size(20)
OUTPUT_EDGES = RasterOutput("OUTPUT_EDGES", "Border levels", "The level at which each border vanishes; 0 off borders.")

SPEC = Spec(
    "wholeobjects",
    (
        *(common.INPUT, LEVEL, EXAMPLES, MIN_SIZE, BARRIERS, *common.SELECTION, common.EXTRA),
        *(common.outline_tolerance(1.0), *common.RESOURCES, *common.SEGMENT_OUTPUTS, OUTPUT_EDGES),
    ),
    (common.SEGMENT_COUNT,),
)
