"""Squares a block of polygons that touch. Each border is fitted once, so that neighbours keep it in common."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Array
from .adjustment import FittedArc, adjusted_corners
from .judging import is_round, is_square
from .paths import contains, distances_to, side_lengths, signed_area
from .topology import NodedRings
from .walls import WallFitter, fit_ring, wall_price

#: A feature's polygons, each as its outer ring and then its holes.
Outline = list[list[Array]]

#: As shares of the tolerance: how near borders must be to count as shared, and how near new corners must be to join.
SNAP, _JOIN = 0.01, 1e-4
#: No outline moves further than this many tolerances. A corner is further from its outline than its two walls are.
MOST_STRAY = 1.5
#: Neighbours take one direction if that costs less than this many walls.
_ALIGNMENT_WORTH = 6.0
_MOST_SETBACKS = 4


@dataclass
class _Ring:
    feature: int
    #: Which of the feature's polygons it bounds.
    part: int
    #: With the polygon on its left.
    path: Array
    is_square: bool = False
    #: The direction of its walls, and what turning them costs for each square radian.
    direction: float = 0.0
    firmness: float = 0.0
    #: Whether its borders stay as they are even where a squared neighbour shares them.
    is_protected: bool = False

    @cached_property
    def perimeter(self) -> float:
        return float(side_lengths(self.path).sum())


class Block:
    """Proposes outlines, and mends or withdraws those that the caller finds fault with."""

    def __init__(self, outlines: Mapping[int, Outline], tolerances: Mapping[int, float]) -> None:
        self._given_tolerances, self._tolerances = tolerances, {feature: tolerances[feature] for feature in outlines}
        self._rings: list[_Ring] = []
        for feature, outline in outlines.items():
            self._rings += _judged_rings(feature, outline, tolerances[feature])
        #: The features that are squared.
        self.squared = {ring.feature for ring in self._rings if ring.is_square}
        if not self.squared:
            return
        self._scale = min(self._tolerances[feature] for feature in self.squared)
        self._noded = NodedRings.of([ring.path for ring in self._rings], SNAP * self._scale)
        self._arcs, self._uses = self._noded.arcs()
        self._is_junction = self._noded.junctions()
        self._rings_of: dict[int, list[int]] = {feature: [] for feature in outlines}
        for number, ring in enumerate(self._rings):
            self._rings_of[ring.feature].append(number)
        #: By node at the end of an arc, the rings that pass it.
        self._rings_at: dict[int, set[int]] = {}
        for arc in self._arcs:
            for node in arc.nodes[[0, -1]].tolist():
                self._rings_at.setdefault(node, set()).update(arc.rings)
        self._align_directions()
        self._fits: dict[tuple[int, float, float], FittedArc] = {}
        self._fitted: dict[int, FittedArc] = {}
        self._paths: list[Array] = []
        self._is_moved = np.zeros(len(self._noded.points), bool)
        self._setbacks = dict.fromkeys(outlines, 0)

    def proposal(self) -> dict[int, Outline]:
        """The squared features, and the others whose borders move with theirs."""
        while self.squared:
            rings = self._adjusted_rings()
            astray = {self._rings[ring].feature for ring, path in enumerate(rings) if self._strays(ring, path)}
            if not astray:
                return self._outlines(rings)
            for feature in astray:
                self.relax(feature)
        return {}

    def set_back(self, feature: int, places: Array, depth: float) -> bool:
        """Move a feature's free walls at these places inwards. Returns whether it has any that may still move."""
        if feature not in self.squared or self._setbacks[feature] == _MOST_SETBACKS:
            return False
        has_moved, tolerance = False, self._tolerances[feature]
        for arc in self._arcs_of(feature):
            if arc in self._fitted and len(self._arcs[arc].rings) == 1:
                for wall in range(len(self._paths[arc]) - 1):
                    is_on = distances_to(self._paths[arc][wall : wall + 2], places) < SNAP * tolerance
                    if is_on.any() and np.ptp(places[is_on], axis=0).any():
                        self._fitted[arc].setbacks[wall] += depth + 2 * SNAP * tolerance
                        has_moved = True
        self._setbacks[feature] += has_moved
        return has_moved

    def protect(self, feature: int) -> bool:
        """Keep the borders of a feature that its neighbours' walls have crushed. Returns whether that is new."""
        if feature in self.squared or not self.squared:
            return False
        rings = [self._rings[ring] for ring in self._rings_of[feature] if not self._rings[ring].is_protected]
        for ring in rings:
            ring.is_protected = True
        return bool(rings)

    def culprits(self, feature: int, places: Array) -> set[int]:
        """The squared features that cause a feature's faults at these places, or anywhere if none is given."""
        if feature in self.squared or not self.squared:
            return self.squared & {feature}
        nodes = {node for arc in self._arcs_of(feature) for node in self._arcs[arc].nodes[[0, -1]].tolist()}
        rings = [self._rings[ring] for ring in sorted({ring for node in nodes for ring in self._rings_at[node]})]
        rings = [ring for ring in rings if ring.feature in self.squared]
        if rings and len(places):
            rings = [rings[at] for at in np.argmin([distances_to(ring.path, places) for ring in rings], axis=0)]
        return {ring.feature for ring in rings}

    def relax(self, feature: int) -> None:
        """Let a feature's walls follow its outline more closely or, the second time, leave it as it is."""
        if self._tolerances[feature] < self._given_tolerances[feature]:
            self.squared.discard(feature)
        self._tolerances[feature] *= 0.6
        self._setbacks[feature] = 0

    def _arcs_of(self, feature: int) -> list[int]:
        return [arc for ring in self._rings_of[feature] for arc, _ in self._uses[ring]]

    def _is_squared(self, ring: _Ring) -> bool:
        return ring.is_square and ring.feature in self.squared

    def _align_directions(self) -> None:
        """Join rings into groups of one direction, starting with the longest shared borders."""
        arcs = sorted(self._arcs, key=lambda arc: -math.dist(*self._noded.points[arc.nodes[[0, -1]]]))
        pairs = [arc.rings[:2] for arc in arcs if len(arc.rings) > 1]
        pairs += [[rings[0], ring] for rings in self._rings_of.values() for ring in rings[1:]]
        groups = [[ring] for ring in range(len(self._rings))]
        for first, second in pairs:
            one, other = self._rings[first], self._rings[second]
            if not (one.is_square and other.is_square) or groups[first] is groups[second]:
                continue
            turn = (other.direction - one.direction + np.pi / 4) % (np.pi / 2) - np.pi / 4
            firmness = one.firmness + other.firmness
            price = wall_price(max(self._tolerances[one.feature], self._tolerances[other.feature]))
            if one.firmness * other.firmness / firmness * turn**2 < _ALIGNMENT_WORTH * price:
                direction, joined = one.direction + turn * other.firmness / firmness, groups[first] + groups[second]
                for ring in joined:
                    groups[ring], self._rings[ring].direction, self._rings[ring].firmness = joined, direction, firmness

    def _fit(self, arc: int) -> FittedArc | None:
        nodes, rings = self._arcs[arc].nodes, [self._rings[ring] for ring in self._arcs[arc].rings]
        if any(ring.is_protected for ring in rings) or not (rings := list(filter(self._is_squared, rings))):
            return None
        lead = max(rings, key=lambda ring: ring.perimeter)
        tolerance = min(self._tolerances[ring.feature] for ring in rings)
        if (key := (arc, lead.direction, tolerance)) not in self._fits:
            path = self._noded.points[nodes]
            if self._is_junction[nodes[0]]:
                walls = WallFitter(path, tolerance).fit(lead.direction)
            else:
                walls = fit_ring(path, tolerance, lead.direction)
            self._fits[key] = FittedArc(walls, tolerance, (nodes[0], nodes[-1]), np.zeros(len(walls.kinds)))
        return self._fits[key]

    def _adjusted_rings(self) -> list[Array]:
        self._fitted = {arc: fit for arc in range(len(self._arcs)) if (fit := self._fit(arc))}
        corners = dict(zip(self._fitted, adjusted_corners(list(self._fitted.values())))) if self._fitted else {}
        points = self._noded.points.copy()
        for arc, path in corners.items():
            points[list(self._fitted[arc].ends)] = path[[0, -1]]
        self._paths = [corners[at] if at in corners else points[arc.nodes] for at, arc in enumerate(self._arcs)]
        self._is_moved = (points != self._noded.points).any(axis=1)
        self._trim_kept_arcs(points)
        joined = NodedRings.of([self._ring_path(ring) for ring in range(len(self._rings))], _JOIN * self._scale)
        return joined.without_straight_nodes(list(map(self._is_squared, self._rings)), _JOIN * self._scale)

    def _trim_kept_arcs(self, points: Array) -> None:
        """Where a kept border ends on a wall, drop its vertices that the wall has passed over."""
        for number, arc in enumerate(self._arcs):
            if number in self._fitted:
                continue
            for step, node in ((1, arc.nodes[0]), (-1, arc.nodes[-1])):
                path = self._paths[number][::step]
                if not self._is_moved[node] or len(path) < 3:
                    continue
                start, inner = self._noded.points[node], path[1:-1]
                is_passed = np.hypot(*(inner - start).T) < math.dist(start, points[node])
                for ring in self._rings_at[node]:
                    if ring not in arc.rings and self._is_squared(self._rings[ring]):
                        is_passed |= contains(self._ring_path(ring), inner)
                is_passed &= np.hypot(*(inner - start).T) <= np.hypot(*(inner - path[-1]).T)
                first = np.flatnonzero(is_passed).max(initial=-1) + 2
                self._paths[number] = np.concatenate([path[:1], path[first:]])[::step]

    def _ring_path(self, ring: int) -> Array:
        paths = [self._paths[arc][::step][:-1] for arc, step in self._uses[ring]] or [self._rings[ring].path[:-1]]
        return np.concatenate([*paths, paths[0][:1]])

    def _strays(self, number: int, path: Array) -> bool:
        if not self._is_squared(ring := self._rings[number]) or self._is_pinhole(number):
            return False
        if len(path) < 5:
            return True
        furthest = max(distances_to(path, ring.path).max(), distances_to(ring.path, path).max())
        return bool(furthest > MOST_STRAY * self._given_tolerances[ring.feature])

    def _is_pinhole(self, number: int) -> bool:
        """A hole in a squared feature that is too small for walls, and has nothing in it."""
        ring = self._rings[number]
        if ring.feature not in self.squared or any(len(self._arcs[arc].rings) > 1 for arc, _ in self._uses[number]):
            return False
        return 0 < -signed_area(ring.path) < self._given_tolerances[ring.feature] ** 2

    def _outlines(self, paths: Sequence[Array]) -> dict[int, Outline]:
        outlines = {}
        for feature, rings in self._rings_of.items():
            arcs = (self._arcs[arc] for arc in self._arcs_of(feature))
            if feature in self.squared or any(self._is_moved[arc.nodes[[0, -1]]].any() for arc in arcs):
                parts: dict[int, list[Array]] = {}
                for ring in rings:
                    if not self._is_pinhole(ring):
                        parts.setdefault(self._rings[ring].part, []).append(paths[ring])
                outlines[feature] = list(parts.values())
        return outlines


def _judged_rings(feature: int, outline: Outline, tolerance: float) -> list[_Ring]:
    """A feature's largest ring decides whether it is squared. Its other rings then are if they are square too."""
    rings = [
        _Ring(feature, part, path if (signed_area(path) > 0) == (at == 0) else path[::-1])
        for part, paths in enumerate(outline)
        for at, path in enumerate(paths)
    ]
    for rank, ring in enumerate(sorted(rings, key=lambda ring: -signed_area(ring.path))):
        walls = fit_ring(ring.path, tolerance)
        ring.is_protected = is_round(ring.path, walls)
        if not ring.is_protected and is_square(ring.path, walls, tolerance):
            ring.is_square, ring.direction, ring.firmness = True, walls.direction, abs(walls.pooled_spread)
        elif rank == 0:
            break
    return rings
