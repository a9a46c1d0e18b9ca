"""A structured forest as flat arrays."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....base.arrays import Array
from .features import FEATURE_COUNT, INNER

#: A mark is kind * 256 + row * 16 + column: kind 0 is the side to a pixel's right, and 1 the side below it.
MARKS = 2 * INNER * INNER
_MOST_TREES_AT_ONCE = 64


@dataclass(frozen=True)
class Forest:
    #: Each tree's first node.
    roots: Array
    #: By node. A patch goes to node `child` if its feature is below the threshold, else to the next. A leaf's is 0.
    feature: Array
    threshold: Array
    child: Array
    #: Where each node's marks start, and the end of the last.
    mark_starts: Array
    marks: Array
    #: How many trees vote on each patch.
    trees_at_once: int
    #: Thin edges are those at least this strong.
    line_threshold: float
    #: OpenCV's forests read Luv colours, and mark pixels (kind 0), which leaves nothing to sharpen.
    from_opencv: bool = False

    def fault(self) -> str | None:
        """What is wrong, if anything. The kernels check no index, so every model from a file passes here."""
        nodes = len(self.child)
        if (
            not len(self.roots)
            or not nodes
            or {len(self.feature), len(self.threshold), len(self.mark_starts) - 1} != {nodes}
        ):
            return "its tables differ in length"
        splits = np.flatnonzero(self.child)
        children, features = self.child[splits].astype(np.int64), self.feature[splits]
        if ((children <= splits) | (children >= nodes - 1)).any() or ((self.roots < 0) | (self.roots >= nodes)).any():
            return "a branch leads nowhere"
        if ((features < 0) | (features >= FEATURE_COUNT)).any() or not np.isfinite(self.threshold[splits]).all():
            return "a node tests an unknown feature"
        sizes = np.diff(self.mark_starts.astype(np.int64))
        in_order = self.mark_starts[0] >= 0 and self.mark_starts[-1] <= len(self.marks) and (sizes >= 0).all()
        if not in_order or (sizes > MARKS).any() or ((self.marks < 0) | (self.marks >= MARKS)).any():
            return "a leaf draws outside its patch"
        if not (1 <= self.trees_at_once <= _MOST_TREES_AT_ONCE and 0 <= self.line_threshold <= 1):
            return "its settings are out of range"
        return None

    @classmethod
    def of_trees(cls, trees: list[Forest], line_threshold: float) -> Forest:
        """Join forests of one tree each. Half of the trees vote on each patch."""
        roots = np.cumsum([0] + [len(tree.child) for tree in trees])[:-1]
        sizes = np.concatenate([np.diff(tree.mark_starts) for tree in trees])
        return cls(
            roots,
            np.concatenate([tree.feature for tree in trees]),
            np.concatenate([tree.threshold for tree in trees]),
            np.concatenate([np.where(tree.child, tree.child + root, 0) for tree, root in zip(trees, roots)]),
            np.r_[0, np.cumsum(sizes)],
            np.concatenate([tree.marks for tree in trees]),
            max(len(trees) // 2, 1),
            line_threshold,
        )
