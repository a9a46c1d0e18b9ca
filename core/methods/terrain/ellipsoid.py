"""Points on WGS 84, as longitude and latitude in degrees and as Earth-fixed (..., 3) vectors in metres."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array

MEAN_RADIUS = 6371000.0
_AXES = np.array([6378137.0, 6378137.0, 6356752.314245])


def earth_fixed(longitude: Array, latitude: Array, height: Array | float = 0.0) -> Array:
    east, north = np.radians(longitude), np.radians(latitude)
    normal = np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)
    surface = normal * _AXES**2 / length(normal * _AXES)[..., None]
    return np.asarray(surface + normal * np.asarray(height)[..., None])


def surface_crossing(inside: Array, direction: Array) -> tuple[Array, Array]:
    """The longitude and latitude at which rays from inside the ellipsoid leave it."""
    start, step = inside / _AXES, direction / _AXES
    a, b, c = dot(step, step), dot(start, step), dot(start, start) - 1
    point = inside + direction * ((np.sqrt(b * b - a * c) - b) / a)[..., None]
    x, y, z = np.moveaxis(point / _AXES**2, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def dot(one: Array, other: Array) -> Array:
    return np.asarray(one[..., 0] * other[..., 0] + one[..., 1] * other[..., 1] + one[..., 2] * other[..., 2])


def length(vectors: Array) -> Array:
    return np.asarray(np.sqrt(dot(vectors, vectors)))
