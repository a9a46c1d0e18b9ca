"""The table of pixels that segments share with reference regions, and the measures read from it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, Labels, Mask
from .tally import as_labels, count_pairs, harmonic_mean, share, sum_by_key


@dataclass(frozen=True)
class Overlap:
    """n_ij, the pixels in segment i and reference region j, for the pairs that have any.

    Unlabelled pixels count only towards a segment's whole area, which `object_errors` uses.
    """

    #: segment << 32 | region
    pairs: Array
    pixels: Array

    @classmethod
    def of(cls, labels: ArrayLike, reference: ArrayLike) -> Overlap:
        """Tally an image or a tile."""
        segments = as_labels(labels)
        pairs, pixels = count_pairs(segments, as_labels(reference, segments.shape))
        segmented = pairs >> np.uint64(32) > 0
        return cls(pairs[segmented], pixels[segmented])

    @classmethod
    def total(cls, parts: Iterable[Overlap]) -> Overlap:
        """Add up tiles."""
        parts = list(parts)
        pairs, pixels = np.concatenate([part.pairs for part in parts]), np.concatenate([part.pixels for part in parts])
        return cls(*sum_by_key(pairs, pixels))

    @property
    def scored_pixels(self) -> int:
        """N: the pixels that have both a segment and a region."""
        return int(self._shared.sum())

    @property
    def region_count(self) -> int:
        return len(self._regions.sizes)

    def asa(self) -> float:
        """Achievable segmentation accuracy: the share of pixels that lie in their segment's main region."""
        return share(self._segments.largest.sum(), self.scored_pixels)

    def wholeness(self) -> float:
        """The share of pixels that lie in their region's main segment."""
        return share(self._regions.largest.sum(), self.scored_pixels)

    def region_f(self) -> float:
        """The harmonic mean of `asa`, which is the segments' purity, and `wholeness`."""
        return harmonic_mean(self.asa(), self.wholeness())

    def undersegmentation_error(self) -> float:
        """Neubert and Protzel's form: each part of a segment costs the smaller of itself and the rest."""
        rest = self._segments.size_of_pair - self._shared
        return share(np.minimum(self._shared, rest).sum(), self.scored_pixels)

    def rand_index(self) -> float:
        """The share of pixel pairs that both put together or both keep apart."""
        total = self.scored_pixels
        disputed = (self._segments.sizes**2).sum() + (self._regions.sizes**2).sum() - 2 * (self._shared**2).sum()
        return 1.0 if total == 1 else 1 - share(disputed, total * (total - 1))

    def variation_of_information(self) -> float:
        """H(segments | regions) + H(regions | segments), in bits."""
        surprise = np.log2(self._segments.size_of_pair * self._regions.size_of_pair / self._shared**2)
        return share((self._shared * surprise).sum(), self.scored_pixels)

    def global_consistency_error(self) -> float:
        """0 where either is a refinement of the other."""
        agreeing = max((self._shared**2 / side.size_of_pair).sum() for side in (self._segments, self._regions))
        return 1 - share(agreeing, self.scored_pixels)

    def object_errors(self) -> tuple[float, float]:
        """Over- and under-segmentation (OS2, US2): means over each region paired with its largest overlaps."""
        if not self.scored_pixels:
            return math.nan, math.nan
        whole_segment = _Margin.of(self._segment_ids, self.pixels.astype(np.float64)).size_of_pair[self._labelled]
        best = self._shared == self._regions.largest[self._regions.index]
        over = 1 - self._shared[best] / self._regions.size_of_pair[best]
        return float(over.mean()), float(np.mean(1 - self._shared[best] / whole_segment[best]))

    def misplaced(self, labels: Labels, reference: Labels) -> Mask:
        """Of any pixels of the tallied scene, those that ASA counts as errors. It must have scored some."""
        ids, main_regions = self._main_regions
        main = main_regions[np.searchsorted(ids, labels).clip(max=len(ids) - 1)]
        return (labels > 0) & (reference > 0) & (reference != main)

    @cached_property
    def _main_regions(self) -> tuple[Array, Array]:
        segments, regions = self._segment_ids[self._labelled], self.pairs[self._labelled].astype(np.uint32)
        best = np.flatnonzero(self._shared == self._segments.largest[self._segments.index])
        ids, first = np.unique(segments[best], return_index=True)
        return ids, regions[best[first]]

    @property
    def _segment_ids(self) -> Array:
        return (self.pairs >> np.uint64(32)).astype(np.uint32)

    @cached_property
    def _labelled(self) -> Array:
        return self.pairs.astype(np.uint32) > 0

    @cached_property
    def _shared(self) -> Array:
        # Floats, because the squares of a large scene's counts overflow 64-bit integers.
        return self.pixels[self._labelled].astype(np.float64)

    @cached_property
    def _segments(self) -> _Margin:
        return _Margin.of(self._segment_ids[self._labelled], self._shared)

    @cached_property
    def _regions(self) -> _Margin:
        return _Margin.of(self.pairs[self._labelled].astype(np.uint32), self._shared)


@dataclass(frozen=True)
class _Margin:
    """The rows, or the columns, of the table."""

    #: The row of each pair.
    index: Array
    sizes: Array
    largest: Array

    @classmethod
    def of(cls, ids: Array, pixels: Array) -> _Margin:
        distinct, index = np.unique(ids, return_inverse=True)
        largest = np.zeros(len(distinct))
        np.maximum.at(largest, index, pixels)
        return cls(index, np.bincount(index, pixels, len(distinct)), largest)

    @property
    def size_of_pair(self) -> Array:
        return self.sizes[self.index]
