"""The table of pixels that segments share with reference regions, and the measures read from it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array, Labels, Mask
from .tally import as_labels, count_pairs, group_rows, harmonic_mean, share, sum_by_key


@dataclass(frozen=True)
class Pairs:
    """n_ij, the pixels in segment i and reference region j, for the pairs that have any. Region 0 is unlabelled."""

    #: The segment of each pair.
    ids: Array
    regions: Array
    pixels: Array

    @classmethod
    def of(cls, labels: ArrayLike, reference: ArrayLike) -> Pairs:
        """Tally an image or a tile."""
        segments = as_labels(labels)
        return cls._from_keys(*count_pairs(segments, as_labels(reference, segments.shape)))

    @classmethod
    def total(cls, parts: Iterable[Pairs]) -> Pairs:
        """Add up tiles."""
        ids, regions, pixels = map(np.concatenate, zip(*((part.ids, part.regions, part.pixels) for part in parts)))
        return cls._from_keys(*sum_by_key(ids.astype(np.uint64) << np.uint64(32) | regions, pixels))

    @classmethod
    def _from_keys(cls, keys: Array, pixels: Array) -> Pairs:
        ids = (keys >> np.uint64(32)).astype(np.uint32)
        return cls(ids[ids > 0], keys[ids > 0].astype(np.uint32), pixels[ids > 0])

    def misplaced(self, labels: Labels, reference: Labels) -> Mask:
        """Of any pixels of these segments, those outside their segment's main region: the errors of ASA."""
        kept = np.flatnonzero((self.regions > 0) & np.isin(self.ids, labels))
        if not len(kept):
            return np.zeros(labels.shape, bool)
        kept = kept[np.lexsort((self.regions[kept], -self.pixels[kept], self.ids[kept]))]
        main = kept[np.searchsorted(self.ids[kept], labels).clip(max=len(kept) - 1)]
        return (self.ids[main] == labels) & (reference > 0) & (reference != self.regions[main])


@dataclass
class Overlap:
    """All that the measures need of the table: sums over segments, and one row for each region.

    Unlabelled pixels count only towards a segment's whole area, which `object_errors` uses. Counts are floats,
    because the squares of a large scene's overflow 64-bit integers.
    """

    _region_ids: Array
    #: (regions, 5): size, sum of n_ij squared, largest n_ij, how many pairs have it, and their sum of n_ij / area_i.
    _regions: Array
    #: Sums over segments and pairs, with a_i for a segment's labelled pixels.
    _largest_parts: float = 0.0
    _leaks: float = 0.0
    _squared_sizes: float = 0.0
    _squares_over_sizes: float = 0.0
    _size_logs: float = 0.0
    _pair_logs: float = 0.0

    @classmethod
    def of(cls, labels: ArrayLike, reference: ArrayLike) -> Overlap:
        """Compare two label images."""
        return cls.of_groups([Pairs.of(labels, reference)])

    @classmethod
    def of_groups(cls, groups: Iterable[Pairs]) -> Overlap:
        """Take the table one group of whole segments at a time, so that it never has to fit in memory."""
        overlap = cls(np.empty(0, np.uint32), np.empty((0, 5)))
        for pairs in groups:
            overlap._add(pairs)
        return overlap

    @property
    def scored_pixels(self) -> int:
        """N: the pixels that have both a segment and a region."""
        return int(self._regions[:, 0].sum())

    @property
    def region_count(self) -> int:
        return len(self._regions)

    def asa(self) -> float:
        """Achievable segmentation accuracy: the share of pixels that lie in their segment's main region."""
        return share(self._largest_parts, self.scored_pixels)

    def wholeness(self) -> float:
        """The share of pixels that lie in their region's main segment."""
        return share(self._regions[:, 2].sum(), self.scored_pixels)

    def region_f(self) -> float:
        """The harmonic mean of `asa`, which is the segments' purity, and `wholeness`."""
        return harmonic_mean(self.asa(), self.wholeness())

    def undersegmentation_error(self) -> float:
        """Neubert and Protzel's form: each part of a segment costs the smaller of itself and the rest."""
        return share(self._leaks, self.scored_pixels)

    def rand_index(self) -> float:
        """The share of pixel pairs that both put together or both keep apart."""
        total, (sizes, squares) = self.scored_pixels, self._regions.T[:2]
        disputed = self._squared_sizes + (sizes**2).sum() - 2 * squares.sum()
        return 1.0 if total == 1 else 1 - share(disputed, total * (total - 1))

    def variation_of_information(self) -> float:
        """H(segments | regions) + H(regions | segments), in bits."""
        sizes = self._regions[:, 0]
        bits = self._size_logs + (sizes * np.log2(sizes)).sum() - 2 * self._pair_logs
        # Where the two agree, rounding is all that is left. One misplaced pixel would cost 2 bits or more.
        return share(bits if bits > 0.5 else 0, self.scored_pixels)

    def global_consistency_error(self) -> float:
        """0 where either is a refinement of the other."""
        sizes, squares = self._regions.T[:2]
        return 1 - share(max(self._squares_over_sizes, (squares / sizes).sum()), self.scored_pixels)

    def object_errors(self) -> tuple[float, float]:
        """Over- and under-segmentation (OS2, US2): means over each region paired with its largest overlaps."""
        sizes, _, largest, ties, segment_shares = self._regions.T
        return 1 - share((ties * largest / sizes).sum(), ties.sum()), 1 - share(segment_shares.sum(), ties.sum())

    def _add(self, pairs: Pairs) -> None:
        _, segment = np.unique(pairs.ids, return_inverse=True)
        areas, labelled = np.bincount(segment, pairs.pixels), pairs.regions > 0
        segment, shared = segment[labelled], pairs.pixels[labelled].astype(np.float64)
        sizes, (order, starts) = np.bincount(segment, shared)[segment], group_rows(segment)
        self._largest_parts += np.maximum.reduceat(shared[order], starts).sum()
        self._leaks += np.minimum(shared, sizes - shared).sum()
        self._squared_sizes += (shared * sizes).sum()
        self._squares_over_sizes += (shared**2 / sizes).sum()
        self._size_logs += (shared * np.log2(sizes)).sum()
        self._pair_logs += (shared * np.log2(shared)).sum()
        rows = np.column_stack([shared, shared**2, shared, np.ones(len(shared)), shared / areas[segment]])
        self._pool_regions(np.r_[self._region_ids, pairs.regions[labelled]], np.vstack([self._regions, rows]))

    def _pool_regions(self, ids: Array, rows: Array) -> None:
        order, starts = group_rows(ids)
        rows = rows[order]
        largest = np.maximum.reduceat(rows[:, 2], starts)
        rows[rows[:, 2] < np.repeat(largest, np.diff(np.r_[starts, len(rows)])), 3:] = 0
        self._region_ids, self._regions = ids[order[starts]], np.add.reduceat(rows, starts)
        self._regions[:, 2] = largest
