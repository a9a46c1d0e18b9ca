"""The watershed: its surfaces, the markers that it finds, and the passes between basins."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ...base.arrays import Array, Image, Labels, Mask, Origin
from ...base.kernels import kernel
from ...base.segments.graph import RegionGraph
from ...base.segments.pieces import connected_pieces, find_root
from ...base.smoothing import gaussian_radius, smooth
from ..edges.detector import edge_strength, without_holes
from ..edges.forest.storage import shipped_forest
from .flooding import flood
from .morphology import dilated, eroded

#: Ground with weaker edges than this is one flat marker, so that a lake is not cut up.
_CALM = 0.03
#: Where the forest sees no edge, a step of one Lab unit is worth this much, so that basins do not meet by chance.
_STEP_WEIGHT = 0.0005
_BLUR_PER_SPACING = 0.3
#: Of its eight neighbours.
_HIGH_AROUND_A_PIT = 7


def edge_surface(colours: Image, valid: Mask, origin: Origin = (0, 0)) -> Array:
    colours = without_holes(colours, valid)
    planes = (np.ascontiguousarray(colours[..., at]) for at in range(min(colours.shape[2], 3)))
    steps = sum(dilated(plane) - eroded(plane) for plane in planes)
    return edge_strength(shipped_forest(), colours, origin) + np.float32(_STEP_WEIGHT) * steps


def height_surface(heights: Array, known: Mask, least: float, spacing: int) -> tuple[Array, Mask]:
    """(the heights smoothed and upside down, where they reach `least`). Lidar's pits in a crown are closed."""
    lowest = np.where(known, heights, -np.inf)
    closed = np.where(known, eroded(dilated(lowest)), 0).astype(np.float32, copy=False)
    # Closing would also bridge the narrow ground between two crowns; a pit has crown on nearly all sides.
    is_high = lowest >= least
    framed = np.pad(is_high, 1, "edge").view(np.uint8)
    columns = framed[:-2] + framed[1:-1] + framed[2:]
    is_high |= known & (columns[:, :-2] + columns[:, 1:-1] + columns[:, 2:] >= _HIGH_AROUND_A_PIT)
    return -smooth(closed[..., None], known, _BLUR_PER_SPACING * spacing)[..., 0], is_high


def surface_reach(spacing: int) -> int:
    """Pixels further away have no say in `height_surface`."""
    return gaussian_radius(_BLUR_PER_SPACING * spacing) + 3


def found_basins(surface: Array, valid: Mask, spacing: int, min_size: int, blur: bool) -> Labels:
    """A basin for each place that is the lowest within `spacing`. Edges need `blur` before that is sought."""
    calm = (
        np.maximum(smooth(surface[..., None], valid, _BLUR_PER_SPACING * spacing)[..., 0], _CALM) if blur else surface
    )
    calm = np.where(valid, calm, np.inf)
    # Three rectangles come near a disc, in a time that hardly grows with the spacing.
    half, diagonal = round(0.4 * spacing), round(0.71 * spacing)
    reaches = ((spacing, half), (half, spacing), (diagonal, diagonal))
    is_lowest = np.logical_and.reduce([valid, *(calm <= eroded(calm, *reach) for reach in reaches)])
    seeds = ndimage.label(is_lowest, np.ones((3, 3)))[0]
    return _tidied(flood(surface, valid, seeds), surface, valid, min_size)


def marked_basins(surface: Array, valid: Mask, markers: Labels, min_size: int) -> Labels:
    return _tidied(flood(sunk(surface, markers), valid, markers), surface, valid, min_size)


def sunk(surface: Array, markers: Labels) -> Array:
    """With each marker below all else, so that one on a slope still gets its basin."""
    return np.where(markers > 0, np.float32(-1e30), surface)


def passes_between(basins: Labels, surface: Array) -> tuple[Array, Array]:
    """For each pixel side between two basins: the pair, and the higher and the lower of its two pixels."""
    pairs, levels = [], []
    for one, other in ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])):
        apart = (basins[one] != basins[other]) & (basins[one] > 0) & (basins[other] > 0)
        pairs.append(np.column_stack([basins[one][apart], basins[other][apart]]))
        levels.append(np.column_stack([surface[one][apart], surface[other][apart]]))
    return np.concatenate(pairs).astype(np.int64), np.sort(np.concatenate(levels))[:, ::-1]


def lowest_first(levels: Array) -> Array:
    """The order in which water crosses passes. Of two that are as high, it takes the steeper."""
    return np.lexsort((levels[:, 1], levels[:, 0]))


@kernel
def spanning_passes(pairs: Array, count: int) -> Array:
    """Which of these passes, lowest first, join basins that no lower ones join. No others can matter."""
    parent, is_needed = np.arange(count), np.zeros(len(pairs), np.bool_)
    for at in range(len(pairs)):
        one, other = find_root(parent, pairs[at, 0]), find_root(parent, pairs[at, 1])
        parent[one], is_needed[at] = other, one != other
    return is_needed


@kernel
def spill(pairs: Array, markers: Array, sizes: Array, min_size: int) -> Array:
    """Flood basins over their passes, lowest first. Returns each one's marker, or 0.

    Two markers' waters stay apart, unless one then holds under `min_size` pixels.
    """
    parent, marker, size = np.arange(len(markers)), markers.copy(), sizes.copy()
    for turn in range(2):
        for at in range(len(pairs)):
            one, other = find_root(parent, pairs[at, 0]), find_root(parent, pairs[at, 1])
            if size[one] < size[other]:
                one, other = other, one
            is_free = marker[one] == 0 or marker[other] == 0 or marker[one] == marker[other]
            if one != other and (size[other] < min_size if turn else is_free):
                parent[other], marker[one], size[one] = one, marker[one] or marker[other], size[one] + size[other]
    for basin in range(len(parent)):
        parent[basin] = find_root(parent, basin)
    return marker[parent]


def _tidied(basins: Labels, surface: Array, valid: Mask, min_size: int) -> Labels:
    """An island that no seed reached is a segment too. Small segments join a neighbour over the lowest border."""
    basins = connected_pieces(basins, valid)[0]
    if min_size <= 1:
        return basins
    graph = RegionGraph.from_labels(basins, None, np.ascontiguousarray(surface, np.float32))
    graph.absorb_small(min_size, lambda graph: graph.strength / graph.length)
    return graph.relabel(basins)
