"""Triangle filters and halving, on single planes with mirrored borders."""

from __future__ import annotations

import numpy as np

from ....base.arrays import Array
from ....base.kernels import inline_kernel, kernel
from ....base.parallel import over_rows


def triangle_taps(radius: int) -> Array:
    return (np.r_[1 : radius + 2, radius:0:-1] / (radius + 1) ** 2).astype(np.float32)


def triangle(plane: Array, radius: int, out: Array | None = None, across: int | None = None) -> Array:
    """Smooth by [1, 2, ..., radius + 1, ..., 2, 1] down the columns, and likewise or by `across` along the rows."""
    out = np.empty_like(plane) if out is None else out
    taps = triangle_taps(radius), triangle_taps(radius if across is None else across)
    over_rows(_convolve, len(plane), plane, *taps, out, rows=256)
    return out


@inline_kernel
def _mirrored(index: int, length: int) -> int:
    return min(max(-1 - index if index < 0 else min(index, 2 * length - 1 - index), 0), length - 1)


@kernel
def _scale(target: Array, source: Array, factor: np.float32) -> None:
    for x in range(len(target)):
        target[x] = factor * source[x]


@kernel
def _add_pair(target: Array, one: Array, other: Array, factor: np.float32) -> None:
    for x in range(len(target)):
        target[x] += factor * (one[x] + other[x])


@kernel
def _convolve(plane: Array, down: Array, across: Array, out: Array, top: int, end: int) -> None:
    # The loops over a row are kernels of their own, because only those compile to vector instructions.
    height, width = plane.shape
    tall, wide = len(down) // 2, len(across) // 2
    padded = np.empty(width + 2 * wide, np.float32)
    line = padded[wide : wide + width]
    for y in range(top, end):
        _scale(line, plane[y], down[tall])
        for step in range(1, tall + 1):
            _add_pair(line, plane[_mirrored(y - step, height)], plane[_mirrored(y + step, height)], down[tall + step])
        for step in range(1, wide + 1):
            padded[wide - step] = line[_mirrored(-step, width)]
            padded[wide + width - 1 + step] = line[_mirrored(width - 1 + step, width)]
        _scale(out[y], line, across[wide])
        for step in range(1, wide + 1):
            _add_pair(out[y], padded[wide - step :], padded[wide + step :], across[wide + step])


@kernel
def halve(plane: Array, out: Array) -> None:
    """The means of 2 x 2 cells."""
    for y in range(out.shape[0]):
        upper, lower, line = plane[2 * y], plane[2 * y + 1], out[y]
        for x in range(len(line)):
            left, right = np.uint64(2 * x), np.uint64(2 * x + 1)
            line[x] = np.float32(0.25) * (upper[left] + upper[right] + lower[left] + lower[right])
