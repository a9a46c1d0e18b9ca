"""A region's footprint, and the ring of ground around it."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Mask
from ...base.kernels import kernel

#: Pixels this close to a footprint are its edge; the ring of surroundings begins beyond `RING_START`.
EDGE, RING_START = 1, 2


@kernel
def ring_width(area: int) -> int:
    return int(4 + 0.25 * np.sqrt(area))


@kernel
def bounds(pixels: Array, stride: int) -> tuple[int, int, int, int]:
    """A region's top, left, height and width."""
    top = left = 1 << 40
    bottom = right = 0
    for pixel in pixels:
        y, x = np.int64(pixel // np.uint32(stride)), np.int64(pixel % np.uint32(stride))
        top, bottom, left, right = min(top, y), max(bottom, y), min(left, x), max(right, x)  # type: ignore[assignment]
    return top - 1, left - 1, bottom - top + 1, right - left + 1


@kernel
def draw(pixels: Array, stride: int, top: int, left: int, height: int, width: int, fill: bool) -> Mask:
    """A region within a box. With `fill`, also what lies between two of its pixels along a row or a column.

    That closes holes and bays, such as a ship's hatches or the shaded half of a tank, at less area than a hull.
    """
    shape = np.zeros((height, width), np.bool_)
    first_x, last_x = np.full(height, width), np.full(height, -1)
    first_y, last_y = np.full(width, height), np.full(width, -1)
    for pixel in pixels:
        y, x = np.int64(pixel // np.uint32(stride)) - 1 - top, np.int64(pixel % np.uint32(stride)) - 1 - left
        shape[y, x] = True
        first_x[y], last_x[y] = min(first_x[y], x), max(last_x[y], x)
        first_y[x], last_y[x] = min(first_y[x], y), max(last_y[x], y)
    if fill:
        for row in range(height):
            for at in range(width):
                shape[row, at] = (first_x[row] <= at <= last_x[row]) or (first_y[at] <= row <= last_y[at])
    return shape


@kernel
def distances(shape: Mask) -> Array:
    """Each pixel's city-block distance from a shape."""
    height, width = shape.shape
    distance = np.empty((height, width), np.int32)
    for y in range(height):
        run = height + width
        for x in range(width):
            run = 0 if shape[y, x] else 1 + (min(run, distance[y - 1, x]) if y else run)
            distance[y, x] = run
    for y in range(height - 1, -1, -1):
        run = height + width
        for x in range(width - 1, -1, -1):
            run = min(distance[y, x], 1 + (min(run, distance[y + 1, x]) if y < height - 1 else run))
            distance[y, x] = run
    return distance
