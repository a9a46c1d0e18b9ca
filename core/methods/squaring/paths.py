"""Measures of paths, which are (vertices, 2) arrays. A ring is a path that ends where it starts."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Mask
from ...base.kernels import kernel


def cross(one: Array, other: Array) -> Array:
    product: Array = one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]
    return product


def side_lengths(path: Array) -> Array:
    lengths: Array = np.hypot(*(path[1:] - path[:-1]).T)
    return lengths


def signed_area(ring: Array) -> float:
    """Positive for an anticlockwise ring."""
    return float(cross(ring[:-1] - ring[0], ring[1:] - ring[0]).sum()) / 2


def points_along(path: Array, distances: Array) -> Array:
    travelled = np.concatenate([[0], side_lengths(path).cumsum()])
    return np.column_stack([np.interp(distances, travelled, axis) for axis in path.T])


def contains(ring: Array, points: Array) -> Mask:
    starts, ends = ring[:-1] - points[:, None], ring[1:] - points[:, None]
    rises, falls = (starts[..., 1] <= 0) & (ends[..., 1] > 0), (starts[..., 1] > 0) & (ends[..., 1] <= 0)
    turns = cross(starts, ends)
    inside: Mask = (rises & (turns > 0)).sum(axis=1) != (falls & (turns < 0)).sum(axis=1)
    return inside


def distances_to(path: Array, points: Array) -> Array:
    """Each point's distance from the nearest side of a path."""
    return _distances(np.ascontiguousarray(path, float), np.ascontiguousarray(points, float))


@kernel
def _distances(path: Array, points: Array) -> Array:
    nearest = np.empty(len(points))
    for point in range(len(points)):
        least = np.inf
        for side in range(len(path) - 1):
            run, rise = path[side + 1, 0] - path[side, 0], path[side + 1, 1] - path[side, 1]
            x, y = points[point, 0] - path[side, 0], points[point, 1] - path[side, 1]
            share = min(max((x * run + y * rise) / max(run * run + rise * rise, 1e-300), 0.0), 1.0)
            least = min(least, (x - share * run) ** 2 + (y - share * rise) ** 2)
        nearest[point] = least**0.5
    return nearest
