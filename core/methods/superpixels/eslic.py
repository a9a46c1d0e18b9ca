"""Edge-based SLIC (Kakhani, Mokhtarzadeh and Valadan Zoej): forest edges, a SEEDS start, refinement and merging."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask, Origin
from ...base.parallel import side_by_side
from ...base.segments.graph import RegionGraph, absorb_small_segments
from ...base.segments.pieces import connected_pieces
from ...specs.eslic import COMPACTNESS
from ...specs.seeds import ITERATIONS, SMOOTHNESS
from .coarsening import coarsen
from .lattice import Lattice
from .palette import Palette
from .quota import segment_quota
from .recipes import EVEN, Recipe
from .refinement import refine
from .seeds import move_blocks, seeds_segments

#: Cells narrower than this hold too few pixels to tell colours by.
_NARROW_START = 5.0
_LEAST_SHARE = 0.15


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
    recipe: Recipe = EVEN

    @property
    def start_step(self) -> float:
        if not self.adaptive or self.recipe.is_published:
            return self.step
        return max(self.step / self.recipe.finer_start, min(self.step / EVEN.finer_start, _NARROW_START))

    def segment(self, colours: Image, valid: Mask, edges: Array, origin: Origin = (0, 0)) -> Labels:
        """Overwrites the colours."""
        recipe, lattice = self.recipe, Lattice.of(self.start_step, self.scene_shape)
        labels, prices = side_by_side(
            partial(self._start, colours, valid, lattice, origin), partial(self._border_prices, edges)
        )
        # Components beyond the third hold more noise than hue.
        weights = np.full(colours.shape[2], min(recipe.hue_weight, EVEN.hue_weight), np.float32)
        weights[0], weights[1:3] = 1, recipe.hue_weight
        rows = colours.reshape(len(colours), -1)
        rows *= np.tile(weights, colours.shape[1])
        least = int(_LEAST_SHARE * lattice.step**2)
        usual = min(self.compactness, COMPACTNESS.default)
        first, joining, last = (
            (share * usual + (self.compactness - usual)) / self.step for share in recipe.position_shares
        )
        is_joined = self.start_step < self.step
        labels = refine(labels, colours, prices, first, least, 1 if is_joined else 3)
        if not valid.all():  # The mask cuts through the blocks.
            labels = absorb_small_segments(connected_pieces(labels)[0], colours, least)
        if is_joined:
            powers = recipe.size_power, recipe.edge_power * self.edge_weight
            labels = coarsen(labels, colours, edges, segment_quota(valid, self.step), joining, *powers)
            labels = refine(labels, colours, prices, last, least, 2)
        return merge_across_weak_borders(labels, edges, self.merge_threshold)

    def _start(self, colours: Image, valid: Mask, lattice: Lattice, origin: Origin) -> Labels:
        if self.recipe.is_published:
            return seeds_segments(colours, valid, lattice, self.palette, SMOOTHNESS.default, ITERATIONS.default, origin)
        return move_blocks(self.palette.apply(colours, valid), lattice, origin)[0]

    def _border_prices(self, edges: Array) -> Array:
        if self.recipe.is_published:
            return np.asarray((1 - edges) * np.float32(self.recipe.border_price * self.edge_weight), np.float32)
        prices = np.exp(edges * np.float32(-self.recipe.edge_gain * self.edge_weight))
        prices *= np.float32(self.recipe.border_price)
        return prices


def merge_across_weak_borders(labels: Labels, edges: Array, threshold: float) -> Labels:
    """The whole of a shared border is judged, and again after each merge, so one gap in an edge does not leak."""
    if threshold <= 0:
        return labels
    graph = RegionGraph.from_labels(labels, None, edges)
    graph.merge(lambda graph: graph.strength / graph.length, threshold)
    return graph.relabel(labels)
