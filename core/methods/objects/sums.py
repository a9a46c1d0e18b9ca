"""What is summed over each leaf and along each border. All of it adds up, so a merge needs no pixel again."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Image, Labels
from ...base.kernels import inline_kernel, kernel
from ...base.parallel import side_by_side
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
#: How far beyond the window a border looks.
_MARGIN = 2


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
    walls = np.zeros((0, 0), np.uint8) if walls is None else walls

    def sum_borders() -> tuple[Array, Array]:
        room = 3 * count + 1  # No planar graph has more links.
        pairs, borders = np.empty((room, 2), np.int32), np.zeros((room, BORDER_COLUMNS))
        chains = np.full(count + 1, -1, np.int32), np.empty(room, np.int32)
        lights = np.pad(colours[..., 0], _MARGIN, "edge").reshape(-1)
        links = _sum_sides(leaves, colours, lights, edges, coarse_edges, walls, regions, pairs, borders, *chains)
        return pairs[:links], borders[:links]

    # The two write different columns of the regions.
    return Sums(regions, *side_by_side(sum_borders, partial(_sum_pixels, leaves, colours, edges, regions))[0])


@inline_kernel
def _add_turns(turns: Array, across: float, down: float) -> float:
    """Add a gradient to the four columns of its doubled and quadrupled angle. Returns its size."""
    slope = np.sqrt(across * across + down * down)
    inverse = 1 / (slope + 1e-6)
    cosine, sine = (across * across - down * down) * inverse, 2 * across * down * inverse
    turns[0] += cosine
    turns[1] += sine
    turns[2] += (cosine * cosine - sine * sine) * inverse
    turns[3] += 2 * cosine * sine * inverse
    return slope


@inline_kernel
def _add_place(moments: Array, x: float, y: float) -> None:
    moments[0] += x
    moments[1] += y
    moments[2] += x * x
    moments[3] += x * y
    moments[4] += y * y


@kernel
def _sum_pixels(leaves: Labels, colours: Image, edges: Array, regions: Array) -> None:
    height, width, components = colours.shape
    for y in range(height):
        for x in range(width):
            leaf = leaves[y, x]
            if leaf == 0:
                continue
            region, light = regions[leaf], colours[y, x, 0]
            region[SIZE] += 1
            _add_place(region[MOMENTS:], float(x), float(y))
            region[COLOUR] += light
            region[LIGHT_SQUARE] += light * light
            for component in range(1, components):
                hue = colours[y, x, component]
                region[COLOUR + component] += hue
                region[HUE_SQUARE] += hue * hue
            tone = min(max(light * ((TONE_COUNT - 1) / 100), 0.0), TONE_COUNT - 1.001)
            region[TONES + int(tone)] += 1 - (tone - int(tone))
            region[TONES + 1 + int(tone)] += tone - int(tone)

            left, right = leaves[y, x - 1] if x else 0, leaves[y, x + 1] if x + 1 < width else 0
            above, below = leaves[y - 1, x] if y else 0, leaves[y + 1, x] if y + 1 < height else 0
            if (left == leaf) & (right == leaf) & (above == leaf) & (below == leaf):
                across, down = colours[y, x + 1, 0] - colours[y, x - 1, 0], colours[y + 1, x, 0] - colours[y - 1, x, 0]
                region[PLAIN] += 1
                region[PLAIN_EDGE] += edges[y, x]
                region[GRAIN] += _add_turns(region[GRAIN2:], across, down)
                squares = 0.0
                for component in range(1, components):
                    squares += (colours[y, x + 1, component] - colours[y, x - 1, component]) ** 2
                    squares += (colours[y + 1, x, component] - colours[y - 1, x, component]) ** 2
                region[HUE_GRAIN] += np.sqrt(squares)
                continue
            region[FRAME] += (left == 0) + (right == 0) + (above == 0) + (below == 0)
            if ((left != leaf) | (right != leaf)) & ((above != leaf) | (below != leaf)):  # Only corners span a hull.
                for way in range(DIRECTIONS):
                    reach = x * _COSINES[way] + y * _SINES[way] + 0.5
                    region[REACH + way] = max(region[REACH + way], reach)


@kernel
def _sum_sides(
    leaves: Labels,
    colours: Image,
    lights: Array,
    edges: Array,
    coarse_edges: Array,
    walls: Array,
    regions: Array,
    pairs: Array,
    borders: Array,
    latest: Array,
    earlier: Array,
) -> int:
    """Returns the number of links. `latest` and `earlier` chain those of each leaf."""
    height, width, components = colours.shape
    count, pitch = 0, width + 2 * _MARGIN
    for y in range(height):
        for side in range(2 * width):
            x, down = side >> 1, side & 1
            across = 1 - down
            v, u = min(y + down, height - 1), min(x + across, width - 1)
            one, other = leaves[y, x], leaves[v, u]
            if (one == other) | (one == 0) | (other == 0):
                continue
            low, high = min(one, other), max(one, other)
            link = np.int64(latest[low])
            while link >= 0 and pairs[link, 1] != high:
                link = earlier[link]
            if link < 0:
                link, count = count, count + 1  # type: ignore[assignment]
                pairs[link, 0], pairs[link, 1], earlier[link], latest[low] = low, high, latest[low], link

            # Two pixels further out on either side, and one to either side along the border.
            here, out, aside = (y + _MARGIN) * pitch + x + _MARGIN, down * pitch + across, across * pitch + down
            first, second, before, after = (
                lights[here],
                lights[here + out],
                lights[here - 2 * out],
                lights[here + 3 * out],
            )
            along = (
                lights[here + aside] + lights[here + out + aside] - lights[here - aside] - lights[here + out - aside]
            )
            over = lights[here + 2 * out] + second - (lights[here - out] + first)
            near = colours[max(y - 2 * down, 0), max(x - 2 * across, 0)]
            far, squares = colours[min(v + 2 * down, height - 1), min(u + 2 * across, width - 1)], 0.0
            for component in range(1, components):
                squares += (near[component] - far[component]) ** 2
            border, edge = borders[link], (edges[y, x] + edges[v, u]) / 2
            border[LENGTH] += 1
            border[EDGE] += edge
            border[EDGE_SQUARE] += edge * edge
            border[GAP] += max(1 - 8 * edge, 0)
            border[COARSE_EDGE] += (coarse_edges[y, x] + coarse_edges[v, u]) / 2
            border[NEAR_STEP] += abs(first - second)
            border[FAR_STEP] += abs(before - after)
            border[HUE_STEP] += np.sqrt(squares)
            border[DARK_LINE] += max(min(before, after) - min(first, second), 0)
            border[BRIGHT_LINE] += max(max(first, second) - max(before, after), 0)
            border[LIGHT] += (first + second) / 2
            border[SLOPE] += _add_turns(border[TURN2:], along if down else over, over if down else along)
            _add_place(border[PLACE:], x + across / 2, y + down / 2)
            if walls.size and walls[y, x] & (WALL_BELOW if down else WALL_RIGHT):
                border[WALLS] += 1
            regions[one, RELIEF] += before - after
            regions[other, RELIEF] -= before - after
            regions[one, RELIEF + 1 + down] += (before + after) / 2 - 50
            regions[other, RELIEF + 1 + down] -= (before + after) / 2 - 50
    for end in range(2 * count):
        region, border = regions[pairs[end >> 1, end & 1]], borders[end >> 1]
        region[LEAF_RIMS] += border[LENGTH]
        region[LEAF_RIMS + 1] += border[EDGE]
        for column in range(RIM_COLUMNS):
            region[RIM + column] += border[column]
    return count
