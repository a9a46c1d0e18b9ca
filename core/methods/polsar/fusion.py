"""Fuses regions with edges: split along the edges, then keep the borders that the radar statistics support."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.radar.matrices import T3, span
from ...base.segments.graph import LinkCost, RegionGraph
from ...base.segments.pieces import connected_pieces
from .borders import NORMAL, ON_EDGES, PIXELS, Borders, settle_borders
from .wishart import Speckle

_SCRAP = 12  # Fewer pixels have no statistics to speak of.
_SPECKLE_MARGIN = 8.0  # Pieces join at first unless they differ by this many times what speckle gives.
_SMOOTHNESS = 0.7
_SWEEPS = 4
_ROUNDS = 2

# A border's support, tuned on simulated farms and on Flevoland; docs/polsar.md explains each term.
_LEAST_CONTRAST = 0.0035
_SIGNIFICANCE = 7.5
_EDGE_GAIN = 5.0
_WINDING_WEIGHT = 0.05
_STRIP_WEIGHT = 0.85
_SHORT_BORDER = 0.2
_RAMP_POWER = 0.3
_SHAPE_LOADING = 0.1
_BRIGHTNESS_WEIGHT = 0.3
_PURITY_POWERS = (1.2, 4.0)  # For the shape, and for the brightness.
_DUAL_WEIGHTS = (2.0, 0.35)  # The same two, where the channels are too few to tell the purity.
_SINGLE_WEIGHT = 0.8
_HIGH_STEP = 1.2  # In nepers: about 5 dB.
_ISLAND_CREDIT = 0.5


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
        graph.absorb_small(self._scrap, self._divergence)
        graph.merge(self._significance, _SPECKLE_MARGIN * min(self.coarseness, 1))
        for turn in range(_ROUNDS):
            graph, labels = self._settled(graph, labels)
            support = partial(self._support, Borders.of(graph, labels, self.stack, edges))
            graph.absorb_small(self._scrap, self._divergence)
            graph.merge(support, self.coarseness)
            if turn == _ROUNDS - 1:
                graph.absorb_small(self.min_size, self._divergence)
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

        support = partial(self._support, Borders.of(graph, labels, self.stack, edges))
        graph.absorb_small(self._scrap, partial(inside, self._divergence))
        graph.merge(partial(inside, self._significance), _SPECKLE_MARGIN * min(self.coarseness, 1))
        graph.merge(partial(inside, support), self.coarseness)
        return self._finished(graph, labels)

    @property
    def _scrap(self) -> int:
        return min(_SCRAP, self.min_size)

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
        graph.absorb_small(self.min_size, self._divergence)
        return graph.relabel(labels)

    def _divergence(self, graph: RegionGraph) -> Array:
        return self.speckle.divergence(graph.size, graph.sums, graph.first, graph.second)

    def _by_speckle(self, graph: RegionGraph) -> Array:
        return self.speckle.expected_divergence(graph.size[graph.first], graph.size[graph.second])

    def _significance(self, graph: RegionGraph) -> Array:
        return self._divergence(graph) / self._by_speckle(graph)

    def _support(self, borders: Borders, graph: RegionGraph) -> Array:
        """How well each border is supported; 1 is just enough at the default scale."""
        sides = borders.after_merges(graph)
        strips, first = sides.reshape(-1, sides.shape[2]), 2 * np.arange(len(sides))
        overall = self._contrast(graph.size, graph.sums, graph.first, graph.second)
        local = self._contrast(strips[:, PIXELS], strips[:, :PIXELS], first, first + 1)
        # Power drifts across water and large fields. Their halves differ, but with no step at the border.
        step = _STRIP_WEIGHT * local * np.minimum(local / (overall + 1e-9), 1) ** _RAMP_POWER
        contrast = np.minimum(overall, step + _SHORT_BORDER / graph.length)
        on_edges = sides[:, :, ON_EDGES].mean(axis=1) / graph.length
        form = self._form(graph, sides)
        evidence = (1 + _EDGE_GAIN * on_edges * form) * (_WINDING_WEIGHT + (1 - _WINDING_WEIGHT) * form)
        return contrast * evidence / (_LEAST_CONTRAST + _SIGNIFICANCE * self._by_speckle(graph))

    def _form(self, graph: RegionGraph, sides: Array) -> Array:
        """From 0 for a contour drawn through noise or texture, to 1 for a border that looks real.

        A contour winds back on itself, so that its normals cancel. So do those of an island, which shows itself by a
        compact outline or by a high step.
        """
        straight = np.abs(sides[:, 0, NORMAL]).sum(axis=1) / graph.length
        compact = 16 * np.minimum(graph.size[graph.first], graph.size[graph.second]) / graph.length**2
        power = span(sides[..., :PIXELS], self.speckle.layout) / sides[..., PIXELS] + self.speckle.floor
        height = (np.log(power[:, 0] / power[:, 1]) / _HIGH_STEP) ** 6
        return np.asarray(np.max([straight, _ISLAND_CREDIT * compact * (compact < 1.1), height / (1 + height)], axis=0))

    def _contrast(self, size: Array, sums: Array, first: Array, second: Array) -> Array:
        """The Wishart divergence of the matrices' shapes, plus a smaller weight on their brightness."""
        layout = self.speckle.layout
        total = span(sums, layout) + self.speckle.floor * np.maximum(size, 1)
        shapes, level = sums / total[:, None], np.log(total / np.maximum(size, 1))
        purity = 2 * np.einsum("ij,ij->i", shapes, shapes) - (shapes[:, layout.powers] ** 2).sum(axis=1)  # tr(T T)
        shapes[:, layout.powers] += _SHAPE_LOADING
        shape = replace(self.speckle, floor=1e-9).divergence(np.ones(len(size)), shapes, first, second)
        brightness = (level[first] - level[second]) ** 2
        if layout.channels == 1:
            return _SINGLE_WEIGHT * brightness
        if layout != T3:
            return _DUAL_WEIGHTS[0] * shape + _DUAL_WEIGHTS[1] * brightness
        # Where one scattering mechanism rules, as on water and bare soil, wind, moisture and incidence sway it most.
        damping = 1 / (2 * np.minimum(purity[first], purity[second]).clip(0.3, 1))
        return shape * damping ** _PURITY_POWERS[0] + _BRIGHTNESS_WEIGHT * brightness * damping ** _PURITY_POWERS[1]
