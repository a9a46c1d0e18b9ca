"""What lies around each segment, in sums that add up across tiles."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Labels
from ...base.kernels import kernel
from .tally import count_pairs


class Borders(NamedTuple):
    """A row for each segment and each id that it shares pixel sides with, in order of both. Id 0 is no segment."""

    owners: Array
    neighbours: Array
    lengths: Array

    @classmethod
    def of(cls, parts: Labels, ids: Labels, around: Labels) -> Borders:
        """Owners are the parts of a tile, from 0. Its `ids` have a halo of one pixel, and so have those `around`.

        The two differ only where segments overlap: the first tells where a segment ends, the second what it meets.
        """
        pairs = _touching(parts, ids, around)
        keys, lengths = count_pairs(pairs[:1], pairs[1:])
        order = np.argsort(keys)
        keys = keys[order].astype(np.int64)
        return cls((keys >> 32) - 1, keys & 0xFFFFFFFF, lengths[order])

    def pairs(self, ids: Array) -> Array:
        """id << 32 | neighbour's id, for the segments that meet. `ids` are those of the owners."""
        keys = ids[self.owners].astype(np.uint64) << np.uint64(32) | self.neighbours.astype(np.uint64)
        return np.unique(keys[self.neighbours != 0])

    def sums(self, count: int, values: Array) -> Array:
        """(owners, 2, values + 1) from a row of values for each border: sums weighted by length, and the weights.

        NaN counts for nothing. The last column is for whether there is a neighbour at all.
        """
        met = self.neighbours != 0
        values = np.column_stack([np.where(met[:, None], values, np.nan), met])
        weights, sums = np.isfinite(values) * self.lengths[:, None], np.zeros((count, 2, values.shape[1]))
        if len(values):
            starts = np.flatnonzero(np.diff(self.owners, prepend=-1))
            sums[self.owners[starts], 0] = np.add.reduceat(np.nan_to_num(values) * weights, starts)
            sums[self.owners[starts], 1] = np.add.reduceat(weights, starts)
        return sums


def weighted_means(sums: Array) -> Array:
    return sums[:, 0] / np.where(sums[:, 1] > 0, sums[:, 1], np.nan)


def neighbour_counts(pairs: Array, ids: Array) -> Array:
    """How many of the distinct, ordered `pairs` each id has."""
    owners = (pairs >> np.uint64(32)).astype(np.uint32)
    return np.searchsorted(owners, ids, "right") - np.searchsorted(owners, ids)


@kernel
def _touching(parts: Labels, ids: Labels, around: Labels) -> Array:
    height, width = ids.shape
    most = 1
    for y in range(height - 1):
        for x in range(width - 1):
            most += 2 * (int(ids[y, x] != ids[y, x + 1]) + int(ids[y, x] != ids[y + 1, x]))
    pairs, count = np.empty((2, most), np.uint32), 0
    for y in range(1, height - 1):
        for x in range(1, width - 1):
            own = ids[y, x]
            for row, column in ((y, x - 1), (y, x + 1), (y - 1, x), (y + 1, x)):
                if own != 0 and ids[row, column] != own:
                    pairs[0, count], pairs[1, count] = parts[y - 1, x - 1], around[row, column]
                    count += 1
    return pairs[:, :count].copy()
