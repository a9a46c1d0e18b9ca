"""The refined Lee speckle filter (Lee, Grunes and de Grandi 1999), with one window and weight for all bands."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.kernels import kernel
from ...base.parallel import over_rows
from ...base.patches import Patch, whole_blocks
from ...base.radar.matrices import Layout, span
from ...specs.refinedlee import LOOKS

RADIUS = 3
#: The directions across the four edges that are told apart, as (down, across).
_NORMALS = np.array([(0, 1), (1, 0), (1, 1), (1, -1)])
_OFFSETS = np.argwhere(np.ones((2 * RADIUS + 1, 2 * RADIUS + 1))) - RADIUS
#: (8, 28, 2): for each edge, the pixels on it and before it, and then those on it and beyond it.
_HALVES = np.array([_OFFSETS[side * (_OFFSETS @ normal) >= 0] for normal in _NORMALS for side in (-1, 1)])


def measure_looks(patches: Sequence[Patch], layout: Layout) -> float | None:
    """The equivalent number of looks: mean^2 / variance of a channel, in the median block. None if no block is whole.

    It is read in the channel that has the most, since noise removal and texture only ever lower it.
    """
    blocks = whole_blocks(patches)[..., layout.powers].astype(np.float64)
    means = blocks.mean(axis=(1, 2))
    lit = (means > 0).all(axis=1)
    if not lit.any():
        return None
    variations = blocks[lit].var(axis=(1, 2), ddof=1) / means[lit] ** 2
    return 1 / max(float(np.median(variations, axis=0).min()), 1 / LOOKS.maximum)


def refined_lee_window(stack: Image, valid: Mask, layout: Layout, looks: float) -> Image:
    """Filter a stack in linear power. Needs a halo of `RADIUS`."""
    planes = np.dstack([stack, span(stack, layout), valid]).astype(np.float32, copy=False)
    planes[~valid] = 0
    planes = np.pad(planes, ((RADIUS, RADIUS), (RADIUS, RADIUS), (0, 0)))
    filtered = np.zeros(stack.shape, np.float32)

    def filter_rows(top: int, end: int) -> None:
        strip = planes[top : end + 2 * RADIUS]
        _filter(strip, _choose_halves(strip[..., -2], strip[..., -1]), _HALVES, 1 / looks, filtered[top:end])

    over_rows(filter_rows, len(stack), rows=32)
    return filtered


def _choose_halves(power: Array, used: Array) -> Array:
    """Each pixel's place in `_HALVES`: across the strongest edge, the side that is more like the centre."""
    sums, counts = (_sums_of_nine(plane.astype(np.float64)) for plane in (power, used))
    height, width = sums.shape[0] - 4, sums.shape[1] - 4
    means = sums / np.maximum(counts, 1)
    centre = means[2:-2, 2:-2]
    steps = {}
    for down, across in (np.argwhere(np.ones((3, 3))) - 1).tolist():
        block = np.s_[2 + 2 * down : 2 + 2 * down + height, 2 + 2 * across : 2 + 2 * across + width]
        steps[down, across] = np.where(counts[block] > 0, means[block] - centre, 0)
    halves, strongest = np.zeros(centre.shape, np.uint8), np.full(centre.shape, -1.0)
    for edge, (down, across) in enumerate(_NORMALS.tolist()):
        sides = [[step for (y, x), step in steps.items() if side * (y * down + x * across) > 0] for side in (-1, 1)]
        gradient = np.abs(sum(sides[1]) - sum(sides[0]))
        is_beyond = np.abs(steps[down, across]) < np.abs(steps[-down, -across])
        np.copyto(halves, is_beyond + np.uint8(2 * edge), where=gradient > strongest)
        strongest = np.maximum(strongest, gradient)
    return halves


def _sums_of_nine(plane: Array) -> Array:
    rows = plane[:-2] + plane[1:-1] + plane[2:]
    return np.asarray(rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:])


@kernel
def _filter(planes: Image, chosen: Array, halves: Array, speckle: float, filtered: Image) -> None:
    """`planes` holds the bands, the total power and the mask, in a frame of zeros."""
    height, width, bands = filtered.shape
    sums = np.empty(bands + 2)
    for y in range(height):
        for x in range(width):
            if not planes[y + RADIUS, x + RADIUS, bands + 1]:
                continue
            for band in range(bands + 2):
                sums[band] = 0
            squares, half = 0.0, chosen[y, x]
            for tap in range(halves.shape[1]):
                row, column = np.uint64(y + RADIUS + halves[half, tap, 0]), np.uint64(x + RADIUS + halves[half, tap, 1])
                for band in range(bands + 2):
                    sums[band] += planes[row, column, band]
                squares += float(np.float64(planes[row, column, bands]) ** 2)
            count = sums[bands + 1]
            variation = squares * count / sums[bands] ** 2 - 1 if sums[bands] > 0 else 0.0
            weight = (variation - speckle) / (variation * (1 + speckle)) if variation > speckle else 0.0
            for band in range(bands):
                mean = sums[band] / count
                filtered[y, x, band] = mean + weight * (planes[y + RADIUS, x + RADIUS, band] - mean)
