"""Parameters of texture spectral clustering."""

from __future__ import annotations

from . import common
from .kinds import Choice, Integer, Number, RasterOutput, Result, Spec, VectorOutput

RADIOMETRY = Choice(
    "RADIOMETRY",
    "Radiometry",
    "What the values are. Radar is worked in decibels, where speckle is the same at every brightness.",
    default="detect",
    options=(
        ("detect", "Detect"),
        ("optical", "Optical"),
        ("db", "Radar, dB"),
        ("power", "Radar, power"),
        ("amplitude", "Radar, amplitude"),
    ),
)
ALPHA = Number(
    "ALPHA",
    "Weight of colour (alpha)",
    "1 compares colour alone, and 0 texture alone. Unset favours whichever forms the larger patches in the scene.",
    optional=True,
    minimum=0,
    maximum=1,
)
CLASSES = Integer(
    "CLASSES",
    "Number of classes",
    "How many classes to make. 0 chooses from 1 to 6.",
    default=0,
    minimum=0,
    maximum=32,
)
SMOOTHING = Number(
    "SMOOTHING",
    "Smoothing",
    "How strongly neighbours are drawn to one class. Larger values give fewer, rounder patches. Unset means 40, or 8 "
    "for radar.",
    optional=True,
    minimum=0,
    maximum=1000,
)
NEIGHBOURS = Integer(
    "NEIGHBOURS",
    "Neighbours (k)",
    "How many of the most similar segments each one is joined to. Larger values overlook small, rare classes.",
    default=20,
    minimum=2,
    maximum=200,
    advanced=True,
)
VARIANT = Choice(
    "VARIANT",
    "Variant",
    "Refined also weighs where segments lie. Published is the paper's chain, which has no smoothing. It measures "
    "texture on blocks of 4 x 4 pixels, or on the paper's 8 x 8.",
    default="refined",
    options=(("refined", "Refined"), ("published", "Published"), ("published8", "Published, 8 x 8 blocks")),
    advanced=True,
)
OUTPUT = VectorOutput(
    "OUTPUT",
    "Patches",
    "One polygon for each patch, with its class and, for radar, that class's mean in dB.",
    main=True,
)
OUTPUT_CLASSES = RasterOutput(
    "OUTPUT_CLASSES", "Classes", "Each pixel's class, from 1 for the darkest; 0 is no data.", main=True
)

SPEC = Spec(
    "textureclusters",
    (
        common.INPUT,
        RADIOMETRY,
        ALPHA,
        CLASSES,
        SMOOTHING,
        NEIGHBOURS,
        VARIANT,
        *common.SELECTION,
        common.OUTLINE_TOLERANCE,
        *common.RESOURCES,
        OUTPUT,
        OUTPUT_CLASSES,
        common.OUTPUT_LABELS,
    ),
    (
        common.SEGMENT_COUNT,
        Result("CLASS_COUNT", "Number of classes"),
        Result("ALPHA", "Weight of colour (alpha)"),
        Result("RADIOMETRY", "Radiometry", is_text=True),
        Result("CLASS_MEANS", "Each class's mean in dB, for radar", is_text=True),
    ),
)
