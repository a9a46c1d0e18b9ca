"""The pixels along region borders: what lies on each side, and moving them to the side that they fit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.kernels import kernel
from ...base.parallel import over_rows
from ...base.segments.graph import RegionGraph

#: How far into a region its side of a border reaches, in pixels.
STRIP = 8
#: The pixels in a strip, the border pixels that are edges, and the sum of the unit steps from the border into it.
PIXELS, ON_EDGES, NORMAL = -4, -3, np.s_[-2:]
#: The further neighbours that straighten a border. All lie an odd number of rows away, which no thread is writing.
_RING = np.array([(1, 3), (3, 1), (-1, 3), (-3, 1), (1, -3), (3, -1), (-1, -3), (-3, -1)])


@dataclass(frozen=True)
class FieldBorders:
    """For each link of a region graph, the strips on the two sides of the border, and the edges along it."""

    first: Array
    second: Array
    #: (links, 2, bands + 4): for the first node's side and the second's, the summed stack and then the sums that
    #: `PIXELS`, `ON_EDGES` and `NORMAL` index.
    sides: Array

    @classmethod
    def of(cls, graph: RegionGraph, labels: Labels, stack: Image, edges: Mask) -> FieldBorders:
        """Measure the links of a graph that was just built from `labels`."""
        sides = np.zeros((len(graph.first), 2, stack.shape[2] + 4))
        _sum_strips(labels, stack, edges, _link_starts(graph), graph.second, sides)
        return cls(graph.first, graph.second, sides)

    def after_merges(self, graph: RegionGraph) -> Array:
        """`sides` for the links that the graph has now."""
        sides = np.zeros((len(graph.first), *self.sides.shape[1:]))
        nodes = graph.node_of_label
        _pool_sides(nodes[self.first], nodes[self.second], self.sides, _link_starts(graph), graph.second, sides)
        return sides


def settle_borders(labels: Labels, stack: Image, costs: Array, smoothness: float, sweeps: int) -> None:
    """Give each border pixel to the neighbouring region of least cost, in place (iterated conditional modes).

    A pixel pays its row of `costs` from `pixel_costs`, and `smoothness` for each of its 8 neighbours, and of 8 more
    at three pixels, in another region. Even and odd rows take turns, so that no thread reads what another is writing.
    """
    awake = np.ones(labels.shape, bool)
    for _ in range(sweeps):
        for parity in range(2):
            over_rows(_settle_rows, len(labels), labels, stack, costs, smoothness, awake, parity, rows=256)


def _link_starts(graph: RegionGraph) -> Array:
    return np.searchsorted(graph.first, np.arange(len(graph.size) + 1))


@kernel
def _find_link(starts: Array, second: Array, one: int, other: int) -> int:
    link = starts[min(one, other)]
    while second[link] != max(one, other):
        link += 1
    return link


@kernel
def _sum_strips(labels: Labels, stack: Image, edges: Mask, starts: Array, second: Array, sides: Array) -> None:
    height, width, bands = stack.shape
    for y in range(height):
        for x in range(width):
            for down in range(2):
                across = 1 - down
                one, other = labels[y, x], labels[min(y + down, height - 1), min(x + across, width - 1)]
                if one == other or one == 0 or other == 0:
                    continue
                link = _find_link(starts, second, one, other)
                for far in range(2):
                    label, step = (other, 1) if far else (one, -1)
                    side, row, column = int(label == max(one, other)), y + far * down, x + far * across
                    sides[link, side, bands + 1] += edges[row, column]
                    sides[link, side, bands + 2 + down] += step
                    for _ in range(STRIP):
                        if not (0 <= row < height and 0 <= column < width and labels[row, column] == label):
                            break
                        for band in range(bands):
                            sides[link, side, band] += stack[row, column, band]
                        sides[link, side, bands] += 1
                        row, column = row + step * down, column + step * across


@kernel
def _pool_sides(ones: Array, others: Array, old: Array, starts: Array, second: Array, pooled: Array) -> None:
    for index in range(len(ones)):
        one, other = ones[index], others[index]
        if one != other:
            link = _find_link(starts, second, one, other)
            for side in range(2):
                for value in range(old.shape[2]):
                    pooled[link, side ^ (one > other), value] += old[index, side, value]


@kernel
def _settle_rows(
    labels: Labels, stack: Image, costs: Array, smoothness: float, awake: Mask, parity: int, top: int, end: int
) -> None:
    height, width, bands = stack.shape
    around = np.empty(17, np.uint32)  # The pixel, its 4-neighbours, the corners, then the ring.
    for y in range(top + parity, end, 2):
        above, below = max(y - 1, 0), min(y + 1, height - 1)
        for x in range(width):
            if not awake[y, x]:
                continue
            awake[y, x] = False
            own, left, right = labels[y, x], max(x - 1, 0), min(x + 1, width - 1)
            around[0], around[1], around[2] = own, labels[y, left], labels[y, right]
            around[3], around[4] = labels[above, x], labels[below, x]
            if own == 0 or (around[1] == own and around[2] == own and around[3] == own and around[4] == own):
                continue
            around[5], around[6] = labels[above, left], labels[above, right]
            around[7], around[8] = labels[below, left], labels[below, right]
            for index in range(len(_RING)):
                row, column = y + _RING[index, 0], x + _RING[index, 1]
                around[9 + index] = labels[row, column] if 0 <= row < height and 0 <= column < width else 0
            best, least = own, np.inf
            for index in range(5):
                label = around[index]
                if label == 0 or (index > 0 and (label == own or label == best)):
                    continue
                cost = costs[label, bands]
                for band in range(bands):
                    cost += costs[label, band] * stack[y, x, band]
                others = 0
                for neighbour in range(1, 17):
                    others += around[neighbour] != label
                cost += smoothness * others
                if cost < least:
                    best, least = label, cost
            if best != own:
                labels[y, x] = best
                for row in range(above, below + 1):
                    for column in range(left, right + 1):
                        awake[row, column] = True
