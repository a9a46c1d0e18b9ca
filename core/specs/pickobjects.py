"""The outlines of the objects that points or boxes mark."""

from __future__ import annotations

from dataclasses import replace

from . import common
from .kinds import Choice, Folder, Result, Spec, Vector, VectorOutput
from .squareoutlines import SHAPE

PROMPTS = Vector(
    "PROMPTS",
    "Points or boxes",
    "A point on each object, or a box around it, in any CRS. Any polygon counts as its box. A box is more reliable.",
    geometries=("point", "polygon"),
)
METHOD = Choice(
    "METHOD",
    "Method",
    "The tree is that of Whole objects, and is quick. Segment Anything is more accurate and slower. Its weights, "
    "156 MB, are fetched from the Hugging Face hub once.",
    default="tree",
    options=(("tree", "Tree of objects"), ("sam", "Segment Anything 2.1")),
)
WEIGHTS = Folder(
    "WEIGHTS",
    "Folder of weights",
    "A folder with model.safetensors of facebook/sam2.1-hiera-tiny, for Segment Anything with no network.",
    optional=True,
    advanced=True,
)
TILE_SIZE = replace(
    common.TILE_SIZE,
    help="The side of the view in which an object is first looked for. 0 means 512. Try 256 for very small objects.",
)

SPEC = Spec(
    "pickobjects",
    (
        *(common.INPUT, PROMPTS, METHOD, SHAPE, WEIGHTS, *common.SELECTION, common.outline_tolerance(1.0)),
        *(common.MEMORY, TILE_SIZE, common.THREADS, common.SCHEDULER),
        VectorOutput("OUTPUT", "Objects", "One polygon for each point or box, in their order.", main=True),
    ),
    (Result("OBJECT_COUNT", "Number of objects"),),
)
