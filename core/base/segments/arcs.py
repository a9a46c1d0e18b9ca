"""The borders in a block of labels, cut into arcs at their junctions so that each is held once."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array, Labels
from ..kernels import inline_kernel, kernel

#: The label of pixels whose borders must stay where they are.
FIXED = np.uint32(2**32 - 1)
#: The columns of the table of points. Every pixel corner along an arc is a point; some are chosen as its vertices.
X, Y, ARC, TURNS = 0, 1, 2, 3
#: The vertex at or before this point and, for a vertex, the next one. From one to the other runs a side.
SIDE, NEXT = 4, 5
#: For a vertex: whether it must lie on its point, and whether its side has changed since it was checked.
PINNED, UNCHECKED = 6, 7
#: The columns of the table of arcs: the first and last point, and whether it is a loop that meets no other arc.
FIRST, LAST, IS_LOOP, IS_FIXED = 0, 1, 2, 3
#: The side, in pixels, of the cells by which borders are found.
CELL = 4
#: Widens a number from the table of points, so that a kernel which takes it is compiled for one type only.
wide: Any = np.int64

_EAST, _SOUTH, _WEST, _NORTH, _JUNCTION = 1, 2, 4, 8, 16
_WAYS = 15


def find_arcs(labels: Labels) -> tuple[Array, Array]:
    """The tables of points and of arcs. The block's own frame is no border, and an arc that reaches it ends there."""
    ways, counts = np.zeros((2, len(labels) + 1, labels.shape[1] + 1), np.uint8)
    upright, level = (labels[:, 1:] != labels[:, :-1]).view(np.uint8), (labels[1:] != labels[:-1]).view(np.uint8)
    for corners, is_border, way in (
        (np.s_[:-1, 1:-1], upright, _SOUTH),
        (np.s_[1:, 1:-1], upright, _NORTH),
        (np.s_[1:-1, :-1], level, _EAST),
        (np.s_[1:-1, 1:], level, _WEST),
    ):
        ways[corners] |= is_border * np.uint8(way)
        counts[corners] += is_border
    junctions = np.flatnonzero((counts != 0) & (counts != 2))
    ways.reshape(-1)[junctions] |= np.uint8(_JUNCTION)
    edges = np.count_nonzero(upright) + np.count_nonzero(level)
    most_arcs = int(counts.take(junctions).sum()) // 2 + edges // 4
    points, arcs = np.empty((edges + most_arcs, 8), np.int32), np.empty((most_arcs, 4), np.int64)
    total, count = _follow_arcs(labels, ways, junctions, False, points, arcs, 0, 0)
    total, count = _follow_arcs(labels, ways, np.flatnonzero(ways & _WAYS != 0), True, points, arcs, total, count)
    return points[:total], arcs[:count]


@kernel
def _follow_arcs(
    labels: Labels, ways: Array, corners: Array, loops: bool, points: Array, arcs: Array, total: int, count: int
) -> tuple[int, int]:
    """Add the arcs that leave these corners to the `total` points and `count` arcs, and return both anew."""
    for corner in range(len(corners)):
        y, x = corners[corner] // ways.shape[1], corners[corner] % ways.shape[1]
        while ways[y, x] & _WAYS:
            last = _follow(ways, x, y, points, total, count)
            x0, y0 = min(x, points[total + 1, X]), min(y, points[total + 1, Y])
            other = labels[y0 - 1, x0] if points[total + 1, Y] == y else labels[y0, x0 - 1]
            arcs[count, FIRST], arcs[count, LAST] = total, last
            arcs[count, IS_LOOP], arcs[count, IS_FIXED] = loops, labels[y0, x0] == FIXED or other == FIXED
            if loops:
                _start_at_a_corner(points, total, last)
            side = total
            for point in range(total, last + 1):  # At first the sides are the straight runs.
                points[side, NEXT] = point
                side = point if points[point, TURNS] else side
                points[point, SIDE], points[point, PINNED], points[point, UNCHECKED] = side, 0, 0
            points[last, NEXT] = last + 1
            total, count = last + 1, count + 1
    return total, count


@inline_kernel
def _follow(ways: Array, x: int, y: int, points: Array, at: int, arc: int) -> int:
    """Walk to the next junction, or round a loop, and take the edges out of `ways`. Returns the last point."""
    before = 0
    while True:
        left = ways[y, x]
        way = left & -np.int64(left) & _WAYS
        points[at, X], points[at, Y], points[at, ARC], points[at, TURNS] = x, y, arc, way != before
        if before and (left >= _JUNCTION or not way):
            points[at, TURNS] = 1
            return at
        ways[y, x] = left ^ way
        x += int(way == _EAST) - int(way == _WEST)
        y += int(way == _SOUTH) - int(way == _NORTH)
        ways[y, x] ^= (way << 2 | way >> 2) & _WAYS
        at, before = at + 1, way


@inline_kernel
def _start_at_a_corner(points: Array, first: int, last: int) -> None:
    """A loop's first point is always a vertex. The one farthest from the middle is where a shape has a corner."""
    length, sum_x, sum_y = last - first, 0, 0
    for point in range(first, last):
        sum_x, sum_y = sum_x + points[point, X], sum_y + points[point, Y]
        for column in range(SIDE):  # The later columns are still free to hold a copy.
            points[point, SIDE + column] = points[point, column]
    start, farthest = 0, 0.0
    for point in range(first, last):
        distance = (points[point, X] - sum_x / length) ** 2 + (points[point, Y] - sum_y / length) ** 2
        if distance > farthest:
            start, farthest = point - first, distance
    for point in range(length + 1):
        for column in range(SIDE):
            points[first + point, column] = points[first + (start + point) % length, SIDE + column]


def index_edges(points: Array, height: int, width: int) -> tuple[Array, Array]:
    """(where each cell's edges start, the edges). An edge is known by its first point, and lies in that one's cell."""
    columns = width // CELL + 1
    count = (height // CELL + 1) * columns
    # NumPy sorts narrow numbers in linear time.
    cells = (points[:, Y] // CELL * columns + points[:, X] // CELL).astype(np.min_scalar_type(count))
    cells[-1:] = cells[:-1][points[:-1, ARC] != points[1:, ARC]] = count  # An arc's last point starts no edge.
    starts = np.r_[0, np.bincount(cells, minlength=count + 1).cumsum()]
    return starts.astype(np.int32), np.argsort(cells, kind="stable").astype(np.int32)
