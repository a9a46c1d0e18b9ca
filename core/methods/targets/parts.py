"""Whole objects from their parts. A threshold cuts an aircraft along its shaded side, and a ship at its bridge."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Labels, Mask
from ...base.segments.pieces import connected_pieces
from ...base.segments.scored_regions import ScoredRegion, paint
from ...base.windows import Window
from .footprints import distances
from .selection import box_around

#: The widest seam between two parts, in pixels, and as a share of the side of a middling target.
_WIDEST_SEAM, _SEAM_SHARE = 5, 0.16
#: A neighbour with more than this share of a body's area is its like: the next ship at the quay.
_LARGEST_PART = 0.8
#: The same for a compact neighbour, such as a smaller tank.
_LARGEST_COMPACT_PART = 0.3
#: A body may grow to this many times its area.
_GROWTH = 2.5
#: A shape's moment of inertia over that of a disc of its area. Up to a square's, it is a whole object.
_COMPACT = 1.05


def join_parts(
    targets: Sequence[ScoredRegion], valid: Mask, areas: tuple[int, int], longest: int
) -> list[ScoredRegion]:
    """Join to each target the smaller ones right beside it, and the seams between. Parts bring no further parts."""
    whole = Window(0, 0, *valid.shape)
    seam = min(max(round(_SEAM_SHARE * (areas[0] * areas[1]) ** 0.25), 2), _WIDEST_SEAM)
    joined = dict(enumerate(targets, 1))
    owner = paint(targets, joined, whole)
    for number in sorted(joined, key=lambda number: -joined[number].area * joined[number].score):
        body = joined.get(number)
        if body is None:
            continue
        around = owner[body.box.grown(seam).clipped(whole).within(whole)]
        for other in np.unique(around[distances(around == number) <= seam]).tolist():
            if other in (0, number) or not _is_part(joined[other], body):
                continue
            both = _bridged(joined[number], joined[other], (number, other), owner, valid, seam)
            if both and both.area <= min(_GROWTH * body.area, areas[1]) and max(both.box.shape) <= longest:
                owner[both.box.within(whole)][both.shape] = number
                joined[number] = both
                del joined[other]
    return list(joined.values())


def with_rims(targets: Sequence[ScoredRegion], valid: Mask, max_area: int) -> list[ScoredRegion]:
    """Each target with the free pixels that touch it. A stable region ends inside an object's blurred edge."""
    whole = Window(0, 0, *valid.shape)
    free = valid & (paint(targets, [1] * len(targets), whole) == 0)
    rimmed = []
    for target in targets:
        box = target.box.grown(1).clipped(whole)
        distance = distances(paint([target], [1], box) > 0)
        wider = ScoredRegion(target.score, box, (distance == 0) | ((distance == 1) & free[box.within(whole)]))
        rimmed.append(wider if wider.area <= max_area else target)
        free[rimmed[-1].box.within(whole)] &= ~rimmed[-1].shape
    return rimmed


def _is_part(part: ScoredRegion, body: ScoredRegion) -> bool:
    largest = _LARGEST_COMPACT_PART if _is_compact(part) else _LARGEST_PART
    return part.area <= largest * body.area and not _is_compact(body)


def _is_compact(target: ScoredRegion) -> bool:
    rows, columns = np.nonzero(target.shape)
    return bool(2 * np.pi * (rows.var() + columns.var()) <= _COMPACT * len(rows))


def _bridged(
    body: ScoredRegion, part: ScoredRegion, numbers: tuple[int, int], owner: Labels, valid: Mask, seam: int
) -> ScoredRegion | None:
    """Two targets and the seam between them, or None if another target or a gap in the data keeps them apart."""
    box = box_around(body.box, part.box)
    area = box.within(Window(0, 0, *valid.shape))
    to_body, to_part = (distances(owner[area] == number) for number in numbers)
    bridge = (to_body + to_part <= seam + 2) & (owner[area] == 0) & valid[area]
    pieces, _ = connected_pieces((to_body == 0) | (to_part == 0) | bridge)
    shape = pieces == pieces[to_body == 0][0]
    return ScoredRegion(max(body.score, part.score), box, shape) if shape[to_part == 0].all() else None
