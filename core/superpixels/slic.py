"""Simple linear iterative clustering (Achanta and others 2012): k-means in colour and position."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, Image, Labels, Mask, MaskLike, Origin, as_image
from ..colour import ColourSpace
from ..kernels import inline_kernel, kernel
from ..parallel import over_rows
from ..regions.graph import absorb_small_segments
from ..regions.pieces import connected_pieces
from ..specs.common import SEGMENTS, SIZE
from ..specs.slic import COMPACTNESS, ITERATIONS
from .spacing import grid_step

#: A piece smaller than this share of a grid cell joins its most similar neighbour.
_SMALLEST_SHARE = 0.3
#: A cell looks for centres that began up to this many cells away.
_REACH = 2
#: Added to the distance beyond a centre's 2S window, so that a pixel in no window still gets the nearest centre.
_OUTSIDE = np.float32(1e6)
_ROWS_A_TASK = 128


def slic(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    size: int = SIZE.default,
    segments: int = SEGMENTS.default,
    compactness: float = COMPACTNESS.default,
    iterations: int = ITERATIONS.default,
) -> Labels:
    """Divide an image of any band count into compact superpixels.

    Parameters
    ----------
    image : (rows, columns[, bands]) array
    mask : (rows, columns) array, true where there is data
    size : the side of a typical segment, in pixels.
    segments : about how many segments to make. Above 0 it overrides `size`.
    compactness : the paper's m. Larger values give rounder segments.
    iterations : how often pixels are assigned to centres.

    Returns
    -------
    (rows, columns) uint32 ids from 1, each one 4-connected piece; 0 is no data.
    """
    compactness, iterations = COMPACTNESS.check(compactness), ITERATIONS.check(iterations)
    values, valid = as_image(image, mask)
    step = grid_step(size, segments, int(np.count_nonzero(valid)))
    return slic_segments(ColourSpace.of(values, valid).apply(values), valid, step, compactness, iterations)


def slic_segments(
    features: Image,
    valid: Mask,
    step: float,
    compactness: float = COMPACTNESS.default,
    iterations: int = ITERATIONS.default,
    origin: Origin = (0, 0),
) -> Labels:
    """SLIC on ready features, for a window at `origin`. `compactness` is in the features' units."""
    clusters = slic_clusters(features, valid, step, compactness, iterations, origin)
    pieces, _ = connected_pieces(clusters, valid)
    return absorb_small_segments(pieces, features, round(_SMALLEST_SHARE * step**2))


def slic_clusters(
    features: Image, valid: Mask, step: float, compactness: float, iterations: int, origin: Origin
) -> Labels:
    """Each pixel's cluster, before the clusters are made connected. One cluster starts from each cell of the grid."""
    rows, columns = (_cell_edges(start, length, step) for start, length in zip(origin, valid.shape))
    clusters = np.zeros(valid.shape, np.uint32)
    # A centre holds its features, then its row and column from its cell's corner. NaN marks an empty cell.
    centres = np.full((len(rows) - 1, len(columns) - 1, features.shape[2] + 2), np.nan, np.float32)
    weight, cell_rows = np.float32((compactness / step) ** 2), max(int(_ROWS_A_TASK / step), 1)
    scene = (features, valid, rows, columns, centres, np.float32(step), weight, clusters)
    # Means need only a sample: a lattice of at least 6 x 6 pixels a cell, which shifts in each round.
    stride = max(int(step / 6.5), 1)
    for turn in range(iterations):
        lattice = (stride, (turn - origin[0]) % stride, (turn + turn // stride - origin[1]) % stride)
        parts = over_rows(_visit_cells, len(centres), *scene, *(lattice if turn else (1, 0, 0)), True, rows=cell_rows)
        sums = np.zeros((len(centres) + 2 * _REACH, *parts[0].shape[1:]))
        for index, part in enumerate(parts):
            sums[index * cell_rows :][: len(part)] += part
        sums = sums[_REACH:-_REACH]
        np.divide(sums[..., :-1], sums[..., -1:], out=centres, where=sums[..., -1:] > 0, casting="unsafe")
    over_rows(_visit_cells, len(centres), *scene, 1, 0, 0, False, rows=cell_rows)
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
    step: np.float32,
    weight: np.float32,
    clusters: Labels,
    stride: int,
    row_phase: int,
    column_phase: int,
    summing: bool,
    top: int,
    end: int,
) -> Array:
    """Find the nearest centre of the lattice's pixels, and either sum them by cluster or write their clusters.

    A cell's pixels are first copied into one row for each feature, where distances compile to vector instructions.
    """
    height, width, bands = features.shape
    down, across = centres.shape[:2]
    sums = np.zeros((end - top + 2 * _REACH, across, bands + 3))
    capacity = min(int(step) + 2, height) * min(int(step) + 2, width) + 32
    pixels = np.zeros((bands + 2, capacity), np.float32)
    distance, least = np.zeros(capacity, np.float32), np.zeros(capacity, np.float32)
    nearest = np.zeros(capacity, np.uint32)
    side = 2 * _REACH + 1
    local = np.zeros((side * side, bands + 3))
    for i in range(top, end):
        for j in range(across):
            first_row, first_column = max(rows[i], 0), max(columns[j], 0)
            count = np.uint64(0)
            for y in range(first_row + (row_phase - first_row) % stride, min(rows[i + 1], height), stride):
                start = first_column + (column_phase - first_column) % stride
                for x in range(start, min(columns[j + 1], width), stride):
                    row, column = np.uint64(y), np.uint64(x)
                    if valid[row, column]:
                        for band in range(bands):
                            pixels[band, count] = features[row, column, band]
                        pixels[bands, count], pixels[bands + 1, count] = y - rows[i], x - columns[j]
                        count += np.uint64(1)
            if count == 0:
                continue
            padded = (np.int64(count) + 31) // 32 * 32  # Whole vectors spare the slow loop over a remainder.
            for pixel in range(padded):
                least[pixel], nearest[pixel] = np.inf, side * side // 2
            for a in range(max(i - _REACH, 0), min(i + _REACH + 1, down)):
                for b in range(max(j - _REACH, 0), min(j + _REACH + 1, across)):
                    v = centres[a, b, bands] + np.float32(rows[a] - rows[i])
                    u = centres[a, b, bands + 1] + np.float32(columns[b] - columns[j])
                    if -step <= v <= 2 * step - 1 and -step <= u <= 2 * step - 1:
                        _position_distance(pixels, bands, v, u, step, weight, distance, padded)
                        for band in range(bands):
                            _add_squared_difference(pixels, band, centres[a, b, band], distance, padded)
                        _keep_nearer(distance, (a - i + _REACH) * side + b - j + _REACH, least, nearest, padded)
            if not summing:
                for pixel in range(np.int64(count)):
                    y, x = rows[i] + int(pixels[bands, pixel]), columns[j] + int(pixels[bands + 1, pixel])
                    slot = nearest[pixel]
                    clusters[np.uint64(y), np.uint64(x)] = (i + slot // side) * (across + side) + j + slot % side
                continue
            for pixel in range(np.int64(count)):
                for band in range(bands + 2):
                    local[nearest[pixel], band] += pixels[band, pixel]
                local[nearest[pixel], bands + 2] += 1
            for slot in range(side * side):
                members = local[slot, bands + 2]
                if members:
                    a, b = i + slot // side - _REACH, j + slot % side - _REACH
                    local[slot, bands] += members * (rows[i] - rows[a])
                    local[slot, bands + 1] += members * (columns[j] - columns[b])
                    for band in range(bands + 3):
                        sums[a - top + _REACH, b, band] += local[slot, band]
                        local[slot, band] = 0
    return sums


@inline_kernel
def _position_distance(
    pixels: Array, bands: int, v: float, u: float, step: np.float32, weight: np.float32, distance: Array, count: int
) -> None:
    for pixel in range(count):
        dy, dx = abs(pixels[bands, pixel] - v), abs(pixels[bands + 1, pixel] - u)
        distance[pixel] = weight * (dy * dy + dx * dx) + (_OUTSIDE if max(dy, dx) > step else np.float32(0))


@inline_kernel
def _add_squared_difference(pixels: Array, band: int, centre: float, distance: Array, count: int) -> None:
    for pixel in range(count):
        difference = pixels[band, pixel] - centre
        distance[pixel] += difference * difference


@inline_kernel
def _keep_nearer(distance: Array, slot: int, least: Array, nearest: Array, count: int) -> None:
    for pixel in range(count):
        new, old, kept = distance[pixel], least[pixel], nearest[pixel]
        nearest[pixel] = np.uint32(slot) if new < old else kept
        least[pixel] = min(new, old)
