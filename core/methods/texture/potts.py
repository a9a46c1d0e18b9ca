"""Labels for a graph's nodes that weigh each node's own costs against a price on links between unlike labels."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from ...base.kernels import kernel

_SWEEPS = 6


def potts_labels(costs: Array, first: Array, second: Array, prices: Array) -> Array:
    """Minimise (nodes, labels) `costs` plus the `prices` of the links whose ends differ.

    Uses sequential tree-reweighted message passing (Kolmogorov 2006), which is exact on a chain.
    """
    ends = np.concatenate([first, second]).astype(np.int64)
    order = np.argsort(ends, kind="stable")
    starts = np.searchsorted(ends[order], np.arange(len(costs) + 1))
    slot = np.empty_like(order)
    slot[order] = np.arange(len(order))
    neighbour, reverse = np.roll(ends, len(first))[order], np.roll(slot, len(first))[order]
    relative = np.ascontiguousarray(costs - costs.min(axis=1, keepdims=True), np.float32)
    return _pass_messages(relative, starts, neighbour, reverse, np.tile(prices.astype(np.float32), 2)[order], _SWEEPS)


@kernel
def _pass_messages(costs: Array, starts: Array, neighbour: Array, reverse: Array, price: Array, sweeps: int) -> Array:
    nodes, count = costs.shape
    incoming = np.zeros((len(neighbour), count), np.float32)
    belief = np.empty(count, np.float32)
    for sweep in range(2 * sweeps):
        forward = sweep % 2 == 0
        for position in range(nodes):
            node = position if forward else nodes - 1 - position
            for label in range(count):
                belief[label] = costs[node, label]
            later = 0
            for slot in range(starts[node], starts[node + 1]):
                later += neighbour[slot] > node
                for label in range(count):
                    belief[label] += incoming[slot, label]
            share = np.float32(1 / max(later, starts[node + 1] - starts[node] - later, 1))
            for slot in range(starts[node], starts[node + 1]):
                if (neighbour[slot] > node) == forward:
                    least = np.float32(np.inf)
                    for label in range(count):
                        least = min(least, share * belief[label] - incoming[slot, label])
                    for label in range(count):
                        message = share * belief[label] - incoming[slot, label] - least
                        incoming[reverse[slot], label] = min(message, price[slot])
    labels = np.zeros(nodes, np.int64)
    for node in range(nodes):
        lowest = np.inf
        for label in range(count):
            cost = costs[node, label]
            for slot in range(starts[node], starts[node + 1]):
                if neighbour[slot] > node:
                    cost += incoming[slot, label]
                elif labels[neighbour[slot]] != label:
                    cost += price[slot]
            if cost < lowest:
                labels[node], lowest = label, cost
    return labels
