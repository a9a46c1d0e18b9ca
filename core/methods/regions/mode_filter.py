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
    # One source for each place in a strip makes its copy a single long loop.
    block, sources = np.empty(rows * rows, np.float32), np.empty(rows * side, np.uint32)
    for row in range(rows):
        for step in range(side):
            sources[row * side + step] = row * rows + step
    for band in range(bands):
        for row in range(rows):
            y = top + row
            for column in range(rows):
                x = left + column
                inside = 0 <= y < height and 0 <= x < width and valid[y, x]
                value = min(max(features[y, x, band] * scale, -_FAR / 2), _FAR / 2) if inside else _FAR
                block[row * rows + column] = value
        for column in range(columns):
            shifted, strip = block[column:], strips[band, column * len(sources) :]
            for at in range(len(sources)):
                strip[at] = shifted[sources[at]]


@inline_kernel
def _add_distance(strips: Array, band: int, start: np.uint64, colour: float, distance: Array) -> None:
    for index in range(np.uint64(len(distance))):
        gap = strips[band, start + index] - colour
        distance[index] += gap * gap


@inline_kernel
def _sum_inside(strips: Array, band: int, start: np.uint64, colour: float, distance: Array) -> np.int32:
    total = np.int32(0)
    for index in range(np.uint64(len(distance))):
        gap = strips[band, start + index] - colour
        total = np.int32(total + np.int32(gap if distance[index] <= np.float32(_RADIUS**2) else np.float32(0)))
    return total


@inline_kernel
def _sum_window(
    strips: Array, start: np.uint64, before: Array, down: Array, right: Array, colours: Array, sums: Array, pixel: int
) -> None:
    """Over what is within range: the count, the offsets down and to the right, and the first three bands' gaps."""
    first, second, third, zero = colours[pixel, 0], colours[pixel, 1], colours[pixel, 2], np.float32(0)
    count = sum_y = sum_x = sum_first = sum_second = sum_third = np.int32(0)
    for index in range(np.uint64(len(before))):
        a, b, c = strips[0, start + index] - first, strips[1, start + index] - second, strips[2, start + index] - third
        inside = before[index] + a * a + b * b + c * c <= np.float32(_RADIUS**2)
        count = np.int32(count + inside)
        sum_y = np.int32(sum_y + (down[index] & -np.int32(inside)))
        sum_x = np.int32(sum_x + (right[index] & -np.int32(inside)))
        sum_first = np.int32(sum_first + np.int32(a if inside else zero))
        sum_second = np.int32(sum_second + np.int32(b if inside else zero))
        sum_third = np.int32(sum_third + np.int32(c if inside else zero))
    sums[pixel, 0], sums[pixel, 1], sums[pixel, 2] = count, sum_y, sum_x
    sums[pixel, 3], sums[pixel, 4], sums[pixel, 5] = sum_first, sum_second, sum_third


@kernel
def _sum_windows(
    strips: Array,
    outside: Array,
    down: Array,
    right: Array,
    climbing: Array,
    starts: Array,
    colours: Array,
    sums: Array,
) -> None:
    if len(strips) == 3:
        for pixel in climbing:
            _sum_window(strips, starts[pixel], outside, down, right, colours, sums, pixel)
        return
    distance = np.empty(len(outside), np.float32)
    for pixel in climbing:
        for index in range(len(outside)):
            distance[index] = outside[index]
        for band in range(3, len(strips)):
            _add_distance(strips, band, starts[pixel], colours[pixel, band], distance)
        _sum_window(strips, starts[pixel], distance, down, right, colours, sums, pixel)
        for band in range(3):
            _add_distance(strips, band, starts[pixel], colours[pixel, band], distance)
        for band in range(3, len(strips)):
            sums[pixel, 3 + band] = _sum_inside(strips, band, starts[pixel], colours[pixel, band], distance)


@kernel
def _climb(
    sums: Array, travel: int, rows: int, side: int, climbing: Array, starts: Array, moves: Array, colours: Array
) -> np.int64:
    """Move each window to its mean. Those that go on climbing close up in the list, and are counted."""
    still = np.uint64(0)
    for at in range(len(climbing)):
        pixel = climbing[at]
        share, change = 1.0 / max(sums[pixel, 0], 1), 0.0
        band = np.uint64(0)
        while band < np.uint64(colours.shape[1]):  # Unlike `range`, this is not unrolled for counts that never come.
            shift = np.float32(sums[pixel, band + np.uint64(3)]) * share
            colours[pixel, band] += shift
            change, band = change + shift * shift, band + np.uint64(1)
        down = min(max(moves[pixel, 0] + int(np.rint(sums[pixel, 1] * share)), -travel), travel) - moves[pixel, 0]
        right = min(max(moves[pixel, 1] + int(np.rint(sums[pixel, 2] * share)), -travel), travel) - moves[pixel, 1]
        moves[pixel, 0] += down
        moves[pixel, 1] += right
        starts[pixel] = np.int64(starts[pixel]) + (right * rows + down) * side
        climbing[still] = pixel
        still += np.uint64((down != 0) | (right != 0) | (change >= (TOLERANCE * _RADIUS) ** 2))
    return np.int64(still)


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
    """A column's pixels climb together, a step at a time: no sum then waits for the one before it."""
    width, bands = features.shape[1:]
    side, travel = 2 * radius + 1, TRAVEL * radius
    columns = _BLOCK + 2 * travel
    rows = columns + 2 * radius
    # The first three bands, padded with zeros, share one pass over the window. Further bands take two passes each.
    strips = np.zeros((max(bands, 3), columns * rows * side + len(outside)), np.float32)
    colours, sums = np.zeros((_BLOCK, len(strips)), np.float32), np.zeros((_BLOCK, 3 + len(strips)), np.int32)
    climbing, starts, moves = np.empty(_BLOCK, np.uint64), np.empty(_BLOCK, np.uint64), np.zeros((_BLOCK, 2), np.int32)
    for left in range(0, width, _BLOCK):
        _lay_strips(features, valid, scale, top - travel - radius, left - travel - radius, side, strips)
        for x in range(left, min(left + _BLOCK, width)):
            count = np.int64(0)
            for pixel in range(end - top):
                home = ((x - left + travel) * rows + pixel + travel) * side
                climbing[count], starts[pixel], moves[pixel, 0], moves[pixel, 1] = pixel, home, 0, 0
                count += valid[top + pixel, x]
                for band in range(bands):
                    colours[pixel, band] = strips[band, home + radius * side + radius]
            for _ in range(MAX_STEPS):
                active = climbing[:count]
                _sum_windows(strips, outside, down, right, active, starts, colours, sums)
                count = _climb(sums, travel, rows, side, active, starts, moves, colours)
                if not count:
                    break
            for pixel in range(end - top):
                for band in range(bands if valid[top + pixel, x] else 0):
                    modes[top + pixel, x, band] = colours[pixel, band] / scale
