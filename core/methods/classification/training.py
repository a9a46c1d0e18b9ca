"""Which segments the samples make examples of, and a cross-validation on them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Mask
from .learner import Classifier, ranks_within

#: More examples than this add little but time.
MOST_EXAMPLES = 4000
FOLDS = 5
_FOLD_TREES = 50
_LEAST_LINE_PIXELS = 3


class Touches(NamedTuple):
    """One row for each sample and each segment that it touches."""

    sample: Array
    segment: Array
    #: The pixels whose centres it covers, and those that it touches at all.
    covered: Array
    touched: Array
    #: The sums of the touched pixels' rows and columns.
    row_sum: Array
    column_sum: Array

    def summed(self) -> Touches:
        """Each pair once."""
        _, at, pair = np.unique(
            self.sample.astype(np.int64) << 32 | self.segment, return_index=True, return_inverse=True
        )
        sums = (np.bincount(pair, column, len(at)).astype(np.int64) for column in self[2:])
        return Touches(self.sample[at], self.segment[at], *sums)

    def chosen(self, kept: Array) -> Touches:
        return Touches(*(column[kept] for column in self))

    @property
    def positions(self) -> Array:
        """(touches, 2): a row and a column in each."""
        return np.column_stack([self.row_sum, self.column_sum]) / np.maximum(self.touched, 1)[:, None] + 0.5


def are_examples(touches: Touches, segment_pixels: Array, dimensions: Array) -> Mask:
    """A polygon takes the segments that it covers half as fully as its best one; a line, all that it does not graze."""
    is_wide = np.bincount(touches.sample, touches.covered)[touches.sample] > 0
    pixels, dimension = np.where(is_wide, touches.covered, touches.touched), dimensions[touches.sample]
    extent = np.where(dimension == 2, pixels / segment_pixels, pixels)
    best = np.zeros(len(dimensions))
    np.maximum.at(best, touches.sample, extent)
    best = best[touches.sample]
    least = np.choose(dimension, [0, np.minimum(best, _LEAST_LINE_PIXELS), best / 2])
    return np.asarray((pixels > 0) & (extent >= least))


def ranked_examples(touches: Touches, classes: Array) -> Array:
    """The indices of the touches to learn from, each segment once for a class. Every beginning draws evenly on the
    samples. The order depends on places alone, and so neither on tiles nor on the segments' ids.
    """
    shuffle = (touches.row_sum * 7919 + touches.column_sum).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    order = np.lexsort((shuffle, touches.sample))
    order = order[
        np.sort(np.unique(classes[order].astype(np.int64) << 32 | touches.segment[order], return_index=True)[1])
    ]
    order = order[np.lexsort((classes[order], shuffle[order], ranks_within(touches.sample[order])))]
    return np.asarray(order[ranks_within(classes[order]) < MOST_EXAMPLES // (classes.max() + 1)])


def sample_groups(touches: Touches) -> Array:
    """A number for each touch, which samples that share a segment have in common."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    segments = np.unique(touches.segment, return_inverse=True)[1] + touches.sample.max() + 1
    size = int(segments.max()) + 1
    graph = sparse.csr_matrix((np.ones(len(segments), bool), (touches.sample, segments)), shape=(size, size))
    return np.asarray(connected_components(graph, directed=False)[1][touches.sample])


def folds_of(groups: Array, classes: Array) -> Array:
    """Each example's fold. A group stays whole, and each class's groups are dealt out in turn."""
    _, firsts, group = np.unique(groups, return_index=True, return_inverse=True)
    dealt = np.empty(len(firsts), np.int64)
    dealt[np.lexsort((firsts, classes[firsts]))] = np.arange(len(firsts)) % FOLDS
    return np.asarray(dealt[group])


def cross_validation(rows: Array, classes: Array, groups: Array, weights: Array, scene: Array) -> Array:
    """(true, predicted) counts. Examples whose class has none outside their fold cannot be tested, and are left out."""
    confusion, folds = np.zeros((classes.max() + 1,) * 2, np.int64), folds_of(groups, classes)
    for fold in range(FOLDS):
        present, taught = np.unique(classes[folds != fold], return_inverse=True)
        tested = (folds == fold) & np.isin(classes, present)
        if len(present) > 1 and tested.any():
            classifier = Classifier.fit(rows[folds != fold], taught, weights, scene[::3], _FOLD_TREES)
            np.add.at(confusion, (classes[tested], present[classifier.logits(rows[tested]).argmax(axis=1)]), 1)
    return confusion
