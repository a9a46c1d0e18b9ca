"""Cuts a path into straight walls, by dynamic programming.

A wall runs along the building's direction, across it, or at a slant. The best set of walls has the least sum of two
costs: the squared distance of the path from its walls, integrated along the path, and a price for each wall.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.kernels import kernel

ALONG, ACROSS, SLANTED = range(3)
#: A slanted wall costs this many square ones, and is at least this many tolerances long.
_SLANT_PRICE, _SHORTEST_SLANT = 3.0, 2.0
#: Walls may end at points that lie this share of the tolerance apart. A longer side is cut into a few pieces.
_SPACING, _MOST_PIECES = 1 / 3, 4
_CANDIDATE_DIRECTIONS = 3
#: The columns of a table of moments: the integrals of 1, x, y, xx, xy and yy along a path.
_LENGTH, _X, _Y, _XX, _XY, _YY = range(6)


def wall_price(tolerance: float) -> float:
    """A square bay of the tolerance's size takes four walls, and is just worth them."""
    return tolerance**3 / 4


@dataclass(frozen=True)
class Walls:
    direction: float
    kinds: Array
    #: (walls + 1, 2): the points of the path at which one wall gives way to the next.
    breaks: Array
    #: Of each wall's piece of the path: its length and its centroid.
    lengths: Array
    centres: Array
    #: Complex, the piece's second moments xx - yy + 2ixy. The angle is twice its direction.
    spreads: Array
    #: The integrated squared distance, and that with the prices.
    residual: float
    cost: float

    @property
    def angles(self) -> Array:
        return np.where(self.kinds == SLANTED, np.angle(self.spreads) / 2, self.direction + self.kinds * np.pi / 2)

    @property
    def pooled_spread(self) -> complex:
        """Half its angle is the direction that fits the square walls best, and its size says how firmly."""
        return complex(self.spreads[self.kinds == ALONG].sum() - self.spreads[self.kinds == ACROSS].sum())


class WallFitter:
    def __init__(self, path: Array, tolerance: float) -> None:
        self._origin, self._tolerance = path[0], tolerance
        self._points, self._moments = _sampled(path - path[0], _SPACING * tolerance)

    def fit(self, direction: float) -> Walls:
        return self._fit(direction, _SLANT_PRICE, _SHORTEST_SLANT)

    def fit_any_direction(self) -> Walls:
        """Try the directions of the longest walls of a free fit, and their mean."""
        free = self._fit(0.0, 0.99, 0.0)
        angles = free.angles
        mean = np.angle((free.lengths**2 * np.exp(4j * angles)).sum()) / 4
        candidates = [mean]
        for angle in angles[np.argsort(-free.lengths, kind="stable")[:_CANDIDATE_DIRECTIONS]]:
            if all(math.cos(4 * (angle - other)) < math.cos(4 * math.radians(2)) for other in candidates):
                candidates.append(angle)
        best = min(map(self.fit, candidates), key=lambda walls: walls.cost)
        return self.fit(float(np.angle(best.pooled_spread)) / 2) if best.pooled_spread else best

    def _fit(self, direction: float, slant_price: float, shortest_slant: float) -> Walls:
        price, tolerance = wall_price(self._tolerance), float(self._tolerance)
        ends, kinds, cost = _cheapest_walls(
            self._points, self._moments, float(direction), tolerance, price, slant_price * price, shortest_slant
        )
        length, x, y, xx, xy, yy = (self._moments[ends[1:]] - self._moments[ends[:-1]]).T
        spreads = xx - yy + 2j * xy - (x + 1j * y) ** 2 / length
        centres = np.array([x / length, y / length]).T + self._origin
        residual = max(cost - price * (len(kinds) + (slant_price - 1) * np.count_nonzero(kinds == SLANTED)), 0)
        return Walls(direction, kinds, self._points[ends] + self._origin, length, centres, spreads, residual, cost)


def fit_ring(ring: Array, tolerance: float, direction: float | None = None) -> Walls:
    """The walls of a closed path, which start at one of its corners."""
    fitter = WallFitter(_started_at(ring, ring[np.hypot(*(ring - ring.mean(axis=0)).T).argmax()]), tolerance)
    walls = fitter.fit_any_direction() if direction is None else fitter.fit(direction)
    if walls.kinds[0] + walls.kinds[-1] == ALONG + ACROSS:
        return walls
    # The farthest vertex was not a square corner.
    return WallFitter(_started_at(ring, walls.breaks[len(walls.kinds) // 2]), tolerance).fit(walls.direction)


def _started_at(ring: Array, point: Array) -> Array:
    first = np.hypot(*(ring[:-1] - point).T).argmin()
    return np.concatenate([ring[first:-1], ring[: first + 1]])


@kernel
def _sampled(path: Array, spacing: float) -> tuple[Array, Array]:
    """The points at which walls may end, and the moments of the path up to each."""
    most = (len(path) - 1) * _MOST_PIECES + 1
    points, moments, count = np.zeros((most, 2)), np.zeros((most, 6)), 0
    sums = np.zeros(6)
    for side in range(len(path) - 1):
        run, rise = path[side + 1, 0] - path[side, 0], path[side + 1, 1] - path[side, 1]
        pieces = min(int(math.hypot(run, rise) / spacing) + 1, _MOST_PIECES)
        run, rise = run / pieces, rise / pieces
        length, following = math.hypot(run, rise), np.inf
        if side + 2 < len(path):
            following = math.hypot(path[side + 2, 0] - path[side + 1, 0], path[side + 2, 1] - path[side + 1, 1])
        for piece in range(pieces):
            x, y = path[side, 0] + (piece + 0.5) * run, path[side, 1] + (piece + 0.5) * rise
            sums[_LENGTH] += length
            sums[_X] += length * x
            sums[_Y] += length * y
            sums[_XX] += length * (x * x + run * run / 12)
            sums[_XY] += length * (x * y + run * rise / 12)
            sums[_YY] += length * (y * y + rise * rise / 12)
            travelled = sums[_LENGTH] - moments[count, _LENGTH]
            if travelled > 1e-6 * spacing and max(2 * travelled, following) >= spacing:
                count += 1
                points[count, 0], points[count, 1] = x + run / 2, y + rise / 2
                for column in range(6):
                    moments[count, column] = sums[column]
    return points[: count + 1], moments[: count + 1]


@kernel
def _cheapest_walls(
    points: Array,
    moments: Array,
    direction: float,
    tolerance: float,
    price: float,
    slant_price: float,
    shortest_slant: float,
) -> tuple[Array, Array, float]:
    """The points at which the walls start and end, their kinds, and the total cost."""
    count, cos, sin = len(points), math.cos(direction), math.sin(direction)
    # By point and kind of the last wall: the least cost so far, and where that wall starts and what it follows.
    costs, steps = np.zeros((count, 3)), np.zeros((count, 3, 2), np.int64)
    offers = np.empty(3)
    for end in range(1, count):
        costs[end, ALONG] = costs[end, ACROSS] = costs[end, SLANTED] = np.inf
        low_u = high_u = cos * points[end, 0] + sin * points[end, 1]
        low_v = high_v = cos * points[end, 1] - sin * points[end, 0]
        for start in range(end - 1, -1, -1):
            u, v = cos * points[start, 0] + sin * points[start, 1], cos * points[start, 1] - sin * points[start, 0]
            low_u, high_u, low_v, high_v = min(low_u, u), max(high_u, u), min(low_v, v), max(high_v, v)
            length = moments[end, _LENGTH] - moments[start, _LENGTH]
            x, y = (moments[end, _X] - moments[start, _X]) / length, (moments[end, _Y] - moments[start, _Y]) / length
            xx = moments[end, _XX] - moments[start, _XX] - length * x * x
            xy = moments[end, _XY] - moments[start, _XY] - length * x * y
            yy = moments[end, _YY] - moments[start, _YY] - length * y * y
            u, v, uu = cos * x + sin * y, cos * y - sin * x, cos * cos * xx + 2 * cos * sin * xy + sin * sin * yy
            least = (xx + yy) / 2 - math.sqrt((xx - yy) ** 2 / 4 + xy * xy)
            if least > length * tolerance**2 / 2 and start < end - 1:
                break
            is_slant = math.hypot(high_u - low_u, high_v - low_v) >= shortest_slant * tolerance
            offers[ALONG] = xx + yy - uu + price if max(high_v - v, v - low_v) <= tolerance else np.inf
            offers[ACROSS] = uu + price if max(high_u - u, u - low_u) <= tolerance else np.inf
            offers[SLANTED] = least + slant_price if is_slant else np.inf
            if start == end - 1:  # Some wall must always be possible.
                offers[SLANTED] = min(offers[SLANTED], 4 * slant_price)
            for kind in range(3):
                for before in range(3):
                    cost = costs[start, before] + offers[kind]
                    if cost < costs[end, kind] and (before != kind or kind == SLANTED):
                        costs[end, kind], steps[end, kind, 0], steps[end, kind, 1] = cost, start, before
    ends, kinds = np.zeros(count, np.int64), np.zeros(count, np.int64)
    first, end, kind = count - 1, count - 1, 0
    for other in range(3):
        if costs[end, other] < costs[end, kind]:
            kind = other
    total = costs[end, kind]
    while end > 0:
        ends[first], kinds[first] = end, kind
        first, end, kind = first - 1, steps[end, kind, 0], steps[end, kind, 1]
    return ends[first:], kinds[first + 1 :], total
