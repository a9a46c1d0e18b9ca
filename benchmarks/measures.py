"""Measures that only the benchmarks and tests take."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from girih.core.base.arrays import Array, Mask
from girih.core.base.segments.pieces import connected_pieces
from girih.core.methods.metrics.masks import target_scores
from girih.core.methods.metrics.overlap import Overlap
from girih.core.methods.metrics.tally import as_labels


def field_f(labels: ArrayLike, classes: ArrayLike, min_pixels: int = 200) -> float:
    """The harmonic mean of purity and wholeness over fields: 4-connected patches of one class, `min_pixels` or more."""
    fields, _ = connected_pieces(as_labels(classes))
    return Overlap.of(labels, fields * (np.bincount(fields.ravel()) >= min_pixels)[fields]).region_f()


def score_targets(mask: ArrayLike, centres: ArrayLike, areas: ArrayLike) -> dict[str, float]:
    """TARGETS_FOUND and EXCESS_AREA, for targets with these (row, column) centres and areas in pixels."""
    marked = np.asarray(mask, bool)
    rows, columns = np.floor(np.reshape(centres, (-1, 2))).astype(np.int64).T
    found = marked[rows.clip(0, marked.shape[0] - 1), columns.clip(0, marked.shape[1] - 1)]
    return target_scores(found, areas, int(np.count_nonzero(marked)), marked.size)


def share_wrong(classes: Array, truth: Mask) -> float:
    """The share of wrong pixels under the best one-to-one pairing, so that any third class is wrong."""
    inside, outside = (np.bincount(classes[part], minlength=classes.max() + 1) for part in (truth, ~truth))
    right = inside[:, None] + outside
    np.fill_diagonal(right, 0)
    return float(1 - right.max() / truth.size)
