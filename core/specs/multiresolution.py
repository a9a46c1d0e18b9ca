"""Multiresolution segmentation."""

from __future__ import annotations

from . import common
from .kinds import Flag, Number, NumberList, Raster, Result, Spec, Vector

SCALE = Number(
    "SCALE",
    "Scale",
    "How much heterogeneity a merge may add. Larger values give larger segments. Try 30 for 8-bit data and 100 for "
    "11-bit data; 0 estimates it from the image.",
    default=0,
    minimum=0,
    maximum=1e12,
)
SHAPE = Number(
    "SHAPE",
    "Shape",
    "The weight of shape against colour. Larger values give more regular segments that follow colour less closely.",
    default=0.5,
    minimum=0,
    maximum=0.9,
)
COMPACTNESS = Number(
    "COMPACTNESS",
    "Compactness",
    "Which shapes are favoured. A value of 1 favours round segments, and 0 favours smooth outlines, however long the "
    "segment is.",
    default=0.9,
    minimum=0,
    maximum=1,
)
BAND_WEIGHTS = NumberList(
    "BAND_WEIGHTS",
    "Band weights",
    "One weight for each band in use, such as 1, 1, 1, 2. A larger weight makes a band count for more. Unset means 1.",
    optional=True,
    minimum=0,
    maximum=1e12,
)
BALANCE = Flag(
    "BALANCE",
    "Weigh shape as on 8-bit data",
    "Makes Shape mean the same for any range of values. If it is off, the published formula is used, in which shape "
    "outweighs reflectances from 0 to 1 and hardly counts beside 16-bit values.",
    default=True,
    advanced=True,
)
MIN_SIZE = common.min_size(0)
FINER = Raster(
    "FINER",
    "Finer labels",
    "The labels of an earlier run on this image. They are merged further and never split, so the levels nest.",
    optional=True,
)
BARRIERS = Vector(
    "BARRIERS",
    "Barriers",
    "Lines or polygons, such as roads or parcels, that no segment crosses.",
    optional=True,
    geometries=("line", "polygon"),
)
SCALE_USED = Result("SCALE", "Scale")

SPEC = Spec(
    "multiresolution",
    (
        common.INPUT,
        SCALE,
        SHAPE,
        COMPACTNESS,
        BAND_WEIGHTS,
        MIN_SIZE,
        FINER,
        BARRIERS,
        BALANCE,
        *common.SELECTION,
        common.EXTRA,
        common.OUTLINE_TOLERANCE,
        *common.RESOURCES,
        *common.SEGMENT_OUTPUTS,
    ),
    (common.SEGMENT_COUNT, SCALE_USED),
)
