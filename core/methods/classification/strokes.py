"""How much each example counts. Neighbouring examples of one class come from one stroke or one polygon."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array

#: Examples of one class are in one stroke if their centres lie within so many segment sides of each other.
_LINK = 2.2
#: Fewer examples than this are separate clicks that happen to lie close.
_LEAST_STROKE = 3
#: Strokes mark a class's odd places, and so misjudge it as a whole. Once a class has so many clicks, a stroke counts
#: as only this share of a click. It counts fully again as the class's strokes pass from the one size to the other.
_ENOUGH_CLICKS, _LEAST_TRUST = 6, 0.01
_FEW_IN_STROKES, _MANY_IN_STROKES = 80, 240
#: A stroke that is trusted counts as this power of its number of examples.
_SIZE_POWER = 0.5


def find_strokes(places: Array, classes: Array) -> Array:
    """A number for each example, which those of one stroke share. `places` are those of `SegmentFeatures`."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import cKDTree

    link = _LINK * float(np.median(places[:, 2]))
    points = np.column_stack([places[:, :2], 2 * link * classes])
    pairs = cKDTree(points).query_pairs(link, output_type="ndarray")
    graph = sparse.csr_matrix((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(len(points),) * 2)
    return np.asarray(connected_components(graph, directed=False)[1])


def example_weights(strokes: Array, classes: Array) -> tuple[Array, Array]:
    """Each example's weight in the model of the whole scene, and how far its stroke is trusted, from 0 to 1."""
    sizes = np.bincount(strokes)[strokes].astype(np.float64)
    is_stroke = sizes >= _LEAST_STROKE
    clicks, stroked = np.bincount(classes, ~is_stroke / sizes), np.bincount(classes, is_stroke)
    needed = np.maximum(1 - clicks / _ENOUGH_CLICKS, (stroked - _FEW_IN_STROKES) / (_MANY_IN_STROKES - _FEW_IN_STROKES))
    trust = np.where(is_stroke, needed.clip(_LEAST_TRUST, 1)[classes], 1)
    return np.asarray(trust * sizes ** (_SIZE_POWER * trust - 1), np.float32), trust
