"""Canny's edges: ridges of the gradient, followed from their strong parts into their weak ones."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Mask
from ...base.kernels import kernel

#: A weak ridge is followed this many pixels from a strong one. The bound makes tiles equal the whole image.
REACH = 48
WEAK_SHARE = 0.6
_STEPS = np.array([[0, 1], [1, 1], [1, 0], [1, -1]])


def canny_edges(magnitude: Array, direction: Array, threshold: float) -> Mask:
    """Thin edges from the results of `gradient`. Ridges above `threshold` are strong."""
    return followed(gradient_ridges(magnitude, direction, threshold * WEAK_SHARE, 1.0), magnitude, threshold)


def followed(ridges: Mask, magnitude: Array, threshold: float) -> Mask:
    """The ridges above `threshold`, and those that lead to one within `REACH`."""
    edges = ridges & (magnitude > np.float32(threshold))
    queue = np.empty(np.count_nonzero(ridges), np.int64)
    strong = np.flatnonzero(edges)
    queue[: len(strong)] = strong
    _follow(ridges, edges, queue, len(strong))
    return edges


@kernel
def gradient_ridges(magnitude: Array, direction: Array, least: float, share: float) -> Mask:
    """Where the gradient exceeds `least` and peaks along its own direction. Of two equal pixels the first wins.

    A `share` below 1 also takes the pixels that reach that share of the peak beside them.
    """
    height, width = magnitude.shape
    ridges = np.zeros((height, width), np.bool_)
    for y in range(height):
        for x in range(width):
            own = magnitude[y, x]
            if own > least:
                down, across = _STEPS[direction[y, x], 0], _STEPS[direction[y, x], 1]
                before = magnitude[y - down, x - across] if y >= down and 0 <= x - across < width else 0
                after = magnitude[y + down, x + across] if y + down < height and 0 <= x + across < width else 0
                ridges[y, x] = own > share * before and own >= share * after
    return ridges


@kernel
def _follow(ridges: Mask, edges: Mask, queue: Array, end: int) -> None:
    height, width = ridges.shape
    start = 0
    for _ in range(REACH):
        front = queue[start:end]
        start = end
        for pixel in front:
            y, x = pixel // width, pixel % width
            for row in range(max(y - 1, 0), min(y + 2, height)):
                for column in range(max(x - 1, 0), min(x + 2, width)):
                    if ridges[row, column] and not edges[row, column]:
                        edges[row, column] = True
                        queue[end] = row * width + column
                        end += 1
