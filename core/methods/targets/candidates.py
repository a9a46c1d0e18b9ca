"""The regions that may be targets: stable regions of each component, or mean-shift segments."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Mask
from ...specs.meanshift import RANGE_RADIUS, SPATIAL_RADIUS
from ..regions.mean_shift import mean_shift_features
from .maps import Blocks
from .mser import Regions, stable_regions

_CELL = 16
_LEAST_NOISE = 0.1
_DELTA_LEVELS = 4
_MIDDLE_LEVEL = 32000
_DIVERSITY = 0.3


def noise_level(blocks: Blocks, quantum: float) -> float:
    """How much the calmer quarter of a scene varies within a few pixels, from blocks of its planes."""
    deviations = []
    for planes, valid in blocks:
        padding = [(0, -size % _CELL) for size in valid.shape]
        shape = (-(-len(valid) // _CELL), _CELL, -1, _CELL)
        known = np.pad(valid, padding).reshape(shape)
        count = known.sum(axis=(1, 3))
        variance = np.zeros(count.shape)
        for plane in planes:
            cells = np.pad(plane, padding).reshape(shape).astype(np.float64)
            mean = cells.sum(axis=(1, 3)) / np.maximum(count, 1)
            variance += np.square(cells).sum(axis=(1, 3)) / np.maximum(count, 1) - mean**2
        deviations.append(np.sqrt(np.maximum(variance[2 * count >= count.max()], 0)))
    return max(float(np.percentile(np.concatenate(deviations), 25)), quantum, _LEAST_NOISE)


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
