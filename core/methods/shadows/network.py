"""Small networks that estimate the share of a segment in shadow. `training/train_shadow*.py` make them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.kernels import inline_kernel, kernel
from ...base.parallel import parallel_map
from ...learning.mlp import MLP, load_mlps, sigmoid
from .context import Tier

WEIGHTS_FILE = Path(__file__).with_name("networks.npz")
#: Rises whenever the features change.
FORMAT = 1

_BATCH = 4096


@dataclass(frozen=True)
class Network:
    mlp: MLP

    @classmethod
    def shipped(cls, band_set: Sequence[str]) -> Network:
        return cls(load_mlps(WEIGHTS_FILE, FORMAT)["_".join(band_set)])

    def shares(self, tiers: Sequence[Tier]) -> Array:
        """The first layer takes the features of all tiers, in order. It is linear, so each is summed once an object."""
        first, rest = self.mlp.layers[0], MLP(self.mlp.layers[1:])
        sums, parents, end = first[-1:], np.zeros(1, np.uint32), len(first) - 1
        for tier in tiers[:0:-1]:
            weights = first[end - len(tier.features) : end]
            sums, parents, end = _add_tier(weights, tier.features, sums, parents), tier.parents, end - len(weights)

        def answer(start: int) -> Array:
            part = slice(start, start + _BATCH)
            return rest.logits(_add_tier(first[:end], tiers[0].features[:, part].copy(), sums, parents[part]).clip(0))

        return sigmoid(np.concatenate(parallel_map(answer, range(0, len(parents), _BATCH))))


# Kernels, not BLAS, so that a segment's answer does not depend on what else is in its tile.


@inline_kernel
def _add_products(total: Array, values: Array, weights: Array) -> None:
    """Add a vector times a matrix to `total`, four rows of the matrix at a time."""
    whole = len(values) - len(values) % 4
    for row in range(0, whole, 4):
        at = np.uint64(row)
        b, c, d = at + np.uint64(1), at + np.uint64(2), at + np.uint64(3)
        va, vb, vc, vd = values[at], values[b], values[c], values[d]
        for unit in range(len(total)):
            total[unit] += (va * weights[at, unit] + vb * weights[b, unit]) + (
                vc * weights[c, unit] + vd * weights[d, unit]
            )
    for row in range(whole, len(values)):
        for unit in range(len(total)):
            total[unit] += values[row] * weights[row, unit]


@kernel
def _add_tier(weights: Array, features: Array, above: Array, parents: Array) -> Array:
    sums = np.empty((len(parents), weights.shape[1]), np.float32)
    for item in range(len(parents)):
        for unit in range(sums.shape[1]):
            sums[item, unit] = above[parents[item], unit]
        _add_products(sums[item], features[:, item], weights)
    return sums
