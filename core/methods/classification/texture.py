"""Sums over each segment of what the pixels around each of its pixels look like, at several scales."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.kernels import inline_kernel, kernel
from ...base.parallel import parallel_map
from ...base.smoothing import gaussian_radius, smooth

#: The Gaussians' widths, in pixels. Neighbours are compared at the same distance.
SCALES = (0, 1, 2, 4, 8)
#: Pixels further away have no say in a pixel's texture.
REACH = gaussian_radius(SCALES[-1]) + SCALES[-1]
#: The sums of one scale: the slopes of brightness and of hue; the slope's direction at twice and four times its
#: angle; and the curvature as valley, ridge, pit and peak.
SLOPES, DIRECTIONS, CURVATURES, MEASURES = slice(0, 2), slice(2, 6), slice(6, 10), 10
#: The finest scales also count local binary patterns (Ojala et al. 2002): runs of 0 to 8 brighter ones, or mixed.
PATTERN_SCALES, PATTERNS = 3, 10

#: A neighbour must be brighter by this much, so that rounding draws no pattern on a plain ground.
_LEAST_STEP = np.float32(1e-3)
_ZERO, _HALF = np.float32(0), np.float32(0.5)
#: So many pixels of a row are measured at once. Their values lie at fixed places in one array, or the compiler would
#: fear overlaps and use no vector instructions.
_RUN = 64
_CONTRASTS, _CODES = MEASURES * _RUN, (MEASURES + 1) * _RUN


def texture_sums(colours: Image, valid: Mask, labels: Labels, count: int) -> tuple[Array, Array, Array]:
    """(count, scales, measures), (count, scales, patterns) for labels below `count`, and each pixel's contrast."""
    colours = np.ascontiguousarray(colours[..., :3])
    contrast = np.zeros(valid.shape, np.float32)

    def measure(scale: int) -> Array:
        sums = np.zeros((count, MEASURES + PATTERNS))
        slopes = contrast if scale == 1 else contrast[:0]
        patterns = _pattern_table()[: 256 * (scale in SCALES[:PATTERN_SCALES])]
        work = np.zeros(_CODES + _RUN, np.float32)
        _measure(smooth(colours, valid, scale), valid, labels, max(scale, 1), patterns, work, sums, slopes)
        return sums

    sums = np.stack(parallel_map(measure, SCALES), axis=1)
    return sums[..., :MEASURES], sums[:, :PATTERN_SCALES, MEASURES:], contrast


def _pattern_table() -> Array:
    bits = np.arange(256)[:, None] >> np.arange(8) & 1
    changes = (bits != np.roll(bits, 1, axis=1)).sum(axis=1)
    return np.where(changes <= 2, bits.sum(axis=1), PATTERNS - 1).astype(np.uint8)


@kernel
def _measure(
    colours: Image, valid: Mask, labels: Labels, reach: int, patterns: Array, work: Array, sums: Array, slopes: Array
) -> None:
    height, width = valid.shape
    for y in range(height):
        for first in range(0, width, _RUN):
            count = min(width - first, _RUN)
            _gather(colours, valid, y, first, count, reach, work)
            _measure_run(work)
            _add_run(work, valid, labels, y, first, count, patterns, sums, slopes)


@inline_kernel
def _gather(colours: Image, valid: Mask, y: int, first: int, count: int, reach: int, work: Array) -> None:
    """A neighbour with no data counts as the pixel itself. Unsigned indices spare the tests for negative ones."""
    height, width, components = colours.shape
    row, up, down = np.uint64(y), np.uint64(max(y - reach, 0)), np.uint64(min(y + reach, height - 1))
    for at in range(count):
        x = np.uint64(first + at)
        left, right = np.uint64(max(first + at - reach, 0)), np.uint64(min(first + at + reach, width - 1))
        above, below = up if valid[up, x] else row, down if valid[down, x] else row
        before, after = left if valid[row, left] else x, right if valid[row, right] else x
        own, hue = colours[row, x, 0], _ZERO
        for component in range(1, 3):
            if component < components:
                one = colours[row, after, component] - colours[row, before, component]
                other = colours[below, x, component] - colours[above, x, component]
                hue += one * one + other * other
        work[at], work[_RUN + at] = own, hue
        work[2 * _RUN + at], work[3 * _RUN + at] = colours[above, x, 0], colours[below, x, 0]
        work[4 * _RUN + at], work[5 * _RUN + at] = colours[row, before, 0], colours[row, after, 0]
        work[6 * _RUN + at] = colours[up, left, 0] if valid[up, left] else own
        work[7 * _RUN + at] = colours[up, right, 0] if valid[up, right] else own
        work[8 * _RUN + at] = colours[down, left, 0] if valid[down, left] else own
        work[9 * _RUN + at] = colours[down, right, 0] if valid[down, right] else own


@inline_kernel
def _measure_run(work: Array) -> None:
    """From what `_gather` left to the measures, and after them the contrast and the pattern's code."""
    for at in range(_RUN):
        own, hue = work[at], work[_RUN + at]
        north, south, west, east = work[2 * _RUN + at], work[3 * _RUN + at], work[4 * _RUN + at], work[5 * _RUN + at]
        north_west, north_east = work[6 * _RUN + at], work[7 * _RUN + at]
        south_west, south_east = work[8 * _RUN + at], work[9 * _RUN + at]
        across, along = east - west, south - north
        square = across * across + along * along
        slope, inverse = np.sqrt(square), np.float32(1) / (square + np.float32(1e-12))
        cosine, sine = (across * across - along * along) * inverse, (across + across) * along * inverse
        bend_across, bend_along = east + west - own - own, north + south - own - own
        twist = (north_west + south_east - north_east - south_west) * _HALF * _HALF
        bend, unlike = (bend_across + bend_along) * _HALF, (bend_across - bend_along) * _HALF
        spread = np.sqrt(unlike * unlike + twist * twist)
        level = own + _LEAST_STEP
        code = (east > level) + 2 * (south_east > level) + 4 * (south > level) + 8 * (south_west > level)
        code += 16 * (west > level) + 32 * (north_west > level) + 64 * (north > level) + 128 * (north_east > level)
        work[at], work[_RUN + at] = slope, np.sqrt(hue)
        work[2 * _RUN + at], work[3 * _RUN + at] = slope * cosine, slope * sine
        work[4 * _RUN + at] = slope * (cosine * cosine - sine * sine)
        work[5 * _RUN + at] = slope * (cosine + cosine) * sine
        work[6 * _RUN + at] = (abs(bend + spread) + bend + spread) * _HALF
        work[7 * _RUN + at] = (abs(spread - bend) + spread - bend) * _HALF
        work[8 * _RUN + at] = (abs(bend - spread) + bend - spread) * _HALF
        work[9 * _RUN + at] = (abs(bend + spread) - bend - spread) * _HALF
        work[_CONTRASTS + at], work[_CODES + at] = np.sqrt(square + hue), np.int32(code)


@inline_kernel
def _add_run(
    work: Array,
    valid: Mask,
    labels: Labels,
    y: int,
    first: int,
    count: int,
    patterns: Array,
    sums: Array,
    slopes: Array,
) -> None:
    row = np.uint64(y)
    for at in range(count):
        x = np.uint64(first + at)
        if not valid[row, x]:
            continue
        if len(slopes):
            slopes[row, x] = work[_CONTRASTS + at]
        label = labels[row, x]
        if label:
            for measure in range(MEASURES):
                sums[label, measure] += work[measure * _RUN + at]
            if len(patterns):
                sums[label, np.uint64(MEASURES + patterns[np.uint32(work[_CODES + at])])] += 1


def shade_counts(colours: Image, labels: Labels, count: int, gains: Array, shades: Array) -> Array:
    """How many pixels of each label lie nearest to each of the (components, shades) colours, after the gains."""
    counts, width = np.zeros((count, shades.shape[1])), labels.shape[1]
    shades = np.pad(shades, [(0, -len(shades) % 3), (0, 0)])
    planes, gaps = np.zeros((len(shades), width), np.float32), np.zeros(width, np.float32)
    _count_shades(colours, labels, gains, shades, planes, gaps, gaps.copy(), np.zeros(width, np.uint32), counts)
    return counts


@kernel
def _count_shades(
    colours: Image,
    labels: Labels,
    gains: Array,
    shades: Array,
    planes: Array,
    gaps: Array,
    least: Array,
    nearest: Array,
    counts: Array,
) -> None:
    for y in range(len(labels)):
        for x in range(len(least)):
            least[x] = np.inf
            for component in range(len(gains)):
                planes[component, x] = colours[y, x, component] * gains[component]
        for shade in range(shades.shape[1]):
            for first in range(0, len(shades), 3):
                _add_gaps(planes, shades, first, shade, gaps)
            _keep_nearer(gaps, shade, least, nearest)
        for x in range(len(least)):
            counts[labels[y, x], nearest[x]] += 1


@inline_kernel
def _add_gaps(planes: Array, shades: Array, first: int, shade: int, gaps: Array) -> None:
    """The squared distance in three components."""
    one, two, three = shades[first, shade], shades[first + 1, shade], shades[first + 2, shade]
    for x in range(len(gaps)):
        a, b, c = planes[first, x] - one, planes[first + 1, x] - two, planes[first + 2, x] - three
        gaps[x] = gaps[x] + a * a + b * b + c * c


@inline_kernel
def _keep_nearer(gaps: Array, shade: int, least: Array, nearest: Array) -> None:
    """It leaves the gaps at 0."""
    number = np.uint32(shade)
    for x in range(len(gaps)):
        gap, best, held = gaps[x], least[x], nearest[x]
        nearest[x], least[x], gaps[x] = number if gap < best else held, min(gap, best), 0
