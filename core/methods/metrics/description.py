"""The attributes of segments for a classifier: band statistics, texture and neighbours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array, Labels, Mask, MaskLike, as_image
from ...base.kernels import kernel
from ...base.segments.moments import add_moments, band_moments, means_and_deviations, pooled_moments
from .surroundings import Borders, neighbour_counts
from .tally import as_labels

_CORE = np.s_[1:-1, 1:-1]


def describe_segments(image: ArrayLike, labels: ArrayLike, mask: MaskLike = None) -> dict[str, Array]:
    """A table with a row for each id above 0, as columns: id, pixels, neighbours, and each band's statistics.

    For band N those are mean_N, std_N, min_N, max_N, tex_N and corr_N. Pixels outside `mask` give no values.
    """
    values, valid = as_image(image, mask)
    framed = np.pad(as_labels(labels, valid.shape), 1)
    ids = np.unique(framed)[1:]
    parts = np.searchsorted(ids, framed[_CORE], "right").astype(np.uint32)
    description = Description.of(parts, len(ids), framed, np.pad(values, [(1, 1), (1, 1), (0, 0)]), np.pad(valid, 1))
    pairs = Borders.of(parts, framed, framed).pairs(ids)
    columns = {"id": ids, "pixels": description.pixels, "neighbours": neighbour_counts(pairs, ids)}
    return columns | description.band_fields(range(1, values.shape[2] + 1))


@dataclass(frozen=True)
class Description:
    """One row for each segment, or for each part of one."""

    #: As `band_moments` gives them.
    moments: Array
    #: (rows, 5, bands): the minimum, the maximum, and over pairs of 4-neighbours inside the segment their number, the
    #: sum of their absolute differences and the sum of the squares of those.
    tallies: Array

    @classmethod
    def of(cls, parts: Labels, count: int, ids: Labels, values: Array, valid: Mask) -> Description:
        """Describe parts 1..count of a tile. The ids, values and mask have a halo of one pixel; the parts have none."""
        exact = np.ascontiguousarray(values, np.result_type(values.dtype, np.float32))
        moments = band_moments(parts, count, exact[_CORE], valid[_CORE])
        tallies = _tally(parts, count, ids * valid, exact)[1:]
        for band in np.flatnonzero(np.isnan(tallies[:, 3]).any(axis=0)):  # It has gaps of its own.
            plane = np.ascontiguousarray(exact[..., band : band + 1])
            tallies[..., band] = _tally(parts, count, ids * (valid & ~np.isnan(plane[..., 0])), plane)[1:, :, 0]
        return cls(moments, tallies)

    @classmethod
    def empty(cls, count: int, bands: int) -> Description:
        tallies = np.zeros((count, 5, bands))
        tallies[:, :2] = np.nan
        return cls(np.zeros((count, 1 + 3 * bands)), tallies)

    def add(self, rows: Array, parts: Description) -> None:
        """Pool each of the parts into a row of its own."""
        add_moments(self.moments, rows, parts.moments)
        self.tallies[rows, 0] = np.fmin(self.tallies[rows, 0], parts.tallies[:, 0])
        self.tallies[rows, 1] = np.fmax(self.tallies[rows, 1], parts.tallies[:, 1])
        self.tallies[rows, 2:] += parts.tallies[:, 2:]

    @classmethod
    def of_wholes(cls, segments: Sequence[Sequence[Description]]) -> Description:
        """One row for each segment, from the rows of its parts."""
        moments = [pooled_moments(np.concatenate([part.moments for part in parts])) for parts in segments]
        tallies = np.concatenate([part.tallies for parts in segments for part in parts])
        starts = np.cumsum([0] + [sum(len(part.tallies) for part in parts) for parts in segments[:-1]])
        pooled = np.add.reduceat(np.nan_to_num(tallies), starts)
        pooled[:, 0], pooled[:, 1] = np.fmin.reduceat(tallies[:, 0], starts), np.fmax.reduceat(tallies[:, 1], starts)
        return cls(np.array(moments), pooled)

    def select(self, rows: Array) -> Description:
        return Description(self.moments[rows], self.tallies[rows])

    @property
    def pixels(self) -> Array:
        return self.moments[:, 0].astype(np.int64)

    def band_fields(self, band_numbers: Sequence[int]) -> dict[str, Array]:
        """mean_N, std_N, min_N, max_N, tex_N and corr_N; NaN where a segment has no value, or no pair of values."""
        means, deviations = means_and_deviations(self.moments)
        lowest, highest, pairs, differences, squares = self.tallies.transpose(1, 0, 2)
        pairs = np.where(pairs > 0, pairs, np.nan)
        # One less Geary's ratio. A constant segment is as smooth as can be.
        correlation = 1 - squares / pairs / np.where(deviations > 0, 2 * deviations**2, 1)
        columns = {"mean": means, "std": deviations, "min": lowest, "max": highest}
        columns |= {"tex": differences / pairs, "corr": correlation}
        return {
            f"{name}_{band}": table[:, at] for name, table in columns.items() for at, band in enumerate(band_numbers)
        }


@kernel
def _tally(parts: Labels, count: int, ids: Labels, values: Array) -> Array:
    """`ids` is 0 where there is no value. Each pixel answers for its pairs to the right and downwards."""
    bands = np.uint64(values.shape[2])
    tallies = np.zeros((count + 1, 5, values.shape[2]))
    tallies[:, :2] = np.nan
    one = np.uint64(1)
    for row in range(np.uint64(parts.shape[0])):
        for column in range(np.uint64(parts.shape[1])):
            y, x = row + one, column + one
            part, own = parts[row, column], ids[y, x]
            if own == 0:
                continue
            right, below = x + np.uint64(ids[y, x + one] == own), y + np.uint64(ids[y + one, x] == own)
            pairs = float((right - x) + (below - y))
            for band in range(bands):
                value = np.float64(values[y, x, band])
                across, down = abs(values[y, right, band] - value), abs(values[below, x, band] - value)
                lowest, highest = tallies[part, 0, band], tallies[part, 1, band]
                tallies[part, 0, band] = lowest if lowest < value else value
                tallies[part, 1, band] = highest if highest > value else value
                tallies[part, 2, band] += pairs
                tallies[part, 3, band] += across + down
                tallies[part, 4, band] += across * across + down * down
    return tallies
