"""Fits the cut to a few objects that the user outlined."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Labels, Mask
from ...learning.mlp import MLP, sigmoid
from . import sums as at
from .merging import Merges

#: The columns of a region's features that tell of its texture, its shape and its rim, with their usual spreads.
_TRAITS = (
    {2: 0.8, 3: 0.5, 5: 0.8, 6: 0.5, 7: 0.25, 8: 0.2, 9: 0.08},
    {11: 0.2, 12: 0.12, 13: 0.12, 14: 0.12, 15: 0.06, 16: 0.12},
    {19: 6.0, 20: 0.5, 23: 0.12, 26: 0.12, 28: 1.0, 29: 0.8, 33: 0.2},
)
#: The weights of the fitted chance, and of the usual one, which decides where nothing is like the examples.
_FITTED_WEIGHT, _USUAL_WEIGHT = 3.0, 0.5
#: The network knows only whole objects. A near twin of an example is wanted even if it is a part of one, or a group.
_TWIN_WEIGHT, _TWIN_GAP = 10.0, 0.22
#: The column of `likeness` that holds the gap to the nearest example in all respects.
_NEAREST_GAP = 12
_BATCH = 4096


@dataclass(frozen=True)
class Examples:
    """The sums and features of the nodes that match the examples best, and the examples' own sizes."""

    regions: Array
    described: Array
    sizes: Array

    @classmethod
    def of(cls, leaves: Labels, merges: Merges, inside: Mask) -> Examples:
        """One example."""
        node = [int(node_matches(leaves[inside], merges).argmax())]
        return cls(merges.regions[node], merges.described[node], np.array([np.count_nonzero(inside)]))

    @classmethod
    def joined(cls, parts: Sequence[Examples]) -> Examples:
        return cls(*map(np.concatenate, zip(*((part.regions, part.described, part.sizes) for part in parts))))

    def chances(self, merges: Merges, logits: Array, network: MLP) -> Array:
        """By node: its chance of being a whole object, with those like the examples far ahead."""
        chances = _USUAL_WEIGHT * sigmoid(logits)
        for start in range(1, len(logits), _BATCH):
            nodes = np.arange(start, min(start + _BATCH, len(logits)))
            likeness = self.likeness(merges, logits, nodes)
            chances[nodes] += _FITTED_WEIGHT * sigmoid(network.logits(likeness))
            chances[nodes] += _TWIN_WEIGHT * np.exp(-((likeness[:, _NEAREST_GAP] / _TWIN_GAP) ** 2))
        return chances

    def likeness(self, merges: Merges, logits: Array, nodes: Array) -> Array:
        """How far each node is from the nearest example and from the average one, in each respect."""
        own, theirs = (table[:, at.TONES :] / table[:, :1] for table in (merges.regions[nodes], self.regions))
        tones, light, hue = np.s_[: at.TONE_COUNT], at.COLOUR - at.TONES, np.s_[at.COLOUR - at.TONES + 1 :]
        larger = np.log(merges.size[nodes, None] / self.sizes)
        described = merges.described[nodes]
        gaps = [
            np.abs(larger),
            np.abs(own[:, None, light] - theirs[:, light]) / 20,
            np.sqrt(_squared_gaps(own[:, hue], theirs[:, hue])) / 10,
            2 * np.sqrt(_squared_gaps(own[:, tones], theirs[:, tones])),
        ]
        for trait in _TRAITS:
            columns, scale = list(trait), np.array(list(trait.values())) * np.sqrt(len(trait))
            gaps.append(np.sqrt(_squared_gaps(described[:, columns] / scale, self.described[:, columns] / scale)))
        gaps += [np.mean(gaps, axis=0), np.mean(gaps[1:5], axis=0)]
        stacked = np.minimum(np.stack(gaps, axis=1), 5)
        sizes = np.clip([larger.mean(axis=1), larger.min(axis=1), larger.max(axis=1)], -5, 5).T
        summary = (logits[nodes].clip(-8, 8), described[:, 0], sizes, stacked.min(axis=2), stacked.mean(axis=2))
        return np.column_stack(summary).astype(np.float32)


def leaves_under(leaves: Labels, marks: Labels) -> list[Array]:
    """For each mark that lies on data, in the order of their numbers: the leaf of each of its pixels."""
    inside = (marks > 0) & (leaves > 0)
    order = np.argsort(marks[inside], kind="stable")
    parts = np.split(leaves[inside][order], np.flatnonzero(np.diff(marks[inside][order])) + 1)
    return [part for part in parts if len(part)]


def node_matches(inside: Array, merges: Merges) -> Array:
    """Each node's IoU with a shape, which is given as the leaf of each of its pixels."""
    common = merges.summed(np.bincount(inside, minlength=len(merges.regions)))
    common[0] = 0
    return common / np.maximum(merges.size + len(inside) - common, 1)


def _squared_gaps(rows: Array, others: Array) -> Array:
    gaps = np.zeros((len(rows), len(others)))
    for column in range(rows.shape[1]):
        gaps += (rows[:, column, None] - others[:, column]) ** 2
    return gaps
