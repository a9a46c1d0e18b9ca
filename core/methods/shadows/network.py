"""Small networks that estimate the share of a segment in shadow. `scripts/train_shadow*.py` make them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files

import numpy as np

from ...base.arrays import Array
from ...base.kernels import inline_kernel, kernel
from ...base.parallel import parallel_map
from .context import Tier

WEIGHTS_FILE = "networks.npz"

_BATCH = 4096


@dataclass(frozen=True)
class Network:
    #: Three of float32, (outputs, inputs + 1) with the bias last. Rectifiers lie between them.
    layers: tuple[Array, ...]

    @classmethod
    def shipped(cls, band_set: Sequence[str]) -> Network:
        with (files(__package__) / WEIGHTS_FILE).open("rb") as file, np.load(file) as saved:
            names = sorted(name for name in saved.files if name.rpartition("_")[0] == "_".join(band_set))
            return cls(tuple(np.ascontiguousarray(saved[name], np.float32) for name in names))

    def shares(self, tiers: Sequence[Tier]) -> Array:
        """The first layer takes the features of all tiers, in order. It is linear, so each is summed once an object."""
        first, end = self.layers[0], self.layers[0].shape[1] - 1
        sums, parents = first[None, :, -1].copy(), np.zeros(1, np.uint32)
        for tier in tiers[:0:-1]:
            weights = np.ascontiguousarray(first[:, end - len(tier.features) : end].T)
            sums, parents, end = _add_tier(weights, tier.features, sums, parents), tier.parents, end - len(weights)
        hidden, last = np.ascontiguousarray(self.layers[1].T), self.layers[2][0]
        weights, features = np.ascontiguousarray(first[:, :end].T), tiers[0].features

        def answer(start: int) -> Array:
            part = slice(start, start + _BATCH)
            return _odds(_add_tier(weights, features[:, part].copy(), sums, parents[part]), hidden, last)

        return 0.5 + 0.5 * np.tanh(np.concatenate(parallel_map(answer, range(0, len(parents), _BATCH))) / 2)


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


@kernel
def _odds(sums: Array, hidden: Array, last: Array) -> Array:
    odds = np.empty(len(sums), np.float32)
    active, units = np.ones(len(hidden), np.float32), np.empty(hidden.shape[1], np.float32)
    for item in range(len(sums)):
        for unit in range(sums.shape[1]):
            active[unit] = max(sums[item, unit], np.float32(0))
        for unit in range(len(units)):
            units[unit] = 0
        _add_products(units, active, hidden)
        total = last[len(units)]
        for unit in range(len(units)):
            total += max(units[unit], np.float32(0)) * last[unit]
        odds[item] = total
    return odds
