"""What the networks are told of two neighbours, of their border and of their union.

No feature knows a direction, a hue or a band, so one model serves any bands in any order. Square roots even out the
spread, and cost far less than logarithms.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from ...base.kernels import inline_kernel, kernel
from . import sums as at

REGION_FEATURES, _BORDER_FEATURES, _PAIR_FEATURES = 34, 11, 19
#: The smaller region, the larger, their union, their border, and how the two compare.
LINK_FEATURES = 3 * REGION_FEATURES + _BORDER_FEATURES + _PAIR_FEATURES

_STEP = 2 * np.pi / at.DIRECTIONS
_COSINE, _SINE = np.cos(_STEP), np.sin(_STEP)


@inline_kernel
def add_regions(regions: Array, one: int, other: int, borders: Array, link: int, target: Array, row: int) -> None:
    """Write the sums of a union into a row of `target`."""
    for column in range(regions.shape[1]):
        target[row, column] = regions[one, column] + regions[other, column]
    for column in range(at.REACH, at.COLOUR):
        target[row, column] = max(regions[one, column], regions[other, column])
    for column in range(at.RIM_COLUMNS):
        target[row, at.RIM + column] -= 2 * borders[link, column]


@inline_kernel
def _root(value: float) -> float:
    return np.sqrt(max(value, 0.0))


@inline_kernel
def _norm(table: Array, row: int, column: int) -> float:
    return np.sqrt(table[row, column] ** 2 + table[row, column + 1] ** 2)


@inline_kernel
def _dot(table: Array, row: int, column: int, other: Array, other_row: int, other_column: int) -> float:
    return (
        table[row, column] * other[other_row, other_column]
        + table[row, column + 1] * other[other_row, other_column + 1]
    )


@inline_kernel
def _axes(table: Array, row: int, column: int, share: float) -> tuple[float, float]:
    """The deviations along and across the points whose moments begin at a column; `share` is one over their number."""
    x, y = table[row, column] * share, table[row, column + 1] * share
    xx, yy = table[row, column + 2] * share - x * x, table[row, column + 4] * share - y * y
    half = np.sqrt((xx - yy) ** 2 / 4 + (table[row, column + 3] * share - x * y) ** 2)
    return _root((xx + yy) / 2 + half + 1 / 12), _root((xx + yy) / 2 - half + 1 / 12)


@inline_kernel
def _describe_border(table: Array, row: int, start: int, out: Array, line: int, first: int) -> None:
    share = 1 / max(table[row, start + at.LENGTH], 1.0)
    edge, steady = table[row, start + at.EDGE] * share, 1 / (abs(table[row, start + at.SLOPE]) + 10)
    out[line, first] = _root(edge)
    out[line, first + 1] = _root(table[row, start + at.EDGE_SQUARE] * share - edge * edge)
    out[line, first + 2] = table[row, start + at.GAP] * share
    for column in range(at.COARSE_EDGE, at.BRIGHT_LINE + 1):
        out[line, first + 3 + column - at.COARSE_EDGE] = _root(table[row, start + column] * share)
    out[line, first + 9] = _norm(table, row, start + at.TURN2) * steady
    out[line, first + 10] = _norm(table, row, start + at.TURN4) * steady


@kernel
def describe_region(regions: Array, node: int, out: Array, line: int, first: int) -> None:
    """Write a region's features into `out[line, first:]`."""
    size = regions[node, at.SIZE]
    share, plain = 1 / size, 1 / max(regions[node, at.PLAIN], 1.0)
    light, hue = regions[node, at.COLOUR] * share, 0.0
    for column in range(at.COLOUR + 1, regions.shape[1]):
        hue += (regions[node, column] * share) ** 2
    rim = max(regions[node, at.RIM + at.LENGTH], 1.0)
    outline, steady = rim + regions[node, at.FRAME], 1 / (regions[node, at.GRAIN] + 10)
    out[line, first] = np.log(min(size, 1e5))
    out[line, first + 1] = min(max(light, -10.0), 120.0)
    out[line, first + 2] = _root(_root(regions[node, at.LIGHT_SQUARE] * share - light * light))
    out[line, first + 3] = _root(_root(regions[node, at.HUE_SQUARE] * share - hue))
    out[line, first + 4] = _root(_root(hue))
    out[line, first + 5] = _root(regions[node, at.GRAIN] * plain)
    out[line, first + 6] = _root(regions[node, at.HUE_GRAIN] * plain)
    out[line, first + 7] = _norm(regions, node, at.GRAIN2) * steady
    out[line, first + 8] = _norm(regions, node, at.GRAIN4) * steady
    out[line, first + 9] = _root(regions[node, at.PLAIN_EDGE] * plain)
    inner_edge = regions[node, at.LEAF_RIMS + 1] - regions[node, at.RIM + at.EDGE]
    out[line, first + 10] = _root(inner_edge / max(regions[node, at.LEAF_RIMS] - rim, 1.0))

    hull, girth, box, quarter = 0.0, 0.0, np.inf, at.DIRECTIONS // 4
    before, reach = regions[node, at.COLOUR - 2], regions[node, at.COLOUR - 1]
    for column in range(at.REACH, at.COLOUR):
        side = (before + regions[node, column] - 2 * _COSINE * reach) * (1 / _SINE)
        hull, girth, before, reach = hull + reach * side / 2, girth + side, reach, regions[node, column]
    for column in range(at.REACH, at.REACH + quarter):
        across = regions[node, column] + regions[node, column + 2 * quarter]
        box = min(box, across * (regions[node, column + quarter] + regions[node, column + 3 * quarter]))
    hull = max(hull, 0.75 * size)
    long, short = _axes(regions, node, at.MOMENTS, share)
    out[line, first + 11] = short / long
    out[line, first + 12] = size / (4 * np.pi * long * short)
    out[line, first + 13] = size / hull
    out[line, first + 14] = size / box
    out[line, first + 15] = hull / box
    out[line, first + 16] = 4 * np.pi * hull / girth**2
    out[line, first + 17] = girth / outline
    out[line, first + 18] = _root(regions[node, at.FRAME] / outline)

    out[line, first + 19] = (regions[node, at.RIM + at.LIGHT] - light * regions[node, at.RIM + at.LENGTH]) / rim
    out[line, first + 20] = regions[node, at.RELIEF] / (abs(regions[node, at.RIM + at.FAR_STEP]) + rim)
    out[line, first + 21] = _root(_norm(regions, node, at.RELIEF + 1) / outline)
    aligned = _dot(regions, node, at.GRAIN4, regions, node, at.RIM + at.TURN4)
    out[line, first + 22] = aligned * steady / (abs(regions[node, at.RIM + at.SLOPE]) + 10)
    _describe_border(regions, node, at.RIM, out, line, first + 23)


@kernel
def describe_regions(regions: Array, nodes: Array, out: Array) -> None:
    """Write each node's features into its own row."""
    for node in nodes:
        describe_region(regions, node, out, node, np.int64(0))  # type: ignore[arg-type]


@kernel
def link_features(regions: Array, described: Array, pairs: Array, borders: Array, links: Array) -> Array:
    """A row for each pair of nodes, whose border is the row of `borders` that `links` names."""
    out, union = np.empty((len(links), LINK_FEATURES), np.float32), np.empty((1, regions.shape[1]))
    for line in range(len(links)):
        small, large, link = pairs[line, 0], pairs[line, 1], links[line]
        if regions[small, at.SIZE] > regions[large, at.SIZE]:
            small, large = large, small
        for column in range(REGION_FEATURES):
            out[line, column], out[line, REGION_FEATURES + column] = described[small, column], described[large, column]
        add_regions(regions, small, large, borders, link, union, 0)
        describe_region(union, np.int32(0), out, np.int32(line), np.int64(2 * REGION_FEATURES))  # type: ignore[arg-type]
        _describe_border(borders, link, 0, out, line, 3 * REGION_FEATURES)

        first, length = 3 * REGION_FEATURES + _BORDER_FEATURES, borders[link, at.LENGTH]
        one, other = 1 / regions[small, at.SIZE], 1 / regions[large, at.SIZE]
        light, other_light = regions[small, at.COLOUR] * one, regions[large, at.COLOUR] * other
        # Shade scales a hue's strength with the lightness, and leaves its angle.
        shade, other_shade = 60 / (max(light, 0.0) + 16), 60 / (max(other_light, 0.0) + 16)
        hue_gap = shaded_gap = common = 0.0
        for column in range(at.COLOUR + 1, regions.shape[1]):
            hue, other_hue = regions[small, column] * one, regions[large, column] * other
            hue_gap += (hue - other_hue) ** 2
            shaded_gap += (hue * shade - other_hue * other_shade) ** 2
            common += hue * other_hue
        overlap = 0.0
        for column in range(at.TONES, at.RIM):
            overlap += min(regions[small, column] * one, regions[large, column] * other)
        across = regions[small, at.MOMENTS] * one - regions[large, at.MOMENTS] * other
        down = regions[small, at.MOMENTS + 1] * one - regions[large, at.MOMENTS + 1] * other
        long, short = _axes(borders, link, at.PLACE, 1 / length)
        grains = 1 / ((regions[small, at.GRAIN] + 10) * (regions[large, at.GRAIN] + 10))
        slopes = (abs(regions[small, at.RIM + at.SLOPE]) + 10) * (abs(regions[large, at.RIM + at.SLOPE]) + 10)
        out[line, first] = np.log(min(length, 1e3))
        out[line, first + 1] = length / max(regions[small, at.RIM + at.LENGTH] + regions[small, at.FRAME], length)
        out[line, first + 2] = _root(length / max(regions[large, at.RIM + at.LENGTH], length))
        out[line, first + 3] = _root(min(length * _root(one), 10.0))
        out[line, first + 4] = _root(min(short, 30.0))
        out[line, first + 5] = short / long
        out[line, first + 6] = min(long / length, 1.0)
        out[line, first + 7] = min(_root((across * across + down * down) * other), 3.0)
        out[line, first + 8] = light - other_light
        out[line, first + 9] = _root(abs(light - other_light))
        out[line, first + 10] = _root(_root(hue_gap))
        out[line, first + 11] = _root(_root(shaded_gap))
        out[line, first + 12] = _root(
            1 - (common + 4) / _root((described[small, 4] ** 4 + 4) * (described[large, 4] ** 4 + 4))
        )
        out[line, first + 13] = _root(1 - overlap)
        out[line, first + 14] = borders[link, at.LIGHT] / length - min(light, other_light)
        out[line, first + 15] = abs(described[small, 5] - described[large, 5])
        out[line, first + 16] = _dot(regions, small, at.GRAIN2, regions, large, at.GRAIN2) * grains
        out[line, first + 17] = _dot(regions, small, at.GRAIN4, regions, large, at.GRAIN4) * grains
        out[line, first + 18] = _dot(regions, small, at.RIM + at.TURN4, regions, large, at.RIM + at.TURN4) / slopes
    return out
