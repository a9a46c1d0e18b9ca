"""A window's nested segmentations, as a tree over its leaves."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Labels, Mask
from ...base.kernels import kernel
from ...base.segments.graph import relabelled
from ...base.segments.pieces import find_root, group_numbers

#: The level at which each object is judged complete.
WHOLE = 0.5


@dataclass(frozen=True)
class ObjectTree:
    """Leaf i is node i, from 1. A parent comes after its children, and its level is no lower."""

    leaves: Labels
    #: By node: its parent or 0, the level at which it forms, and its pixels.
    parent: Array
    level: Array
    size: Array

    @classmethod
    def of_contacts(cls, leaves: Labels, sizes: Array, contacts: Array, levels: Array, min_size: int) -> ObjectTree:
        """From pairs of touching leaves that form no ring, and the level at which each pair joins.

        A part under `min_size` joins at level 0, which keeps the levels nested.
        """
        order = np.argsort(levels, kind="stable")
        contacts, levels = np.ascontiguousarray(contacts[order], np.uint32), levels[order]
        is_small = _grow(sizes, contacts)[2] < min_size
        number = group_numbers(contacts[is_small, 0], contacts[is_small, 1], len(sizes))[0]
        sizes = np.bincount(number, sizes)
        parent, size, _ = _grow(sizes, number[contacts[~is_small]])
        level = np.r_[np.zeros(len(sizes)), levels[~is_small]].astype(np.float32)
        return cls(relabelled(leaves, number), parent, level, size)

    def nodes(self, level: float = WHOLE) -> Array:
        """For each node that has formed at a level, the segment that holds it there."""
        return _highest(self.parent, self.level <= level)

    def cut(self, level: float = WHOLE) -> Labels:
        """Connected segments, with ids from 1."""
        holders = self.nodes(level)[self.level == 0]
        return relabelled(self.leaves, np.unique(holders, return_inverse=True)[1].astype(np.uint32))

    def node_at(self, leaf: int, level: float = WHOLE) -> int:
        """The segment of a cut that holds a leaf."""
        node = int(leaf)
        while self.parent[node] and self.level[self.parent[node]] <= level:
            node = int(self.parent[node])
        return node

    def mask(self, node: int) -> Mask:
        return (_highest(self.parent, np.arange(len(self.parent)) <= node) == node)[self.leaves]

    def edges(self) -> Array:
        """By pixel: the highest level at which a border to its right or below it vanishes; 1 if one never does."""
        return _edges(self.leaves, self.parent, self.level)


def _grow(sizes: Array, contacts: Array) -> tuple[Array, Array, Array]:
    """(each node's parent, each node's size, the smaller side of each join)."""
    size, smaller = np.r_[sizes.astype(np.int64), np.zeros(len(contacts), np.int64)], np.empty(len(contacts), np.int64)
    parent = np.zeros(len(size), np.int32)
    _join_in_turn(contacts, np.arange(len(size), dtype=np.uint32), parent, size, smaller)
    return parent, size, smaller


@kernel
def _join_in_turn(contacts: Array, top: Array, parent: Array, size: Array, smaller: Array) -> None:
    for join in range(len(contacts)):
        one, other = find_root(top, contacts[join, 0]), find_root(top, contacts[join, 1])
        node = len(size) - len(contacts) + join
        parent[one] = parent[other] = top[one] = top[other] = node
        size[node], smaller[join] = size[one] + size[other], min(size[one], size[other])


def _highest(parent: Array, is_formed: Array) -> Array:
    """Each node's last ancestor that has formed. Every step doubles how far up the nodes have looked."""
    holder = np.where((parent > 0) & is_formed[parent], parent, np.arange(len(parent)))
    while not np.array_equal((higher := holder[holder]), holder):
        holder = higher
    return holder


@kernel
def _edges(leaves: Labels, parent: Array, level: Array) -> Array:
    # Each node's chain runs up through largest children, so that a common ancestor is a few jumps away.
    weight, heir, head = np.ones(len(parent), np.int64), np.zeros(len(parent), np.int64), np.arange(len(parent))
    for node in range(1, len(parent)):
        if parent[node]:
            weight[parent[node]] += weight[node]
            if heir[parent[node]] == 0 or weight[node] > weight[heir[parent[node]]]:
                heir[parent[node]] = node
    for node in range(len(parent) - 1, 0, -1):
        if heir[node]:
            head[heir[node]] = head[node]
    height, width = leaves.shape
    edges = np.zeros((height, width), np.float32)
    for y in range(height):
        for x in range(width):
            for down in range(2):
                one = np.int64(leaves[y, x])
                other = np.int64(leaves[min(y + down, height - 1), min(x + 1 - down, width - 1)])
                if one == other or one == 0 or other == 0:
                    continue
                while one and head[one] != head[other]:
                    if head[one] > head[other]:
                        one, other = other, one
                    one = np.int64(parent[head[one]])
                edges[y, x] = max(edges[y, x], level[max(one, other)] if one else 1)
    return edges
