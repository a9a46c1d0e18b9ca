"""Grows one structured tree: at every node the patches' masks become two classes, which one feature then parts."""

from __future__ import annotations

import numpy as np

from ....base.arrays import Array
from ....base.kernels import inline_kernel, kernel
from .features import INNER

_PAIRS = 128
_MOST_FOR_AXIS = 384
_POWER_STEPS = 4
_DEEPEST = 40


def grow_tree(
    levels: Array, masks: Array, least_leaf: int, generator: np.random.Generator
) -> tuple[Array, Array, Array, Array]:
    """From (patches, features) levels and (patches, 256) masks, both uint8, to four arrays by node.

    They are the feature's column, the highest level that goes left, the left child or 0, and a leaf's typical patch.
    """
    count, features = levels.shape
    most = 2 * (count // least_leaf) + 1
    column, level, child, typical = (np.zeros(most, np.int64) for _ in range(4))
    order, classes = generator.permutation(count), np.empty(count, np.uint8)
    tried = max(round(1.5 * features**0.5), 1)
    waiting, nodes = [(0, 0, count, 0)], 1
    while waiting:
        node, start, end, depth = waiting.pop()
        members = order[start:end]
        pairs = generator.integers(0, INNER * INNER, (2, _PAIRS), np.uint8)
        typical[node] = members[_two_classes(masks, members, pairs, classes)]
        if end - start < 2 * least_leaf or depth >= _DEEPEST:
            continue
        columns = np.sort(generator.integers(0, features, tried))
        column[node], level[node] = _best_split(levels, members, classes, columns, least_leaf)
        if column[node] >= 0:
            right = levels[members, column[node]] > level[node]
            middle = end - int(np.count_nonzero(right))
            order[start:end] = members[np.argsort(right, kind="stable")]
            child[node] = nodes
            waiting += [(nodes + 1, middle, end, depth + 1), (nodes, start, middle, depth + 1)]
            nodes += 2
    return column[:nodes].clip(0), level[:nodes], child[:nodes], typical[:nodes]


@inline_kernel
def _dot(one: Array, other: Array) -> np.float32:
    a = b = c = d = np.float32(0)
    for index in range(0, _PAIRS, 4):
        a += one[index] * other[index]
        b += one[index + 1] * other[index + 1]
        c += one[index + 2] * other[index + 2]
        d += one[index + 3] * other[index + 3]
    return a + b + c + d


@inline_kernel
def _encode(mask: Array, pairs: Array, mean: Array, code: Array) -> None:
    for pair in range(_PAIRS):
        code[pair] = np.float32(mask[pairs[0, pair]] == mask[pairs[1, pair]]) - mean[pair]


@kernel
def _two_classes(masks: Array, members: Array, pairs: Array, classes: Array) -> int:
    """A mask's code says which pairs of pixels share a segment; its class is the sign of the first principal component.

    Returns the member whose code is nearest the mean. The members are in random order, so the first few suffice.
    """
    sample = min(len(members), _MOST_FOR_AXIS)
    codes, mean = np.empty((sample, _PAIRS), np.float32), np.zeros(_PAIRS, np.float32)
    for index in range(sample):
        _encode(masks[members[index]], pairs, mean, codes[index])
    for index in range(sample):
        for pair in range(_PAIRS):
            mean[pair] += codes[index, pair] / np.float32(sample)
    nearest, farthest, least, most = 0, 0, np.inf, -1.0
    for index in range(sample):
        for pair in range(_PAIRS):
            codes[index, pair] -= mean[pair]
        distance = _dot(codes[index], codes[index])
        if distance < least:
            nearest, least = index, distance  # type: ignore[assignment]
        if distance > most:
            farthest, most = index, distance  # type: ignore[assignment]
    axis, following = codes[farthest], np.zeros((_POWER_STEPS, _PAIRS), np.float32)
    for step in range(_POWER_STEPS):
        for index in range(sample):
            weight = _dot(codes[index], axis) / np.float32(sample)
            for pair in range(_PAIRS):
                following[step, pair] += weight * codes[index, pair]
        axis = following[step]
    code = np.empty(_PAIRS, np.float32)
    for index in range(len(members)):
        _encode(masks[members[index]], pairs, mean, code)
        classes[index] = most > 0.01 and _dot(code, axis) > 0
    return nearest


@kernel
def _best_split(levels: Array, members: Array, classes: Array, columns: Array, least_leaf: int) -> tuple[int, int]:
    """The column and level with the greatest Gini gain, or column -1 if none gains."""
    counts = np.zeros((len(columns), 256, 2), np.int32)
    total, ones = len(members), 0
    for index in range(total):
        patch, own = levels[members[index]], classes[index]
        ones += own
        for tried in range(len(columns)):
            counts[tried, patch[np.uint64(columns[tried])], own] += 1
    best, best_column, best_level = ones * (total - ones) / total - 1e-9, -1, 0
    for tried in range(len(columns) if 0 < ones < total else 0):
        left = left_ones = last = 0
        for level in range(256):
            here = counts[tried, level, 0] + counts[tried, level, 1]
            if here == 0:
                continue
            right, right_ones = total - left, ones - left_ones
            if left >= least_leaf and right >= least_leaf:
                impurity = left_ones * (left - left_ones) / left + right_ones * (right - right_ones) / right
                if impurity < best:
                    best, best_column, best_level = impurity, columns[tried], (last + level - 1) // 2
            left, left_ones, last = left + here, left_ones + counts[tried, level, 1], level
    return best_column, best_level
