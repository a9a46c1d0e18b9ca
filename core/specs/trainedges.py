"""Training an edge model on the user's own image and polygons."""

from __future__ import annotations

from .common import BANDS, EXTENT, FILL, INPUT, MEMORY, THREADS
from .kinds import FileOutput, Flag, Integer, Result, Spec, Vector

REFERENCE = Vector(
    "REFERENCE",
    "Reference polygons",
    "The objects whose outlines are the edges to learn. They may cover only a part of the image.",
)
COMPLETE = Flag(
    "COMPLETE",
    "The polygons are complete",
    "Set this if every object that you want inside the extent has a polygon. The ground between them then teaches the "
    "model what is not an edge. Otherwise it learns only from the polygons and the ground just around them.",
    default=False,
)
PATCHES = Integer(
    "PATCHES",
    "Patches for each tree",
    "How many examples each of the trees learns from. More give a better, larger model, and take longer.",
    default=150000,
    minimum=1000,
    maximum=5000000,
    advanced=True,
)
OUTPUT_MODEL = FileOutput(
    "OUTPUT_MODEL",
    "Edge model",
    "The trained forest, for the edge model parameter of E-SLIC and of edge detection.",
    main=True,
    file_filter="Edge models (*.girih)",
)

SPEC = Spec(
    "trainedges",
    (INPUT, REFERENCE, COMPLETE, PATCHES, BANDS, EXTENT, FILL, MEMORY, THREADS, OUTPUT_MODEL),
    (
        Result("F", "Boundary F on held-out ground"),
        Result("SHIPPED_F", "Boundary F of the model that comes with Girih, on the same ground"),
    ),
)
