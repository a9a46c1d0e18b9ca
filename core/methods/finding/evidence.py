"""What the networks are told of a proposal: how it compares with the examples, and what the examples are like.

No column knows a band or a hue, so one network serves all images and all kinds of object.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base.arrays import Array
from ...base.parallel import parallel_map
from .observations import LabelledRows, Observations, Role
from .proposals import Proposals
from .similarity import SIGNALS, SUMMARIES, Similarity

#: The columns of a region's features that tell roofs, crowns, fields and vehicles apart.
_KIND_COLUMNS = [2, 5, 7, 9, 10, 11, 13, 14, 15, 16, 17, 20, 23, 26, 33]
_REGRESSIONS = 2
_POOLED = SIGNALS + 2 * _REGRESSIONS + 2
#: A proposal is at most this many times smaller than the smallest example, or larger than the largest.
_SIZE_RANGE = 10
_BATCH = 1024
LEAST_PIXELS = 10


@dataclass(frozen=True)
class Evidence:
    observations: Observations
    #: By feature space; None for one that has no columns.
    of_leaves: tuple[Similarity | None, ...]
    of_nodes: tuple[Similarity | None, ...]

    @classmethod
    def fit(cls, observations: Observations) -> Evidence:
        spaces = [(rows, space) for rows in (observations.leaves, observations.nodes) for space in rows.spaces]
        fitted, count = tuple(parallel_map(lambda pair: _similarity(*pair), spaces)), len(observations.leaves.spaces)
        return cls(observations, fitted[:count], fitted[count:])

    def plausible_nodes(self, proposals: Proposals) -> Array:
        sizes, own = proposals.merges.size, self.observations.examples.sizes
        return np.flatnonzero(
            (sizes >= max(own.min() / _SIZE_RANGE, LEAST_PIXELS)) & (sizes <= own.max() * _SIZE_RANGE)
        )

    def features(self, proposals: Proposals, nodes: Array) -> Array:
        """(nodes, columns). The columns of further rasters and of deep features are 0 where there are none."""
        merges, seen = proposals.merges, self.observations
        batches = np.split(nodes, range(_BATCH, len(nodes), _BATCH))
        likeness = np.vstack(parallel_map(partial(seen.examples.likeness, merges, proposals.tree.logits), batches))
        by_leaves, by_nodes = (
            np.zeros((2, len(nodes), _POOLED + SUMMARIES)),
            np.zeros((4, len(nodes), SIGNALS + SUMMARIES)),
        )
        for columns, similarity, rows in zip(by_leaves, self.of_leaves, proposals.leaf_spaces):
            if similarity is not None:
                columns[:, :_POOLED], columns[:, _POOLED:] = (
                    _pooled(similarity, proposals, rows)[nodes],
                    similarity.summary,
                )
        for columns, similarity, rows in zip(by_nodes, self.of_nodes, proposals.node_spaces):
            if similarity is not None:
                columns[:, :SIGNALS], columns[:, SIGNALS:] = similarity.signals(rows[nodes]), similarity.summary
        task = np.tile(self._task(), (len(nodes), 1))
        own = merges.described[nodes], proposals.history[nodes]
        return np.hstack([*own, likeness, task, *by_leaves, *by_nodes]).astype(np.float32)

    def _task(self) -> Array:
        seen = self.observations
        others = len(np.unique(seen.leaves.groups[seen.leaves.roles == Role.OTHER]))
        sizes = np.log(seen.examples.sizes)
        extras = len(self.of_leaves) > 1, self.of_nodes[2] is not None
        numbers = [1 / np.sqrt(len(sizes)), 1 / np.sqrt(1 + others), *extras, sizes.mean(), sizes.std()]
        matches = seen.matches.clip(-6, 6).mean(axis=0)
        return np.r_[numbers, matches, seen.examples.described[:, _KIND_COLUMNS].mean(axis=0)]


def _similarity(rows: LabelledRows, space: Array) -> Similarity | None:
    return Similarity.fit(space, rows.roles, rows.groups) if space.size else None


def _pooled(similarity: Similarity, proposals: Proposals, rows: Array) -> Array:
    """The leaves' signals within each node, how much the regressions vary there, and those around it."""
    signals = similarity.signals(rows)
    regressed = signals[:, :_REGRESSIONS]
    within = proposals.within(np.hstack([signals, regressed**2]))
    deviations = np.sqrt((within[:, SIGNALS:] - within[:, :_REGRESSIONS] ** 2).clip(0))
    around = proposals.around(signals[:, : _REGRESSIONS + 2])
    return np.hstack([within[:, :SIGNALS], deviations, around])
