"""Chooses an arc's vertices, and puts each where the lines that fit its two sides meet.

Lines are fitted to the middles of pixel edges, which lie on a staircase's true line. Nothing here looks at other arcs.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..kernels import kernel
from .arcs import FIRST, IS_LOOP, LAST, NEXT, PINNED, SIDE, TURNS, UNCHECKED, X, Y, wide
from .outlines import STEPS

#: How many pixel edges a junction weighs in a line's fit. The side must end on it.
_JUNCTION_WEIGHT = 12.0
#: How strongly a vertex is held to its point. It decides where its two lines are nearly parallel.
_HOLD = 0.04
#: The most that a polygon turns at a vertex which stands for a curve, and the least bulge that is worth a vertex.
_SHARPEST, _LEAST_BULGE = math.radians(78), 0.25
#: How far a circle stands out from the sides that it is drawn with.
_CIRCLE_BULGE = 0.14


@kernel
def running_sums(points: Array, sums: Array) -> None:
    """Over the middles of the edges before each point, doubled to be whole: x, y, xx, xy and yy."""
    for point in range(1, len(points)):
        x, y = float(points[point - 1, X] + points[point, X]), float(points[point - 1, Y] + points[point, Y])
        sums[point, 0], sums[point, 1] = sums[point - 1, 0] + x, sums[point - 1, 1] + y
        sums[point, 2], sums[point, 3] = sums[point - 1, 2] + x * x, sums[point - 1, 3] + x * y
        sums[point, 4] = sums[point - 1, 4] + y * y


@kernel
def _scatter(points: Array, sums: Array, start: int, end: int) -> tuple[float, float, float, float, float]:
    """The centre of a side's edges, and their sums xx, xy and yy about it."""
    count = float(end - start)
    x, y = (sums[end, 0] - sums[start, 0]) / 2, (sums[end, 1] - sums[start, 1]) / 2
    xx, xy = (sums[end, 2] - sums[start, 2]) / 4, (sums[end, 3] - sums[start, 3]) / 4
    yy = (sums[end, 4] - sums[start, 4]) / 4
    for point in (start, end):
        if points[point, PINNED]:
            u, v, weight = points[point, X], points[point, Y], _JUNCTION_WEIGHT
            count, x, y = count + weight, x + weight * u, y + weight * v
            xx, xy, yy = xx + weight * u * u, xy + weight * u * v, yy + weight * v * v
    share = 1 / count
    return x * share, y * share, xx - x * x * share, xy - x * y * share, yy - y * y * share


@kernel
def _misfit(points: Array, sums: Array, start: int, end: int) -> float:
    """The sum of the squared distances of a side's edges from their best line."""
    _, _, xx, xy, yy = _scatter(points, sums, start, end)
    return (xx + yy - math.sqrt((xx - yy) ** 2 + 4 * xy * xy)) / 2


@kernel
def _line(points: Array, sums: Array, start: int, end: int) -> tuple[float, float, float]:
    """A side's best line: its unit normal, and its distance from the origin."""
    x, y, xx, xy, yy = _scatter(points, sums, start, end)
    spread = math.sqrt((xx - yy) ** 2 + 4 * xy * xy)
    run, rise = (xx - yy + spread, 2 * xy) if xx >= yy else (2 * xy, yy - xx + spread)
    if spread < 1e-4:
        run, rise = float(points[end, X] - points[start, X]), float(points[end, Y] - points[start, Y])
    length = max(math.sqrt(run * run + rise * rise), 1e-9)
    return -rise / length, run / length, (run * y - rise * x) / length


@kernel
def link(points: Array, start: int, end: int) -> None:
    """Make one side of the edges between two points."""
    points[start, NEXT], points[start, UNCHECKED] = end, 1
    for point in range(start, end):
        points[point, SIDE] = start


@kernel
def choose_vertices(points: Array, sums: Array, first: int, last: int, vertex_cost: float, work: Array) -> float:
    """The turns that give the least misfit and cost, by dynamic programming. Returns that least sum."""
    work[0, 0], work[0, 1], turns = first, 0.0, 1
    for end in range(first + 1, last + 1):
        if not points[end, TURNS]:
            continue
        best, best_turn = np.inf, turns - 1
        for turn in range(turns - 1, -1, -1):
            start = int(work[turn, 0])
            # A line fits a spike that runs along it, so steps back are charged too.
            progress = abs(points[end, X] - points[start, X]) + abs(points[end, Y] - points[start, Y])
            cost = work[turn, 1] + _misfit(points, sums, start, end) + 0.1 * (end - start - progress)
            if cost < best and progress:
                best, best_turn = cost, turn
            elif cost > best + 2 * vertex_cost:  # Starting earlier is dearer still than a vertex here.
                break
        work[turns, 0], work[turns, 1], work[turns, 2] = end, best + vertex_cost, best_turn
        turns += 1
    turn = turns - 1
    while turn:
        before = int(work[turn, 2])
        link(points, int(work[before, 0]), int(work[turn, 0]))
        turn = before
    return work[turns - 1, 1]


@kernel
def put(points: Array, places: Array, vertex: int, x: float, y: float, tolerance: float) -> None:
    """Put a vertex as near to a place as the tolerance lets it stray from its point."""
    run, rise = x - points[vertex, X], y - points[vertex, Y]
    share = min(tolerance / max(math.sqrt(run * run + rise * rise), 1e-9), 1.0) * STEPS
    places[vertex, 0] = points[vertex, X] + int(run * share) / STEPS
    places[vertex, 1] = points[vertex, Y] + int(rise * share) / STEPS


@kernel
def move_vertex(points: Array, places: Array, arc: Array, vertex: int, x: float, y: float, tolerance: float) -> None:
    """`put` a vertex that is no junction, and have both its sides checked again. A loop's first is its last too."""
    start, end = arc[FIRST] if vertex == arc[LAST] else vertex, arc[LAST] if vertex == arc[FIRST] else vertex
    put(points, places, start, x, y, tolerance)
    places[end, 0], places[end, 1] = places[start, 0], places[start, 1]
    points[points[end - 1, SIDE], UNCHECKED] = points[start, UNCHECKED] = 1


@kernel
def place_vertex(points: Array, sums: Array, places: Array, arc: Array, vertex: int, tolerance: float) -> None:
    """Put a vertex between its sides as they now are."""
    first, last = arc[FIRST], arc[LAST]
    vertex = first if vertex == last and arc[IS_LOOP] else vertex
    if (vertex == first or vertex == last) and not arc[IS_LOOP]:
        return
    end = last if vertex == first else vertex
    x, y, before = float(points[vertex, X]), float(points[vertex, Y]), wide(points[end - 1, SIDE])
    if not points[vertex, PINNED]:
        a, b, c = _line(points, sums, before, end)
        d, e, f = _line(points, sums, vertex, wide(points[vertex, NEXT]))
        c, f = c - a * x - b * y, f - d * x - e * y
        xx, xy, yy = a * a + d * d + _HOLD, a * b + d * e, b * b + e * e + _HOLD
        u, v, determinant = a * c + d * f, b * c + e * f, xx * yy - xy * xy
        x, y = x + (yy * u - xy * v) / determinant, y + (xx * v - xy * u) / determinant
    move_vertex(points, places, arc, vertex, x, y, tolerance)


@kernel
def off_side(x: float, y: float, x0: float, y0: float, x1: float, y1: float) -> float:
    """The squared distance of a point from the side between two others."""
    run, rise, x, y = x1 - x0, y1 - y0, x - x0, y - y0
    along = min(max((x * run + y * rise) / max(run * run + rise * rise, 1e-12), 0.0), 1.0)
    return (x - along * run) ** 2 + (y - along * rise) ** 2


@kernel
def round_curves(points: Array, sums: Array, places: Array, arc: Array, tolerance: float, work: Array) -> None:
    """Halve the sides that stand for a curve: their ends turn gently the same way, and their edges bulge to match."""
    vertex_of, curvature, expected, found = 0, 1, 2, 3
    count, vertex = 0, arc[FIRST]
    while vertex != arc[LAST]:
        work[count, vertex_of], count, vertex = vertex, count + 1, points[vertex, NEXT]
    if count < 3:
        return
    for at in range(count):
        a, b = int(work[(at - 1) % count, vertex_of]), int(work[at, vertex_of])
        c = points[b, NEXT]
        u0, v0 = places[b, 0] - places[a, 0], places[b, 1] - places[a, 1]
        u1, v1 = places[c, 0] - places[b, 0], places[c, 1] - places[b, 1]
        turn = math.atan2(u0 * v1 - v0 * u1, u0 * u1 + v0 * v1)
        lengths = math.sqrt(u0 * u0 + v0 * v0) + math.sqrt(u1 * u1 + v1 * v1)
        work[at, curvature] = 2 * turn / lengths if 0 < abs(turn) < _SHARPEST else 0.0
    work[count, curvature] = work[0, curvature]
    if not arc[IS_LOOP]:
        work[0, curvature], work[count, curvature] = work[1, curvature], work[count - 1, curvature]
    for at in range(count):
        start = int(work[at, vertex_of])
        end, one, other = wide(points[start, NEXT]), work[at, curvature], work[at + 1, curvature]
        work[at, expected] = work[at, found] = 0.0
        if one * other > 0 and end - start >= 4:
            run, rise = places[end, 0] - places[start, 0], places[end, 1] - places[start, 1]
            work[at, expected] = (one + other) / 16 * (run * run + rise * rise)
            work[at, found] = _bulge(sums, start, end, run, rise)
    for at in range(count):
        # One side's bulge is lost among the pixels' steps, so its neighbours have a say.
        agreement = weight = 0.0
        for near in range(at - 1, at + 2):
            if arc[IS_LOOP] or 0 <= near < count:
                agreement += work[near % count, expected] * work[near % count, found]
                weight += work[near % count, expected] ** 2
        if abs(work[at, expected]) > _LEAST_BULGE and agreement > 0.4 * weight:
            work[at, curvature] = work[at, expected]
        else:
            work[at, curvature] = 0.0
    for at in range(count):  # From here a side's `expected` and `found` are how far its middle moves in x and in y.
        start = int(work[at, vertex_of])
        end = wide(points[start, NEXT])
        run, rise = places[end, 0] - places[start, 0], places[end, 1] - places[start, 1]
        share = work[at, curvature] / 2 / max(math.sqrt(run * run + rise * rise), 1e-9)
        work[at, expected], work[at, found] = rise * share, -run * share
        if share:
            middle = (start + end) // 2
            link(points, start, middle)
            link(points, middle, end)
            x, y = places[start, 0] + run / 2 + rise * share, places[start, 1] + rise / 2 - run * share
            put(points, places, middle, x, y, tolerance)
    for at in range(0 if arc[IS_LOOP] else 1, count):  # The ends move in as the middles move out, which keeps the area.
        vertex, before = int(work[at, vertex_of]), (at - 1) % count
        x = places[vertex, 0] - (work[before, expected] + work[at, expected]) / 2
        y = places[vertex, 1] - (work[before, found] + work[at, found]) / 2
        move_vertex(points, places, arc, vertex, x, y, tolerance)


@kernel
def _bulge(sums: Array, start: int, end: int, run: float, rise: float) -> float:
    """The height of the parabola that a side's edges follow, from how far their middle half is out."""
    quarter = (end - start + 1) // 4
    inner, outer = end - start - 2 * quarter, 2 * quarter
    x, y = sums[end - quarter, 0] - sums[start + quarter, 0], sums[end - quarter, 1] - sums[start + quarter, 1]
    x = x / inner - (sums[end, 0] - sums[start, 0] - x) / outer
    y = y / inner - (sums[end, 1] - sums[start, 1] - y) / outer
    return (x * rise - y * run) / max(math.sqrt(run * run + rise * rise), 1e-9)


@kernel
def fit_circle(points: Array, places: Array, first: int, last: int, tolerance: float, budget: float) -> bool:
    """Make a loop a circle, if its edges lie close to one and their squared distances sum to less than `budget`."""
    count, x, y, radius, squares = last - first, 0.0, 0.0, 0.0, 0.0
    for point in range(first, last):
        x, y = x + points[point, X] / count, y + points[point, Y] / count
    for point in range(first, last):
        u, v = (points[point, X] + points[point + 1, X]) / 2 - x, (points[point, Y] + points[point + 1, Y]) / 2 - y
        radius, squares = radius + math.sqrt(u * u + v * v) / count, squares + u * u + v * v
    misfit = squares - count * radius * radius
    # The pixels' own steps give a misfit of about 0.07 an edge, and a square of 6 pixels gives 0.2.
    if radius < 2.5 or misfit > min(budget, count * (0.14 + (0.025 * radius) ** 2)):
        return False
    sides = int(math.pi * math.sqrt(radius / (2 * _CIRCLE_BULGE))) + 1
    radius *= 1 + (2 * math.pi / sides) ** 2 / 12  # The polygon has the circle's area.
    for side in range(sides):
        vertex = first + side * count // sides
        link(points, vertex, first + (side + 1) * count // sides)
        u, v = points[vertex, X] - x, points[vertex, Y] - y
        share = radius / max(math.sqrt(u * u + v * v), 1e-9)
        put(points, places, vertex, x + u * share, y + v * share, tolerance)
    places[last, 0], places[last, 1] = places[first, 0], places[first, 1]
    return True
