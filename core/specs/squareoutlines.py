"""Straight walls and right angles for any polygons."""

from __future__ import annotations

from .kinds import Choice, Number, Result, Spec, Vector, VectorOutput

#: For the algorithms that outline objects.
SHAPE = Choice(
    "SHAPE",
    "Shape of outlines",
    "Squared gives buildings straight walls and right angles. An object that is round or irregular keeps its smooth "
    "outline, and the field squared is false for it.",
    default="smooth",
    options=(("smooth", "Smooth"), ("squared", "Squared, for buildings")),
)

SPEC = Spec(
    "squareoutlines",
    (
        Vector("INPUT", "Polygons", "The outlines of buildings, from Girih or any other tool, in any CRS."),
        Number(
            "TOLERANCE",
            "Tolerance (metres)",
            "How far a wall may lie from the outline. Larger values remove larger bays and bumps. If it is unset, it "
            "is chosen for each polygon from its size and its detail.",
            optional=True,
            minimum=0.001,
        ),
        VectorOutput("OUTPUT", "Squared outlines", "The same features, with the field squared.", main=True),
    ),
    (Result("SQUARED_COUNT", "Number of squared outlines"), Result("KEPT_COUNT", "Number of other outlines")),
)
