"""Mean-shift segmentation: filter, group equal modes, and absorb what is too small."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array, Image, Labels, Mask, MaskLike, as_image
from ...base.colour import ColourSpace
from ...base.kernels import inline_kernel, kernel
from ...base.segments.graph import RegionGraph, mean_distance
from ...base.segments.pieces import number_roots, unite
from ...specs.meanshift import MIN_SIZE, RANGE_RADIUS, RANGE_UNITS, SPATIAL_RADIUS
from .mode_filter import mode_filter

# Shares of the range radius. Pixels link only if nearly equal, since one chain of links would leak through a soft edge.
_PIXEL_LINK = 0.05
_REGION_LINKS = (0.25, 0.5)


def mean_shift(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    spatial_radius: int = SPATIAL_RADIUS.default,
    range_radius: float = RANGE_RADIUS.default,
    range_units: str = RANGE_UNITS.default,
    min_size: int = MIN_SIZE.default,
) -> Labels:
    """Segment an image by mean shift (Comaniciu and Meer 2002).

    Parameters
    ----------
    image : (rows, columns[, bands]) array
    mask : (rows, columns) array, optional
        True where there is data.
    spatial_radius : int
        The window's radius in pixels. Larger values smooth coarser texture away.
    range_radius : float
        The window's radius in colour. Larger values give fewer segments.
    range_units : {"colour", "values"}
        Whether colour is stretched to run from 0 to 100, or is the image's own numbers.
    min_size : int
        Smaller segments join their most similar neighbour, unless the mask leaves them none.

    Returns
    -------
    (rows, columns) uint32 array
        Ids from 1, each one 4-connected piece; 0 is no data.
    """
    settings = SPATIAL_RADIUS.check(spatial_radius), RANGE_RADIUS.check(range_radius), MIN_SIZE.check(min_size)
    features, valid = as_image(image, mask)
    if RANGE_UNITS.check(range_units) == "colour":
        features = ColourSpace.of(features, valid).apply(features)
    return mean_shift_features(features, valid, *settings)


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
