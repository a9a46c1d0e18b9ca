"""From a window's pixels to its tree of objects."""

from __future__ import annotations

from dataclasses import dataclass

from ...base.arrays import Array, Image, Labels, Mask, Origin
from ...learning.mlp import sigmoid
from .choice import merge_levels, whole_logits
from .examples import Examples, leaves_under, node_matches
from .leaves import LeafMaker
from .merging import Merges, merge_leaves
from .model import shipped_model
from .sums import Sums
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
        return cls.of_leaves(*maker.make(image, valid, origin, walls))

    @classmethod
    def of_leaves(cls, leaves: Labels, sums: Sums) -> Candidates:
        """Uses up the sums."""
        model = shipped_model()
        merges = merge_leaves(sums, lambda features, _: model.together.logits(features))
        return cls(leaves, merges, whole_logits(merges, model.whole))

    def tree(self, min_size: int, examples: Examples | None = None, outlined: Labels | None = None) -> ObjectTree:
        """`outlined` numbers the examples that lie in this window."""
        merges = self.merges
        chances = examples.chances(merges, self.logits, shipped_model().alike) if examples else sigmoid(self.logits)
        for inside in leaves_under(self.leaves, outlined) if outlined is not None else ():
            matches = node_matches(inside, merges)
            if matches.max() >= 0.5:
                chances[matches.argmax()] = _EXAMPLE_BONUS
        sizes = merges.size[: merges.leaves + 1]
        return ObjectTree.of_contacts(self.leaves, sizes, merges.contacts, merge_levels(merges, chances), min_size)
