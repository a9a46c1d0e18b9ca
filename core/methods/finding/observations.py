"""What is learnt from: the features of the examples, of what is not wanted, and of a sample of the scene."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...base.arrays import Array
from ...learning.mlp import sigmoid
from ..objects.examples import Examples, node_matches
from .proposals import Proposals


class Role(IntEnum):
    EXAMPLE = 0
    #: The leaves around an example, and the nodes that are a part of it or hold much more.
    NEAR_MISS = 1
    OTHER = 2
    #: Unlabelled, so some of these are wanted objects.
    SCENE = 3


SCENE_ROWS = 200
_EXAMPLE_LEAVES, _RING_LEAVES, _NEAR_MISSES, _OTHER_LEAVES, _OTHER_NODES = 14, 10, 6, 6, 3
#: A node that overlaps an example by less than this IoU is a wrong outline of it.
_MISSING_IOU = 0.35
#: The most rows of a role that are learnt from.
_MOST_ROWS = 240


@dataclass(frozen=True)
class LabelledRows:
    #: One array for each feature space.
    spaces: tuple[Array, ...]
    roles: Array
    #: Rows of one example or mark share a number.
    groups: Array

    @classmethod
    def of(cls, spaces: Sequence[Array], rows: dict[Role, Array]) -> LabelledRows:
        chosen = np.concatenate(list(rows.values()))
        roles = np.repeat(list(rows), [len(own) for own in rows.values()]).astype(np.int32)
        return cls(tuple(space[chosen] for space in spaces), roles, np.zeros(len(chosen), np.int32))

    @classmethod
    def joined(cls, parts: Sequence[LabelledRows]) -> LabelledRows:
        spaces = map(np.concatenate, zip(*(part.spaces for part in parts)))
        roles = np.concatenate([part.roles for part in parts])
        starts = np.cumsum([0, *(part.groups.max(initial=0) + 1 for part in parts)])
        groups = np.concatenate([part.groups + start for part, start in zip(parts, starts)]).astype(np.int32)
        members = (np.flatnonzero(roles == role) for role in Role)
        kept = np.concatenate([own[spread_over(np.ones(len(own)), _MOST_ROWS)] for own in members])
        return cls(tuple(space[kept] for space in spaces), roles[kept], groups[kept])


@dataclass(frozen=True)
class Observations:
    leaves: LabelledRows
    nodes: LabelledRows
    examples: Examples
    #: (examples, 2): the IoU of the node that matches each best, and that node's log odds of being whole.
    matches: Array

    @classmethod
    def of_example(cls, proposals: Proposals, inside: Array) -> Observations:
        """`inside` holds the leaf of each of the example's pixels."""
        merges = proposals.merges
        ious, pixels = node_matches(inside, merges), np.bincount(inside, minlength=merges.leaves + 1)
        node, shares = int(ious.argmax()), pixels / np.maximum(merges.size[: len(pixels)], 1)
        is_own = shares >= min(0.5, shares.max())
        ring = (proposals.contacts[np.flatnonzero(is_own)].sum(axis=0).A1 > 0) & (shares < 0.2)
        is_miss = (ious > 0.02) & (ious < min(_MISSING_IOU, ious[node] / 2))
        leaves = {
            Role.EXAMPLE: spread_over(pixels * is_own * shares**2, _EXAMPLE_LEAVES),
            Role.NEAR_MISS: spread_over(ring, _RING_LEAVES),
        }
        nodes = {
            Role.EXAMPLE: np.array([node]),
            Role.NEAR_MISS: spread_over(
                is_miss * _prominence(proposals) * ious / merges.size.clip(1) ** 0.6, _NEAR_MISSES
            ),
        }
        examples = Examples(merges.regions[[node]], merges.described[[node]], np.array([len(inside)]))
        return cls._of(proposals, leaves, nodes, examples, np.array([[ious[node], proposals.tree.logits[node]]]))

    @classmethod
    def of_other(cls, proposals: Proposals, inside: Array) -> Observations:
        """A point, a line or a polygon on what is not wanted."""
        merges = proposals.merges
        pixels = np.bincount(inside, minlength=len(merges.size))
        common = merges.summed(pixels)
        # A point stands for any node that holds it, and a polygon for the nodes that lie within it.
        fitting = common / np.minimum(merges.size, len(inside)).clip(1) > 0.7
        nodes = spread_over(fitting * (sigmoid(proposals.tree.logits) + 0.02) * common, _OTHER_NODES)
        leaves = spread_over(pixels[: merges.leaves + 1], _OTHER_LEAVES)
        return cls._of(proposals, {Role.OTHER: leaves}, {Role.OTHER: nodes})

    @classmethod
    def of_scene(cls, proposals: Proposals, count: int = SCENE_ROWS) -> Observations:
        leaves = spread_over(proposals.merges.size[: proposals.merges.leaves + 1], count)
        return cls._of(proposals, {Role.SCENE: leaves}, {Role.SCENE: spread_over(_prominence(proposals), count)})

    @classmethod
    def joined(cls, parts: Sequence[Observations]) -> Observations:
        leaves, nodes = (LabelledRows.joined(rows) for rows in zip(*((part.leaves, part.nodes) for part in parts)))
        examples = Examples.joined([part.examples for part in parts])
        return cls(leaves, nodes, examples, np.concatenate([part.matches for part in parts]))

    @classmethod
    def _of(
        cls,
        proposals: Proposals,
        leaves: dict[Role, Array],
        nodes: dict[Role, Array],
        examples: Examples | None = None,
        matches: Array | None = None,
    ) -> Observations:
        merges = proposals.merges
        return cls(
            LabelledRows.of(proposals.leaf_spaces, leaves),
            LabelledRows.of(proposals.node_spaces, nodes),
            examples or Examples(merges.regions[:0].copy(), merges.described[:0].copy(), np.empty(0, np.int64)),
            np.empty((0, 2)) if matches is None else matches,
        )


def spread_over(weights: Array, count: int) -> Array:
    """A systematic sample: up to `count` different places, drawn in proportion to their weights."""
    if np.count_nonzero(weights) <= count:
        return np.flatnonzero(weights)
    totals = np.cumsum(weights, dtype=np.float64)
    return np.unique(np.searchsorted(totals, (np.arange(count) + 0.5) * totals[-1] / count))


def _prominence(proposals: Proposals) -> Array:
    """Large nodes that look whole are those that could be taken for objects."""
    return np.asarray((sigmoid(proposals.tree.logits) + 0.02) * np.minimum(proposals.merges.size, 2e4) ** 0.6)
