"""A window's object proposals: the nodes of its tree of merges, and the features that need no example."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...base.arrays import Array, Labels
from ...base.kernels import kernel
from ..objects import sums as at
from ..objects.choice import history_of
from ..objects.finder import Candidates
from ..objects.merging import Merges
from ..objects.sums import Sums

#: Columns of a region's features, with their usual spreads. A unit of any row below is about one such spread.
_TEXTURE = {2: 0.8, 3: 0.5, 5: 0.8, 6: 0.5, 7: 0.25, 8: 0.25, 9: 0.08, 10: 0.1}
_SHAPE = {0: 0.6, 11: 0.2, 12: 0.12, 13: 0.12, 14: 0.12, 15: 0.06, 16: 0.12, 17: 0.12}
_OUTLINE = {19: 8.0, 20: 0.5, 21: 1.0, 22: 0.15, 23: 0.12, 26: 0.12, 28: 1.0, 29: 0.8, 33: 0.2}
_LIGHT_SPREAD, _HUE_SPREAD, _TONE_SPREAD = 12.0, 5.0, 0.3
_CONTEXT_HOPS = 5
DEEP_COMPONENTS = 48


@dataclass(frozen=True)
class Proposals:
    tree: Candidates
    #: (nodes, leaves): with `summed`, it gives each node's length of border with each leaf outside it.
    contacts: Any
    #: By node: the sizes and log odds of the merges that made it and that would end it.
    history: Array
    #: The feature spaces, each as (leaves or nodes, columns). Row 0 stands for no data. Deep features come last.
    leaf_spaces: tuple[Array, ...]
    node_spaces: tuple[Array, ...]

    @classmethod
    def of(cls, leaves: Labels, sums: Sums, further: int = 0, embedding: Array | None = None) -> Proposals:
        """Uses up the sums. The last `further` colours are those of further rasters.

        `embedding` holds each leaf's deep features.
        """
        from scipy import sparse

        pairs, lengths = sums.pairs.copy(), sums.borders[:, at.LENGTH].astype(np.float32)
        tree = Candidates.of_leaves(leaves, sums)
        merges, count = tree.merges, tree.merges.leaves + 1
        # A border counts for both its leaves, and no longer from the node that joins them.
        joint, (one, other) = _common_ancestors(merges.parents(), pairs), pairs.T
        cells = np.r_[one, other, joint, joint], np.r_[other, one, other, one]
        contacts = sparse.csr_matrix((np.r_[lengths, lengths, -lengths, -lengths], cells), (len(merges.size), count))
        plain = cls(tree, contacts, history_of(merges)[1], (), ())

        colours, texture = _colours(merges), _scaled(merges, _TEXTURE)
        tones = merges.regions[:, at.TONES : at.RIM] / np.maximum(merges.size, 1)[:, None] / _TONE_SPREAD
        last = merges.regions.shape[1] - at.COLOUR
        own = np.hstack([colours, texture])[:count]
        adjacency = contacts[:count].maximum(0)
        near = _diffused(adjacency, own, 1)
        contrast = colours - plain.around(colours[:count])
        leaf_spaces = [np.hstack([own, near, _diffused(adjacency, near, _CONTEXT_HOPS - 1)])]
        node_spaces = [
            np.hstack([colours, tones, texture]),
            np.hstack([_scaled(merges, _SHAPE), _scaled(merges, _OUTLINE), contrast]),
            # Roofs come in any hue but not in any height, so further rasters are also judged by themselves.
            np.hstack([colours[:, last - further : last], contrast[:, last - further : last]]),
        ]
        if embedding is not None:
            leaf_spaces.append(embedding)
            node_spaces.append(plain.within(embedding))
        spaces = (tuple(rows.astype(np.float32) for rows in level) for level in (leaf_spaces, node_spaces))
        return cls(tree, contacts, plain.history, *spaces)

    @property
    def merges(self) -> Merges:
        return self.tree.merges

    @cached_property
    def parents(self) -> Array:
        return self.merges.parents()

    def pixels_of(self, node: int) -> Array:
        """The leaf of each of a node's pixels."""
        merges, leaves, waiting = self.merges, [], [int(node)]
        while waiting:
            if (next_node := waiting.pop()) > merges.leaves:
                waiting += merges.children[next_node - merges.leaves - 1].tolist()
            else:
                leaves.append(next_node)
        return np.repeat(leaves, merges.size[leaves].astype(np.int64))

    def within(self, values: Array) -> Array:
        """From (leaves, columns) to (nodes, columns): the mean over each node's pixels."""
        size, totals = self.merges.size[:, None], np.zeros((len(self.merges.size), values.shape[1]))
        totals[: len(values)] = values * size[: len(values)]
        return np.asarray(self.merges.summed(totals) / np.maximum(size, 1))

    def around(self, values: Array) -> Array:
        """The same over the leaves that touch each node from outside, by their lengths of border."""
        totals = self.merges.summed(self.contacts @ np.column_stack([values, np.ones(len(values))]))
        return np.asarray(totals[:, :-1] / np.maximum(totals[:, -1:], 1))


def space_widths(components: int, further: int, is_deep: bool) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The columns of each feature space, of leaves and of nodes."""
    colours, deep = 2 * components - 1, (DEEP_COMPONENTS,) * is_deep
    nodes = colours + at.TONE_COUNT + len(_TEXTURE), len(_SHAPE) + len(_OUTLINE) + colours, 2 * further
    return (3 * (colours + len(_TEXTURE)), *deep), (*nodes, *deep)


def _colours(merges: Merges) -> Array:
    """Shade scales a hue's strength with the lightness, so hues are also given with that undone."""
    means = merges.regions[:, at.COLOUR :] / np.maximum(merges.size, 1)[:, None]
    light, hues = means[:, :1], means[:, 1:] / _HUE_SPREAD
    return np.hstack([light / _LIGHT_SPREAD, hues, hues * 60 / (light.clip(0) + 16)])


def _scaled(merges: Merges, spreads: dict[int, float]) -> Array:
    return np.asarray(merges.described[:, list(spreads)] / np.array(list(spreads.values()), np.float32))


def _diffused(adjacency: Any, values: Array, hops: int) -> Array:
    total = np.asarray(adjacency.sum(axis=1))
    for _ in range(hops):
        values = (adjacency @ values + (0.25 * total + 1e-3) * values) / (1.25 * total + 1e-3)
    return values


@kernel
def _common_ancestors(parent: Array, pairs: Array) -> Array:
    """For each pair of leaves, the first node that holds both, or 0. A parent comes after its children."""
    found = np.zeros(len(pairs), np.int32)
    for link in range(len(pairs)):
        one, other = pairs[link, 0], pairs[link, 1]
        while one != other and one and other:
            if one < other:
                one = parent[one]
            else:
                other = parent[other]
        found[link] = min(one, other)
    return found
