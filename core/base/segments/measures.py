"""The areas, perimeters and elongations of rings: on a plane, on an ellipsoid, or under a scale that varies."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..kernels import inline_kernel, kernel


@inline_kernel
def _scale_at(scales: Array, row: float, column: float, part: int) -> float:
    """Between the points of the lattice, which `row` and `column` count."""
    row, column = min(max(row, 0.0), scales.shape[0] - 1.0), min(max(column, 0.0), scales.shape[1] - 1.0)
    top, left = min(int(row), scales.shape[0] - 2), min(int(column), scales.shape[1] - 2)
    down, across = row - top, column - left
    upper = scales[top, left, part] * (1 - across) + scales[top, left + 1, part] * across
    lower = scales[top + 1, left, part] * (1 - across) + scales[top + 1, left + 1, part] * across
    return upper * (1 - down) + lower * down


@kernel
def areas_by_scales(scales: Array, per_row: float, per_column: float, rows: Array, columns: Array) -> Array:
    areas = np.empty((len(rows), len(columns)))
    for y in range(len(rows)):
        for x in range(len(columns)):
            areas[y, x] = _scale_at(scales, rows[y] * per_row, columns[x] * per_column, 3)
    return areas


@kernel
def measure_by_scales(
    scales: Array, per_row: float, per_column: float, u: Array, v: Array, ring_starts: Array, polygon_starts: Array
) -> tuple[Array, Array, Array, Array]:
    """Areas, perimeters, and the vertices on a flat map that is true in the middle of each polygon.

    Working in pixels leaves no trouble at a pole or at the antimeridian.
    """
    polygons = len(polygon_starts) - 1
    areas, perimeters, x, y = np.zeros(polygons), np.zeros(polygons), np.empty(len(u)), np.empty(len(u))
    for polygon in range(polygons):
        first, last = ring_starts[polygon_starts[polygon]], ring_starts[polygon_starts[polygon + 1]]
        west, east, north, south = u[first], u[first], v[first], v[first]
        for vertex in range(first, last):
            west, east = min(west, u[vertex]), max(east, u[vertex])
            north, south = min(north, v[vertex]), max(south, v[vertex])
        u0, v0 = (west + east) / 2, (north + south) / 2
        width = math.sqrt(_scale_at(scales, v0 * per_row, u0 * per_column, 0))
        shear = _scale_at(scales, v0 * per_row, u0 * per_column, 1) / width
        height = _scale_at(scales, v0 * per_row, u0 * per_column, 3) / width
        for vertex in range(first, last):
            x[vertex], y[vertex] = (u[vertex] - u0) * width + (v[vertex] - v0) * shear, (v[vertex] - v0) * height
        for ring in range(polygon_starts[polygon], polygon_starts[polygon + 1]):
            area = 0.0
            for vertex in range(ring_starts[ring], ring_starts[ring + 1] - 1):
                run, rise = u[vertex + 1] - u[vertex], v[vertex + 1] - v[vertex]
                pieces = 1 + int(2 * max(abs(run) * per_column, abs(rise) * per_row))
                run, rise = run / pieces, rise / pieces
                for piece in range(pieces):
                    at, row = u[vertex] + (piece + 0.5) * run, (v[vertex] + (piece + 0.5) * rise) * per_row
                    square = run * run * _scale_at(scales, row, at * per_column, 0)
                    square += 2 * run * rise * _scale_at(scales, row, at * per_column, 1)
                    square += rise * rise * _scale_at(scales, row, at * per_column, 2)
                    perimeters[polygon] += math.sqrt(max(square, 0.0))
                    # Green's theorem: each piece adds the strip between itself and the polygon's middle column.
                    cells = (1 + int(abs(at - u0) * per_column)) * (rise != 0)
                    for cell in range(cells):
                        column = (u0 + (at - u0) * (cell + 0.5) / cells) * per_column
                        area += _scale_at(scales, row, column, 3) * (at - u0) / cells * rise
            areas[polygon] += abs(area) if ring == polygon_starts[polygon] else -abs(area)
    return areas, perimeters, x, y


@inline_kernel
def _metres_per_unit(y: float, unit: float, radius: float, flatness: float) -> tuple[float, float]:
    """East and north. On an ellipsoid they depend on the latitude."""
    if radius == 0:
        return unit, unit
    squeeze = 1 - flatness * math.sin(y * unit) ** 2
    across = unit * radius / math.sqrt(squeeze)
    return across * math.cos(y * unit), across * (1 - flatness) / squeeze


@kernel
def measure_rings(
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
