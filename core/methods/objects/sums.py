"""What is summed over each leaf and along each border. All of it adds up, so a merge needs no pixel again."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Image, Labels
from ...base.kernels import inline_kernel, kernel
from ..regions.walls import WALL_BELOW, WALL_RIGHT

# A border's columns, summed over its pixel sides. TURN2 and TURN4 are pairs: the gradient at twice and four times its
# angle. The first agrees along a straight line, and the second all round a rectangle.
LENGTH, EDGE, EDGE_SQUARE, GAP, COARSE_EDGE, NEAR_STEP, FAR_STEP, HUE_STEP, DARK_LINE, BRIGHT_LINE = range(10)
LIGHT, SLOPE, TURN2, TURN4, WALLS = 10, 11, 12, 14, 16
#: A region's rim has the columns so far. A border also has its x, y, xx, xy and yy.
RIM_COLUMNS = PLACE = 17
BORDER_COLUMNS = PLACE + 5

# A region's columns. PLAIN counts the pixels off the leaves' borders, in which the texture is measured.
SIZE, MOMENTS, LIGHT_SQUARE, HUE_SQUARE, PLAIN, GRAIN, HUE_GRAIN, GRAIN2, GRAIN4 = 0, 1, 6, 7, 8, 9, 10, 11, 13
#: FRAME counts sides on no data or the window's end. LEAF_RIMS is a length and an edge sum. RELIEF is how much lighter
#: the rim is inside than outside, then the rim's lightness times its outward x and y, which tells a shadow on one side.
PLAIN_EDGE, FRAME, LEAF_RIMS, RELIEF = 15, 16, 17, 19
TONES, TONE_COUNT = 22, 8
RIM = TONES + TONE_COUNT
#: How far the region reaches in each direction: a convex hull that merges by maxima.
REACH, DIRECTIONS = RIM + RIM_COLUMNS, 24
COLOUR = REACH + DIRECTIONS

_COSINES, _SINES = (wave(np.arange(DIRECTIONS) * 2 * np.pi / DIRECTIONS) for wave in (np.cos, np.sin))


class Sums(NamedTuple):
    #: A row for each leaf, from 1, and room for every merge.
    regions: Array
    #: (borders, 2): the leaves on either side.
    pairs: Array
    borders: Array


def sum_leaves(leaves: Labels, colours: Image, edges: Array, coarse_edges: Array, walls: Array | None) -> Sums:
    """The leaves are connected pieces with ids 1..n, and the colours have no holes."""
    count = int(leaves.max())
    regions = np.zeros((2 * count + 1, COLOUR + colours.shape[2]))
    regions[1 : count + 1, REACH:COLOUR] = -np.inf
    _sum_pixels(leaves, colours, edges, regions)
    walls = np.zeros((0, 0), np.uint8) if walls is None else walls
    return Sums(regions, *_sum_sides(leaves, colours, edges, coarse_edges, walls, regions))


@inline_kernel
def _add_turns(table: Array, row: int, column: int, across: float, down: float) -> float:
    """Add a gradient to the four columns of its doubled and quadrupled angle. Returns its size."""
    slope = np.sqrt(across * across + down * down)
    inverse = 1 / (slope + 1e-6)
    cosine, sine = (across * across - down * down) * inverse, 2 * across * down * inverse
    table[row, column] += cosine
    table[row, column + 1] += sine
    table[row, column + 2] += (cosine * cosine - sine * sine) * inverse
    table[row, column + 3] += 2 * cosine * sine * inverse
    return slope


@inline_kernel
def _add_place(table: Array, row: int, column: int, x: float, y: float) -> None:
    table[row, column] += x
    table[row, column + 1] += y
    table[row, column + 2] += x * x
    table[row, column + 3] += x * y
    table[row, column + 4] += y * y


@kernel
def _sum_pixels(leaves: Labels, colours: Image, edges: Array, regions: Array) -> None:
    height, width, components = colours.shape
    for y in range(height):
        for x in range(width):
            leaf = leaves[y, x]
            if leaf == 0:
                continue
            light = colours[y, x, 0]
            regions[leaf, SIZE] += 1
            _add_place(regions, leaf, MOMENTS, x, y)
            regions[leaf, COLOUR] += light
            regions[leaf, LIGHT_SQUARE] += light * light
            for component in range(1, components):
                hue = colours[y, x, component]
                regions[leaf, COLOUR + component] += hue
                regions[leaf, HUE_SQUARE] += hue * hue
            tone = min(max(light * ((TONE_COUNT - 1) / 100), 0.0), TONE_COUNT - 1.001)
            regions[leaf, TONES + int(tone)] += 1 - (tone - int(tone))
            regions[leaf, TONES + 1 + int(tone)] += tone - int(tone)

            left, right = leaves[y, x - 1] if x else 0, leaves[y, x + 1] if x + 1 < width else 0
            above, below = leaves[y - 1, x] if y else 0, leaves[y + 1, x] if y + 1 < height else 0
            if (left == leaf) & (right == leaf) & (above == leaf) & (below == leaf):
                across, down = colours[y, x + 1, 0] - colours[y, x - 1, 0], colours[y + 1, x, 0] - colours[y - 1, x, 0]
                regions[leaf, PLAIN] += 1
                regions[leaf, PLAIN_EDGE] += edges[y, x]
                regions[leaf, GRAIN] += _add_turns(regions, leaf, GRAIN2, across, down)
                squares = 0.0
                for component in range(1, components):
                    squares += (colours[y, x + 1, component] - colours[y, x - 1, component]) ** 2
                    squares += (colours[y + 1, x, component] - colours[y - 1, x, component]) ** 2
                regions[leaf, HUE_GRAIN] += np.sqrt(squares)
                continue
            regions[leaf, FRAME] += (left == 0) + (right == 0) + (above == 0) + (below == 0)
            if ((left != leaf) | (right != leaf)) & ((above != leaf) | (below != leaf)):  # Only corners span a hull.
                for way in range(DIRECTIONS):
                    reach = x * _COSINES[way] + y * _SINES[way] + 0.5
                    regions[leaf, REACH + way] = max(regions[leaf, REACH + way], reach)


@kernel
def _sum_sides(
    leaves: Labels, colours: Image, edges: Array, coarse_edges: Array, walls: Array, regions: Array
) -> tuple[Array, Array]:
    height, width, components = colours.shape
    room = 3 * (len(regions) // 2) + 1  # No planar graph has more links.
    pairs, borders = np.empty((room, 2), np.int32), np.zeros((room, BORDER_COLUMNS))
    latest, earlier, count = np.full(len(regions), -1, np.int32), np.empty(room, np.int32), 0
    for y in range(height):
        for x in range(width):
            for down in range(2):
                across = 1 - down
                v, u = min(y + down, height - 1), min(x + across, width - 1)
                one, other = leaves[y, x], leaves[v, u]
                if (one == other) | (one == 0) | (other == 0):
                    continue
                low, high = min(one, other), max(one, other)
                link = latest[low]
                while link >= 0 and pairs[link, 1] != high:
                    link = earlier[link]
                if link < 0:
                    link, count = count, count + 1
                    pairs[link, 0], pairs[link, 1], earlier[link], latest[low] = low, high, latest[low], link

                # Two pixels further out on either side, and one to either side along the border.
                y0, x0 = max(y - 2 * down, 0), max(x - 2 * across, 0)
                y1, x1 = min(v + 2 * down, height - 1), min(u + 2 * across, width - 1)
                first, second, before, after = (
                    colours[y, x, 0],
                    colours[v, u, 0],
                    colours[y0, x0, 0],
                    colours[y1, x1, 0],
                )
                along = colours[min(y + across, height - 1), min(x + down, width - 1), 0]
                along += colours[min(v + across, height - 1), min(u + down, width - 1), 0]
                along -= colours[max(y - across, 0), max(x - down, 0), 0]
                along -= colours[max(v - across, 0), max(u - down, 0), 0]
                over = colours[min(v + down, height - 1), min(u + across, width - 1), 0] + second
                over -= colours[max(y - down, 0), max(x - across, 0), 0] + first
                squares = 0.0
                for component in range(1, components):
                    squares += (colours[y0, x0, component] - colours[y1, x1, component]) ** 2
                edge = (edges[y, x] + edges[v, u]) / 2
                borders[link, LENGTH] += 1
                borders[link, EDGE] += edge
                borders[link, EDGE_SQUARE] += edge * edge
                borders[link, GAP] += max(1 - 8 * edge, 0)
                borders[link, COARSE_EDGE] += (coarse_edges[y, x] + coarse_edges[v, u]) / 2
                borders[link, NEAR_STEP] += abs(first - second)
                borders[link, FAR_STEP] += abs(before - after)
                borders[link, HUE_STEP] += np.sqrt(squares)
                borders[link, DARK_LINE] += max(min(before, after) - min(first, second), 0)
                borders[link, BRIGHT_LINE] += max(max(first, second) - max(before, after), 0)
                borders[link, LIGHT] += (first + second) / 2
                borders[link, SLOPE] += _add_turns(
                    borders, link, TURN2, along if down else over, over if down else along
                )
                _add_place(borders, link, PLACE, x + across / 2, y + down / 2)
                if walls.size and walls[y, x] & (WALL_BELOW if down else WALL_RIGHT):
                    borders[link, WALLS] += 1
                regions[one, RELIEF] += before - after
                regions[other, RELIEF] -= before - after
                regions[one, RELIEF + 1 + down] += (before + after) / 2 - 50
                regions[other, RELIEF + 1 + down] -= (before + after) / 2 - 50
    for link in range(count):
        for side in range(2):
            leaf = pairs[link, side]
            regions[leaf, LEAF_RIMS] += borders[link, LENGTH]
            regions[leaf, LEAF_RIMS + 1] += borders[link, EDGE]
            for column in range(RIM_COLUMNS):
                regions[leaf, RIM + column] += borders[link, column]
    return pairs[:count], borders[:count]
