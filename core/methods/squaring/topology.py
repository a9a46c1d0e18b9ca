"""Rings as a planar graph: vertices that neighbours have in common, and the arcs between junctions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...base.arrays import Array
from .paths import cross, side_lengths


@dataclass
class Arc:
    """The border between two junctions, or a whole ring that has none."""

    nodes: Array
    #: The rings that it is part of. It runs as the first of them does.
    rings: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class NodedRings:
    #: (nodes, 2). Each is one of the vertices that were given.
    points: Array
    #: The nodes of each ring, which ends on its first.
    rings: list[Array]

    @classmethod
    def of(cls, rings: Sequence[Array], snap: float) -> NodedRings:
        """Vertices within `snap` become one node, and a side gains the nodes that lie on it. Spikes are removed."""
        if len(rings) == 1:
            points = rings[0][:-1][side_lengths(rings[0]) > snap]
            return cls(points, [np.arange(len(points) + 1) % len(points) if len(points) else np.empty(0, int)])
        points, nodes = _snapped(np.concatenate([ring[:-1] for ring in rings]), snap)
        owners = np.repeat(np.arange(len(rings)), [len(ring) - 1 for ring in rings])
        firsts = np.searchsorted(owners, np.arange(len(rings)))
        following = np.roll(nodes, -1)
        following[np.roll(firsts, -1) - 1] = nodes[firsts]
        sides, inserted = _nodes_on_sides(points, nodes, following, snap)
        nodes = np.insert(nodes, sides + 1, inserted)
        parts = np.split(nodes, firsts[1:] + np.searchsorted(sides, firsts[1:]))
        return cls(points, [_without_spikes(part.tolist()) for part in parts])

    def junctions(self) -> Array:
        """By node, whether more than two sides meet there."""
        starts, ends = (np.concatenate([ring[part] for ring in self.rings]) for part in (np.s_[:-1], np.s_[1:]))
        sides = np.unique(np.minimum(starts, ends) * len(self.points) + np.maximum(starts, ends))
        return np.bincount(np.concatenate(np.divmod(sides, len(self.points))), minlength=len(self.points)) > 2

    def arcs(self) -> tuple[list[Arc], list[list[tuple[int, int]]]]:
        """The arcs, and for each ring the numbers of its arcs, each with 1 for forwards or -1 for backwards."""
        is_junction, uses = self.junctions(), []
        arcs: list[Arc] = []
        known: dict[tuple[int, int], tuple[int, int]] = {}
        for number, ring in enumerate(self.rings):
            used = []
            for nodes in _cut(ring, is_junction) if len(ring) else ():
                if (nodes[0], nodes[1]) not in known:
                    known[nodes[0], nodes[1]], known[nodes[-1], nodes[-2]] = (len(arcs), 1), (len(arcs), -1)
                    arcs.append(Arc(nodes))
                used.append(known[nodes[0], nodes[1]])
                arcs[used[-1][0]].rings.append(number)
            uses.append(used)
        return arcs, uses

    def without_straight_nodes(self, may_go: Sequence[bool], snap: float) -> list[Array]:
        """The rings' vertices, less those on a straight side that only the rings of `may_go` have."""
        needed = self.junctions()
        for ring, is_free in zip(self.rings, may_go):
            if len(ring):
                before, here, after = (self.points[nodes] for nodes in (np.roll(ring[:-1], 1), ring[:-1], ring[1:]))
                turns = np.abs(cross(here - before, after - before)) > snap * np.hypot(*(after - before).T)
                needed[ring[:-1][turns | (not is_free)]] = True
        kept = (ring[:-1][needed[ring[:-1]]] for ring in self.rings)
        return [self.points[np.concatenate([nodes, nodes[:1]])] for nodes in kept]


def _cut(ring: Array, is_junction: Array) -> list[Array]:
    cuts = np.flatnonzero(is_junction[ring[:-1]]).tolist() or [int(ring.argmin())]
    twice = np.concatenate([ring[:-1], ring])
    return [twice[start : end + 1] for start, end in zip(cuts, [*cuts[1:], cuts[0] + len(ring) - 1])]


def _snapped(vertices: Array, snap: float) -> tuple[Array, Array]:
    """The nodes' places, and each vertex's node."""
    from scipy.spatial import cKDTree

    earlier, later = cKDTree(vertices).query_pairs(snap, output_type="ndarray").T
    leader = np.arange(len(vertices))
    np.minimum.at(leader, later, earlier)
    while (leader[leader] != leader).any():
        leader = leader[leader]
    firsts, nodes = np.unique(leader, return_inverse=True)
    return vertices[firsts], nodes


def _nodes_on_sides(points: Array, starts: Array, ends: Array, snap: float) -> tuple[Array, Array]:
    """Pairs of a side and a node that lies within it, in order along the sides."""
    from scipy.spatial import cKDTree

    steps = points[ends] - points[starts]
    lengths = np.hypot(*steps.T)
    found = cKDTree(points).query_ball_point(points[starts] + steps / 2, lengths / 2)
    sides = np.repeat(np.arange(len(starts)), list(map(len, found)))
    nodes = np.array([node for near in found for node in near], int)
    offsets = points[nodes] - points[starts[sides]]
    is_on = np.abs(cross(steps[sides], offsets)) <= snap * lengths[sides]
    is_on &= (nodes != starts[sides]) & (nodes != ends[sides])
    order = np.lexsort(((offsets * steps[sides]).sum(axis=1)[is_on], sides[is_on]))
    return sides[is_on][order], nodes[is_on][order]


def _without_spikes(nodes: list[int]) -> Array:
    """A closed ring that neither repeats a node nor turns straight back. It is empty if nothing is left."""
    kept: list[int] = []
    for node in [*nodes, nodes[0]]:
        if kept[-2:-1] == [node]:
            kept.pop()
        elif kept[-1:] != [node]:
            kept.append(node)
    while len(kept) > 3 and kept[1] == kept[-2]:
        kept = kept[1:-1]
    return np.array(kept if len(kept) > 3 else [], int)
