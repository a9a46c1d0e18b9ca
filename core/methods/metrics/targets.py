"""The centre of each target of a label image, found tile by tile in two passes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Labels, Origin
from ...base.kernels import kernel
from ...base.segments.moments import position_sums
from .tally import dense_labels, group_rows, sum_by_key


@dataclass(frozen=True)
class Targets:
    """The first pass: for each id, its pixels and the sums of their rows and columns."""

    ids: Array
    sums: Array

    @classmethod
    def of(cls, labels: Labels, origin: Origin) -> Targets:
        numbers, ids = dense_labels(labels)
        return cls(ids[ids > 0], position_sums(numbers, len(ids), *origin)[ids > 0])

    @classmethod
    def total(cls, parts: Iterable[Targets]) -> Targets:
        """Add up tiles. The ids come out in order."""
        return cls(*sum_by_key(*map(np.concatenate, zip(*((part.ids, part.sums) for part in parts)))))

    @property
    def areas(self) -> Array:
        return self.sums[:, 0]

    def central_pixels(self, labels: Labels, origin: Origin) -> Array:
        """The second pass. For each target in a tile: (id, squared distance, row, column) of its most central pixel."""
        numbers, ids = dense_labels(labels)
        sums = self.sums[np.searchsorted(self.ids, ids)]
        nearest = _nearest_pixels(numbers, sums[:, 1:] / sums[:, :1], *origin)
        return np.column_stack([ids, nearest])[ids > 0]


def most_central(candidates: Array) -> Array:
    """Of all tiles' `central_pixels`, with any further columns, the best row for each id, in order of id."""
    ordered = candidates[np.lexsort(candidates[:, 3::-1].T)]
    return ordered[group_rows(ordered[:, 0])[1]]


@kernel
def _nearest_pixels(numbers: Labels, centroids: Array, top: int, left: int) -> Array:
    nearest = np.full((len(centroids), 3), np.inf)
    for y in range(numbers.shape[0]):
        for x in range(numbers.shape[1]):
            number = numbers[y, x]
            distance = (top + y - centroids[number, 0]) ** 2 + (left + x - centroids[number, 1]) ** 2
            if distance < nearest[number, 0]:
                nearest[number, 0], nearest[number, 1], nearest[number, 2] = distance, top + y, left + x
    return nearest
