"""Joins fine superpixels down to a count, cheapest first, so that plain ground gives its share to detail."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Image, Labels
from ...base.kernels import kernel
from ...base.parallel import over_rows, side_by_side
from ...base.segments.graph import RegionGraph
from .refinement import segment_sums

#: Added to a border's edge strength, so that colour still counts where there is no edge at all.
_EDGE_FLOOR = 0.05
_LINKS_A_TASK = 1 << 13


def coarsen(
    labels: Labels,
    colours: Image,
    edges: Array,
    count: int,
    position_weight: float,
    size_power: float,
    edge_power: float,
) -> Labels:
    """Takes and gives connected ids from 1."""
    graph, sums = side_by_side(
        lambda: RegionGraph.from_labels(labels, None, edges),
        lambda: segment_sums(labels, colours, int(labels.max()) + 1),
    )
    graph.sums = np.ascontiguousarray(sums[:, 1:])
    while graph.count > count and len(graph.first):
        costs, parts = np.empty(len(graph.first)), (graph.first, graph.second, graph.size, graph.sums)
        over_rows(_price_joins, len(costs), *parts, position_weight, size_power, costs, rows=_LINKS_A_TASK)
        costs *= (graph.strength / graph.length + _EDGE_FLOOR) ** edge_power
        cheapest, links = graph.cheapest_links(costs), np.arange(len(costs))
        mutual = links[(cheapest[graph.first] == links) & (cheapest[graph.second] == links)]
        # Only the cheaper half goes in one round: joining may open up better links than the rest.
        wanted = min(graph.count - count, max(len(mutual) // 2, 1), (graph.count - count) // 2 + count // 50 + 1)
        graph.join(mutual[np.argsort(costs[mutual], kind="stable")[:wanted]])
    return graph.relabel(labels)


@kernel
def _price_joins(
    first: Array,
    second: Array,
    size: Array,
    sums: Array,
    position_weight: float,
    power: float,
    costs: Array,
    start: int,
    end: int,
) -> None:
    """A power of Ward's weight, times the refinement's distance. The sums are of rows, columns and colours."""
    for link in range(start, end):
        one, other = first[link], second[link]
        position = colour = 0.0
        for at in range(sums.shape[1]):
            square = (sums[one, at] / size[one] - sums[other, at] / size[other]) ** 2
            position, colour = (position + square, colour) if at < 2 else (position, colour + square)
        weight = size[one] * size[other] / (size[one] + size[other])
        costs[link] = (weight if power == 1 else weight**power) * (
            np.sqrt(colour) + position_weight * np.sqrt(position)
        )
