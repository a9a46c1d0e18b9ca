"""Heights between the cells of an elevation model. Voids are NaN."""

from __future__ import annotations

import math

import numpy as np

from ...base.arrays import Array
from ...base.kernels import inline_kernel, kernel


@kernel
def extended(heights: Array, cells: int) -> Array:
    """Carry the nearest heights this far into the voids, so that interpolation reaches the last real cell.

    It works from the voids' edges alone, where a distance transform would visit every cell.
    """
    height, width = heights.shape
    result, distances = heights.copy(), np.full(heights.shape, 2 * cells**2 + 1, np.int32)
    for y in range(1, height - 1):
        for x in range(1, width - 1):
            around = heights[y - 1, x] + heights[y + 1, x] + heights[y, x - 1] + heights[y, x + 1]
            if math.isnan(heights[y, x]) or not math.isnan(around):
                continue
            for row in range(max(y - cells, 0), min(y + cells + 1, height)):
                for column in range(max(x - cells, 0), min(x + cells + 1, width)):
                    distance = (row - y) ** 2 + (column - x) ** 2
                    if math.isnan(heights[row, column]) and distance < distances[row, column]:
                        result[row, column], distances[row, column] = heights[y, x], distance
    return result


@kernel
def cubic_heights(heights: Array, rows: Array, columns: Array) -> Array:
    """Keys's cubic, whose slopes have no steps. Whole numbers are the centres of cells. NaN where any tap is."""
    result = np.empty(rows.shape)
    for y in range(rows.shape[0]):
        for x in range(rows.shape[1]):
            row, column = rows[y, x], columns[y, x]
            result[y, x] = math.nan
            if 1 <= row < heights.shape[0] - 2 and 1 <= column < heights.shape[1] - 2:
                top, left = int(row) - 1, int(column) - 1
                down, across = _weights(row - top - 1), _weights(column - left - 1)
                result[y, x] = (
                    down[0] * _along(heights, top, left, across)
                    + down[1] * _along(heights, top + 1, left, across)
                    + down[2] * _along(heights, top + 2, left, across)
                    + down[3] * _along(heights, top + 3, left, across)
                )
    return result


@inline_kernel
def _weights(t: float) -> tuple[float, float, float, float]:
    u = 1 - t
    return -0.5 * t * u * u, (1.5 * t - 2.5) * t * t + 1, (1.5 * u - 2.5) * u * u + 1, -0.5 * u * t * t


@inline_kernel
def _along(heights: Array, row: int, left: int, weights: tuple[float, float, float, float]) -> float:
    y, x = np.uint64(row), np.uint64(left)  # Unsigned, so that Numba does not test for indices from the end.
    one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
    return float(
        weights[0] * heights[y, x]
        + weights[1] * heights[y, x + one]
        + weights[2] * heights[y, x + two]
        + weights[3] * heights[y, x + three]
    )
