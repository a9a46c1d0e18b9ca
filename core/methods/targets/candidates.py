"""The regions that may be targets, from MSER or mean shift, and the noise that they must stand clear of."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Mask
from ...base.kernels import kernel
from ...specs.meanshift import RANGE_RADIUS, SPATIAL_RADIUS
from ..regions.mean_shift import mean_shift_features
from .maps import Blocks
from .mser import Regions, stable_regions
from .pyramid import gaussian

_CELL, _SMALL_CELL = 16, 4
#: In grain, speckle and swell the median small cell varies at most this many times as much as the calmest tenth.
_EVEN_NOISE = 1.7
_LEAST_NOISE = 0.1
_DELTA_LEVELS = 4
_MIDDLE_LEVEL = 32000
_DIVERSITY = 0.3
#: Detail is the gradient's logarithm, smoothed over this many pixels, and scaled to the planes' units.
_DETAIL_SIGMA, _DETAIL_GAIN = 1.5, 12.0
#: A patch of detail reaches this far beyond its object, in pixels.
_DETAIL_HALO = 3


class Noise(NamedTuple):
    """How much a scene varies where there is nothing to see, in the planes' units."""

    #: The deviation within a few pixels, in the calmer quarter of the scene.
    level: float
    #: The part of that which may be chance. A dense town has no calm quarter, but its smooth roofs and roads show
    #: that it is made of things: waves and speckle are equally rough all over.
    chance: float
    #: The step between neighbouring values of the data.
    quantum: float

    @classmethod
    def fit(cls, blocks: Blocks, quantum: float) -> Noise:
        least = max(quantum, _LEAST_NOISE)
        level = max(float(np.percentile(_deviations(blocks, _CELL), 25)), least)
        calm, usual = np.maximum(np.percentile(_deviations(blocks, _SMALL_CELL), [10, 50]), least)
        return cls(level, max(level * min(float(_EVEN_NOISE * calm / usual), 1) ** 3, least), quantum)


def _deviations(blocks: Blocks, side: int) -> Array:
    """The deviation over all planes in each square cell that is at least half full of data."""
    deviations = []
    for planes, valid in blocks:
        counts, variances = _cell_variances(np.ascontiguousarray(planes), np.ascontiguousarray(valid), side)
        deviations.append(np.sqrt(np.maximum(variances[2 * counts >= counts.max()], 0)))
    return np.concatenate(deviations)


@kernel
def _cell_variances(planes: Array, valid: Mask, side: int) -> tuple[Array, Array]:
    height, width = valid.shape
    counts = np.zeros((-(-height // side), -(-width // side)), np.int64)
    variances = np.zeros(counts.shape)
    for row in range(counts.shape[0]):
        for column in range(counts.shape[1]):
            for plane in range(len(planes)):
                count, total, squares = 0, 0.0, 0.0
                for y in range(row * side, min(row * side + side, height)):
                    for x in range(column * side, min(column * side + side, width)):
                        if valid[y, x]:
                            value = 1.0 * planes[plane, y, x]  # Squared in double precision.
                            count, total, squares = count + 1, total + value, squares + value * value
                counts[row, column] = count
                variances[row, column] += squares / max(count, 1) - (total / max(count, 1)) ** 2
    return counts, variances


def extremal_regions(
    plane: Array, valid: Mask, sign: int, delta: float, areas: tuple[int, int], max_variation: float
) -> Regions:
    """The stable regions that are higher (`sign` 1) or lower (-1) than their surroundings by steps of `delta`."""
    levels = plane * np.float32(-sign * _DELTA_LEVELS / delta) + np.float32(_MIDDLE_LEVEL)
    return stable_regions(
        np.clip(levels, 0, 2 * _MIDDLE_LEVEL, out=levels).astype(np.uint16),
        valid,
        delta=_DELTA_LEVELS,
        min_area=areas[0],
        max_area=areas[1],
        max_variation=max_variation,
        diversity=_DIVERSITY,
    )


def detailed_regions(
    log_gradient: Array, valid: Mask, delta: float, areas: tuple[int, int], max_variation: float
) -> Regions:
    """The stable patches of detail on smoother ground: objects of many tones, which no one threshold cuts out."""
    detail = gaussian(log_gradient * valid, _DETAIL_SIGMA) * np.float32(_DETAIL_GAIN)
    if not valid.all():
        detail /= np.maximum(gaussian(valid.astype(np.float32), _DETAIL_SIGMA), np.float32(1e-6))
    least = round((math.sqrt(areas[0]) + 2 * _DETAIL_HALO) ** 2)
    return extremal_regions(detail, valid, 1, delta, (least, areas[1]), max_variation)


def mean_shift_regions(planes: Array, valid: Mask, areas: tuple[int, int]) -> Regions:
    """The mean-shift segments whose area is in range."""
    features = np.ascontiguousarray(planes.transpose(1, 2, 0))
    labels = np.pad(mean_shift_features(features, valid, SPATIAL_RADIUS.default, RANGE_RADIUS.default, areas[0]), 1)
    sizes = np.bincount(labels.ravel())
    kept = (sizes >= areas[0]) & (sizes <= areas[1])
    kept[0] = False
    pixels = np.flatnonzero(kept[labels]).astype(np.uint32)
    end = np.cumsum(sizes[kept]).astype(np.int32)
    order = np.argsort(labels.ravel()[pixels], kind="stable")
    return Regions(pixels[order], labels.shape[1], end - sizes[kept].astype(np.int32), end)
