"""The pixels and the area of each combination of classes. It adds up over tiles."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array

#: Up to this many possible values, counting is quicker than sorting.
_COUNTABLE = 1 << 20


@dataclass(frozen=True)
class Crosstab:
    #: (combinations, columns) whole numbers, sorted.
    keys: Array
    pixels: Array
    areas: Array

    @classmethod
    def of(cls, columns: Sequence[Array], areas: Array, pixels: Array | None = None) -> Crosstab:
        """Each column has a whole number for each of `areas`."""
        combined, keys = np.zeros(len(areas), np.int64), np.zeros((1, 0), np.int64)
        for column in columns:
            distinct, codes = coded(column)
            pairs = np.arange(len(distinct))
            if len(keys) > 1:
                pairs, codes = coded(combined * len(distinct) + codes)
            before, own = np.divmod(pairs, max(len(distinct), 1))
            combined, keys = codes, np.column_stack([keys[before], distinct[own]])
        counts = np.bincount(combined, pixels, len(keys)).astype(np.int64)
        return cls(keys, counts, np.bincount(combined, areas, len(keys)))

    @classmethod
    def total(cls, parts: Iterable[Crosstab]) -> Crosstab:
        keys, pixels, areas = map(np.concatenate, zip(*((part.keys, part.pixels, part.areas) for part in parts)))
        return cls.of(list(keys.T), areas, pixels)

    def where(self, kept: Array) -> Crosstab:
        return Crosstab(self.keys[kept], self.pixels[kept], self.areas[kept])


def coded(values: Array) -> tuple[Array, Array]:
    """The distinct ones of some whole numbers, sorted, and each number's place among them."""
    low, high = (int(values.min()), int(values.max())) if values.size else (0, math.inf)
    if high - low >= _COUNTABLE:
        distinct, codes = np.unique(values, return_inverse=True)
        return distinct.astype(np.int64), codes.reshape(values.shape).astype(np.int64)
    offsets = np.subtract(values, low, dtype=np.int64)
    is_there = np.bincount(offsets.ravel()) > 0
    return np.flatnonzero(is_there) + low, (np.cumsum(is_there, dtype=np.int64) - 1)[offsets]
