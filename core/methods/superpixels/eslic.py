"""Edge-based SLIC (Kakhani, Mokhtarzadeh and Valadan Zoej): forest edges, a SEEDS start, refinement and merging."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array, Image, Labels, Mask, MaskLike, Origin, as_image, sample_pixels
from ...base.errors import GirihError
from ...base.segments.graph import RegionGraph, absorb_small_segments
from ...base.segments.pieces import connected_pieces
from ...specs.common import SEGMENTS, SIZE
from ...specs.eslic import ADAPTIVE, COMPACTNESS, LAMBDA, MERGE_THRESHOLD
from ...specs.seeds import BINS
from ..edges.detector import ForestDetector
from ..edges.forest.storage import shipped_forest
from .coarsening import coarsen
from .lattice import Lattice
from .palette import Palette
from .quota import segment_quota
from .refinement import refine
from .seeds import fit_colours, move_blocks
from .spacing import grid_step

#: One pixel side of border costs this many Lab units, times exp(-_EDGE_GAIN * lambda * E).
_BORDER_PRICE = 5.0
_EDGE_GAIN = 7.0
#: Shading changes lightness within an object more than it changes hue.
_HUE_WEIGHT = 1.5
#: An adaptive run starts with cells this many times narrower.
_FINER_START = 1.5
_POSITION_SHARE_IN_COARSENING = 0.6
_LEAST_SHARE = 0.15


def eslic(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    size: int = SIZE.default,
    segments: int = SEGMENTS.default,
    compactness: float = COMPACTNESS.default,
    edge_weight: float = LAMBDA.default,
    merge_threshold: float = MERGE_THRESHOLD.default,
    adaptive: bool = ADAPTIVE.default,
    edges: ArrayLike | None = None,
) -> Labels:
    """Divide an image of any band count into superpixels whose borders follow its edges.

    Parameters
    ----------
    image : (rows, columns[, bands]) array
    mask : (rows, columns) array, true where there is data
    size : the side of a typical segment, in pixels.
    segments : about how many segments to make, before merging. Above 0 it overrides `size`.
    compactness : the paper's m. Larger values give rounder segments.
    edge_weight : the paper's lambda. 0 ignores the edges.
    merge_threshold : neighbours merge where their border's mean edge strength is lower. 0 turns merging off.
    adaptive : whether segments are smaller in detail and larger on plain ground.
    edges : (rows, columns) edge strengths from 0 to 1, in place of the forest's.

    Returns
    -------
    (rows, columns) uint32 ids from 1, each one 4-connected piece; 0 is no data.
    """
    values, valid = as_image(image, mask)
    step = grid_step(size, segments, int(np.count_nonzero(valid)))
    space, palette = fit_colours(sample_pixels(values, valid, 1 << 16), BINS.default)
    method = Eslic(
        palette,
        step,
        valid.shape,
        COMPACTNESS.check(compactness),
        LAMBDA.check(edge_weight),
        MERGE_THRESHOLD.check(merge_threshold),
        ADAPTIVE.check(adaptive),
    )
    colours = space.apply(values)
    if edges is None:
        edges = ForestDetector(shipped_forest(), space).strength(values, valid, colours=colours)
    elif np.shape(edges) != valid.shape:
        raise GirihError(f"The edges have shape {np.shape(edges)}; pass an array of the image's shape, {valid.shape}.")
    else:
        edges = np.nan_to_num(np.asarray(edges, np.float32)).clip(0, 1)
    return method.segment(colours, valid, np.ascontiguousarray(edges))


@dataclass(frozen=True)
class Eslic:
    """The method, set up for one scene."""

    palette: Palette
    step: float
    scene_shape: tuple[int, ...]
    compactness: float
    edge_weight: float
    merge_threshold: float
    adaptive: bool

    def segment(self, colours: Image, valid: Mask, edges: Array, origin: Origin = (0, 0)) -> Labels:
        """Overwrites the colours."""
        lattice = Lattice.of(self.step / _FINER_START if self.adaptive else self.step, self.scene_shape)
        labels, _ = move_blocks(self.palette.apply(colours, valid), lattice, origin)
        weights = np.where(np.arange(colours.shape[2]) > 0, _HUE_WEIGHT, 1).astype(np.float32)
        rows = colours.reshape(len(colours), -1)
        rows *= np.tile(weights, colours.shape[1])
        prices = np.exp(edges * np.float32(-_EDGE_GAIN * self.edge_weight))
        prices *= np.float32(_BORDER_PRICE)
        position_weight, least = self.compactness / self.step, int(_LEAST_SHARE * lattice.step**2)
        labels = refine(labels, colours, prices, position_weight, least, 1 if self.adaptive else 3)
        if not valid.all():  # The mask cuts through the blocks.
            labels = absorb_small_segments(connected_pieces(labels)[0], colours, least)
        if self.adaptive:
            weight = _POSITION_SHARE_IN_COARSENING * position_weight
            labels = coarsen(labels, colours, edges, segment_quota(valid, self.step), weight, 2 * self.edge_weight)
            labels = refine(labels, colours, prices, position_weight, least, 2)
        return merge_across_weak_borders(labels, edges, self.merge_threshold)


def merge_across_weak_borders(labels: Labels, edges: Array, threshold: float) -> Labels:
    """The whole of a shared border is judged, and again after each merge, so one gap in an edge does not leak."""
    if threshold <= 0:
        return labels
    graph = RegionGraph.from_labels(labels, None, edges)
    graph.merge(lambda graph: graph.strength / graph.length, threshold)
    return graph.relabel(labels)
