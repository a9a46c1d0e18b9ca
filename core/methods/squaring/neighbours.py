"""Finds the polygons that lie near each other, and those that touch."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array
from .topology import NodedRings


def overlapping_boxes(boxes: Array) -> Array:
    """The pairs among (boxes, 2, 2), each of which is its least and its greatest corner."""
    from scipy.spatial import cKDTree

    if len(boxes) < 2:
        return np.empty((0, 2), int)
    centres, sizes = boxes.mean(axis=1), (boxes[:, 1] - boxes[:, 0]).max(axis=1)
    # The larger of two boxes that overlap has the other's centre within its own size.
    found = cKDTree(centres).query_ball_point(centres, sizes, p=np.inf)
    one, other = np.repeat(np.arange(len(boxes)), list(map(len, found))), np.concatenate(list(found))
    meet = (boxes[one, 0] <= boxes[other, 1]).all(axis=1) & (boxes[other, 0] <= boxes[one, 1]).all(axis=1)
    return np.unique(np.sort(np.column_stack([one, other])[meet & (one != other)], axis=1), axis=0)


def touching_pairs(outlines: Sequence[Sequence[Sequence[Array]]], snap: float) -> Array:
    """Enough pairs of features that touch to link all that do."""
    if len(outlines) < 2:
        return np.empty((0, 2), int)
    rings = [(number, ring) for number, outline in enumerate(outlines) for polygon in outline for ring in polygon]
    noded = NodedRings.of([ring for _, ring in rings], snap)
    nodes, owners = np.concatenate(noded.rings), np.repeat([number for number, _ in rings], list(map(len, noded.rings)))
    first_owner = np.full(len(noded.points), len(outlines))
    np.minimum.at(first_owner, nodes, owners)
    return np.column_stack([first_owner[nodes], owners])[first_owner[nodes] != owners]


def groups_of(count: int, pairs: Array) -> list[list[int]]:
    """The connected components of items 0..count - 1."""
    if not len(pairs):
        return [[item] for item in range(count)]
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    groups: dict[int, list[int]] = {}
    labels = connected_components(coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), (count, count)), directed=False)[1]
    for item, label in enumerate(labels.tolist()):
        groups.setdefault(label, []).append(item)
    return list(groups.values())
