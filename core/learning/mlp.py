"""A multilayer perceptron for yes or no, and the versioned file that holds some. `training/mlp.py` fits one."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import GirihError
from ..base.kernels import kernel

#: Rows are worked on this many at a time, and inputs in groups. A hidden layer has whole groups of units.
_LANES, _GROUP = 256, 8
#: NumPy reads headers with Python's parser, which in some releases of 3.11 is not safe on threads.
_loading = threading.Lock()


@dataclass(frozen=True)
class MLP:
    #: float32, (inputs + 1, outputs) with the bias last. Rectifiers lie between them, and the last has one output.
    layers: tuple[Array, ...]

    def logits(self, features: Array) -> Array:
        """The log odds of each row."""
        blocks = _into_lanes(features)
        for layer in self.layers:
            weights = np.zeros((layer.shape[1], blocks.shape[1]), np.float32)
            weights[:, : len(layer) - 1] = layer[:-1].T
            blocks = _apply_layer(blocks, weights, layer[-1], np.float32(-np.inf if layer is self.layers[-1] else 0))
        return blocks.reshape(-1)[: len(features)]


def sigmoid(logits: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(logits / 2)


def save_mlps(path: Path, version: int, networks: Mapping[str, MLP]) -> None:
    """`version` rises whenever the networks' features change."""
    layers = {f"{name}_{depth}": layer for name, one in networks.items() for depth, layer in enumerate(one.layers)}
    np.savez_compressed(path, format=version, **layers)


def load_mlps(path: Path, version: int) -> dict[str, MLP]:
    layers: dict[str, list[Array]] = {}
    with _loading, np.load(path) as saved:
        if saved["format"] != version:
            raise GirihError(f"{path.name} belongs to another version of Girih; install the plugin again.")
        for name in sorted(set(saved.files) - {"format"}):
            layers.setdefault(name.rpartition("_")[0], []).append(saved[name])
    return {name: MLP(tuple(arrays)) for name, arrays in layers.items()}


# Kernels, not BLAS, so that a row's answer depends neither on the other rows nor on the threads.


@kernel
def _into_lanes(features: Array) -> Array:
    """(blocks, inputs, `_LANES`), with zeros up to whole groups of inputs."""
    rows, inputs = features.shape
    blocks = np.zeros((-(-rows // _LANES), -(-inputs // _GROUP) * _GROUP, _LANES), np.float32)
    for first in range(0, rows, 16):  # A few rows at a time stay in the cache.
        block = blocks[first // _LANES]
        for column in range(inputs):
            for row in range(first, min(first + 16, rows)):
                block[column, np.uint64(row) % np.uint64(_LANES)] = features[np.uint64(row), column]
    return blocks


@kernel
def _add_group(total: Array, values: Array, weights: Array) -> None:
    """A kernel of its own, and with fixed offsets, since only so does it compile to vector instructions."""
    a, b, c, d, e, f, g, h = (
        weights[0],
        weights[1],
        weights[2],
        weights[3],
        weights[4],
        weights[5],
        weights[6],
        weights[7],
    )
    for at in range(len(total)):
        low = (a * values[at] + b * values[at + _LANES]) + (c * values[at + 2 * _LANES] + d * values[at + 3 * _LANES])
        high = e * values[at + 4 * _LANES] + f * values[at + 5 * _LANES]
        total[at] += low + (high + (g * values[at + 6 * _LANES] + h * values[at + 7 * _LANES]))


@kernel
def _apply_layer(blocks: Array, weights: Array, biases: Array, least: np.float32) -> Array:
    out = np.empty((len(blocks), len(weights), _LANES), np.float32)
    for block in range(len(blocks)):
        values, totals = blocks[block].reshape(-1), out[block].reshape(-1)
        for unit in range(len(weights)):
            for lane in range(_LANES):
                out[block, unit, lane] = biases[unit]
        for first in range(0, weights.shape[1], _GROUP):
            for unit in range(len(weights)):
                _add_group(out[block, unit], values[first * _LANES :], weights[unit, first:])
        for at in range(len(totals)):
            totals[at] = max(totals[at], least)
    return out
