"""Smooths each border once, so that its two segments keep the same vertices and no polygon is broken.

Arcs are fitted one after another. A side is accepted only if its own pixel edges lie within the tolerance of it, it
keeps clear of every other side as that now is, and no other arc lies between it and its edges. A side that fails is
split, and at last put back on its pixel edges, which the arcs before it have kept clear of. So the borders keep their
topology, whatever the fit proposes.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array, Labels
from ..kernels import kernel
from ..windows import Window
from .arc_checks import NONE, is_astray, obstacle
from .arc_fitting import (
    choose_vertices,
    fit_circle,
    link,
    move_vertex,
    off_side,
    place_vertex,
    round_curves,
    running_sums,
)
from .arcs import (
    ARC,
    FIRST,
    FIXED,
    IS_FIXED,
    IS_LOOP,
    LAST,
    NEXT,
    PINNED,
    SIDE,
    TURNS,
    UNCHECKED,
    X,
    Y,
    find_arcs,
    index_edges,
    wide,
)
from .outlines import DROPPED, KEPT, STEPS, Corners, Rings, moved_by

#: Blocks of this side are smoothed apart, and a border keeps a vertex where it leaves one. They do not follow the
#: tiles, so that the result is the same for any tile size.
BLOCK = 512
#: What a vertex costs, in squared distances of pixel edges from their side, at a tolerance of one pixel.
_VERTEX_COST = 2.0

#: What finds the sides near another: `index_edges`, the visits that `obstacle` notes, and the block's shape.
_Index = tuple[Array, Array, Array, int, int]


def smoothed_rings(labels: Labels, tolerance: float) -> Rings:
    """The polygons of ids 1..n, as (column, row) vertices. Each id must be one 4-connected piece; 0 is no data."""
    labels = np.ascontiguousarray(labels, np.uint32)
    whole, marks = Window(0, 0, *labels.shape), None
    if tolerance:
        fixed = np.where(labels == 0, FIXED, labels)
        blocks = whole.split(BLOCK, BLOCK)
        marks = np.concatenate([block_marks(fixed[block.within(whole)], block, tolerance) for block in blocks])
    return Rings.of(Corners.of(labels, int(labels.max(initial=0)), marks=marks))


def block_marks(labels: Labels, block: Window, tolerance: float) -> Array:
    """(corners, 3): row, column and mark, for `Corners`. Borders with the label `FIXED` are left as they are."""
    points, arcs = find_arcs(np.ascontiguousarray(labels, np.uint32))
    places, sums = points[:, X : Y + 1].astype(float, order="C"), np.zeros((len(points), 5))
    running_sums(points, sums)
    work = np.empty((int(np.max(arcs[:, LAST] - arcs[:, FIRST], initial=0)) + 1, 4))
    index = (*index_edges(points, *block.shape), np.zeros(len(points) + 1, np.int64), *block.shape)
    _fit(points, sums, places, arcs, work, index, float(tolerance))
    # Borders that run along the block's frame may meet at its corner, where neither block sees a junction.
    corners = [(row, column, KEPT) for row in (block.row, block.bottom) for column in (block.column, block.right)]
    marks = np.empty((len(points), 3), np.int32)
    return np.concatenate([marks[: _mark(points, arcs, places, *block.origin, marks)], np.array(corners, np.int32)])


@kernel
def _fit(points: Array, sums: Array, places: Array, arcs: Array, work: Array, index: _Index, tolerance: float) -> None:
    """Link the chosen vertices in `points`, and put each in `places`."""
    for number in range(len(arcs)):
        first, last = arcs[number, FIRST], arcs[number, LAST]
        turns = 0
        for point in range(first + 1, last):
            turns += points[point, TURNS]
        is_closed = points[first, X] == points[last, X] and points[first, Y] == points[last, Y]
        if arcs[number, IS_FIXED] or turns <= 3 * is_closed:
            continue
        arc = arcs[number]
        points[first, PINNED] = points[last, PINNED] = not arc[IS_LOOP]
        cost = choose_vertices(points, sums, first, last, _VERTEX_COST * tolerance**2, work)
        if not (arc[IS_LOOP] and fit_circle(points, places, first, last, tolerance, cost - 2 * _VERTEX_COST)):
            vertex = first
            while vertex != last:
                place_vertex(points, sums, places, arc, vertex, tolerance)
                vertex = points[vertex, NEXT]
            round_curves(points, sums, places, arc, tolerance, work)
        _repair(points, sums, places, arc, index, tolerance)
        if is_closed and _twice_area(points, places, first, last) <= 0:
            _keep_turns(points, places, first, last)


@kernel
def _keep_turns(points: Array, places: Array, first: int, last: int) -> None:
    start = first
    for point in range(first, last + 1):
        places[point, 0], places[point, 1] = points[point, X], points[point, Y]
        if point > first and points[point, TURNS]:
            link(points, start, point)
            start = point


@kernel
def _twice_area(points: Array, places: Array, first: int, last: int) -> float:
    """Of a closed arc as it now is, and negative if it has been turned inside out."""
    before = now = 0.0
    for point in range(first, last):
        before += points[point, X] * points[point + 1, Y] - points[point + 1, X] * points[point, Y]
        if points[point, SIDE] == point:
            end = points[point, NEXT]
            now += places[point, 0] * places[end, 1] - places[end, 0] * places[point, 1]
    return now if before > 0 else -now


@kernel
def _repair(points: Array, sums: Array, places: Array, arc: Array, index: _Index, tolerance: float) -> None:
    """Split or pin sides until all pass. A side is nudged once; all other steps add or pin a vertex, so it ends."""
    starts, edges, seen, height, width = index
    first, last, changed, nudged = arc[FIRST], arc[LAST], True, NONE
    while changed:
        side, changed = first, False
        while side != last:
            fault = NONE
            if points[side, UNCHECKED]:
                strays = is_astray(points, places, side, height, width, tolerance)
                if strays and side > nudged:
                    nudged, changed = side, True
                    _nudge(points, places, arc, side, tolerance)
                    continue
                fault = side if strays else obstacle(points, places, side, starts, edges, seen, width, tolerance)
            if fault == NONE:
                points[side, UNCHECKED], side = 0, points[side, NEXT]
                continue
            end, changed = wide(points[fault, NEXT]), True
            turn = _farthest_turn(points, places, fault)
            if turn != NONE:
                link(points, fault, turn)
                link(points, turn, end)
                place_vertex(points, sums, places, arc, turn, tolerance)
            for vertex in (fault, end):
                if turn == NONE:
                    points[vertex, PINNED] = 1
                    points[first, PINNED] = points[last, PINNED] = points[first, PINNED] | points[last, PINNED]
                place_vertex(points, sums, places, arc, vertex, tolerance)


@kernel
def _nudge(points: Array, places: Array, arc: Array, side: int, tolerance: float) -> None:
    """Shift a side towards the turn that it leaves behind, if that lacks only a little: it may spare a vertex."""
    turn, end = _farthest_turn(points, places, side), wide(points[side, NEXT])
    if turn == NONE:
        return
    run, rise = places[end, 0] - places[side, 0], places[end, 1] - places[side, 1]
    x, y = points[turn, X] - places[side, 0], points[turn, Y] - places[side, 1]
    along = min(max((x * run + y * rise) / max(run * run + rise * rise, 1e-9), 0.0), 1.0)
    x, y = x - along * run, y - along * rise
    distance, pulls = math.sqrt(x * x + y * y), (1 - along, along)
    pulls = pulls[0] * (not points[side, PINNED]), pulls[1] * (not points[end, PINNED])
    lack, lever = distance - tolerance + 2 / STEPS, pulls[0] ** 2 + pulls[1] ** 2
    if distance <= tolerance or lack * max(pulls[0], pulls[1]) >= 0.5 * tolerance * lever:
        return
    for vertex, pull in ((side, pulls[0]), (end, pulls[1])):
        share = lack / distance * pull / lever
        if pull:
            move_vertex(
                points, places, arc, vertex, places[vertex, 0] + x * share, places[vertex, 1] + y * share, tolerance
            )


@kernel
def _farthest_turn(points: Array, places: Array, side: int) -> int:
    end, found, most = points[side, NEXT], NONE, -1.0
    x0, y0, x1, y1 = places[side, 0], places[side, 1], places[end, 0], places[end, 1]
    for point in range(side + 1, end):
        off = off_side(1.0 * points[point, X], 1.0 * points[point, Y], x0, y0, x1, y1)
        if points[point, TURNS] and off > most:
            found, most = point, off
    return found


@kernel
def _mark(points: Array, arcs: Array, places: Array, top: int, left: int, marks: Array) -> int:
    count = 0
    for point in range(len(points)):
        is_vertex = points[point, SIDE] == point or point == arcs[points[point, ARC], LAST]
        run, rise = places[point, 0] - points[point, X], places[point, 1] - points[point, Y]
        marks[count, 0], marks[count, 1] = top + points[point, Y], left + points[point, X]
        marks[count, 2] = moved_by(int(run * STEPS), int(rise * STEPS)) if is_vertex else DROPPED
        count += is_vertex or points[point, TURNS] != 0
    return count
