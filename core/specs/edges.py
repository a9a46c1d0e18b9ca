"""Edge detection."""

from __future__ import annotations

from .common import INPUT, RESOURCES, SELECTION
from .kinds import Choice, File, RasterOutput, Spec

METHOD = Choice(
    "METHOD",
    "Method",
    "The edge detector.",
    default="forest",
    options=(("forest", "Structured forest"),),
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

SPEC = Spec("edges", (INPUT, METHOD, EDGE_MODEL, *SELECTION, *RESOURCES, OUTPUT_EDGES, OUTPUT_MASK))
