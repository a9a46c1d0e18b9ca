"""How far each object's outline lies from the nearest outline of each class."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Mask

_PROBE_EVERY = 6


def densified(vertices: Array, starts_side: Mask, step: float) -> tuple[Array, Array]:
    """Points at most `step` apart along each side from a vertex that `starts_side`, and that vertex for each."""
    first = np.flatnonzero(starts_side)
    sides = vertices[first + 1] - vertices[first]
    counts = np.maximum(np.ceil(np.hypot(*sides.T) / step), 1).astype(np.int64)
    side = np.repeat(np.arange(len(first)), counts)
    shares = (np.arange(len(side)) - (np.cumsum(counts) - counts)[side]) / counts[side]
    return vertices[first][side] + shares[:, None] * sides[side], first[side]


def class_distances(points: Array, owners: Array, classes: Array, touches: Mask) -> Array:
    """(objects, classes), from points along the outlines and the object that owns each.

    `classes` has -1 for an object with none. The distance is 0 to an object's own class and to those that it
    `touches`, and NaN where the object or the class has no outline.
    """
    from scipy.spatial import cKDTree

    distances = np.where(touches | (classes[:, None] == np.arange(touches.shape[1])), 0, np.inf)
    for kind, column in enumerate(distances.T):
        targets, asking = points[classes[owners] == kind], np.flatnonzero(column[owners] > 0)
        if len(targets) and len(asking):
            # Shrinking the cells to their points makes far queries many times slower on outlines.
            tree = cKDTree(targets, balanced_tree=False, compact_nodes=False)
            probes, probe_of = asking[::_PROBE_EVERY], np.arange(len(asking)) // _PROBE_EVERY
            found = tree.query(points[probes])[0]
            np.minimum.at(column, owners[probes], found)
            # By the triangle inequality, only these other points can be nearer than their object's best probe.
            least = found[probe_of] - np.linalg.norm(points[asking] - points[probes[probe_of]], axis=1)
            asking = asking[least <= column[owners[asking]]]
            np.minimum.at(column, owners[asking], tree.query(points[asking])[0])
    return np.where(np.isfinite(distances), distances, np.nan)
