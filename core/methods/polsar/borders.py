"""What lies on each side of the borders between regions."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.kernels import inline_kernel, kernel
from ...base.prefetch import prefetch
from ...base.segments.graph import RegionGraph

#: How far into a region its side of a border reaches, in pixels.
STRIP = 8
#: The pixels in a strip, the border pixels that are edges, and the sum of the unit steps from the border into it.
PIXELS, ON_EDGES, NORMAL = -4, -3, np.s_[-2:]


@dataclass
class FieldBorders:
    """For each link of a region graph, the strips on the two sides of the border, and the edges along it."""

    #: (rows, 2, bands + 4): for the first node's side and the second's, the summed stack and then the sums that
    #: `PIXELS`, `ON_EDGES` and `NORMAL` index.
    sides: Array
    #: Each link's row in `sides`.
    rows: Array
    #: The graph as it was when last followed.
    graph: RegionGraph

    @classmethod
    def of(cls, graph: RegionGraph, labels: Labels, stack: Image, edges: Mask) -> FieldBorders:
        """Measure the links of a graph that was just built from `labels`."""
        sides = np.zeros((len(graph.first), 2, stack.shape[2] + 4))
        _sum_strips(
            labels.ravel(), stack.ravel(), edges.ravel(), labels.shape[1], _link_starts(graph), graph.second, sides
        )
        return cls(sides, np.arange(len(sides)), replace(graph))

    def follow(self, graph: RegionGraph) -> Array:
        """Pool the borders that merges have made one. Returns which links have a region that grew since last time."""
        old, self.graph = self.graph, replace(graph)
        target = np.empty(len(old.size), np.uint32)
        target[old.node_of_label] = graph.node_of_label
        rows, grown = np.full(len(graph.first), -1), np.zeros(len(graph.first), bool)
        links = (old.first, old.second, self.rows, target, graph.size[target] != old.size)
        _pool_sides(*links, _link_starts(graph), graph.second, self.sides, rows, grown)
        self.rows = rows
        return grown


def _link_starts(graph: RegionGraph) -> Array:
    return np.searchsorted(graph.first, np.arange(len(graph.size) + 1))


@inline_kernel
def _find_link(starts: Array, second: Array, one: int, other: int) -> int:
    link = starts[min(one, other)]
    while second[np.uint64(link)] != max(one, other):
        link += 1
    return link


@kernel
def _sum_strips(
    labels: Array, values: Array, edges: Mask, width: int, starts: Array, second: Array, sides: Array
) -> None:
    """The labels, the stack's values and the edges are flat."""
    height, bands = len(labels) // width, sides.shape[2] - 4
    crossings = np.empty(width + 1, np.int64)
    for y in range(height):
        for down in range(2 if y + 1 < height else 1):
            step, count, at = width if down else 1, np.uint64(0), y * width
            while at < (y + 1) * width - 1 + down:
                one, other = labels[np.uint64(at)], labels[np.uint64(at + step)]
                crossings[count] = at
                count += np.uint64((one != other) & (one != 0) & (other != 0))
                at += 1
            for crossing in range(count):
                at = crossings[crossing]
                x, one, other = at - y * width, labels[np.uint64(at)], labels[np.uint64(at + step)]
                prefetch(values, (at + (STRIP + 1) * width) * bands)
                link = np.uint64(_find_link(starts, second, one, other))
                before, after = (y + 1, height - y - 1) if down else (x + 1, width - x - 1)
                near, far = sides[link, np.uint64(one > other)], sides[link, np.uint64(one < other)]
                _add_strip(labels, values, at, -step, before, near)
                _add_strip(labels, values, at + step, step, after, far)
                near[ON_EDGES] += edges[np.uint64(at)]
                far[ON_EDGES] += edges[np.uint64(at + step)]
                near[down - 2] -= 1
                far[down - 2] += 1


@inline_kernel
def _add_strip(labels: Array, values: Array, at: int, step: int, room: int, side: Array) -> None:
    """Walk from a pixel into its region, for at most `room` pixels."""
    bands, label, length = len(side) - 4, labels[np.uint64(at)], 1
    while length < min(STRIP, room) and labels[np.uint64(at + length * step)] == label:
        length += 1
    side[PIXELS] += length
    band = 0
    while band < bands:
        total, place = 0.0, at * bands + band
        for pixel in range(STRIP):  # Of a fixed length, so that it is unrolled and has no branch.
            total += values[np.uint64(place + min(pixel, length - 1) * step * bands)] * np.float32(pixel < length)
        side[band] += total
        band += 1


@kernel
def _pool_sides(
    old_first: Array,
    old_second: Array,
    old_rows: Array,
    target: Array,
    has_grown: Mask,
    starts: Array,
    second: Array,
    sides: Array,
    rows: Array,
    grown: Mask,
) -> None:
    """Fill `rows` and `grown`. A link keeps the row of its first old link, and the others are added to that."""
    link = 0
    for old in range(len(old_first)):
        one, other, row = target[old_first[old]], target[old_second[old]], old_rows[old]
        if one == other:
            continue
        low, link = min(one, other), link + 1  # Merging leaves most links in their order.
        if not (starts[low] <= link < starts[low + 1] and second[link] == max(one, other)):
            link = _find_link(starts, second, one, other)
        if one > other:
            for value in range(sides.shape[2]):
                sides[row, 0, value], sides[row, 1, value] = sides[row, 1, value], sides[row, 0, value]
        if rows[link] < 0:
            rows[link], grown[link] = row, has_grown[old_first[old]] | has_grown[old_second[old]]
        else:
            for side in range(2):
                for value in range(sides.shape[2]):
                    sides[rows[link], side, value] += sides[row, side, value]
