"""Fuses regions with edges: split along the edges, then keep the borders that the radar statistics support."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.segments.graph import LinkCost, RegionGraph
from ...base.segments.pieces import connected_pieces
from .borders import FieldBorders
from .settling import settle_borders
from .support import BorderSupport, by_speckle
from .wishart import Speckle

_SCRAP = 12  # Fewer pixels have no statistics to speak of.
_SPECKLE_MARGIN = 8.0  # Pieces join at first unless they differ by this many times what speckle gives.
_SMOOTHNESS = 0.28
_SWEEPS = 5
_ROUNDS = 2


@dataclass(frozen=True)
class Fusion:
    """The steps on one window of the unfiltered stack. `coarseness` is 1 at the default scale."""

    stack: Image
    speckle: Speckle
    coarseness: float
    min_size: int

    def refined(self, regions: Labels, classes: Array, edges: Mask) -> Labels:
        """Judge every border, whether a region's or an edge's, and fit those that stay to the pixels."""
        graph, labels = self._pieces(regions, classes)
        self._absorb(graph, self._scrap)
        graph.merge(self._significance, self._margin)
        for turn in range(_ROUNDS):
            graph, labels = self._settled(graph, labels)
            supported = self._support(graph, labels, edges)
            self._absorb(graph, self._scrap)
            graph.merge(supported, self.coarseness)
            if turn == _ROUNDS - 1:
                self._absorb(graph, self.min_size)
        return self._finished(*self._settled(graph, labels))

    def split_only(self, regions: Labels, classes: Array, edges: Mask) -> Labels:
        """Judge only the splits: the regions' own borders stay where they are."""
        graph, labels = self._pieces(regions, classes)
        region_of_label = np.zeros(len(graph.size), np.uint32)
        region_of_label[labels] = regions

        def inside(cost: LinkCost, graph: RegionGraph) -> Array:
            region = np.zeros(len(graph.size), np.uint32)
            region[graph.node_of_label] = region_of_label
            return np.where(region[graph.first] == region[graph.second], cost(graph), np.inf)

        supported = self._support(graph, labels, edges)
        graph.absorb_small(self._scrap, partial(inside, self._divergence))
        graph.merge(partial(inside, self._significance), self._margin)
        graph.merge(partial(inside, supported), self.coarseness)
        return self._finished(graph, labels)

    @property
    def _scrap(self) -> int:
        return min(_SCRAP, self.min_size)

    @property
    def _margin(self) -> float:
        return _SPECKLE_MARGIN * min(self.coarseness, 1)

    def _pieces(self, regions: Labels, classes: Array) -> tuple[RegionGraph, Labels]:
        """Edges have gaps, but the class borders that they lie on are closed, and leave each pixel on one side."""
        labels = connected_pieces(regions << 6 | classes, regions > 0)[0]
        return RegionGraph.from_labels(labels, self.stack), labels

    def _settled(self, graph: RegionGraph, labels: Labels) -> tuple[RegionGraph, Labels]:
        labels = graph.relabel(labels)
        settle_borders(labels, self.stack, self.speckle.pixel_costs(graph.means()), _SMOOTHNESS, _SWEEPS)
        labels = connected_pieces(labels)[0]
        return RegionGraph.from_labels(labels, self.stack), labels

    def _finished(self, graph: RegionGraph, labels: Labels) -> Labels:
        self._absorb(graph, self.min_size)
        return graph.relabel(labels)

    def _absorb(self, graph: RegionGraph, min_size: int) -> None:
        def cost(graph: RegionGraph) -> Array:
            """Only the links of small regions are chosen from."""
            is_small, costs = graph.size < min_size, np.full(len(graph.first), np.inf)
            links = np.flatnonzero(is_small.take(graph.first) | is_small.take(graph.second))
            costs[links] = self.speckle.divergence(graph.size, graph.sums, graph.first[links], graph.second[links])
            return costs

        graph.absorb_small(min_size, cost)

    def _divergence(self, graph: RegionGraph) -> Array:
        return self.speckle.divergence(graph.size, graph.sums, graph.first, graph.second)

    def _significance(self, graph: RegionGraph) -> Array:
        return self._divergence(graph) / by_speckle(self.speckle, graph)

    def _support(self, graph: RegionGraph, labels: Labels, edges: Mask) -> LinkCost:
        return BorderSupport(self.speckle, FieldBorders.of(graph, labels, self.stack, edges))
