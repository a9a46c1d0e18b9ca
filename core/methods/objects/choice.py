"""Chooses, for each object, the node of the tree at which it is complete, and sets the levels around that cut."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...base.arrays import Array
from ...base.kernels import kernel
from ...base.parallel import parallel_map
from ...learning.mlp import MLP, sigmoid
from .features import LINK_FEATURES, REGION_FEATURES
from .merging import Merges
from .tree import WHOLE

#: A node is worth its chance of being an object, times its pixels to this power, less the price of a segment.
_SIZE_POWER, _PRICE = 0.25, 0.03
#: Each merge within it adds this much for each unit of log odds above the bar, and takes as much below it.
_MERGE_WORTH, _MERGE_BAR, _SUREST = 0.06, 0.5, 2
#: Most merges only add a scrap. A node is judged by those that matter: its last of a part this large, and its next
#: that makes it this many times larger.
_PART_SHARE, _GROWTH = 0.2, 1.4
_MOST_STEPS = 48
_BATCH = 2048
#: Levels are multiples of this, so that float32 holds them exactly.
_LEVEL_STEP = 1 / 4096


def whole_logits(merges: Merges, network: MLP) -> Array:
    """By node: the log odds that it is one whole object."""
    history, nodes = history_of(merges), np.arange(1, len(merges.regions))
    batches = [nodes[start : start + _BATCH] for start in range(0, len(nodes), _BATCH)]
    features = partial(node_features, merges, history)
    return np.nan_to_num(np.concatenate([[0], *parallel_map(lambda batch: network.logits(features(batch)), batches)]))


def history_of(merges: Merges) -> tuple[Array, Array]:
    """By node: its last and its next merge that matter, or -1; and numbers on the odds and sizes along the way."""
    size = np.ascontiguousarray(merges.size)
    turns, numbers = np.full((len(size), 2), -1, np.int64), np.zeros((len(size), 12), np.float32)
    _history(merges.children, merges.logits, merges.parents(), size, np.full(len(size), 6.0), turns, numbers)
    return turns, numbers


def node_features(merges: Merges, history: tuple[Array, Array], nodes: Array) -> Array:
    turns, numbers = history[0][nodes], history[1][nodes]
    wanted, row = np.unique(turns, return_inverse=True)
    links = np.zeros((len(wanted), LINK_FEATURES), np.float32)
    links[wanted >= 0] = merges.features(wanted[wanted >= 0])
    last, following = (links[column] for column in row.reshape(-1, 2).T)
    small, large, union = (np.s_[:, part * REGION_FEATURES : (part + 1) * REGION_FEATURES] for part in range(3))
    sibling = np.where(numbers[:, :1] > 0, following[large], following[small])
    parts = (last[:, : union[1].start], last[:, union[1].stop :], sibling, following[:, union[1].start :])
    return np.hstack([merges.described[nodes], numbers, *parts])


def merge_levels(merges: Merges, chances: Array) -> Array:
    """Each merge's level. Those within the nodes of the best cut are up to `WHOLE`, and the others above it."""
    smaller = merges.size[merges.children].min(axis=1)
    evidence = _MERGE_WORTH * np.clip(merges.logits - _MERGE_BAR, -_SUREST, _SUREST) * smaller**_SIZE_POWER
    worth = chances * merges.size**_SIZE_POWER - _PRICE + merges.summed(np.r_[np.zeros(merges.leaves + 1), evidence])
    is_within = _within_best_cut(merges.children, worth)
    # These curves only spread the merges over the range, so that each step of LEVEL shows.
    fine = sigmoid(2.4 - merges.logits.astype(np.float64))
    # Above the cut nearly all merges are unlikely, so size has a say too: small objects join before large ones.
    coarse = sigmoid((np.log(smaller / 1000) - 0.7 * merges.logits - 1) / 1.2)
    levels = np.where(is_within, WHOLE * fine, WHOLE + (1 - WHOLE) * coarse)
    levels = np.maximum(np.ceil(levels / _LEVEL_STEP) * _LEVEL_STEP, np.where(is_within, 0, WHOLE) + _LEVEL_STEP)
    return _rising(merges.children, levels, merges.leaves + 1)


@kernel
def _history(
    children: Array, logits: Array, parent: Array, size: Array, weakest: Array, turns: Array, numbers: Array
) -> None:
    first = len(parent) - len(children)
    for node in range(1, len(parent)):
        if node >= first:
            merge = node - first
            weakest[node] = min(weakest[children[merge, 0]], weakest[children[merge, 1]], logits[merge])
            inner, best = node, 0.0
            for _ in range(_MOST_STEPS):
                one, other = children[inner - first, 0], children[inner - first, 1]
                if min(size[one], size[other]) > best:
                    best, turns[node, 0] = min(size[one], size[other]), inner - first
                inner = np.int64(one if size[one] > size[other] else other)  # type: ignore[assignment]
                if best >= _PART_SHARE * size[node] or inner < first:
                    break
            numbers[node, 1], numbers[node, 2], numbers[node, 3] = 1, logits[merge], logits[turns[node, 0]]
            numbers[node, 4] = min(size[children[merge, 0]], size[children[merge, 1]]) / size[node]
            numbers[node, 5] = best / size[node]
        numbers[node, 6] = weakest[node]
        numbers[node, 7] = numbers[node, 8] = -6
        outer = node
        for step in range(_MOST_STEPS):
            if parent[outer] == 0:
                break
            merge, own = parent[outer] - first, size[outer]
            outer = np.int64(parent[outer])  # type: ignore[assignment]
            if step == 0:
                numbers[node, 7], numbers[node, 9] = max(logits[merge], -6), size[node] / size[outer]
            turns[node, 1], numbers[node, 0], numbers[node, 8] = merge, 2 * own <= size[outer], max(logits[merge], -6)
            numbers[node, 10], numbers[node, 11] = size[node] / size[outer], size[node] / own
            if size[outer] >= _GROWTH * size[node]:
                break


def _within_best_cut(children: Array, worth: Array) -> Array:
    """By merge. The best cut is the set of nodes that covers the leaves once, and is worth most."""
    is_within = np.zeros(len(worth), bool)
    _mark_best_cut(children, worth.copy(), is_within)
    return is_within[len(worth) - len(children) :]


@kernel
def _mark_best_cut(children: Array, best: Array, is_within: Array) -> None:
    """`best` starts as each node's own worth."""
    first = len(best) - len(children)
    for merge in range(len(children)):
        parts = best[children[merge, 0]] + best[children[merge, 1]]
        is_within[first + merge], best[first + merge] = best[first + merge] >= parts, max(best[first + merge], parts)
    for merge in range(len(children) - 1, -1, -1):
        if is_within[first + merge]:
            is_within[children[merge, 0]] = is_within[children[merge, 1]] = True


@kernel
def _rising(children: Array, levels: Array, first: int) -> Array:
    for merge in range(len(children)):
        for side in range(2):
            if children[merge, side] >= first:
                levels[merge] = max(levels[merge], levels[children[merge, side] - first])
    return levels
