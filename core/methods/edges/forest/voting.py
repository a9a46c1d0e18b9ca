"""Sends every second patch down its trees, and adds up the edges that the leaves draw."""

from __future__ import annotations

import numpy as np

from ....base.arrays import Array, Origin
from ....base.kernels import kernel
from ....base.parallel import over_rows, parallel_map
from ....base.prefetch import prefetch
from .features import FEATURE_COUNT, INNER, PATCH, feature_offsets
from .model import MARKS, Forest

#: Patches go down a tree together in blocks, whose channels and whose part of the tree stay in the cache.
_BAND, _BLOCK_WIDTH = 64, 32
#: The rows of the stack that a band's patches draw in.
_DRAWN_ROWS = _BAND + INNER // 2
#: A node's fields, which fill a quarter of a cache line. A node is known by the place of its first.
_PLUS, _MINUS, _THRESHOLD, _CHILD, _FIELDS = (np.uint64(place) for place in range(5))
#: Patches that have arrived are set aside after this many levels. Until then a leaf leads to itself.
_LEVELS = 5


def vote(forest: Forest, stack: Array, corner: Origin) -> Array:
    """(2, rows, columns): the share of votes for each kind of mark. `corner` is the stack's place in the scene."""
    _, height, width = stack.shape
    rim, nodes = (PATCH - INNER) // 2, _node_table(forest, stack.shape)
    # Even and odd rows are tallied apart, so that a patch's place in the tally is twice that in the stack.
    shape = (2, 2, _DRAWN_ROWS, 2 * width)
    kind, row, column = np.unravel_index(np.arange(MARKS), (2, INNER, INNER))
    marks = np.ravel_multi_index((kind, row % 2, row // 2, column + rim), shape).astype(np.uint32)[forest.marks]
    tree = (forest.roots.astype(np.uint32) * 4, nodes, nodes.view(np.float32), forest.mark_starts.astype(np.uint32))
    # The choice of trees is tied to the scene, so that every tile makes the same.
    phase, trees = (corner[0] + corner[1]) // 2 + rim, forest.trees_at_once

    def tally_band(top: int, end: int) -> Array:
        tally, work = np.zeros(shape, np.uint16), np.empty((5, _BAND * _BLOCK_WIDTH), np.uint32)
        values = stack.reshape(-1)[top * width :]
        _vote(values, end - top, width, *tree, marks, trees, phase + top, tally.reshape(-1), *work)
        return tally

    tallies = over_rows(tally_band, height - PATCH // 2 + 1, rows=_BAND)
    votes = np.zeros((2, height, 2, 2 * width), np.float32)

    def share_out(index: int) -> None:
        tally, top = tallies[index], rim // 2 + _BAND * index
        if index:
            tally[:, :, : INNER // 2] += tallies[index - 1][:, :, _BAND:]
        own = votes[:, top : top + (_BAND if index + 1 < len(tallies) else _DRAWN_ROWS)]
        np.multiply(tally.swapaxes(1, 2)[:, : own.shape[1]], np.float32(4 / (INNER * INNER * trees)), own)

    parallel_map(share_out, range(len(tallies)))
    return votes.reshape(2, 2 * height, 2 * width)


def _node_table(forest: Forest, stack_shape: tuple[int, ...]) -> Array:
    nodes, is_leaf = np.empty((len(forest.child), 4), np.uint32), forest.child == 0
    features = forest.feature.clip(0, FEATURE_COUNT - 1)
    nodes[:, :2] = feature_offsets(stack_shape).astype(np.uint32).take(features, axis=0)
    nodes[:, _THRESHOLD] = np.where(is_leaf, np.nan, forest.threshold).astype(np.float32).view(np.uint32)
    nodes[:, _CHILD] = 4 * np.where(is_leaf, np.arange(len(nodes)), forest.child)
    return nodes.reshape(-1)


@kernel
def _vote(
    values: Array,
    rows: int,
    width: int,
    roots: Array,
    nodes: Array,
    thresholds: Array,
    starts: Array,
    marks: Array,
    trees: int,
    phase: int,
    tally: Array,
    patches: Array,
    at: Array,
    goes_on: Array,
    arrived: Array,
    leaves: Array,
) -> None:
    """The last five arrays are room to work in. Patches move a level at a time, so their waits for memory overlap."""
    columns, turns = width - PATCH // 2 + 1, 2 * trees
    for left in range(0, columns, _BLOCK_WIDTH):
        for ballot in range(turns * trees):
            turn, count, done = ballot // trees, np.uint64(0), np.uint64(0)
            root = roots[(turn + ballot % trees) % len(roots)]
            for row in range(rows):
                for column in range(
                    left + (turn - phase - row - left) % turns, min(left + _BLOCK_WIDTH, columns), turns
                ):
                    patches[count], at[count] = row * width + column, root
                    count += np.uint64(1)
            while count:
                for _ in range(_LEVELS):
                    for index in range(count):
                        patch, node = patches[index], at[index]
                        value = values[patch + nodes[node + _PLUS]] - values[patch + nodes[node + _MINUS]]
                        at[index] = nodes[node + _CHILD] + _FIELDS * np.uint64(value >= thresholds[node + _THRESHOLD])
                for index in range(count):
                    goes_on[index] = nodes[at[index] + _CHILD] != at[index]
                moving, count = count, np.uint64(0)
                for index in range(moving):
                    arrived[done], leaves[done] = patches[index], at[index] // _FIELDS
                    patches[count], at[count] = patches[index], at[index]
                    count, done = count + goes_on[index], done + np.uint64(1) - goes_on[index]
            for index in range(done):
                prefetch(marks, starts[leaves[index]])
            for index in range(done):
                corner, leaf = np.uint64(2) * arrived[index], leaves[index]
                for mark in range(starts[leaf], starts[leaf + np.uint32(1)]):
                    tally[corner + marks[mark]] += np.uint16(1)
