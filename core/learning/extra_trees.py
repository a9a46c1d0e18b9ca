"""Extremely randomised trees: grown by scikit-learn, and kept and asked as plain arrays."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..base.arrays import Array
from ..base.kernels import kernel
from ..base.parallel import parallel_map

#: A thread grows at least this many trees.
_BATCH = 25
#: Their features stay in the processor's cache from one tree to the next.
_ROWS_AT_ONCE = 128
#: scikit-learn keeps a count of each class in each node, so with many classes fewer trees grow at once.
_WORKING_BYTES, _BYTES_PER_ROW_AND_CLASS = 48 << 20, 48


@dataclass(frozen=True)
class ExtraTrees:
    #: Each tree's first node.
    roots: Array
    #: (nodes, 2): the child for a value up to the threshold, and the other. A leaf has -1, then its row in `shares`.
    children: Array
    columns: Array
    thresholds: Array
    #: (leaves, classes)
    shares: Array

    @classmethod
    def fit(cls, rows: Array, classes: Array, trees: int) -> tuple[ExtraTrees, Array]:
        """From classes 0..n that all occur. Also gives each column's share in the splits' gains."""
        counts = np.bincount(classes)
        # Weights that add up exactly, or rounding would make pure leaves look mixed.
        weights = np.round(16 * counts.max() / counts[classes]) / 16
        at_once = max(_WORKING_BYTES // (_BYTES_PER_ROW_AND_CLASS * len(rows) * len(counts)), 1)
        seeds = np.array_split(np.arange(trees), min(-(-trees // _BATCH), at_once))
        fit = partial(_fit_batch, np.asfortranarray(rows, np.float32), classes, weights)
        grown = [tree for batch in parallel_map(fit, seeds) for tree in batch]
        left, right, columns, thresholds, majority, is_mixed, mixed, gains = map(np.concatenate, zip(*grown))
        sizes = [len(tree[0]) for tree in grown]
        roots, is_leaf = np.cumsum([0, *sizes[:-1]]), left < 0
        children = np.column_stack([left, right]) + np.repeat(roots, sizes)[:, None]
        # Nearly all leaves are of one class, and those share a row.
        children[is_leaf, 0] = -1
        children[is_leaf, 1] = np.where(is_mixed, len(counts) + np.cumsum(is_mixed) - 1, majority)
        shares = np.vstack([np.eye(len(counts), dtype=np.float32), mixed])
        forest = cls(
            roots.astype(np.int32), children.astype(np.int32), columns.clip(0).astype(np.int32), thresholds, shares
        )
        return forest, gains.sum(axis=0) / (gains.sum() or 1)

    def predict_proba(self, rows: Array) -> Array:
        """(rows, classes): the mean of the trees' shares."""
        rows = np.ascontiguousarray(rows, np.float32)
        votes, walks = np.zeros((len(rows), self.shares.shape[1])), np.empty((2, _ROWS_AT_ONCE), np.uint32)
        trees = self.roots, self.children, self.columns, self.thresholds, self.shares
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            _add_votes(rows[start : start + _ROWS_AT_ONCE], *trees, walks, votes[start : start + _ROWS_AT_ONCE])
        return np.asarray(votes / len(self.roots))

    def is_consistent(self, column_count: int, class_count: int) -> bool:
        """Whether every walk ends in a leaf, and reads only what is there."""
        nodes = len(self.columns)
        shapes = (self.roots.ndim, self.children.shape, self.columns.ndim, self.thresholds.shape, self.shares.shape[1:])
        if shapes != (1, (nodes, 2), 1, (nodes,), (class_count,)) or not len(self.roots):
            return False
        is_leaf = self.children[:, 0] < 0
        ranges = [(self.roots, nodes), (self.columns, column_count), (self.children[is_leaf, 1], len(self.shares))]
        ranges += [(self.children[~is_leaf], nodes), (self.shares, 2)]
        forward = self.children[~is_leaf] > np.flatnonzero(~is_leaf)[:, None]
        return bool(forward.all()) and all(((values >= 0) & (values < end)).all() for values, end in ranges)


def _fit_batch(rows: Array, classes: Array, weights: Array, seeds: Array) -> list[tuple[Array, ...]]:
    from sklearn.tree import ExtraTreeClassifier

    trees = []
    for seed in seeds.tolist():
        tree = ExtraTreeClassifier(random_state=seed).fit(rows, classes, weights, check_input=False).tree_
        counts = tree.value[tree.children_left < 0, 0]  # Old versions keep counts there, and new ones shares.
        is_mixed = np.count_nonzero(counts, axis=1) > 1
        mixed = (counts[is_mixed] / counts[is_mixed].sum(axis=1, keepdims=True)).astype(np.float32)
        splits = map(np.copy, (tree.children_left, tree.children_right, tree.feature, tree.threshold))
        trees.append((*splits, counts.argmax(axis=1), is_mixed, mixed, tree.compute_feature_importances(False)[None]))
    return trees


@kernel
def _add_votes(
    rows: Array,
    roots: Array,
    children: Array,
    columns: Array,
    thresholds: Array,
    shares: Array,
    walks: Array,
    votes: Array,
) -> None:
    """All rows go down a tree together, a level at a time, so that the processor has no branch to guess.

    `walks` has each row's node, and then the rows that have not come to a leaf.
    """
    for root in roots:
        for at in range(len(rows)):
            walks[0, at], walks[1, at] = root, at
        walking = len(rows) * (children[root, 0] >= 0)
        while walking:
            kept = np.uint64(0)
            for at in range(walking):
                row = walks[1, at]
                node = walks[0, row]
                node = np.uint32(children[node, np.uint8(rows[row, np.uint32(columns[node])] > thresholds[node])])
                walks[0, row], walks[1, kept] = node, row
                kept += np.uint64(children[node, 0] >= 0)
            walking = np.int64(kept)
        for at in range(len(rows)):
            leaf = np.uint32(children[walks[0, at], 1])
            for kind in range(shares.shape[1]):
                votes[at, kind] += shares[leaf, kind]
