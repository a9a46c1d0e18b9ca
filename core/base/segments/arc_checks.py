"""Whether a side may take the place of its pixel edges."""

from __future__ import annotations

from ..arrays import Array
from ..kernels import kernel
from .arc_fitting import off_side
from .arcs import ARC, CELL, NEXT, PINNED, SIDE, X, Y, wide

NONE = -1
#: The least distance, in pixels, of a vertex from a side that it does not end. Rounding on the map cannot close it.
_CLEARANCE = 0.125


@kernel
def _is_unmoved(points: Array, places: Array, side: int) -> bool:
    """Whether a side is just its straight run of pixel edges."""
    end = points[side, NEXT]
    is_run = end - side == max(abs(points[end, X] - points[side, X]), abs(points[end, Y] - points[side, Y]))
    on_start = (places[side, 0] == points[side, X]) & (places[side, 1] == points[side, Y])
    return is_run & on_start & (places[end, 0] == points[end, X]) & (places[end, 1] == points[end, Y])


@kernel
def is_astray(points: Array, places: Array, side: int, height: int, width: int, tolerance: float) -> bool:
    """Whether a side leaves its edges behind, has no length, or does not keep off the block's frame."""
    end = points[side, NEXT]
    x0, y0, x1, y1 = places[side, 0], places[side, 1], places[end, 0], places[end, 1]
    strays = abs(x1 - x0) + abs(y1 - y0) < 2 * _CLEARANCE
    for vertex in (wide(side), wide(end)):
        room = min(places[vertex, 0], width - places[vertex, 0], places[vertex, 1], height - places[vertex, 1])
        strays |= room < 2 * _CLEARANCE and not points[vertex, PINNED]
    strays |= (x0 == x1 and (x0 == 0 or x0 == width)) or (y0 == y1 and (y0 == 0 or y0 == height))
    for point in range(side + 1, end):
        x, y = 1.0 * points[point, X], 1.0 * points[point, Y]
        strays |= off_side(x, y, x0, y0, x1, y1) > tolerance * tolerance
    return strays


@kernel
def obstacle(
    points: Array, places: Array, side: int, starts: Array, edges: Array, seen: Array, width: int, tolerance: float
) -> int:
    """The side of this arc that must give way, because this side meets another or has passed over one.

    `seen` holds the last call that looked at each side, and in its own last place the count of calls.
    """
    end = points[side, NEXT]
    x0, y0, x1, y1 = places[side, 0], places[side, 1], places[end, 0], places[end, 1]
    west, east, north, south = min(x0, x1), max(x0, x1), min(y0, y1), max(y0, y1)
    is_unmoved = _is_unmoved(points, places, side)
    # A rival matters within the tolerance of this side, and lies within that again of an edge, which is 1 long.
    reach, columns = 2 * tolerance + 1 + _CLEARANCE, width // CELL + 1
    seen[-1] += 1
    visit = seen[side] = seen[-1]
    top, bottom = max(int(north - reach), 0) // CELL, min(int(south + reach) // CELL + 1, (len(starts) - 2) // columns)
    for row in range(top, bottom):
        left, right = west, east
        if south - north > 2 * CELL:
            one = x0 + (row * CELL - reach - y0) * (x1 - x0) / (y1 - y0)
            other = x0 + (row * CELL + CELL + reach - y0) * (x1 - x0) / (y1 - y0)
            left, right = max(min(one, other), west), min(max(one, other), east)
        first_cell, last_cell = max(int(left - reach), 0) // CELL, min(max(int(right + reach), 0) // CELL, columns - 1)
        for slot in range(starts[row * columns + min(first_cell, columns)], starts[row * columns + last_cell + 1]):
            rival = wide(points[edges[slot], SIDE])
            if seen[rival] == visit:
                continue
            seen[rival], rival_end = visit, points[rival, NEXT]
            u0, v0, u1, v1 = places[rival, 0], places[rival, 1], places[rival_end, 0], places[rival_end, 1]
            gap = max(min(u0, u1) - east, west - max(u0, u1), min(v0, v1) - south, north - max(v0, v1))
            is_own = points[rival, ARC] == points[side, ARC]
            if gap > tolerance + _CLEARANCE or (is_unmoved and not is_own):
                continue
            if gap < _CLEARANCE and _meet(points, places, side, rival):
                if not is_unmoved:
                    return side
                if not _is_unmoved(points, places, rival):
                    return rival
            x, y = (u0 + u1) / 2, (v0 + v1) / 2
            is_near = not is_own and off_side(x, y, x0, y0, x1, y1) <= (tolerance + _CLEARANCE) ** 2
            if is_near and _winding(points, places, side, x, y):
                return side
    return NONE


@kernel
def _is_same_corner(points: Array, one: int, other: int) -> bool:
    return (points[one, X] == points[other, X]) & (points[one, Y] == points[other, Y])


@kernel
def _meet(points: Array, places: Array, side: int, rival: int) -> bool:
    """Whether two sides cross or come too near, other than at one end that they share."""
    end, rival_end = wide(points[side, NEXT]), wide(points[rival, NEXT])
    x0, y0, x1, y1 = places[side, 0], places[side, 1], places[end, 0], places[end, 1]
    u0, v0, u1, v1 = places[rival, 0], places[rival, 1], places[rival_end, 0], places[rival_end, 1]
    shares_start = _is_same_corner(points, side, rival) or _is_same_corner(points, side, rival_end)
    shares_end = _is_same_corner(points, end, rival) or _is_same_corner(points, end, rival_end)
    run, rise, least = x1 - x0, y1 - y0, _CLEARANCE * _CLEARANCE
    if shares_start or shares_end:
        x, y, way = (x0, y0, 1.0) if shares_start else (x1, y1, -1.0)
        u, v = u0 + u1 - 2 * x, v0 + v1 - 2 * y
        is_narrow = (run * v - rise * u) ** 2 < least * max(run * run + rise * rise, u * u + v * v)
        return (shares_start and shares_end) or (is_narrow and way * (run * u + rise * v) > 0)
    one, other = _turn(x0, y0, x1, y1, u0, v0), _turn(x0, y0, x1, y1, u1, v1)
    if one * other > 0 and min(one * one, other * other) >= least * (run * run + rise * rise):
        return False
    nearest = min(off_side(x0, y0, u0, v0, u1, v1), off_side(x1, y1, u0, v0, u1, v1))
    nearest = min(nearest, off_side(u0, v0, x0, y0, x1, y1), off_side(u1, v1, x0, y0, x1, y1))
    return nearest < least or (one * other < 0 and _turn(u0, v0, u1, v1, x0, y0) * _turn(u0, v0, u1, v1, x1, y1) < 0)


@kernel
def _turn(x0: float, y0: float, x1: float, y1: float, x: float, y: float) -> float:
    return (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)


@kernel
def _crossing(x0: float, y0: float, x1: float, y1: float, x: float, y: float) -> int:
    """1 or -1, by its direction, if a line passes to the right of a point."""
    if (y0 <= y) == (y1 <= y):
        return 0
    turn = _turn(x0, y0, x1, y1, x, y)
    return int(turn > 0) if y0 <= y else -int(turn < 0)


@kernel
def _winding(points: Array, places: Array, side: int, x: float, y: float) -> int:
    """How often the way out along a side's edges, and back along the side, goes round a point."""
    end = points[side, NEXT]
    total = _crossing(places[end, 0], places[end, 1], places[side, 0], places[side, 1], x, y)
    x0, y0 = places[side, 0], places[side, 1]
    for point in range(side, end + 1):
        x1, y1 = 1.0 * points[point, X], 1.0 * points[point, Y]
        total += _crossing(x0, y0, x1, y1, x, y)
        x0, y0 = x1, y1
    return total + _crossing(x0, y0, places[end, 0], places[end, 1], x, y)
