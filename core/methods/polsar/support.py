"""How well the radar statistics, the edges and its own shape support each border."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.radar.matrices import T3, span
from ...base.segments.graph import RegionGraph
from .borders import NORMAL, ON_EDGES, PIXELS, FieldBorders
from .wishart import Speckle

# Tuned on simulated farms and on Flevoland; docs/methods/polsar.md explains each term.
_LEAST_CONTRAST = 0.0015
_SIGNIFICANCE = 7.0
_EDGE_GAIN = 5.5
_WINDING_WEIGHT = 0.05
_STRIP_WEIGHT = 1.5
_SHORT_BORDER = 0.3
_SHAPE_LOADING = 0.22
_BRIGHTNESS_WEIGHT = 0.22
_PURITY_POWERS = (1.2, 4.0)  # For the shape, and for the brightness.
_DUAL_WEIGHTS = (2.5, 0.3)  # The same two, for any other set of channels.
_PURE_RATIO = (0.005, 0.07)  # Of two channels, the weaker over the stronger: between these, contrast falls with it.
_SINGLE_WEIGHT = 0.6
_HIGH_STEP = 1.2  # In nepers: about 5 dB.
_ISLAND_CREDIT = 0.5

#: The arithmetic on so many links stays in the processor's cache.
_LINKS_AT_ONCE = 4096


class BorderSupport:
    """A link cost: how well each border is supported; 1 is just enough at the default scale.

    A round of merging changes few regions, so only their borders are judged again.
    """

    def __init__(self, speckle: Speckle, borders: FieldBorders) -> None:
        self._speckle, self._borders = speckle, borders
        self._by_row = np.full(len(borders.sides), np.nan)

    def __call__(self, graph: RegionGraph) -> Array:
        grown, rows = self._borders.follow(graph), self._borders.rows
        costs = self._by_row[rows]
        stale = np.flatnonzero(grown | np.isnan(costs))
        for start in range(0, len(stale), _LINKS_AT_ONCE):
            links = stale[start : start + _LINKS_AT_ONCE]
            sides = self._borders.sides.take(rows[links], axis=0)
            costs[links] = _support(self._speckle, _pairs(graph, links), sides)
        self._by_row[rows[stale]] = costs[stale]
        return costs


def _pairs(graph: RegionGraph, links: Array) -> RegionGraph:
    """Just these links, each with its own copy of its two nodes."""
    nodes, first = np.column_stack([graph.first[links], graph.second[links]]).ravel(), 2 * np.arange(len(links))
    size, sums, length = graph.size[nodes], graph.sums.take(nodes, axis=0), graph.length[links]
    return replace(graph, size=size, sums=sums, first=first, second=first + 1, length=length)


def _support(speckle: Speckle, graph: RegionGraph, sides: Array) -> Array:
    strips, first = sides.reshape(-1, sides.shape[2]), 2 * np.arange(len(sides))
    overall = _contrast(speckle, graph.size, graph.sums, graph.first, graph.second)
    local = _contrast(speckle, strips[:, PIXELS], strips[:, :PIXELS], first, first + 1)
    # Power drifts across water and large fields. Their halves differ, but with no step at the border.
    step = _STRIP_WEIGHT * local * np.minimum(local / (overall + 1e-9), 1)
    contrast = np.minimum(overall, step + _SHORT_BORDER / graph.length)
    on_edges = sides[:, :, ON_EDGES].mean(axis=1) / graph.length
    form = _form(speckle, graph, sides)
    evidence = (1 + _EDGE_GAIN * on_edges * form) * (_WINDING_WEIGHT + (1 - _WINDING_WEIGHT) * form)
    return contrast * evidence / (_LEAST_CONTRAST + _SIGNIFICANCE * by_speckle(speckle, graph))


def _form(speckle: Speckle, graph: RegionGraph, sides: Array) -> Array:
    """From 0 for a contour drawn through noise or texture, to 1 for a border that looks real.

    A contour winds back on itself, so that its normals cancel. So do those of an island, which shows itself by a
    compact outline or by a high step.
    """
    straight = np.abs(sides[:, 0, NORMAL]).sum(axis=1) / graph.length
    compact = 16 * np.minimum(graph.size[graph.first], graph.size[graph.second]) / graph.length**2
    power = span(sides[..., :PIXELS], speckle.layout) / sides[..., PIXELS] + speckle.floor
    height = (np.log(power[:, 0] / power[:, 1]) / _HIGH_STEP) ** 6
    return np.asarray(np.max([straight, _ISLAND_CREDIT * compact * (compact < 1.1), height / (1 + height)], axis=0))


def _contrast(speckle: Speckle, size: Array, sums: Array, first: Array, second: Array) -> Array:
    """The Wishart divergence of the matrices' shapes, plus a smaller weight on their brightness."""
    layout = speckle.layout
    total = span(sums, layout) + speckle.floor * np.maximum(size, 1)
    shapes, level = sums / total[:, None], np.log(total / np.maximum(size, 1))
    purity = 2 * np.einsum("ij,ij->i", shapes, shapes) - (shapes[:, layout.powers] ** 2).sum(axis=1)  # tr(T T)
    ratio = shapes[:, layout.powers].min(axis=1) / np.maximum(shapes[:, layout.powers].max(axis=1), 1e-9)
    shapes[:, layout.powers] += _SHAPE_LOADING
    shape = replace(speckle, floor=1e-9).divergence(np.ones(len(size)), shapes, first, second)
    brightness = (level[first] - level[second]) ** 2
    if layout.channels == 1:
        return _SINGLE_WEIGHT * brightness
    # Where one scattering mechanism rules, as on water and bare soil, wind, moisture and incidence sway it most.
    if layout != T3:
        mixed = np.maximum(ratio[first], ratio[second]).clip(*_PURE_RATIO) / _PURE_RATIO[1]
        return (_DUAL_WEIGHTS[0] * shape + _DUAL_WEIGHTS[1] * brightness) * (mixed if layout.channels == 2 else 1)
    damping = 1 / (2 * np.minimum(purity[first], purity[second]).clip(0.3, 1))
    return shape * damping ** _PURITY_POWERS[0] + _BRIGHTNESS_WEIGHT * brightness * damping ** _PURITY_POWERS[1]


def by_speckle(speckle: Speckle, graph: RegionGraph) -> Array:
    """The divergence that speckle alone gives across each link."""
    return speckle.expected_divergence(graph.size[graph.first], graph.size[graph.second])
