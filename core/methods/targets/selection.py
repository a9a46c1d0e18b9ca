"""One target for each object, from regions that nest and overlap."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from scipy import ndimage

from ...base.arrays import Labels, Mask
from ...base.segments.pieces import connected_pieces
from ...base.segments.scored_regions import ScoredRegion
from ...base.windows import Window
from .footprints import distances

#: A region that lies mostly within this many pixels of better targets is their rim or a part of them.
_RIM = 2
_BESIDE = 6
#: A target may grow to this many times its area, where a weaker region shows more of the same object.
_GROWTH = 12
#: That region must be nearly as salient, or the outline would creep over the ground.
_LEAST_SHARE = 0.7


def one_for_each_object(
    regions: Iterable[ScoredRegion], valid: Mask, areas: tuple[int, int], longest: int, dominance: float
) -> list[ScoredRegion]:
    """Go through regions in order, and keep those that show a new object. The targets do not overlap.

    A region beside a target that is `dominance` times as salient is its shadow or wake, or has borrowed its edge.
    """
    whole = Window(0, 0, *valid.shape)
    owner, near = np.zeros(valid.shape, np.uint32), np.zeros(valid.shape, bool)
    outliers = np.zeros(valid.shape, np.float32)
    targets: list[ScoredRegion] = []
    sizes = [0]
    for region in regions:
        box, area = region.box.within(whole), region.area
        if 2 * np.count_nonzero(near[box] & region.shape) > area:
            continue
        if outliers[box][region.shape].max() > dominance * region.score:
            continue
        met, overlaps = np.unique(owner[box][region.shape], return_counts=True)
        held = [int(number) for number, overlap in zip(met, overlaps) if number and 2 * overlap > sizes[number]]
        if held:
            number, inner = held[0], targets[held[0] - 1]
            if len(held) > 1 or area > _GROWTH * sizes[number] or region.score < _LEAST_SHARE * inner.score:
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
        np.maximum(outliers[around], (distance <= _BESIDE) * np.float32(target.score), out=outliers[around])
    return targets


def _grown(target: ScoredRegion, region: ScoredRegion, owner: Labels, valid: Mask, number: int) -> ScoredRegion:
    """A target with the free pixels of a region that join onto it."""
    box = box_around(target.box, region.box)
    area = box.within(Window(0, 0, *valid.shape))
    owners = owner[area]
    shape = owners == number
    shape[region.box.within(box)] |= region.shape
    pieces, _ = connected_pieces(shape & valid[area] & ((owners == 0) | (owners == number)))
    return ScoredRegion(target.score, box, pieces == pieces[owners == number][0])


def box_around(one: Window, other: Window) -> Window:
    top, left = min(one.row, other.row), min(one.column, other.column)
    return Window(top, left, max(one.bottom, other.bottom) - top, max(one.right, other.right) - left)


def whole_union(regions: Iterable[ScoredRegion], shape: tuple[int, ...]) -> list[ScoredRegion]:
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
            targets.append(ScoredRegion(region.score, own, piece))
    return targets
