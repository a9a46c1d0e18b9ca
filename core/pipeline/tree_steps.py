"""Mends an object that was picked in a tree: a step larger or smaller, with a part added, or with one taken away."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Mask
from ..methods.objects.tree import ObjectTree

#: A step changes the object's size by at least this factor, so that each one can be seen.
_STEP = 1.15
#: A part that is taken away has at most this share of the object's pixels.
_LARGEST_PART = 0.6


def steps_around(tree: ObjectTree, node: int, leaf: int) -> list[int]:
    """From small to large: the nodes between a leaf and a node that holds it, that node, and those above."""

    def spaced(nodes: list[int]) -> list[int]:
        kept = [node]
        for other in nodes:
            if not 1 / _STEP < tree.size[other] / tree.size[kept[-1]] < _STEP or other == nodes[-1]:
                kept.append(other)
        return kept[1:]

    chain = _ancestry(tree, leaf)
    at = chain.index(node)
    return [*spaced(chain[:at][::-1])[::-1], node, *spaced(chain[at + 1 :])]


def mended(tree: ObjectTree, node: int, inside: Sequence[int], outside: Sequence[int]) -> Mask:
    """A node's mask, with the objects of the leaves `inside` and without the parts of the leaves `outside`."""
    mask, held = tree.mask(node), {above for leaf in inside for above in _ancestry(tree, leaf)}
    for leaf in inside:
        if node not in (chain := _ancestry(tree, leaf)):
            # The largest piece of the leaf's own object that lies beside the node, and not around it.
            apart = [one for one in chain if one not in _ancestry(tree, node) and one <= tree.node_at(leaf)]
            mask = mask | tree.mask(apart[-1])
    largest = _LARGEST_PART * np.count_nonzero(mask)
    for leaf in outside:
        parts = [one for one in _ancestry(tree, leaf) if one not in held and tree.size[one] <= largest]
        mask = mask & ~tree.mask(parts[-1] if parts else leaf)
    return mask


def _ancestry(tree: ObjectTree, node: int) -> list[int]:
    chain = [node]
    while tree.parent[chain[-1]]:
        chain.append(int(tree.parent[chain[-1]]))
    return chain
