"""Multiresolution segmentation: Baatz and Schäpe 2000, "Multiresolution segmentation: an optimization approach"."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask, Origin
from ...base.segments.graph import relabelled
from ...base.segments.pieces import connected_pieces
from .criterion import Criterion
from .merging_start import graph_of_labels, graph_of_pixels
from .region_merging import FusionGraph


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
