"""The region graph: statistics, adjacency, shared boundaries, and merging."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..arrays import Array, Image, Labels
from ..kernels import kernel
from ..parallel import over_rows, parallel_map
from .pieces import group_numbers, look_up

_BAND = 128
_RECENT_BITS = 12


@dataclass
class RegionGraph:
    """Regions and the links between neighbours, as flat arrays. Node 0 stands for no data and has no link.

    Merging goes in rounds. Each round prices all links at once, joins the chosen ones, and renumbers the nodes.
    """

    #: Pixels in each node.
    size: Array
    #: (nodes, features): the sums of whatever the graph was built with.
    sums: Array
    #: The two nodes of each link, with first < second.
    first: Array
    second: Array
    #: Pixel sides that each link's nodes share.
    length: Array
    #: Edge strength summed over those sides.
    strength: Array
    #: The node that each of the original labels now belongs to.
    node_of_label: Array

    @classmethod
    def from_labels(cls, labels: Labels, features: Image | None = None, edges: Array | None = None) -> RegionGraph:
        """Build from labels 1..n, with (rows, columns, features) values to sum and an edge strength image."""
        nodes = int(labels.max()) + 1
        features = np.empty((*labels.shape, 0), np.float32) if features is None else features
        strengths = np.empty((0, 0), np.float32) if edges is None else edges
        identity = np.arange(nodes, dtype=np.uint32)
        bands = [(top, min(top + _BAND, len(labels))) for top in range(0, len(labels), _BAND)]
        tasks: list[Callable[[], Any]] = [partial(sum_by_label, labels, features, nodes)]
        tasks += [partial(_contacts, labels, strengths, *band) for band in bands]
        (size, sums), *found = parallel_map(lambda task: task(), tasks)
        ends, amounts = (np.concatenate(parts).T.copy() for parts in zip(*found))
        first, second, length, strength = _gather_links(ends[0], ends[1], amounts[0], amounts[1], identity, nodes)
        return cls(size, sums, first, second, length, strength, identity)

    @property
    def count(self) -> int:
        """The number of regions."""
        return len(self.size) - 1

    def means(self) -> Array:
        return self.sums / np.maximum(self.size, 1)[:, None]

    def relabel(self, labels: Labels) -> Labels:
        """The labels that the graph was built from, after the merges so far."""
        return relabelled(labels, self.node_of_label)

    def join(self, links: Array) -> Array:
        """Merge across the links with these indices. Returns each old node's new number."""
        target, nodes = group_numbers(self.first[links], self.second[links], len(self.size))
        size, sums = np.zeros(nodes, np.int64), np.zeros((nodes, self.sums.shape[1]))
        _sum_nodes(self.size, self.sums, target, size, sums)
        self.size, self.sums = size, sums
        self.first, self.second, self.length, self.strength = _gather_links(
            self.first, self.second, self.length, self.strength, target, nodes
        )
        self.node_of_label = target[self.node_of_label]
        return target

    def cheapest_links(self, costs: Array) -> Array:
        """The index of each node's cheapest link, or -1 where it has none of finite cost."""
        cheapest, least = np.full(len(self.size), -1, np.int64), np.full(len(self.size), np.inf)
        links = self.first, self.second, np.asarray(costs, np.float64)
        _find_cheapest(*links, self.size, least, np.zeros_like(cheapest), cheapest)
        return cheapest

    def merge(self, cost: LinkCost, limit: float) -> None:
        """Merge regions that are each other's cheapest neighbour, until no link costs less than `limit`."""
        while len(self.first):
            costs = cost(self)
            cheapest, links = self.cheapest_links(costs), np.flatnonzero(costs < limit)
            mutual = links[(cheapest[self.first[links]] == links) & (cheapest[self.second[links]] == links)]
            if not len(mutual):
                return
            self.join(mutual)

    def absorb_small(self, min_size: int, cost: LinkCost | None = None) -> None:
        """Join each region under `min_size` to its cheapest neighbour; by default, that of the nearest mean.

        Only a region with no link of finite cost stays small.
        """
        # The smallest go first, so that a region just under the limit can be filled up by its own scraps.
        for limit in sorted({max(min_size // 16, 2), max(min_size // 4, 2), min_size}):
            while min_size > 1 and (small := np.flatnonzero(self.size[1:] < limit) + 1).size:
                links = self.cheapest_links((cost or mean_distance)(self))[small]
                if not (links >= 0).any():
                    break
                self.join(links[links >= 0])


LinkCost = Callable[[RegionGraph], Array]


def mean_distance(graph: RegionGraph) -> Array:
    """The Euclidean distance between the means of each link's regions."""
    return _mean_distance(graph.first, graph.second, graph.size, graph.sums)


def absorb_small_segments(labels: Labels, features: Image, min_size: int) -> Labels:
    """Give segments under `min_size` pixels to the neighbour with the nearest mean. Takes and gives ids 1..n."""
    if min_size <= 1:
        return labels
    graph = RegionGraph.from_labels(labels, features)
    graph.absorb_small(min_size)
    return graph.relabel(labels)


def relabelled(labels: Labels, numbers: Array) -> Labels:
    """`numbers[labels]`, without the copy of the labels in 64 bits that NumPy makes."""
    result = np.empty(labels.shape, np.uint32)
    over_rows(look_up, len(labels), np.ascontiguousarray(labels), numbers, result, rows=4 * _BAND)
    return result


def sum_by_label(labels: Labels, features: Image, nodes: int) -> tuple[Array, Array]:
    """The pixel count and the feature sums of labels 0..nodes - 1."""
    size, sums = np.zeros(nodes, np.int64), np.zeros((nodes, features.shape[2]))
    _sum_pixels(labels, features, size, sums)
    return size, sums


@kernel
def _sum_pixels(labels: Labels, features: Image, size: Array, sums: Array) -> None:
    for y in range(labels.shape[0]):
        for x in range(np.uint64(labels.shape[1])):
            label = labels[y, x]
            size[label] += 1
            if features.shape[2] == 3:  # A loop of unknown length costs more than the sums.
                for feature in range(3):
                    sums[label, feature] += features[y, x, feature]
            else:
                for feature in range(np.uint64(features.shape[2])):
                    sums[label, feature] += features[y, x, feature]


def _contacts(labels: Labels, edges: Array, top: int, end: int) -> tuple[Array, Array]:
    """The pairs of labels that touch in a band of rows, in raster order, with the length and strength of each.

    A small table of recent pairs adds up most of the pixel sides. A pair that it has forgotten is listed again.
    """
    most = 2 * (end - top) * labels.shape[1] + 1
    ends, amounts = np.empty((most, 2), np.uint32), np.empty((most, 2), np.float32)
    recent, sides = np.zeros(1 << _RECENT_BITS, np.uint32), np.empty(2 * labels.shape[1] + 1, np.uint32)
    count = _list_contacts(labels, edges, top, end, recent, sides, ends, amounts)
    return ends[1:count].copy(), amounts[1:count].copy()


@kernel
def _list_contacts(
    labels: Labels, edges: Array, top: int, end: int, recent: Array, sides: Array, ends: Array, amounts: Array
) -> int:
    height, width = labels.shape
    ends[0, 0], count = 0, 1
    for y in range(top, end):
        line, below, found = labels[y], labels[min(y + 1, height - 1)], np.uint64(0)
        for x in range(width):
            sides[found] = 2 * x
            found += np.uint64(line[x] != line[np.uint64(min(x + 1, width - 1))])
            sides[found] = 2 * x + 1
            found += np.uint64(line[x] != below[x])
        for side in sides[:found]:
            at, down = np.uint64(side >> 1), side & 1
            row, column = np.uint64(y + down), np.uint64((side >> 1) + 1 - down)
            low, high = min(line[at], labels[row, column]), max(line[at], labels[row, column])
            if low:
                slot = np.uint32(low * 0x9E3779B1 + high * 0x85EBCA6B) >> np.uint32(32 - _RECENT_BITS)
                link = recent[slot]
                if ends[link, 0] != low or ends[link, 1] != high:
                    link = recent[slot] = np.uint32(count)
                    ends[link, 0], ends[link, 1], amounts[link, 0], amounts[link, 1] = low, high, 0, 0
                    count += 1
                amounts[link, 0] += np.float32(1)
                if edges.size:
                    amounts[link, 1] += (edges[y, at] + edges[row, column]) * np.float32(0.5)
    return count


def _gather_links(
    first: Array, second: Array, length: Array, strength: Array, target: Array, nodes: int
) -> tuple[Array, Array, Array, Array]:
    """Move links to their nodes' targets, drop loops, and add up those that now join the same pair."""
    (lows, highs), (lengths, strengths) = (np.empty((2, len(first)), kind) for kind in (np.uint32, np.float32))
    by_node = np.zeros(nodes + 1, np.uint32), np.full(nodes, -1, np.int32)
    count = _move_links(first, second, length, strength, target, *by_node, lows, highs, lengths, strengths)
    return lows[:count], highs[:count], lengths[:count], strengths[:count]


@kernel
def _move_links(
    first: Array,
    second: Array,
    length: Array,
    strength: Array,
    target: Array,
    ends: Array,
    kept_at: Array,
    lows: Array,
    highs: Array,
    lengths: Array,
    strengths: Array,
) -> int:
    nodes = len(kept_at)
    for link in range(len(first)):
        one, other = target[first[link]], target[second[link]]
        if one != other:
            ends[min(one, other) + 1] += 1
    for node in range(nodes):
        ends[node + 1] += ends[node]
    for link in range(len(first)):
        one, other = target[first[link]], target[second[link]]
        if one != other:
            slot = ends[min(one, other)]
            ends[min(one, other)] += 1
            highs[slot], lengths[slot], strengths[slot] = max(one, other), length[link], strength[link]
    count, start = 0, 0
    for node in range(nodes):
        own_start = count
        for slot in range(start, ends[node]):
            other = highs[slot]
            if kept_at[other] >= own_start:
                lengths[kept_at[other]] += lengths[slot]
                strengths[kept_at[other]] += strengths[slot]
            else:
                kept_at[other] = count
                lows[count], highs[count] = node, other
                lengths[count], strengths[count] = lengths[slot], strengths[slot]
                count += 1
        start = ends[node]
    return count


@kernel
def _sum_nodes(size: Array, sums: Array, target: Array, new_size: Array, new_sums: Array) -> None:
    for node in range(len(size)):
        new_size[target[node]] += size[node]
        for feature in range(sums.shape[1]):
            new_sums[target[node], feature] += sums[node, feature]


@kernel
def _find_cheapest(
    first: Array, second: Array, costs: Array, size: Array, least: Array, least_rank: Array, cheapest: Array
) -> None:
    for link in range(len(first)):
        # Among equal costs the smaller union wins, then a scrambled order: plain areas merge evenly, in few rounds.
        rank = ((size[first[link]] + size[second[link]]) << 20) + ((link * 2654435761 >> 12) & 0xFFFFF)
        for node in (first[link], second[link]):
            if costs[link] < least[node] or (costs[link] == least[node] and rank < least_rank[node]):
                least[node], least_rank[node], cheapest[node] = costs[link], rank, link


@kernel
def _mean_distance(first: Array, second: Array, size: Array, sums: Array) -> Array:
    distance = np.empty(len(first))
    for link in range(len(first)):
        one, other = first[link], second[link]
        total = 0.0
        for feature in range(sums.shape[1]):
            total += (sums[one, feature] / size[one] - sums[other, feature] / size[other]) ** 2
        distance[link] = np.sqrt(total)
    return distance
