"""The small superpixels that objects are made of, and the sums over them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask, Origin
from ...base.colour import ColourSpace
from ...base.kernels import kernel
from ...base.parallel import side_by_side
from ...base.segments.pieces import connected_pieces, number_roots, unite
from ...specs.eslic import LAMBDA
from ...specs.seeds import BINS
from ..edges.coarse import coarse_edges
from ..edges.detector import edge_strength, without_holes
from ..edges.forest.storage import shipped_forest
from ..regions.walls import WALL_BELOW, WALL_RIGHT
from ..superpixels.eslic import Eslic
from ..superpixels.palette import Palette
from .sums import Sums, sum_leaves

LEAF_SIDE = 9
_COMPACTNESS = 5.0


@dataclass(frozen=True)
class LeafMaker:
    """Set up for one scene."""

    space: ColourSpace
    superpixels: Eslic

    @classmethod
    def fit(cls, pixels: Array, scene_shape: tuple[int, ...], groups: Sequence[int] = ()) -> LeafMaker:
        """Fit to a (pixels, bands) sample of the whole scene."""
        return cls.in_space(ColourSpace.fit(pixels, groups), pixels, scene_shape)

    @classmethod
    def in_space(cls, space: ColourSpace, pixels: Array, scene_shape: tuple[int, ...]) -> LeafMaker:
        palette = Palette.fit(space.apply(np.ascontiguousarray(pixels[None]))[0], BINS.default)
        return cls(space, Eslic(palette, LEAF_SIDE, scene_shape, _COMPACTNESS, LAMBDA.default, 0, False))

    def make(
        self, image: Image, valid: Mask, origin: Origin = (0, 0), walls: Array | None = None
    ) -> tuple[Labels, Sums]:
        colours = without_holes(self.space.apply(image), valid)
        edges = edge_strength(shipped_forest(), colours, origin)
        leaves, coarse = side_by_side(
            lambda: connected_pieces(self.superpixels.segment(colours.copy(), valid, edges, origin), valid)[0],
            lambda: coarse_edges(colours, origin),
        )
        if walls is not None:
            leaves = _split_at_walls(leaves, walls)
        return leaves, sum_leaves(leaves, colours, edges, coarse, walls)


def _split_at_walls(leaves: Labels, walls: Array) -> Labels:
    """Where a wall ends inside a leaf, the pixels on one side of it become leaves of their own."""
    pieces = _pieces_within(leaves, walls)
    inside = np.zeros(leaves.shape, bool)
    inside[:, :-1] = (pieces[:, :-1] == pieces[:, 1:]) & (walls[:, :-1] & WALL_RIGHT > 0)
    inside[:-1] |= (pieces[:-1] == pieces[1:]) & (walls[:-1] & WALL_BELOW > 0)
    inside &= leaves > 0
    pieces[inside] = int(pieces.max()) + 1 + np.arange(np.count_nonzero(inside))
    return connected_pieces(pieces, leaves > 0)[0]


@kernel
def _pieces_within(leaves: Labels, walls: Array) -> Labels:
    height, width = leaves.shape
    parent = np.empty(height * width, np.uint32)
    for y in range(height):
        for x in range(width):
            here = y * width + x
            parent[here] = here
            if x and leaves[y, x - 1] == leaves[y, x] and not walls[y, x - 1] & WALL_RIGHT:
                unite(parent, np.uint32(here), np.uint32(here - 1))  # type: ignore[arg-type]
            if y and leaves[y - 1, x] == leaves[y, x] and not walls[y - 1, x] & WALL_BELOW:
                unite(parent, np.uint32(here), np.uint32(here - width))  # type: ignore[arg-type]
    number_roots(parent)
    return parent.reshape(height, width)
