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


@kernel
def find_arcs(labels: Labels) -> tuple[Array, Array]:
    """The tables of points and of arcs. The block's own frame is no border, and an arc that reaches it ends there."""
    height, width = labels.shape
    ways = np.zeros((height + 1, width + 1), np.uint8)
    for y in range(height):
        line, upper, lower = labels[y], ways[y], ways[y + 1]
        for x in range(1, width):
            upper[x] |= _SOUTH * (line[x - 1] != line[x])
        for x in range(1, width):
            lower[x] |= _NORTH * (line[x - 1] != line[x])
        if y:
            above = labels[y - 1]
            for x in range(width):
                upper[x] |= _EAST * (above[x] != line[x])
            for x in range(width):
                upper[x + 1] |= _WEST * (above[x] != line[x])
    edges = ends = 0
    for y in range(height + 1):
        line = ways[y]
        for x in range(width + 1):
            count = (line[x] & 1) + (line[x] >> 1 & 1) + (line[x] >> 2 & 1) + (line[x] >> 3 & 1)
            is_junction = (count != 0) & (count != 2)
            line[x] |= _JUNCTION * is_junction
            edges += count
            ends += count * is_junction
    most_arcs = ends // 2 + edges // 8
    points, arcs = np.empty((edges // 2 + most_arcs, 8), np.int32), np.empty((most_arcs, 4), np.int64)
    total = count = 0
    for loops in (False, True):
        for y in range(height + 1):
            line = ways[y]
            for x in range(width + 1):
                while line[x] > (0 if loops else _JUNCTION) and line[x] != _JUNCTION:
                    last = _follow(ways, x, y, points, total, count)
                    x0, y0 = min(x, points[total + 1, X]), min(y, points[total + 1, Y])
                    other = labels[y0 - 1, x0] if points[total + 1, Y] == y else labels[y0, x0 - 1]
                    is_fixed = labels[y0, x0] == FIXED or other == FIXED
                    arcs[count, FIRST], arcs[count, LAST] = total, last
                    arcs[count, IS_LOOP], arcs[count, IS_FIXED] = loops, is_fixed
                    if loops:
                        _start_at_a_corner(points, total, last)
                    total, count = last + 1, count + 1
    side = 0
    for point in range(total):  # At first the sides are the straight runs.
        points[side, NEXT] = point
        side = point if points[point, TURNS] else side
        points[point, SIDE], points[point, PINNED], points[point, UNCHECKED] = side, 0, 0
    return points[:total], arcs[:count]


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


@kernel
def _start_at_a_corner(points: Array, first: int, last: int) -> None:
    """A loop's first point is always a vertex. The one farthest from the middle is where a shape has a corner."""
    loop = points[first:last].copy()
    middle_x, middle_y = loop[:, X].sum() / len(loop), loop[:, Y].sum() / len(loop)
    start, farthest = 0, 0.0
    for point in range(len(loop)):
        distance = (loop[point, X] - middle_x) ** 2 + (loop[point, Y] - middle_y) ** 2
        if distance > farthest:
            start, farthest = point, distance
    for point in range(len(loop) + 1):
        for column in (X, Y, TURNS):
            points[first + point, column] = loop[(start + point) % len(loop), column]


@kernel
def index_edges(points: Array, height: int, width: int) -> tuple[Array, Array]:
    """(where each cell's edges start, the edges). An edge is known by its first point, and lies in that one's cell."""
    columns = width // CELL + 1
    starts = np.zeros((height // CELL + 1) * columns + 2, np.int32)
    for point in range(len(points) - 1):
        if points[point, ARC] == points[point + 1, ARC]:
            starts[points[point, Y] // CELL * columns + points[point, X] // CELL + 2] += 1
    for cell in range(1, len(starts)):
        starts[cell] += starts[cell - 1]
    edges = np.empty(starts[-1], np.int32)
    for point in range(len(points) - 1):
        if points[point, ARC] == points[point + 1, ARC]:
            cell = points[point, Y] // CELL * columns + points[point, X] // CELL + 1
            edges[starts[cell]] = point
            starts[cell] += 1
    return starts, edges
