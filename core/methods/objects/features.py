"""What the networks are told of two neighbours, of their border and of their union.

No feature knows a direction, a hue or a band, so one model serves any bands in any order. Square roots even out the
spread, and cost far less than logarithms.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from ...base.kernels import inline_kernel, kernel
from ...base.prefetch import prefetch
from . import sums as at

REGION_FEATURES, _BORDER_FEATURES, _PAIR_FEATURES = 34, 11, 19
#: The smaller region, the larger, their union, their border, and how the two compare.
LINK_FEATURES = 3 * REGION_FEATURES + _BORDER_FEATURES + _PAIR_FEATURES

_STEP = 2 * np.pi / at.DIRECTIONS
_COSINE, _SINE = np.cos(_STEP), np.sin(_STEP)
#: The rows that a link needs lie all over the memory, so they are asked for this many links ahead.
AHEAD = 4


def describe_regions(regions: Array, out: Array) -> None:
    """Write the features of each row of sums into the same row of `out`."""
    _describe_regions(regions, out, 0)


def link_features(regions: Array, described: Array, pairs: Array, borders: Array, links: Array) -> Array:
    """A row for each pair of nodes, whose border is the row of `borders` that `links` names."""
    features, unions = np.empty((len(links), LINK_FEATURES), np.float32), np.empty((len(links), regions.shape[1]))
    _describe_pairs(regions, described, pairs, borders, links, features, unions)
    _describe_regions(unions, features, 2 * REGION_FEATURES)
    return features


@inline_kernel
def fetch_row(table: Array, row: int) -> None:
    """Start loading a row into the cache."""
    for column in range(0, table.shape[1] + 7, 8):
        prefetch(table, row * table.shape[1] + column)


@inline_kernel
def add_regions(one: Array, other: Array, border: Array, union: Array) -> None:
    for column in range(len(union)):
        union[column] = one[column] + other[column]
    for column in range(at.REACH, at.COLOUR):
        union[column] = max(one[column], other[column])
    for column in range(at.RIM_COLUMNS):
        union[at.RIM + column] -= 2 * border[column]


@inline_kernel
def _root(value: float) -> float:
    return np.sqrt(max(value, 0.0))


@inline_kernel
def _dot(one: Array, other: Array) -> float:
    """Of the vectors in the first two columns."""
    return one[0] * other[0] + one[1] * other[1]


@inline_kernel
def _norm(vector: Array) -> float:
    return np.sqrt(_dot(vector, vector))


@inline_kernel
def _axes(moments: Array, share: float) -> tuple[float, float]:
    """The deviations along and across some points; `share` is one over their number."""
    x, y = moments[0] * share, moments[1] * share
    xx, yy = moments[2] * share - x * x, moments[4] * share - y * y
    half = np.sqrt((xx - yy) ** 2 / 4 + (moments[3] * share - x * y) ** 2)
    return _root((xx + yy) / 2 + half + 1 / 12), _root((xx + yy) / 2 - half + 1 / 12)


@inline_kernel
def _describe_border(border: Array, out: Array) -> None:
    share = 1 / max(border[at.LENGTH], 1.0)
    edge, steady = border[at.EDGE] * share, 1 / (abs(border[at.SLOPE]) + 10)
    out[0] = _root(edge)
    out[1] = _root(border[at.EDGE_SQUARE] * share - edge * edge)
    out[2] = border[at.GAP] * share
    for column in range(at.COARSE_EDGE, at.BRIGHT_LINE + 1):
        out[3 + column - at.COARSE_EDGE] = _root(border[column] * share)
    out[9] = _norm(border[at.TURN2 :]) * steady
    out[10] = _norm(border[at.TURN4 :]) * steady


@kernel
def _describe_regions(regions: Array, features: Array, first: int) -> None:
    for line in range(len(regions)):
        region, out = regions[line], features[line, first:]
        size = region[at.SIZE]
        share, plain = 1 / size, 1 / max(region[at.PLAIN], 1.0)
        light, hue = region[at.COLOUR] * share, 0.0
        for column in range(at.COLOUR + 1, len(region)):
            hue += (region[column] * share) ** 2
        rim = max(region[at.RIM + at.LENGTH], 1.0)
        outline, steady = rim + region[at.FRAME], 1 / (region[at.GRAIN] + 10)
        out[0] = np.log(min(size, 1e5))
        out[1] = min(max(light, -10.0), 120.0)
        out[2] = _root(_root(region[at.LIGHT_SQUARE] * share - light * light))
        out[3] = _root(_root(region[at.HUE_SQUARE] * share - hue))
        out[4] = _root(_root(hue))
        out[5] = _root(region[at.GRAIN] * plain)
        out[6] = _root(region[at.HUE_GRAIN] * plain)
        out[7] = _norm(region[at.GRAIN2 :]) * steady
        out[8] = _norm(region[at.GRAIN4 :]) * steady
        out[9] = _root(region[at.PLAIN_EDGE] * plain)
        inner_edge = region[at.LEAF_RIMS + 1] - region[at.RIM + at.EDGE]
        out[10] = _root(inner_edge / max(region[at.LEAF_RIMS] - rim, 1.0))

        hull, girth, box, quarter = 0.0, 0.0, np.inf, at.DIRECTIONS // 4
        before, reach = region[at.COLOUR - 2], region[at.COLOUR - 1]
        for column in range(at.REACH, at.COLOUR):
            side = (before + region[column] - 2 * _COSINE * reach) * (1 / _SINE)
            hull, girth, before, reach = hull + reach * side / 2, girth + side, reach, region[column]
        for column in range(at.REACH, at.REACH + quarter):
            across = region[column] + region[column + 2 * quarter]
            box = min(box, across * (region[column + quarter] + region[column + 3 * quarter]))
        hull = max(hull, 0.75 * size)
        long, short = _axes(region[at.MOMENTS :], share)
        out[11] = short / long
        out[12] = size / (4 * np.pi * long * short)
        out[13] = size / hull
        out[14] = size / box
        out[15] = hull / box
        out[16] = 4 * np.pi * hull / girth**2
        out[17] = girth / outline
        out[18] = _root(region[at.FRAME] / outline)

        out[19] = (region[at.RIM + at.LIGHT] - light * region[at.RIM + at.LENGTH]) / rim
        out[20] = region[at.RELIEF] / (abs(region[at.RIM + at.FAR_STEP]) + rim)
        out[21] = _root(_norm(region[at.RELIEF + 1 :]) / outline)
        aligned = _dot(region[at.GRAIN4 :], region[at.RIM + at.TURN4 :])
        out[22] = aligned * steady / (abs(region[at.RIM + at.SLOPE]) + 10)
        _describe_border(region[at.RIM :], out[23:])


@kernel
def _describe_pairs(
    regions: Array, described: Array, pairs: Array, borders: Array, links: Array, features: Array, unions: Array
) -> None:
    """All features but those of the unions, whose sums it writes."""
    for line in range(len(links)):
        coming = min(line + AHEAD, len(links) - 1)
        fetch_row(regions, pairs[coming, 0])
        fetch_row(regions, pairs[coming, 1])
        fetch_row(borders, links[coming])
        is_swapped = int(regions[pairs[line, 0], at.SIZE] > regions[pairs[line, 1], at.SIZE])
        smaller, larger = pairs[line, is_swapped], pairs[line, 1 - is_swapped]
        small, large, border, row = regions[smaller], regions[larger], borders[links[line]], features[line]
        for column in range(REGION_FEATURES):
            row[column], row[REGION_FEATURES + column] = described[smaller, column], described[larger, column]
        add_regions(small, large, border, unions[line])
        _describe_border(border, row[3 * REGION_FEATURES :])

        out, length = row[3 * REGION_FEATURES + _BORDER_FEATURES :], border[at.LENGTH]
        one, other = 1 / small[at.SIZE], 1 / large[at.SIZE]
        light, other_light = small[at.COLOUR] * one, large[at.COLOUR] * other
        # Shade scales a hue's strength with the lightness, and leaves its angle.
        shade, other_shade = 60 / (max(light, 0.0) + 16), 60 / (max(other_light, 0.0) + 16)
        hue_gap = shaded_gap = common = 0.0
        for column in range(at.COLOUR + 1, len(small)):
            hue, other_hue = small[column] * one, large[column] * other
            hue_gap += (hue - other_hue) ** 2
            shaded_gap += (hue * shade - other_hue * other_shade) ** 2
            common += hue * other_hue
        overlap = 0.0
        for column in range(at.TONES, at.RIM):
            overlap += min(small[column] * one, large[column] * other)
        across = small[at.MOMENTS] * one - large[at.MOMENTS] * other
        down = small[at.MOMENTS + 1] * one - large[at.MOMENTS + 1] * other
        long, short = _axes(border[at.PLACE :], 1 / length)
        grains = 1 / ((small[at.GRAIN] + 10) * (large[at.GRAIN] + 10))
        slopes = (abs(small[at.RIM + at.SLOPE]) + 10) * (abs(large[at.RIM + at.SLOPE]) + 10)
        out[0] = np.log(min(length, 1e3))
        out[1] = length / max(small[at.RIM + at.LENGTH] + small[at.FRAME], length)
        out[2] = _root(length / max(large[at.RIM + at.LENGTH], length))
        out[3] = _root(min(length * _root(one), 10.0))
        out[4] = _root(min(short, 30.0))
        out[5] = short / long
        out[6] = min(long / length, 1.0)
        out[7] = min(_root((across * across + down * down) * other), 3.0)
        out[8] = light - other_light
        out[9] = _root(abs(light - other_light))
        out[10] = _root(_root(hue_gap))
        out[11] = _root(_root(shaded_gap))
        out[12] = _root(1 - (common + 4) / _root((row[4] ** 4 + 4) * (row[REGION_FEATURES + 4] ** 4 + 4)))
        out[13] = _root(1 - overlap)
        out[14] = border[at.LIGHT] / length - min(light, other_light)
        out[15] = abs(row[5] - row[REGION_FEATURES + 5])
        out[16] = _dot(small[at.GRAIN2 :], large[at.GRAIN2 :]) * grains
        out[17] = _dot(small[at.GRAIN4 :], large[at.GRAIN4 :]) * grains
        out[18] = _dot(small[at.RIM + at.TURN4 :], large[at.RIM + at.TURN4 :]) / slopes
