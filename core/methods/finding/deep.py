"""Deep features of a window's leaves: DINOv2's tokens, averaged over each leaf."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Image, Labels
from ...base.parallel import parallel_map
from ...base.windows import Window
from ...learning.pretrained.dinov2 import Weights
from ...learning.pretrained.embedding import BLOCK, DEEP_COLUMNS, token_means, view_of


def leaf_embedding(weights: Weights, rgb: Image, leaves: Labels, projection: Array | None = None) -> Array:
    """(leaves, columns), after the `projection` if there is one. Colours run from 0 to 1."""
    whole = Window(0, 0, *leaves.shape)

    def embed(block: Window) -> tuple[Array, Array, Array]:
        view = view_of(block, whole)
        ids, places = np.unique(leaves[view.within(whole)], return_inverse=True)
        shares, means = token_means(weights, rgb[view.within(whole)], places.reshape(view.shape), block.within(view))
        return ids, shares, means if projection is None else means @ projection

    count, width = int(leaves.max()) + 1, DEEP_COLUMNS if projection is None else projection.shape[1]
    totals, weighted = np.zeros(count, np.float32), np.zeros((count, width), np.float32)
    blocks = [block for block in whole.split(BLOCK, BLOCK) if leaves[block.within(whole)].any()]
    for ids, shares, means in parallel_map(embed, blocks):
        totals[ids] += shares
        weighted[ids] += shares[:, None] * means
    return np.asarray(weighted / np.maximum(totals, 1e-20)[:, None])
