"""Extremely randomised trees: grown by scikit-learn, and kept and asked as plain arrays."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..base.arrays import Array
from ..base.kernels import kernel
from ..base.parallel import parallel_map

#: Trees are grown in stands of this many, each with its own seed.
_BATCH = 25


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
        batches = parallel_map(partial(_fit_batch, rows, classes), range(-(-trees // _BATCH)))
        grown = [tree for batch in batches for tree in batch]
        left, right, columns, thresholds, shares, gains = (np.concatenate(parts) for parts in zip(*grown))
        sizes = [len(tree[0]) for tree in grown]
        roots, is_leaf = np.cumsum([0, *sizes[:-1]]), left < 0
        children = np.column_stack([left, right]) + np.repeat(roots, sizes)[:, None]
        # Nearly all leaves are of one class, and those share a row.
        is_mixed, class_count = shares.max(axis=1) < 1, shares.shape[1]
        children[is_leaf, 0] = -1
        children[is_leaf, 1] = np.where(is_mixed, class_count + np.cumsum(is_mixed) - 1, shares.argmax(axis=1))
        shares = np.vstack([np.eye(class_count, dtype=np.float32), shares[is_mixed]])
        forest = cls(
            roots.astype(np.int32), children.astype(np.int32), columns.clip(0).astype(np.int32), thresholds, shares
        )
        return forest, gains.sum(axis=0) / (gains.sum() or 1)

    def predict_proba(self, rows: Array) -> Array:
        """(rows, classes): the mean of the trees' shares."""
        rows = np.ascontiguousarray(rows, np.float32)
        return _votes(rows, self.roots, self.children, self.columns, self.thresholds, self.shares)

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


def _fit_batch(rows: Array, classes: Array, seed: int) -> list[tuple[Array, ...]]:
    from sklearn.ensemble import ExtraTreesClassifier

    counts = np.bincount(classes)
    # Weights that add up exactly, or rounding would make pure leaves look mixed.
    weights = np.round(16 * counts.max() / counts[classes]) / 16
    batch = ExtraTreesClassifier(_BATCH, random_state=seed).fit(rows, classes, weights)
    trees = []
    for tree in (estimator.tree_ for estimator in batch.estimators_):
        counts = tree.value[tree.children_left < 0, 0]  # Old versions keep counts there, and new ones shares.
        shares = (counts / counts.sum(axis=1, keepdims=True)).astype(np.float32)
        splits = (tree.children_left, tree.children_right, tree.feature, tree.threshold)
        trees.append((*map(np.copy, splits), shares, tree.compute_feature_importances(normalize=False)[None]))
    return trees


@kernel
def _votes(rows: Array, roots: Array, children: Array, columns: Array, thresholds: Array, shares: Array) -> Array:
    votes = np.zeros((len(rows), shares.shape[1]))
    for row in range(len(rows)):
        for node in roots:
            while children[node, 0] >= 0:
                node = children[node, np.int64(rows[row, columns[node]] > thresholds[node])]
            for kind in range(shares.shape[1]):
                votes[row, kind] += shares[children[node, 1], kind]
    return votes / len(roots)
