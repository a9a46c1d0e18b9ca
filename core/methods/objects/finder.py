"""From a window's pixels to its tree of objects."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask, Origin
from ...learning.mlp import sigmoid
from .choice import merge_levels, whole_logits
from .examples import Examples, node_matches
from .leaves import LeafMaker
from .merging import Merges, merge_leaves
from .model import shipped_model
from .tree import ObjectTree

#: An object that reaches no further beyond its tile is seen whole.
HALO = 128
BYTES_PER_PIXEL = 150

#: Enough for the node that matches an example to outweigh whatever else could be made of its pixels.
_EXAMPLE_BONUS = 100.0


@dataclass(frozen=True)
class Candidates:
    """A window's merges, and each node's log odds of being a whole object: all the costly work."""

    leaves: Labels
    merges: Merges
    logits: Array

    @classmethod
    def of(
        cls, maker: LeafMaker, image: Image, valid: Mask, origin: Origin = (0, 0), walls: Array | None = None
    ) -> Candidates:
        model = shipped_model()
        leaves, sums = maker.make(image, valid, origin, walls)
        merges = merge_leaves(sums, lambda features, _: model.together.logits(features))
        return cls(leaves, merges, whole_logits(merges, model.whole))

    def tree(self, min_size: int, examples: Examples | None = None, outlined: Labels | None = None) -> ObjectTree:
        """`outlined` numbers the examples that lie in this window."""
        merges = self.merges
        chances = examples.chances(merges, self.logits, shipped_model().alike) if examples else sigmoid(self.logits)
        for inside in _leaves_of_each(self.leaves, outlined) if outlined is not None else ():
            matches = node_matches(inside, merges)
            if matches.max() >= 0.5:
                chances[matches.argmax()] = _EXAMPLE_BONUS
        sizes = merges.size[: merges.leaves + 1]
        return ObjectTree.of_contacts(self.leaves, sizes, merges.contacts, merge_levels(merges, chances), min_size)


def _leaves_of_each(leaves: Labels, shapes: Labels) -> Sequence[Array]:
    inside = (shapes > 0) & (leaves > 0)
    order = np.argsort(shapes[inside], kind="stable")
    return np.split(leaves[inside][order], np.flatnonzero(np.diff(shapes[inside][order])) + 1)
