"""What tells a segment in shadow: its own light and colour, and those of the segments around it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.kernels import kernel
from ..regions.multiresolution import Merging
from ..regions.region_merging import MOMENTS, PERIMETER, SIZE, FusionGraph
from . import colours
from .colours import SceneColours
from .levels import BRIGHTEST, Levels

#: The scales of the segments and of the objects that they merge into, over that of the segments.
TIERS = (1, 2.5, 6)

_BLACK = np.float32(0.03)  # Keeps the logarithm of the darkest values from being all noise.


class Tier(NamedTuple):
    #: float32, (features, objects).
    features: Array
    #: For each object of the tier before, the one here that it lies in. Empty for the segments themselves.
    parents: Array


def describe_tiers(
    graph: FusionGraph, merging: Merging, levels: Levels, palette: SceneColours | None = None
) -> list[Tier]:
    """The segments, the objects at each coarser scale, and last the scene. The bands have equal weights."""
    criterion, tiers = merging.criterion, [Tier(_describe(graph, merging, levels, palette), np.empty(0, np.uint32))]
    graph = FusionGraph(graph.regions.copy(), graph.keys.copy(), graph.links.copy())
    for factor in TIERS[1:]:
        parents = graph.merge(criterion.weights, criterion.limit(factor * merging.scale))[1:] - np.uint32(1)
        tiers.append(Tier(_describe(graph, merging, levels, palette), parents))
    scene = _log(np.concatenate([levels.haze, levels.tones, levels.typical]))
    if palette is not None:
        scene = np.concatenate([scene, palette.scene])
    return [*tiers, Tier(scene[:, None], np.zeros(graph.count, np.uint32))]


def _describe(graph: FusionGraph, merging: Merging, levels: Levels, palette: SceneColours | None) -> Array:
    level, bands = merging.criterion.level, len(levels.dark)
    gains, offsets = level / levels.span, (merging.criterion.low - levels.dark) / levels.span
    own = _own_values(graph.regions, gains.astype(np.float32), offsets.astype(np.float32))
    near = _next_ring(graph.links, own)
    far = _next_ring(graph.links, near)
    common = 3 * bands + 12
    every = np.empty((common + (0 if palette is None else colours.FEATURES), graph.count), np.float32)
    features = every[:common]
    _fill_features(graph.regions, gains.astype(np.float32), own, near, far, features)
    np.log(features, out=features)
    # Contrasts, not levels: a shadow is a like factor darker than the ground beside it, whatever the ground.
    features[bands + 4 :] -= np.tile(features[[0, 0, 0, *range(4, bands + 4), 1]], (2, 1))
    if palette is not None:
        palette.describe(graph.means.T * level + merging.criterion.low[:, None], graph.links, every[common:])
    return every


def _log(values: Array) -> Array:
    return np.log(np.add(values, _BLACK, dtype=np.float32, order="C"))


@kernel
def _own_values(regions: Array, gains: Array, offsets: Array) -> Array:
    """For each segment: its brightness three times over, its colour, and its size, as `_next_ring` takes them."""
    bands = len(gains)
    own = np.empty((len(regions) - 1, bands + 4), np.float32)
    for segment in range(len(own)):
        light = np.float32(0)
        for band in range(bands):
            value = regions[segment + 1, MOMENTS + 2 * band] * gains[band] + offsets[band]
            own[segment, 3 + band] = min(max(value, 0), BRIGHTEST) + _BLACK
            light += own[segment, 3 + band] / np.float32(bands)
        own[segment, 0] = own[segment, 1] = light
        # The mean of the inverse stresses dark neighbours, as the mean of the colours does bright ones.
        own[segment, 2], own[segment, 3 + bands] = 1 / light, np.sqrt(regions[segment + 1, SIZE])
    return own


@kernel
def _fill_features(regions: Array, gains: Array, own: Array, near: Array, far: Array, features: Array) -> None:
    """Brightness, side, texture, raggedness and colour; then the values of the two rings."""
    bands = len(gains)
    for segment in range(len(own)):
        side, texture = own[segment, 3 + bands], np.float32(0)
        for band in range(bands):
            texture += np.sqrt(regions[segment + 1, MOMENTS + 2 * band + 1]) * gains[band]
            features[4 + band, segment] = own[segment, 3 + band]
        features[0, segment], features[1, segment] = own[segment, 0], side
        features[2, segment] = min(texture / (side * bands), BRIGHTEST) + _BLACK / 8
        features[3, segment] = regions[segment + 1, PERIMETER] / side
    for column in range(bands + 4):
        for segment in range(len(own)):
            one, other = near[segment, column], far[segment, column]
            features[bands + 4 + column, segment] = 1 / one if column == 2 else one
            features[2 * bands + 8 + column, segment] = 1 / other if column == 2 else other


@kernel
def _next_ring(links: Array, values: Array) -> Array:
    """Over each segment's neighbours: the highest of column 0, the lowest of column 1, and the means of the others."""
    ring, border = np.zeros_like(values), np.zeros(len(values), np.float32)
    for segment in range(len(values)):
        ring[segment, 0], ring[segment, 1] = values[segment, 0], values[segment, 1]
    for link in range(len(links)):
        for end in range(2):
            one, other = np.uint32(links[link, end] - 1), np.uint32(links[link, 1 - end] - 1)
            length = np.float32(links[link, 2])
            ring[one, 0], ring[one, 1] = max(ring[one, 0], values[other, 0]), min(ring[one, 1], values[other, 1])
            border[one] += length
            for column in range(2, values.shape[1]):
                ring[one, np.uint64(column)] += length * values[other, np.uint64(column)]
    for segment in range(len(values)):
        for column in range(2, values.shape[1]):
            total = ring[segment, column]
            ring[segment, column] = total / border[segment] if border[segment] else values[segment, column]
    return ring
