"""One target for each object, from regions that nest and overlap."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...base.arrays import Labels, Mask
from ...base.segments.pieces import connected_pieces
from ...base.windows import Window
from .footprints import distances

#: A region that lies mostly within this many pixels of better targets is their rim or a part of them.
_RIM = 2
_BESIDE = 6
#: A target may grow to this many times its area, where a weaker region shows more of the same object.
_GROWTH = 12
#: That region must be nearly as salient, or the outline would creep over the ground.
_LEAST_SHARE = 0.7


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
    def area(self) -> int:
        return int(np.count_nonzero(self.shape))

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


def one_for_each_object(
    regions: Iterable[Target], valid: Mask, areas: tuple[int, int], longest: int, dominance: float
) -> list[Target]:
    """Go through regions in order, and keep those that show a new object. The targets do not overlap.

    A region beside a target that is `dominance` times as salient is its shadow or wake, or has borrowed its edge.
    """
    whole = Window(0, 0, *valid.shape)
    owner, near = np.zeros(valid.shape, np.uint32), np.zeros(valid.shape, bool)
    outliers = np.zeros(valid.shape, np.float32)
    targets: list[Target] = []
    sizes = [0]
    for region in regions:
        box, area = region.box.within(whole), region.area
        if 2 * np.count_nonzero(near[box] & region.shape) > area:
            continue
        if outliers[box][region.shape].max() > dominance * region.saliency:
            continue
        met, overlaps = np.unique(owner[box][region.shape], return_counts=True)
        held = [int(number) for number, overlap in zip(met, overlaps) if number and 2 * overlap > sizes[number]]
        if held:
            number, inner = held[0], targets[held[0] - 1]
            if len(held) > 1 or area > _GROWTH * sizes[number] or region.saliency < _LEAST_SHARE * inner.saliency:
                continue
            target = _grown(inner, region, owner, valid, number)
        else:
            number, target = len(sizes), region.without((owner[box] > 0) | ~valid[box])
        size = target.area
        if not areas[0] <= size <= areas[1] or max(target.box.shape) > longest:
            continue
        targets[number - 1 : number], sizes[number : number + 1] = [target], [size]
        owner[target.box.within(whole)][target.shape] = number
        around = target.box.grown(_BESIDE).clipped(whole).within(whole)
        distance = distances(owner[around] == number)
        near[around] |= distance <= _RIM
        np.maximum(outliers[around], (distance <= _BESIDE) * np.float32(target.saliency), out=outliers[around])
    return targets


def _grown(target: Target, region: Target, owner: Labels, valid: Mask, number: int) -> Target:
    """A target with the free pixels of a region that join onto it."""
    box = box_around(target.box, region.box)
    area = box.within(Window(0, 0, *valid.shape))
    owners = owner[area]
    shape = owners == number
    shape[region.box.within(box)] |= region.shape
    pieces, _ = connected_pieces(shape & valid[area] & ((owners == 0) | (owners == number)))
    return Target(target.saliency, box, pieces == pieces[owners == number][0])


def box_around(one: Window, other: Window) -> Window:
    top, left = min(one.row, other.row), min(one.column, other.column)
    return Window(top, left, max(one.bottom, other.bottom) - top, max(one.right, other.right) - left)


def whole_union(regions: Iterable[Target], shape: tuple[int, ...]) -> list[Target]:
    """Go through regions in order, and keep every piece that the earlier ones leave. No pixel is dropped."""
    whole, taken = Window(0, 0, *shape), np.zeros(shape, bool)
    targets = []
    for region in regions:
        box = region.box.within(whole)
        pieces, _ = connected_pieces(region.shape & ~taken[box])
        taken[box] |= region.shape
        for number, (rows, columns) in enumerate(ndimage.find_objects(pieces), 1):
            piece = pieces[rows, columns] == number
            own = Window(rows.start, columns.start, *piece.shape).moved(*region.box.origin)
            targets.append(Target(region.saliency, own, piece))
    return targets


def yield_to_better(targets: Sequence[Target], rivals: Sequence[Target], min_area: int) -> list[Target]:
    """Cut from targets what better ones from other windows cover. One that loses half is the same object, and goes."""
    top, left, height, width = np.array([rival.box for rival in rivals], int).reshape(-1, 4).T
    kept = []
    for target in targets:
        box = target.box
        meets = (top < box.bottom) & (top + height > box.row) & (left < box.right) & (left + width > box.column)
        better = [rivals[index] for index in np.flatnonzero(meets) if rivals[index].order < target.order]
        rest = target.without(paint(better, [1] * len(better), box) > 0)
        if rest.area >= max(min_area, target.area / 2):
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
