"""Mean-shift segmentation: filter, group equal modes, and absorb what is too small."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.kernels import inline_kernel, kernel
from ...base.segments.graph import RegionGraph, mean_distance
from ...base.segments.pieces import number_roots, unite
from .mode_filter import mode_filter

# Shares of the range radius. Pixels link only if nearly equal, since one chain of links would leak through a soft edge.
_PIXEL_LINK = 0.05
_REGION_LINKS = (0.25, 0.5)


def mean_shift_features(
    features: Image, valid: Mask, spatial_radius: int, range_radius: float, min_size: int
) -> Labels:
    """Segment one window of ready features, with `range_radius` in their units."""
    modes = mode_filter(features, valid, spatial_radius, range_radius)
    labels = link_modes(modes, valid.astype(np.uint32), _PIXEL_LINK * range_radius)
    graph = RegionGraph.from_labels(labels, modes)
    for share in _REGION_LINKS:
        _join_closest(graph, share * range_radius)
    graph.absorb_small(min_size)
    return graph.relabel(labels)


def _join_closest(graph: RegionGraph, limit: float) -> None:
    """In each round every region joins its closest neighbour, if that is within `limit`."""
    while True:
        distances = mean_distance(graph)
        links = graph.cheapest_links(np.where(distances < limit, distances, np.inf))
        if not (links >= 0).any():
            return
        graph.join(links[links >= 0])


@inline_kernel
def _squared_gap(modes: Image, y: int, x: int, other_y: int, other_x: int) -> float:
    total = 0.0
    for band in range(modes.shape[2]):
        total += (modes[y, x, band] - modes[other_y, other_x, band]) ** 2
    return total


@kernel
def link_modes(modes: Image, zones: Labels, limit: float) -> Labels:
    """Number the chains of neighbours that lie in one zone and differ by less than `limit`. Zone 0 is no data."""
    height, width = zones.shape
    parent: Array = np.zeros(height * width + 1, np.uint32)
    for y in range(height):
        for x in range(width):
            if zones[y, x] == 0:
                continue
            node = y * width + x + 1
            parent[node] = node
            if x > 0 and zones[y, x - 1] == zones[y, x] and _squared_gap(modes, y, x, y, x - 1) < limit * limit:
                parent[node] = parent[node - 1]
            if y > 0 and zones[y - 1, x] == zones[y, x] and _squared_gap(modes, y, x, y - 1, x) < limit * limit:
                unite(parent, node, node - width)
    number_roots(parent)
    return parent[1:].reshape(height, width)
