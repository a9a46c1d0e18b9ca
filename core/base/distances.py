"""Exact distances from one set of pixels to another, worked strip by strip so that no scene is too large."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .arrays import Array, Mask
from .kernels import kernel

#: Full-width bands of rows, top to bottom. A whole image is `[image]`; a scene may load each strip on demand.
Strips = Sequence[Mask]

_FAR = 1 << 30


def near(targets: Mask, radius: int) -> Mask:
    """The pixels with a target inside the (2 * radius + 1) square around them."""
    return next(near_strips([targets], radius)) if radius else targets


def near_strips(targets: Strips, radius: int) -> Iterator[Mask]:
    """`near` for each strip."""
    for gaps in _vertical_gaps(targets):
        yield _spread_along_rows(gaps, radius)


def summed_distance(sources: Strips, targets: Strips) -> tuple[float, int]:
    """The sum of the Euclidean distances from each source to its nearest target, and the number of sources."""
    total, count = 0.0, 0
    for strip, gaps in zip(sources, _vertical_gaps(targets)):
        total += _sum_distances(np.ascontiguousarray(strip), gaps)
        count += int(np.count_nonzero(strip))
    return total, count


def _vertical_gaps(targets: Strips) -> Iterator[Array]:
    """For each pixel of each strip, the distance to the nearest target in its own column of the scene."""
    below = [np.full(targets[0].shape[1], _FAR, np.int32)]
    for index in range(len(targets) - 1, 0, -1):
        below.append(below[-1].copy())
        strip = np.ascontiguousarray(targets[index])
        _sweep(strip, below[-1], np.zeros(strip.shape, np.int32), True)
    above = below[0].copy()
    for strip in targets:
        gaps = np.full(strip.shape, _FAR, np.int32)
        _sweep(np.ascontiguousarray(strip), above, gaps, False)
        _sweep(np.ascontiguousarray(strip), below.pop(), gaps, True)
        yield gaps


@kernel
def _sweep(targets: Mask, running: Array, gaps: Array, upwards: bool) -> None:
    height, width = targets.shape
    for step in range(height):
        y = height - 1 - step if upwards else step
        for x in range(width):
            running[x] = 0 if targets[y, x] else min(running[x] + 1, _FAR)
            gaps[y, x] = min(gaps[y, x], running[x])


@kernel
def _spread_along_rows(gaps: Array, radius: int) -> Mask:
    height, width = gaps.shape
    reached = np.empty((height, width), np.bool_)
    for y in range(height):
        last = -_FAR
        for x in range(width + min(radius, width)):
            if x < width and gaps[y, x] <= radius:
                last = x
            centre = x - min(radius, width)
            if centre >= 0:
                reached[y, centre] = last >= centre - radius
    return reached


@kernel
def _sum_distances(sources: Mask, gaps: Array) -> float:
    """Felzenszwalb and Huttenlocher's lower envelope of parabolas, one row at a time."""
    height, width = gaps.shape
    columns, starts, heights = np.empty(width, np.int64), np.empty(width), np.empty(width)
    total = 0.0
    for y in range(height):
        count = 0
        for x in range(width):
            if gaps[y, x] >= _FAR:
                continue
            lift = float(gaps[y, x]) ** 2 + float(x) ** 2
            start = -np.inf
            while count:
                start = (lift - heights[count - 1]) / (2 * (x - columns[count - 1]))
                if start > starts[count - 1]:
                    break
                count -= 1
            columns[count], starts[count], heights[count] = x, start, lift
            count += 1
        nearest = 0
        for x in range(width):
            if sources[y, x]:
                if count == 0:
                    return np.inf
                while nearest + 1 < count and starts[nearest + 1] < x:
                    nearest += 1
                total += np.sqrt(float(x - columns[nearest]) ** 2 + float(gaps[y, columns[nearest]]) ** 2)
    return total
