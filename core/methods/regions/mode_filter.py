"""The mean-shift filter (Comaniciu and Meer 2002): each pixel takes the colour of the mode that it climbs to."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.kernels import inline_kernel, kernel
from ...base.parallel import over_rows

#: A window's centre stays within this many spatial radii of its pixel, which makes the filter local.
TRAVEL = 2
MAX_STEPS = 20
#: A climb ends when the window stays put and its colour moves by less than this share of the range radius.
TOLERANCE = 0.02

# Colours are scaled to this range radius and summed as integers: only then may the compiler use vector instructions.
_RADIUS = 4096.0
_FAR = 1e15
_BLOCK = 64
_VECTOR = 32


def filter_reach(spatial_radius: int) -> int:
    """The distance in pixels beyond which nothing affects a filtered pixel."""
    return (TRAVEL + 1) * spatial_radius


def mode_filter(features: Image, valid: Mask, spatial_radius: int, range_radius: float) -> Image:
    """Filter (rows, columns, features) with a flat window: a disc in space and a ball in colour."""
    side = 2 * spatial_radius + 1
    down, right = np.divmod(np.arange(-(-side * side // _VECTOR) * _VECTOR, dtype=np.int32), np.int32(side))
    down, right = down - spatial_radius, right - spatial_radius
    outside = np.where(down**2 + right**2 <= spatial_radius**2, 0, _FAR).astype(np.float32)
    modes = np.zeros(features.shape, np.float32)
    window = (spatial_radius, outside, down, right)
    over_rows(_filter_rows, len(features), features, valid, _RADIUS / range_radius, *window, modes, rows=_BLOCK)
    return modes


@kernel
def _lay_strips(features: Image, valid: Mask, scale: float, top: int, left: int, side: int, strips: Array) -> None:
    """Copy a block into upright strips, one for each column and a window wide, so that any window is one run."""
    height, width, bands = features.shape
    columns = _BLOCK + TRAVEL * (side - 1)
    rows = columns + side - 1
    line = np.empty(rows, np.float32)
    for band in range(bands):
        for row in range(rows):
            y = top + row
            for column in range(rows):
                x = left + column
                inside = 0 <= y < height and 0 <= x < width and valid[y, x]
                line[column] = min(max(features[y, x, band] * scale, -_FAR / 2), _FAR / 2) if inside else _FAR
            for column in range(columns):
                start = np.uint64((column * rows + row) * side)
                for step in range(np.uint64(side)):
                    strips[band, start + step] = line[np.uint64(column) + step]


@inline_kernel
def _add_distance(strips: Array, band: int, start: np.uint64, colour: float, before: Array, after: Array) -> None:
    for index in range(np.uint64(len(before))):
        gap = strips[band, start + index] - colour
        after[index] = before[index] + gap * gap


@inline_kernel
def _sum_inside(strips: Array, band: int, start: np.uint64, colour: float, distance: Array) -> np.int32:
    total = np.int32(0)
    for index in range(np.uint64(len(distance))):
        gap = strips[band, start + index] - colour
        total = np.int32(total + np.int32(gap if distance[index] <= np.float32(_RADIUS**2) else np.float32(0)))
    return total


@kernel
def _filter_rows(
    features: Image,
    valid: Mask,
    scale: float,
    radius: int,
    outside: Array,
    down: Array,
    right: Array,
    modes: Image,
    top: int,
    end: int,
) -> None:
    width, bands = features.shape[1:]
    side, travel, length = 2 * radius + 1, TRAVEL * radius, len(outside)
    columns = _BLOCK + 2 * travel
    rows = columns + 2 * radius
    # The first three bands, padded with zeros, share one pass over the window. Further bands take two passes each.
    strips = np.zeros((max(bands, 3), columns * rows * side + length), np.float32)
    colour, shift = np.zeros(len(strips), np.float32), np.zeros(len(strips), np.float32)
    distance, spare = np.empty(length, np.float32), np.empty(length, np.float32)
    zero = np.float32(0)
    for left in range(0, width, _BLOCK):
        _lay_strips(features, valid, scale, top - travel - radius, left - travel - radius, side, strips)
        for x in range(left, min(left + _BLOCK, width)):
            for y in range(top, end):
                if not valid[y, x]:
                    continue
                home = ((x - left + travel) * rows + y - top + travel) * side
                for band in range(bands):
                    colour[band] = strips[band, home + radius * side + radius]
                moved_y, moved_x = 0, 0
                for _ in range(MAX_STEPS):
                    start = np.uint64(home + (moved_x * rows + moved_y) * side)
                    for index in range(np.uint64(length)):
                        spare[index] = outside[index]
                    for band in range(3, bands):
                        _add_distance(strips, band, start, colour[band], spare, spare)
                    first, second, third = colour[0], colour[1], colour[2]
                    count = sum_y = sum_x = sum_first = sum_second = sum_third = np.int32(0)
                    for index in range(np.uint64(length)):
                        a = strips[0, start + index] - first
                        b = strips[1, start + index] - second
                        c = strips[2, start + index] - third
                        squared = spare[index] + a * a + b * b + c * c
                        distance[index] = squared
                        inside = squared <= np.float32(_RADIUS**2)
                        count = np.int32(count + inside)
                        sum_y = np.int32(sum_y + (down[index] & -np.int32(inside)))
                        sum_x = np.int32(sum_x + (right[index] & -np.int32(inside)))
                        sum_first = np.int32(sum_first + np.int32(a if inside else zero))
                        sum_second = np.int32(sum_second + np.int32(b if inside else zero))
                        sum_third = np.int32(sum_third + np.int32(c if inside else zero))
                    if count == 0:
                        break
                    shift[0], shift[1], shift[2] = sum_first, sum_second, sum_third
                    for band in range(3, bands):
                        shift[band] = _sum_inside(strips, band, start, colour[band], distance)
                    share, change = 1.0 / count, 0.0
                    for band in range(bands):
                        colour[band] += shift[band] * share
                        change += (shift[band] * share) ** 2
                    next_y = min(max(moved_y + int(np.rint(sum_y * share)), -travel), travel)
                    next_x = min(max(moved_x + int(np.rint(sum_x * share)), -travel), travel)
                    if next_y == moved_y and next_x == moved_x and change < (TOLERANCE * _RADIUS) ** 2:
                        break
                    moved_y, moved_x = next_y, next_x
                for band in range(bands):
                    modes[y, x, band] = colour[band] / scale
