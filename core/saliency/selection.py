"""One target for each object, from regions that nest and overlap."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Labels, Mask
from ..regions.pieces import connected_pieces
from ..windows import Window
from .footprints import distances

#: A region that lies mostly within this many pixels of better targets is their rim or a part of them.
_RIM = 2
#: A target may grow to this many times its area, where a weaker region shows more of the same object.
_GROWTH = 3
_LARGEST_OVERLAP = 0.2


class Target(NamedTuple):
    #: In multiples of the scene's mean saliency.
    saliency: float
    box: Window
    #: Its pixels within the box.
    shape: Mask

    @property
    def order(self) -> tuple[float, int, int]:
        """Sorts the best first."""
        return -self.saliency, self.box.row, self.box.column

    @property
    def centre(self) -> Window:
        """The pixel in the middle of the box."""
        return Window(self.box.row + self.box.height // 2, self.box.column + self.box.width // 2, 1, 1)

    def without(self, taken: Mask) -> Target:
        """The largest piece that is left when some pixels of the box are taken away."""
        if not (self.shape & taken).any():
            return self
        pieces, count = connected_pieces(self.shape & ~taken)
        largest = np.bincount(pieces.ravel())[1:].argmax() + 1 if count else 1
        return self._replace(shape=pieces == largest)


def one_for_each_object(regions: Iterable[Target], valid: Mask, areas: tuple[int, int], longest: int) -> list[Target]:
    """Go through regions, best first, and keep those that show a new object. The targets do not overlap."""
    whole = Window(0, 0, *valid.shape)
    owner, near = np.zeros(valid.shape, np.uint32), np.zeros(valid.shape, bool)
    targets: list[Target] = []
    sizes = [0]
    for region in regions:
        box, area = region.box.within(whole), np.count_nonzero(region.shape)
        if 2 * np.count_nonzero(near[box] & region.shape) > area:
            continue
        under = owner[box][region.shape]
        met, overlaps = np.unique(under[under > 0], return_counts=True)
        held = [int(number) for number, overlap in zip(met, overlaps) if 2 * overlap > sizes[number]]
        if len(held) == 1 and area <= _GROWTH * sizes[held[0]]:
            number = held[0]
            target = _grown(targets[number - 1], region, owner, valid, number)
        elif held and overlaps.sum() > _LARGEST_OVERLAP * area:
            continue
        else:
            number, target = len(sizes), region.without((owner[box] > 0) | ~valid[box])
        size = int(np.count_nonzero(target.shape))
        if not areas[0] <= size <= areas[1] or max(target.box.shape) > longest:
            continue
        targets[number - 1 : number], sizes[number : number + 1] = [target], [size]
        owner[target.box.within(whole)][target.shape] = number
        around = target.box.grown(_RIM).clipped(whole)
        near[around.within(whole)] |= distances(owner[around.within(whole)] == number) <= _RIM
    return targets


def _grown(target: Target, region: Target, owner: Labels, valid: Mask, number: int) -> Target:
    """A target with the free pixels of a region that join onto it."""
    top, left = min(target.box.row, region.box.row), min(target.box.column, region.box.column)
    bottom, right = max(target.box.bottom, region.box.bottom), max(target.box.right, region.box.right)
    owners = owner[top:bottom, left:right]
    box, shape = Window(top, left, *owners.shape), owners == number
    shape[region.box.within(box)] |= region.shape
    pieces, _ = connected_pieces(shape & valid[top:bottom, left:right] & ((owners == 0) | (owners == number)))
    return Target(target.saliency, box, pieces == pieces[owners == number][0])


def yield_to_better(targets: Sequence[Target], rivals: Sequence[Target], min_area: int) -> list[Target]:
    """Cut from targets what better ones from other windows cover. One that loses half is the same object, and goes."""
    top, left, height, width = np.array([rival.box for rival in rivals], int).reshape(-1, 4).T
    kept = []
    for target in targets:
        box = target.box
        meets = (top < box.bottom) & (top + height > box.row) & (left < box.right) & (left + width > box.column)
        better = [rivals[index] for index in np.flatnonzero(meets) if rivals[index].order < target.order]
        rest = target.without(paint(better, [1] * len(better), box) > 0)
        if np.count_nonzero(rest.shape) >= max(min_area, np.count_nonzero(target.shape) / 2):
            kept.append(rest)
    return kept


def paint(targets: Iterable[Target], numbers: Iterable[int], window: Window) -> Labels:
    """Each target's number on its pixels within a window, and 0 elsewhere."""
    labels = np.zeros(window.shape, np.uint32)
    for target, number in zip(targets, numbers):
        part = target.box.clipped(window)
        if part.pixels:
            labels[part.within(window)][target.shape[part.within(target.box)]] = number
    return labels
