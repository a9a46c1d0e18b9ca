"""How much each example counts. Neighbouring examples of one class come from one stroke or one polygon."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array

#: Examples of one class are in one stroke if their centres lie within so many segment sides of each other.
_LINK = 2.2
#: Samples this far apart in their layer still follow each other, as several may fall into one segment.
_LARGEST_GAP = 3
#: Fewer examples than this are separate clicks that happen to lie close.
_LEAST_STROKE = 3
#: Strokes mark a class's odd places, and so misjudge it as a whole. Once a class has so many clicks, a stroke counts
#: as only this share of a click. It counts fully again as the class's strokes pass from the one size to the other.
_ENOUGH_CLICKS, _LEAST_TRUST = 6, 0.01
_FEW_IN_STROKES, _MANY_IN_STROKES = 80, 240
#: A stroke that is trusted counts as this power of its number of examples.
_SIZE_POWER = 0.5


def find_strokes(places: Array, classes: Array, samples: Array) -> Array:
    """A number for each example, which those of one stroke share.

    `places` are those of `SegmentFeatures`, and `samples` number the examples' samples in the order of their making.
    """
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import cKDTree

    link = _LINK * float(np.median(places[:, 2]))
    points = np.column_stack([places[:, :2], 2 * link * classes])
    pairs = cKDTree(points).query_pairs(link, output_type="ndarray")
    graph = sparse.csr_matrix((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(len(points),) * 2)
    return _without_clicks(connected_components(graph, directed=False)[1], samples)


def _without_clicks(groups: Array, samples: Array) -> Array:
    """A stroke's samples are made in a row. A click that a stroke merely passes stays a click."""
    order = np.lexsort((samples, groups))
    starts = np.r_[True, (np.diff(groups[order]) != 0) | (np.diff(samples[order]) > _LARGEST_GAP)]
    runs = np.empty(len(order), np.int64)
    runs[order] = np.cumsum(starts) - 1
    is_in_run = np.bincount(runs)[runs] >= _LEAST_STROKE
    # Where the order tells nothing, as in a sorted layer, the places alone decide.
    is_click = ~is_in_run & (np.bincount(groups, is_in_run) >= np.bincount(groups) / 2)[groups]
    return np.asarray(np.unique(np.where(is_click, len(groups) + runs, groups), return_inverse=True)[1])


def example_weights(strokes: Array, classes: Array) -> tuple[Array, Array]:
    """Each example's weight in the model of the whole scene, and how far its stroke is trusted, from 0 to 1."""
    sizes = np.bincount(strokes)[strokes].astype(np.float64)
    is_stroke = sizes >= _LEAST_STROKE
    clicks, stroked = np.bincount(classes, ~is_stroke / sizes), np.bincount(classes, is_stroke)
    needed = np.maximum(1 - clicks / _ENOUGH_CLICKS, (stroked - _FEW_IN_STROKES) / (_MANY_IN_STROKES - _FEW_IN_STROKES))
    trust = np.where(is_stroke, needed.clip(_LEAST_TRUST, 1)[classes], 1)
    return np.asarray(trust * sizes ** (_SIZE_POWER * trust - 1), np.float32), trust
