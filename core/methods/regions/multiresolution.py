"""Multiresolution segmentation: Baatz and Schäpe 2000, "Multiresolution segmentation: an optimization approach"."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array, Image, Labels, Mask, MaskLike, Origin, as_image, sample_pixels
from ...base.errors import GirihError
from ...base.segments.graph import relabelled
from ...base.segments.pieces import connected_pieces
from ...base.windows import Window
from ...specs import multiresolution as spec
from .criterion import Criterion
from .merging_start import graph_of_labels, graph_of_pixels
from .region_merging import FusionGraph
from .scales import Block, sample_blocks, scale_curve
from .walls import walls_of_zones


def multiresolution(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    scale: float = spec.SCALE.default,
    shape: float = spec.SHAPE.default,
    compactness: float = spec.COMPACTNESS.default,
    band_weights: Sequence[float] | None = None,
    min_size: int = spec.MIN_SIZE.default,
    finer: ArrayLike | None = None,
    barriers: ArrayLike | None = None,
    balance: bool = spec.BALANCE.default,
) -> Labels:
    """Grow segments from pixels, by merging neighbours that suit each other best.

    Parameters
    ----------
    image : (rows, columns[, bands]) array
    mask : (rows, columns) bool array, optional
        True where there is data.
    scale : float
        A merge may add heterogeneity up to its square. Try 30 for 8-bit data and 100 for 11-bit; 0 estimates it.
    shape, compactness : float
        The weight of shape against colour, and within shape that of roundness against a smooth outline.
    band_weights : sequence of float, optional
    min_size : int
        Smaller segments join the neighbour with the nearest mean.
    finer : (rows, columns) integer array, optional
        Segments to merge from in place of pixels; 0 is no data. None of them is split.
    barriers : (rows, columns) array, optional
        Zones, such as parcel numbers. No merge crosses from one value to another.
    balance : bool
        Whether shape is weighed as on 8-bit data, whatever the image's range.

    Returns
    -------
    (rows, columns) uint32 array
        Ids from 1, each one 4-connected piece, and 0 for no data.
    """
    values, valid = as_image(image, mask)
    scale, min_size = spec.SCALE.check(scale), spec.MIN_SIZE.check(min_size)
    criterion = Criterion.fit(sample_pixels(values, valid, 1 << 16), shape, compactness, band_weights, balance)
    walls = None if barriers is None else walls_of_zones(_on_grid("barriers", barriers, valid))
    segments = None if finer is None else _on_grid("finer", finer, valid)
    whole = Window(0, 0, *valid.shape)

    def read(window: Window) -> Block:
        part = window.within(whole)
        return values[part], valid[part] if segments is None else finer_pieces(segments[part], valid[part])

    start = read(whole)[1]
    if not start.any():
        raise GirihError("`finer` has no segment where the image has data; pass labels from 1.")
    scale = scale or scale_curve(sample_blocks(whole, read, values.shape[2]), criterion).best
    return Merging(criterion, scale, min_size).segment(values, start, walls=walls)


def finer_pieces(segments: Array, valid: Mask) -> Labels:
    """Any ids as connected pieces 1..n. The id 0 is no data."""
    return connected_pieces(segments, valid & (segments != 0))[0]


@dataclass(frozen=True)
class Merging:
    """All that is settled for a scene."""

    criterion: Criterion
    scale: float
    min_size: int = 0

    def segment(self, image: Image, start: Array, origin: Origin = (0, 0), walls: Array | None = None) -> Labels:
        """The labels of a window. `start` is its mask, or the labels 1..n of the segments to merge from."""
        return self.graph_and_labels(image, start, origin, walls)[1]

    def graph_and_labels(
        self, image: Image, start: Array, origin: Origin = (0, 0), walls: Array | None = None
    ) -> tuple[FusionGraph, Labels]:
        walls = np.zeros(start.shape, np.uint8) if walls is None else walls
        weights, limit = self.criterion.weights, self.criterion.limit(self.scale)
        if start.dtype == bool:
            graph, labels = graph_of_pixels(self.criterion.features(image), start, walls, weights, limit, origin)
        else:
            graph, labels = graph_of_labels(self.criterion.features(image), start, walls, origin), start
        target = graph.merge(weights, limit)
        if self.min_size > 1:
            target = graph.absorb_small(self.min_size)[target]
        return graph, relabelled(labels, target)

    @property
    def typical_side(self) -> float:
        """About the side of a segment in a town or in fields, in pixels."""
        limit = self.criterion.limit(self.scale) * 3 / self.criterion.band_weights.sum()
        return max(0.5 * math.sqrt(limit), math.sqrt(2 * self.min_size), 1)


def _on_grid(name: str, given: ArrayLike, valid: Mask) -> Array:
    if np.shape(given) != valid.shape:
        raise GirihError(f"`{name}` has shape {np.shape(given)}; pass an array of the image's shape, {valid.shape}.")
    return np.asarray(given)
