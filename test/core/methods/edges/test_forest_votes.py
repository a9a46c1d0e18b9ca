"""The forest's votes, against a walk of one patch at a time."""

from dataclasses import replace

import numpy as np
import pytest

from girih.core.methods.edges.forest.features import channel_stack, feature_offsets
from girih.core.methods.edges.forest.storage import shipped_forest
from girih.core.methods.edges.forest.voting import vote


def plain_votes(forest, stack, corner):
    _, height, width = stack.shape
    votes, offsets, trees = np.zeros((2, 2 * height, 2 * width)), feature_offsets(stack.shape), forest.trees_at_once
    for row, column, tree in np.ndindex(height - 15, width - 15, trees):
        turn = (sum(corner) // 2 + 8 + row + column) % (2 * trees)
        node = forest.roots[(turn + tree) % len(forest.roots)]
        while forest.child[node]:
            plus, minus = stack.flat[row * width + column + offsets[forest.feature[node]]]
            node = forest.child[node] + (plus - minus >= forest.threshold[node])
        marks = forest.marks[forest.mark_starts[node] : forest.mark_starts[node + 1]]
        kinds, rows, columns = np.unravel_index(marks.astype(int), (2, 16, 16))
        np.add.at(votes, (kinds, 2 * row + 8 + rows, 2 * column + 8 + columns), 1)
    return votes * 4 / (16 * 16 * trees)


@pytest.mark.parametrize(("shape", "trees"), [((32, 32), 2), ((160, 38), 2), ((36, 110), 3), ((300, 34), 1)])
def test_votes_equal_a_plain_walk_across_bands_and_blocks(shape, trees):
    blocks = np.random.default_rng(trees).random((3, 50, 50), np.float32).repeat(7, 1).repeat(7, 2)
    stack = channel_stack(np.ascontiguousarray(blocks[:, : shape[0], : shape[1]]))
    forest = replace(shipped_forest(), trees_at_once=trees)
    expected = plain_votes(forest, stack, (-24, 38))
    assert expected.any()
    assert np.allclose(vote(forest, stack, (-24, 38)), expected, rtol=1e-6, atol=0)
