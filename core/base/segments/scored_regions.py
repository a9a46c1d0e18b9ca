"""Regions with scores, each kept as a box and a mask, so that tiles can pass them around and settle overlaps."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Labels, Mask
from ..windows import Window
from .pieces import connected_pieces


class ScoredRegion(NamedTuple):
    score: float
    box: Window
    #: Its pixels within the box.
    shape: Mask

    @property
    def order(self) -> tuple[float, int, int]:
        """Sorts the best first."""
        return -self.score, self.box.row, self.box.column

    @property
    def area(self) -> int:
        return int(np.count_nonzero(self.shape))

    @property
    def centre(self) -> Window:
        """The pixel in the middle of the box."""
        return Window(self.box.row + self.box.height // 2, self.box.column + self.box.width // 2, 1, 1)

    def without(self, taken: Mask) -> ScoredRegion:
        """The largest piece that is left when some pixels of the box are taken away."""
        if not (self.shape & taken).any():
            return self
        pieces, count = connected_pieces(self.shape & ~taken)
        largest = np.bincount(pieces.ravel())[1:].argmax() + 1 if count else 1
        return self._replace(shape=pieces == largest)


def yield_to_better(
    regions: Sequence[ScoredRegion], rivals: Sequence[ScoredRegion], min_area: int
) -> list[ScoredRegion]:
    """Cut from regions what better ones from other windows cover. One that loses half is the same object, and goes."""
    top, left, height, width = np.array([rival.box for rival in rivals], int).reshape(-1, 4).T
    kept = []
    for region in regions:
        box = region.box
        meets = (top < box.bottom) & (top + height > box.row) & (left < box.right) & (left + width > box.column)
        better = [rivals[index] for index in np.flatnonzero(meets) if rivals[index].order < region.order]
        rest = region.without(paint(better, [1] * len(better), box) > 0)
        if rest.area >= max(min_area, region.area / 2):
            kept.append(rest)
    return kept


def paint(regions: Iterable[ScoredRegion], numbers: Iterable[int], window: Window) -> Labels:
    """Each region's number on its pixels within a window, and 0 elsewhere."""
    labels = np.zeros(window.shape, np.uint32)
    for region, number in zip(regions, numbers):
        part = region.box.clipped(window)
        if part.pixels:
            labels[part.within(window)][region.shape[part.within(region.box)]] = number
    return labels
