"""Sums over each segment of what the pixels around each of its pixels look like, at several scales."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.kernels import kernel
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


def texture_sums(colours: Image, valid: Mask, labels: Labels, count: int) -> tuple[Array, Array, Array]:
    """(count, scales, measures), (count, scales, patterns) for labels below `count`, and each pixel's contrast."""
    colours = np.ascontiguousarray(colours[..., :3])
    contrast = np.zeros(valid.shape, np.float32)

    def measure(scale: int) -> Array:
        sums = np.zeros((count, MEASURES + PATTERNS))
        slopes = contrast if scale == 1 else contrast[:0]
        patterns = _pattern_table()[: 256 * (scale in SCALES[:PATTERN_SCALES])]
        _measure(smooth(colours, valid, scale), valid, labels, max(scale, 1), patterns, sums, slopes)
        return sums

    sums = np.stack(parallel_map(measure, SCALES), axis=1)
    return sums[..., :MEASURES], sums[:, :PATTERN_SCALES, MEASURES:], contrast


def _pattern_table() -> Array:
    bits = np.arange(256)[:, None] >> np.arange(8) & 1
    changes = (bits != np.roll(bits, 1, axis=1)).sum(axis=1)
    return np.where(changes <= 2, bits.sum(axis=1), PATTERNS - 1).astype(np.uint8)


@kernel
def _measure(
    colours: Image, valid: Mask, labels: Labels, reach: int, patterns: Array, sums: Array, slopes: Array
) -> None:
    """A neighbour with no data counts as the pixel itself."""
    height, width, components = colours.shape
    half = np.float32(0.5)
    for y in range(height):
        up, down = max(y - reach, 0), min(y + reach, height - 1)
        for x in range(width):
            if not valid[y, x]:
                continue
            left, right = max(x - reach, 0), min(x + reach, width - 1)
            above, below = up if valid[up, x] else y, down if valid[down, x] else y
            before, after = left if valid[y, left] else x, right if valid[y, right] else x
            own, north, south = colours[y, x, 0], colours[above, x, 0], colours[below, x, 0]
            west, east = colours[y, before, 0], colours[y, after, 0]
            across, along, hue = east - west, south - north, np.float32(0)
            for component in range(1, components):
                one = colours[y, after, component] - colours[y, before, component]
                other = colours[below, x, component] - colours[above, x, component]
                hue += one * one + other * other
            square = across * across + along * along
            if len(slopes):
                slopes[y, x] = np.sqrt(square + hue)
            label = labels[y, x]
            if label == 0:
                continue
            north_west = colours[up, left, 0] if valid[up, left] else own
            north_east = colours[up, right, 0] if valid[up, right] else own
            south_west = colours[down, left, 0] if valid[down, left] else own
            south_east = colours[down, right, 0] if valid[down, right] else own
            slope, inverse = np.sqrt(square), np.float32(1) / (square + np.float32(1e-12))
            cosine, sine = (across * across - along * along) * inverse, (across + across) * along * inverse
            bend_across, bend_along = east + west - own - own, north + south - own - own
            twist = (north_west + south_east - north_east - south_west) * half * half
            bend, unlike = (bend_across + bend_along) * half, (bend_across - bend_along) * half
            spread = np.sqrt(unlike * unlike + twist * twist)
            sums[label, 0] += slope
            sums[label, 1] += np.sqrt(hue)
            sums[label, 2] += slope * cosine
            sums[label, 3] += slope * sine
            sums[label, 4] += slope * (cosine * cosine - sine * sine)
            sums[label, 5] += slope * (cosine + cosine) * sine
            sums[label, 6] += (abs(bend + spread) + bend + spread) * half
            sums[label, 7] += (abs(spread - bend) + spread - bend) * half
            sums[label, 8] += (abs(bend - spread) + bend - spread) * half
            sums[label, 9] += (abs(bend + spread) - bend - spread) * half
            if len(patterns):
                level = own + _LEAST_STEP
                code = (east > level) + 2 * (south_east > level) + 4 * (south > level) + 8 * (south_west > level)
                code += 16 * (west > level) + 32 * (north_west > level) + 64 * (north > level)
                code += 128 * (north_east > level)
                sums[label, MEASURES + patterns[code]] += 1


@kernel
def shade_counts(colours: Image, labels: Labels, count: int, gains: Array, shades: Array) -> Array:
    """How many pixels of each label lie nearest to each of the (components, shades) colours, after the gains."""
    counts = np.zeros((count, shades.shape[1]))
    width = labels.shape[1]
    plane = np.empty((len(shades), width), np.float32)
    gap, least, nearest = np.empty(width, np.float32), np.empty(width, np.float32), np.zeros(width, np.int32)
    for y in range(len(labels)):
        for x in range(width):
            for component in range(len(shades)):
                plane[component, x] = colours[y, x, component] * gains[component]
        least[:] = np.inf
        for shade in range(shades.shape[1]):
            gap[:] = 0
            for component in range(len(shades)):
                centre = shades[component, shade]
                for x in range(width):
                    gap[x] += (plane[component, x] - centre) * (plane[component, x] - centre)
            for x in range(width):
                nearest[x] = shade if gap[x] < least[x] else nearest[x]
                least[x] = min(gap[x], least[x])
        for x in range(width):
            counts[labels[y, x], nearest[x]] += 1
    return counts
