"""Sends every second patch down its trees, and adds up the edges that the leaves draw."""

from __future__ import annotations

import numpy as np

from ....base.arrays import Array, Origin
from ....base.kernels import kernel
from ....base.parallel import over_rows
from .features import FEATURE_COUNT, INNER, PATCH, feature_offsets
from .model import MARKS, Forest

_BAND = 64


def vote(forest: Forest, stack: Array, corner: Origin) -> Array:
    """(2, rows, columns): the share of votes for each kind of mark. `corner` is the stack's place in the scene."""
    _, height, width = stack.shape
    rim = (PATCH - INNER) // 2
    # One node is one quarter of a cache line.
    nodes = np.empty((len(forest.child), 4), np.uint32)
    nodes[:, :2] = feature_offsets(stack.shape)[forest.feature.clip(0, FEATURE_COUNT - 1)]
    nodes[:, 2], nodes[:, 3] = forest.threshold.astype(np.float32).view(np.uint32), forest.child
    kind, row, column = np.unravel_index(np.arange(MARKS), (2, INNER, INNER))
    marks = ((row * 2 + kind) * 2 * width + column + rim).astype(np.uint32)[forest.marks]
    # The choice of trees is tied to the scene, so that every tile makes the same.
    phase = (corner[0] + corner[1]) // 2 + rim
    tables = (forest.roots.astype(np.uint32), nodes, forest.mark_starts.astype(np.uint32), marks)
    bands = over_rows(_vote, height - PATCH // 2 + 1, stack, *tables, forest.trees_at_once, phase, rows=_BAND)
    votes = np.zeros((2, 2 * height, 2 * width), np.float32)
    for index, band in enumerate(bands):
        top = rim + 2 * _BAND * index
        votes[:, top : top + len(band)] += band.transpose(1, 0, 2)
    votes *= np.float32(4 / (INNER * INNER * forest.trees_at_once))
    return votes


@kernel
def _descend(values: Array, nodes: Array, thresholds: Array, at: Array, moving: Array) -> None:
    """Move a row of patches to their leaves, a level at a time: their waits for memory then overlap."""
    count = 0
    for patch in range(len(at)):
        moving[count] = patch
        count += nodes[at[patch], 3] != 0
    while count:
        still = np.uint64(0)
        for index in range(count):
            patch = moving[index]
            node = at[patch]
            value = values[patch + nodes[node, 0]] - values[patch + nodes[node, 1]]
            node = nodes[node, 3] + np.uint32(value >= thresholds[node, 2])
            at[patch], moving[still] = node, patch
            still += np.uint64(nodes[node, 3] != 0)
        count = np.int64(still)  # type: ignore[assignment]


@kernel
def _vote(
    stack: Array, roots: Array, nodes: Array, starts: Array, marks: Array, trees: int, phase: int, top: int, end: int
) -> Array:
    width = stack.shape[2]
    votes = np.zeros((2 * (end - top - 1) + INNER, 2, 2 * width), np.uint16)
    patches = width - PATCH // 2 + 1
    at, moving = np.empty(patches, np.uint32), np.empty(patches + 1, np.uint32)
    values, thresholds, tally = stack.reshape(-1), nodes.view(np.float32), votes.reshape(-1)
    for row in range(top, end):
        for tree in range(trees):
            turn = (phase + row) % (2 * trees)
            for patch in range(patches):
                at[patch] = roots[np.uint32(turn + tree) % np.uint32(len(roots))]
                turn = turn + 1 if turn + 1 < 2 * trees else 0
            _descend(values[row * width :], nodes, thresholds, at, moving)
            for patch in range(patches):
                corner = np.uint64((row - top) * 8 * width + 2 * patch)
                for mark in range(starts[at[patch]], starts[at[patch] + np.uint32(1)]):
                    tally[corner + marks[mark]] += np.uint16(1)
    return votes
