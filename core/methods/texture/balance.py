"""Bringing colour and texture distances to one scale, and choosing alpha."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from .segments import CELL, SegmentedWindow, SegmentTable

_STEP = 8
_DOUBT = 0.05
#: Distances in colour and texture below these are rounding error, and are not scaled up.
_LEAST_DISTANCES = (0.1, 0.01)


@dataclass(frozen=True)
class Balance:
    alpha: float
    #: The mean colour and texture distances between random places, and across the segments' boundaries.
    far: Array
    touching: Array

    @classmethod
    def fit(cls, windows: Sequence[SegmentedWindow], table: SegmentTable, alpha: float | None) -> Balance:
        """`table` holds the segments of all `windows`.

        A cue that marks classes differs less between nearby places than between random ones, whereas noise differs
        alike at any range. An unset alpha follows the square of that drop.
        """
        here, nearby = _nearby_pairs(windows)
        if len(here) < 16:
            here = nearby = np.arange(len(table.size))
        elsewhere = np.random.RandomState(0).permutation(nearby)
        far = np.maximum(_distances(table, here, elsewhere).mean(axis=1), _LEAST_DISTANCES)
        if alpha is None:
            drop = np.maximum(1 - _distances(table, here, nearby).mean(axis=1) / far, 0) * (far > _LEAST_DISTANCES)
            colour, texture = (drop + _DOUBT) ** 2
            alpha = round(float(colour / (colour + texture)), 2)
        touching = (_distances(table, table.first, table.second) * table.length).sum(axis=1) / max(
            table.length.sum(), 1
        )
        return cls(alpha, far, np.maximum(touching, _LEAST_DISTANCES))

    @property
    def shares(self) -> Array:
        return np.array([self.alpha, 1 - self.alpha])

    @property
    def weights(self) -> tuple[float, float]:
        """What to multiply the colour and the texture distance by."""
        colour, texture = self.shares / self.far
        return float(colour), float(texture)

    def contrast(self, table: SegmentTable) -> Array:
        """How unlike each link's segments are; 1 is the scene's mean."""
        colour, texture = _distances(table, table.first, table.second) * (self.shares / self.touching)[:, None]
        return colour + texture


def _distances(table: SegmentTable, one: Array, other: Array) -> Array:
    gaps = (means[one] - means[other] for means in (table.colours, table.textures))
    return np.sqrt([np.einsum("ij,ij->i", gap, gap) for gap in gaps])


def _nearby_pairs(windows: Sequence[SegmentedWindow]) -> tuple[Array, Array]:
    """The segments at pairs of places one cell apart."""
    found, offset, lag = [], -1, CELL // _STEP
    for window in windows:
        grid = window.labels[_STEP // 2 :: _STEP, _STEP // 2 :: _STEP].astype(np.int64)
        for lines in (grid, grid.T):
            pairs = np.stack([lines[:-lag].ravel(), lines[lag:].ravel()])
            found.append(pairs[:, pairs.all(axis=0)] + offset)
        offset += len(window.table.size)
    here, nearby = np.concatenate(found, axis=1)
    return here, nearby
