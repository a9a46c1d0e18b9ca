"""From each node's probability to objects that do not overlap."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from ...base.kernels import kernel
from ..objects.merging import Merges


def best_cover(merges: Merges, worth: Array) -> Array:
    """By node: the chosen node that holds it, or 0. They do not overlap, and together are worth most."""
    return _best_cover(merges.children, worth.astype(np.float64))


@kernel
def _best_cover(children: Array, worth: Array) -> Array:
    first = len(worth) - len(children)
    best, holder = np.zeros(len(worth)), np.zeros(len(worth), np.int32)
    for node in range(1, len(worth)):
        parts = best[children[node - first, 0]] + best[children[node - first, 1]] if node >= first else 0.0
        best[node] = max(worth[node], parts)
        if worth[node] > parts:
            holder[node] = node
    for merge in range(len(children) - 1, -1, -1):
        if holder[first + merge]:
            holder[children[merge, 0]] = holder[children[merge, 1]] = holder[first + merge]
    return holder
