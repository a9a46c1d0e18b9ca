"""Simple linear iterative clustering (Achanta and others 2012): k-means in colour and position."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask, Origin
from ...base.kernels import inline_kernel, kernel
from ...base.parallel import over_rows
from ...base.prefetch import prefetch
from ...base.segments.graph import absorb_small_segments
from ...base.segments.pieces import connected_pieces
from ...specs.slic import COMPACTNESS, ITERATIONS, METHOD
from .opencv import opencv_clusters

#: A piece smaller than this share of a grid cell joins its most similar neighbour.
_SMALLEST_SHARE = 0.3
#: A cell looks for centres that began up to this many cells away.
_REACH = 2
_SIDE = 2 * _REACH + 1
#: Added to the distance beyond a centre's 2S window, so that a pixel in no window still gets the nearest centre.
_OUTSIDE = np.float32(1e6)
#: Cells are padded to whole vectors, which spares the slow loop over a remainder.
_LANES = 32
#: Distances sort like their bits. With the slot in the lowest of those, one minimum keeps the distance and the slot.
_SLOT_BITS = np.uint32(31)
_ROWS_A_TASK = 128
#: The processor is told to load the pixel this far to the right, since it cannot foresee a walk from cell to cell.
_AHEAD = 48


def slic_segments(
    features: Image,
    valid: Mask,
    step: float,
    compactness: float = COMPACTNESS.default,
    iterations: int = ITERATIONS.default,
    origin: Origin = (0, 0),
    method: str = METHOD.default,
) -> Labels:
    """SLIC on ready features, for a window at `origin`. `compactness` is in the features' units."""
    find_clusters = slic_clusters if method == "slic" else partial(opencv_clusters, method)
    clusters = find_clusters(features, valid, step, compactness, iterations, origin)
    pieces, _ = connected_pieces(clusters, valid)
    return absorb_small_segments(pieces, features, round(_SMALLEST_SHARE * step**2))


def slic_clusters(
    features: Image, valid: Mask, step: float, compactness: float, iterations: int, origin: Origin
) -> Labels:
    """Each pixel's cluster, before the clusters are made connected. One cluster starts from each cell of the grid."""
    rows, columns = (_cell_edges(start, length, step) for start, length in zip(origin, valid.shape))
    clusters = np.zeros(valid.shape, np.uint32)
    # A centre holds three features or more, then its row and column from its cell's corner. NaN marks an empty cell.
    centres = np.full((len(rows) - 1, len(columns) - 1, max(features.shape[2], 3) + 2), np.nan, np.float32)
    weight, cell_rows = np.float32((compactness / step) ** 2), max(int(_ROWS_A_TASK / step), 1)
    # Clusters are numbered along the rows of the grid, with a frame of `_REACH` cells around it.
    across = centres.shape[1] + 2 * _REACH
    slots = (across * np.arange(_SIDE)[:, None] + np.arange(_SIDE)).astype(np.uint32).ravel()
    scene = (features, valid, rows, columns, centres, slots, np.float32(step), weight, clusters)
    # Means need only a sample: a lattice of at least 6 x 6 pixels a cell, which shifts in each round.
    stride = max(int(step / 6.5), 1)
    for turn in range(iterations):
        lattice = (stride, (turn - origin[0]) % stride, (turn + turn // stride - origin[1]) % stride)
        parts = over_rows(_visit_cells, len(centres), *scene, lattice, True, rows=cell_rows)
        sums = np.zeros(((len(centres) + 2 * _REACH) * across, parts[0].shape[1]))
        for index, part in enumerate(parts):
            sums[index * cell_rows * across :][: len(part)] += part
        _move_centres(sums, rows, columns, centres)
    over_rows(_visit_cells, len(centres), *scene, (1, 0, 0), False, rows=cell_rows)
    return clusters


def _cell_edges(start: int, length: int, step: float) -> Array:
    """The borders of the scene's grid cells that a window meets, counted from the window's start."""
    cells = np.arange(math.floor(start / step), math.floor((start + length - 1) / step) + 2)
    return np.ceil(cells * step).astype(np.int64) - start


@kernel
def _visit_cells(
    features: Image,
    valid: Mask,
    rows: Array,
    columns: Array,
    centres: Array,
    slots: Array,
    step: np.float32,
    weight: np.float32,
    clusters: Labels,
    lattice: tuple[int, int, int],
    summing: bool,
    top: int,
    end: int,
) -> Array:
    """Find the nearest centre of the lattice's pixels, and either sum them by cluster or write their clusters."""
    height, width = valid.shape
    across, bands = centres.shape[1] + 2 * _REACH, centres.shape[2] - 2
    stride, row_phase, column_phase = lattice
    sums = np.zeros(((end - top + 2 * _REACH) * across, bands + 3))
    capacity = min(int(step) + 2, height) * min(int(step) + 2, width) + _LANES
    pixels, further = np.zeros((bands + 2, capacity), np.float32), np.zeros(capacity, np.float32)
    nearest = np.zeros(capacity, np.uint32)
    for i in range(top, end):
        first_row = max(rows[i], 0) + (row_phase - max(rows[i], 0)) % stride
        for j in range(centres.shape[1]):
            first_column = max(columns[j], 0) + (column_phase - max(columns[j], 0)) % stride
            span = (first_row, min(rows[i + 1], height), first_column, min(columns[j + 1], width), stride)
            count = int(_gather(features, valid, span, rows[i], columns[j], pixels))
            if count == 0:
                continue
            _find_nearest(pixels, count, centres, rows, columns, i, j, step, weight, further, nearest)
            if summing:
                _add_pixels(pixels, count, nearest, slots, (i - top) * across + j, rows[i], columns[j], sums)
            else:
                _scatter(nearest, valid, span, slots, i * across + j, clusters)
    return sums


@kernel
def _move_centres(sums: Array, rows: Array, columns: Array, centres: Array) -> None:
    down, across, length = centres.shape
    for i in range(down):
        for j in range(across):
            cluster = (i + _REACH) * (across + 2 * _REACH) + j + _REACH
            members = sums[cluster, length]
            if members:
                sums[cluster, length - 2] -= members * rows[i]
                sums[cluster, length - 1] -= members * columns[j]
                for band in range(length):
                    centres[i, j, band] = sums[cluster, band] / members


# Unsigned indices spare Numba's test for negative ones, without which these loops would not use vector instructions.


@inline_kernel
def _gather(
    features: Image, valid: Mask, span: tuple[int, ...], corner_y: int, corner_x: int, pixels: Array
) -> np.int64:
    """Copy a cell's valid pixels into one row for each feature, and two for their position. Returns their number."""
    top, bottom, left, right, stride = span
    bands, count = np.uint64(features.shape[2]), np.uint64(0)
    y = top
    while y < bottom:
        x = left
        while x < right:
            prefetch(features, (y * valid.shape[1] + x + _AHEAD) * features.shape[2])
            if valid[np.uint64(y), np.uint64(x)]:
                row, column = np.uint64(y), np.uint64(x)
                if bands == 3:  # A loop of unknown length costs more than the copies.
                    pixels[0, count], pixels[1, count] = features[row, column, 0], features[row, column, 1]
                    pixels[2, count] = features[row, column, 2]
                else:
                    for band in range(bands):
                        pixels[band, count] = features[row, column, band]
                pixels[-2, count], pixels[-1, count] = y - corner_y, x - corner_x
                count += np.uint64(1)
            x += stride
        y += stride
    return np.int64(count)


@inline_kernel
def _scatter(nearest: Array, valid: Mask, span: tuple[int, ...], slots: Array, first: int, clusters: Labels) -> None:
    """Write the clusters of all of a cell's valid pixels. `first` is that of slot 0."""
    pixel = np.uint64(0)
    for y in range(np.uint64(span[0]), np.uint64(span[1])):
        for x in range(np.uint64(span[2]), np.uint64(span[3])):
            clusters[y, x] = (first + slots[nearest[pixel] & _SLOT_BITS]) * valid[y, x]
            pixel += np.uint64(valid[y, x])


@inline_kernel
def _find_nearest(
    pixels: Array,
    count: int,
    centres: Array,
    rows: Array,
    columns: Array,
    i: int,
    j: int,
    step: np.float32,
    weight: np.float32,
    further: Array,
    nearest: Array,
) -> None:
    """Find each pixel's nearest centre in the square of cells around (i, j). `nearest` gets its distance and slot."""
    padded = np.uint64((count + _LANES - 1) // _LANES * _LANES)
    for pixel in range(padded):
        nearest[pixel] = ~_SLOT_BITS | _SIDE * _SIDE // 2
    for a in range(max(i - _REACH, 0), min(i + _REACH + 1, centres.shape[0])):
        for b in range(max(j - _REACH, 0), min(j + _REACH + 1, centres.shape[1])):
            v = centres[a, b, -2] + np.float32(rows[a] - rows[i])
            u = centres[a, b, -1] + np.float32(columns[b] - columns[j])
            if not (-step <= v <= 2 * step - 1 and -step <= u <= 2 * step - 1):
                continue
            for band in range(np.uint64(3), np.uint64(len(pixels) - 2)):
                centre, carried = centres[a, b, band], np.float32(band > 3)
                for pixel in range(padded):
                    difference = pixels[band, pixel] - centre
                    further[pixel] = carried * further[pixel] + difference * difference
            slot = np.uint32((a - i + _REACH) * _SIDE + b - j + _REACH)
            c0, c1, c2 = centres[a, b, 0], centres[a, b, 1], centres[a, b, 2]
            for pixel in range(padded):
                dy, dx = abs(pixels[-2, pixel] - v), abs(pixels[-1, pixel] - u)
                d0, d1, d2 = pixels[0, pixel] - c0, pixels[1, pixel] - c1, pixels[2, pixel] - c2
                position = weight * (dy * dy + dx * dx) + (_OUTSIDE if max(dy, dx) > step else np.float32(0))
                distance = np.float32(position + d0 * d0 + d1 * d1 + d2 * d2 + further[pixel])
                nearest[pixel] = min(nearest[pixel], np.uint32(distance.view(np.uint32) & ~_SLOT_BITS | slot))


@inline_kernel
def _add_pixels(
    pixels: Array, count: int, nearest: Array, slots: Array, first: int, corner_y: int, corner_x: int, sums: Array
) -> None:
    """Add a cell's pixels to their clusters: the features, the row and column in the window, and 1."""
    bands, down, across = np.uint64(len(pixels) - 2), np.float64(corner_y), np.float64(corner_x)
    for pixel in range(np.uint64(count)):
        cluster = np.uint64(first + slots[nearest[pixel] & _SLOT_BITS])
        for band in range(3):  # There are always three, so this is unrolled.
            sums[cluster, band] += pixels[band, pixel]
        sums[cluster, -3] += pixels[-2, pixel] + down
        sums[cluster, -2] += pixels[-1, pixel] + across
        sums[cluster, -1] += 1
    for band in range(np.uint64(3), bands):
        for pixel in range(np.uint64(count)):
            sums[np.uint64(first + slots[nearest[pixel] & _SLOT_BITS]), band] += pixels[band, pixel]
