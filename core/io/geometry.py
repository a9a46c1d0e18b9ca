"""Rings on a grid as WKB polygons on the map, with their sizes and shapes."""

from __future__ import annotations

import math

import numpy as np

from ..base.arrays import Array
from ..base.kernels import inline_kernel, kernel
from ..base.segments.outlines import Rings
from .grid import Grid

WKB_MULTIPOLYGON = 6


def to_polygons(rings: Rings, grid: Grid, metres: tuple[float, float, float]) -> tuple[Array, Array, dict[str, Array]]:
    """(WKB, where each polygon's bytes start, shape fields). `metres` is `grid.metres()`."""
    rings = rings if grid.curves is None else rings.densified()
    x, y = grid.to_map(rings.vertices[:, 0], rings.vertices[:, 1])
    (x0, x1, x2), (y0, y1, y2) = grid.to_map(np.array([0, 1, 0]), np.array([0, 0, 1]))
    north_up = bool((x1 - x0) * (y2 - y0) < (x2 - x0) * (y1 - y0))
    wkb, offsets = _pack(x, y, rings.ring_starts, rings.polygon_starts, north_up)
    area, perimeter, elongation = _measure(x, y, rings.ring_starts, rings.polygon_starts, *map(float, metres))
    compact = 4 * math.pi * area / perimeter**2
    return wkb, offsets, {"area": area, "perimeter": perimeter, "compact": compact, "elongation": elongation}


@inline_kernel
def _put(wkb: Array, at: int, word: int, size: int) -> int:
    for byte in range(size):
        wkb[np.uint64(at + byte)] = (word >> (8 * byte)) & 0xFF
    return at + size


@kernel
def _pack(x: Array, y: Array, ring_starts: Array, polygon_starts: Array, north_up: bool) -> tuple[Array, Array]:
    """Little-endian WKB with outer rings anticlockwise and holes clockwise."""
    polygons = len(polygon_starts) - 1
    wkb = np.empty(9 * polygons + 4 * (len(ring_starts) - 1) + 16 * len(x), np.uint8)
    offsets, at = np.zeros(polygons + 1, np.int64), 0
    x_bits, y_bits = x.view(np.int64), y.view(np.int64)
    for polygon in range(polygons):
        at = _put(wkb, at, 1 | 3 << 8, 5)
        at = _put(wkb, at, polygon_starts[polygon + 1] - polygon_starts[polygon], 4)
        for ring in range(polygon_starts[polygon], polygon_starts[polygon + 1]):
            start, end = ring_starts[ring], ring_starts[ring + 1]
            backwards = north_up == (ring == polygon_starts[polygon])
            at = _put(wkb, at, end - start, 4)
            for step in range(end - start):
                vertex = end - 1 - step if backwards else start + step
                at = _put(wkb, at, x_bits[vertex], 8)
                at = _put(wkb, at, y_bits[vertex], 8)
        offsets[polygon + 1] = at
    return wkb, offsets


@inline_kernel
def _metres_per_unit(y: float, unit: float, radius: float, flatness: float) -> tuple[float, float]:
    """East and north. On an ellipsoid they depend on the latitude."""
    if radius == 0:
        return unit, unit
    squeeze = 1 - flatness * math.sin(y * unit) ** 2
    across = unit * radius / math.sqrt(squeeze)
    return across * math.cos(y * unit), across * (1 - flatness) / squeeze


@kernel
def _measure(
    x: Array, y: Array, ring_starts: Array, polygon_starts: Array, unit: float, radius: float, flatness: float
) -> tuple[Array, Array, Array]:
    """Area, perimeter, and the ratio of the axes of the ellipse with the same second moments."""
    polygons = len(polygon_starts) - 1
    areas, perimeters, elongations = np.empty(polygons), np.empty(polygons), np.empty(polygons)
    for polygon in range(polygons):
        origin = ring_starts[polygon_starts[polygon]]
        area = perimeter = sum_u = sum_v = sum_uu = sum_vv = sum_uv = 0.0
        for ring in range(polygon_starts[polygon], polygon_starts[polygon + 1]):
            sign = 1.0 if ring == polygon_starts[polygon] else -1.0
            u0 = v0 = 0.0
            for vertex in range(ring_starts[ring], ring_starts[ring + 1]):
                # For degrees this is the sinusoidal projection, which keeps areas.
                east, north = _metres_per_unit(y[vertex], unit, radius, flatness)
                midway = _metres_per_unit((y[vertex] + y[origin]) / 2, unit, radius, flatness)[1]
                u1, v1 = (x[vertex] - x[origin]) * east, (y[vertex] - y[origin]) * midway
                if vertex > ring_starts[ring]:
                    run, rise = (x[vertex] - x[vertex - 1]) * east, (y[vertex] - y[vertex - 1]) * north
                    perimeter += math.sqrt(run * run + rise * rise)
                    cross = sign * (u0 * v1 - u1 * v0)
                    area += cross / 2
                    sum_u += cross * (u0 + u1) / 6
                    sum_v += cross * (v0 + v1) / 6
                    sum_uu += cross * (u0 * u0 + u0 * u1 + u1 * u1) / 12
                    sum_vv += cross * (v0 * v0 + v0 * v1 + v1 * v1) / 12
                    sum_uv += cross * (2 * u0 * v0 + u0 * v1 + u1 * v0 + 2 * u1 * v1) / 24
                u0, v0 = u1, v1
        mean_u, mean_v = sum_u / area, sum_v / area
        uu, vv, uv = sum_uu / area - mean_u**2, sum_vv / area - mean_v**2, sum_uv / area - mean_u * mean_v
        spread = math.sqrt((uu - vv) ** 2 + 4 * uv**2)
        areas[polygon], perimeters[polygon] = abs(area), perimeter
        elongations[polygon] = math.sqrt((uu + vv + spread) / (uu + vv - spread))
    return areas, perimeters, elongations
