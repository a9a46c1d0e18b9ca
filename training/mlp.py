"""Trains the multilayer perceptrons."""

from __future__ import annotations

import numpy as np

from girih.core.base.arrays import Array
from girih.core.learning.mlp import MLP, sigmoid

_BATCH = 512
_RATE = 0.004


def fit_mlp(
    features: Array,
    targets: Array,
    hidden: tuple[int, ...],
    steps: int,
    weights: Array | None = None,
    *,
    noise: float | Array = 0.15,
    decay: float = 0.05,
    scaling: Array | None = None,
    seed: int = 0,
) -> MLP:
    """AdamW on the weighted cross-entropy. Noise on the inputs keeps it from leaning on any one of them.

    It sees the centred features times the matrix `scaling`, by default in deviations. The first layer takes that in.
    """
    random = np.random.default_rng(seed)
    some = features[:: len(features) // 50000 + 1].astype(np.float64)
    mean = some.mean(axis=0).astype(np.float32)
    scaling = (np.diag(1 / (some.std(axis=0) + 1e-3)) if scaling is None else scaling).astype(np.float32)
    weights = np.ones(len(features)) if weights is None else weights
    widths = (features.shape[1], *hidden, 1)
    layers = [
        np.vstack([random.normal(0, inputs**-0.5, (inputs, outputs)), np.zeros(outputs)]).astype(np.float32)
        for inputs, outputs in zip(widths, widths[1:])
    ]
    moments = [np.zeros((2, *layer.shape), np.float32) for layer in layers]
    noises = np.asarray(noise, np.float32) * random.standard_normal((64 * _BATCH, widths[0]), np.float32)
    scaled = (weights / weights.mean() / _BATCH).astype(np.float32)
    for step in range(1, steps + 1):
        rows, start = random.integers(len(features), size=_BATCH), random.integers(63 * _BATCH)
        values = [(features[rows] - mean) @ scaling + noises[start : start + _BATCH]]
        for layer in layers[:-1]:
            values.append(np.maximum(values[-1] @ layer[:-1] + layer[-1], 0))
        logits = (values[-1] @ layers[-1][:-1] + layers[-1][-1])[:, 0]
        error = ((sigmoid(logits) - targets[rows]) * scaled[rows]).astype(np.float32)[:, None]
        rate = _RATE * min(step / 200, 1 - step / steps)
        for depth in reversed(range(len(layers))):
            layer, (first, second) = layers[depth], moments[depth]
            gradient = np.vstack([values[depth].T @ error, error.sum(axis=0)])
            if depth:
                error = (error @ layer[:-1].T) * (values[depth] > 0)
            # The tiny terms keep a dead unit's numbers from growing denormal, which is slow.
            first += 0.1 * (gradient - first) + 1e-20
            second += 0.01 * (gradient**2 - second) + 1e-20
            layer -= rate * (first / (np.sqrt(second) + 1e-7) + decay * layer)
    layers[0][:-1] = scaling @ layers[0][:-1]
    layers[0][-1] -= mean @ layers[0][:-1]
    return MLP(tuple(layers))
