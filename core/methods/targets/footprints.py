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
def draw(pixels: Array, stride: int, top: int, left: int, height: int, width: int) -> Mask:
    """A region within a box."""
    shape = np.zeros((height, width), np.bool_)
    for pixel in pixels:
        shape[np.int64(pixel // np.uint32(stride)) - 1 - top, np.int64(pixel % np.uint32(stride)) - 1 - left] = True
    return shape


@kernel
def filled(shape: Mask, margin: int) -> Mask:
    """A shape, and what lies between its pixels in two or more of four directions. Its box has an empty `margin`.

    That closes holes and bays, such as a ship's hatches, but not the open angle between a wing and the fuselage.
    """
    height, width = shape.shape
    first, last = np.full((4, height + width), height + width), np.full((4, height + width), -1)
    for y in range(margin, height - margin):
        for x in range(margin, width - margin):
            if shape[y, x]:
                rising, falling = x + y, x + height - y
                first[0, y], last[0, y] = min(first[0, y], x), x
                first[1, x], last[1, x] = min(first[1, x], y), y
                first[2, rising], last[2, rising] = min(first[2, rising], y), y
                first[3, falling], last[3, falling] = min(first[3, falling], y), y
    result = shape.copy()
    for y in range(margin, height - margin):
        for x in range(margin, width - margin):
            if not shape[y, x]:
                rising, falling = x + y, x + height - y
                straight = int(first[0, y] < x < last[0, y]) + int(first[1, x] < y < last[1, x])
                slanted = int(first[2, rising] < y < last[2, rising]) + int(first[3, falling] < y < last[3, falling])
                result[y, x] = straight + slanted >= 2
    return result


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
