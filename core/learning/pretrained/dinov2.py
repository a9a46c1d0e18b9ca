"""DINOv2-small (Oquab et al. 2023), a vision transformer, as a forward pass in NumPy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...base.arrays import Array, Image
from .checkpoint import Checkpoint

CHECKPOINT = Checkpoint(
    "DINOv2",
    "facebook/dinov2-small",
    "ed25f3a31f01632728cabb09d1542f84ab7b0056",  # pragma: allowlist secret
    "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1",  # pragma: allowlist secret
    88_249_960,
)
#: The side of the square of pixels that one token stands for.
PATCH = 14
WIDTH = 384

_HEADS = 6
_TRAINED_GRID = 37
_MEAN, _DEVIATION = np.array([[0.485, 0.456, 0.406], [0.229, 0.224, 0.225]], np.float32)
#: Abramowitz and Stegun's 7.1.26, which gives erf to 1.5e-7, from the highest power down.
_ERF_TERMS = np.array([1.061405429, -1.453152027, 1.421413741, -0.284496736, 0.254829592], np.float32)
_CACHED_ROWS = 32

#: The network's arrays, by their published names.
Weights = Mapping[str, Array]


def patch_tokens(weights: Weights, rgb: Image, layers: Sequence[int]) -> Array:
    """(rows / 14, columns / 14, layers, 384): each patch after these layers, from 1 to 12. Colours run from 0 to 1."""
    rows, columns = rgb.shape[0] // PATCH, rgb.shape[1] // PATCH
    patches = ((rgb - _MEAN) / _DEVIATION).reshape(rows, PATCH, columns, PATCH, 3).transpose(0, 2, 4, 1, 3)
    embedded = _linear(weights, "embeddings.patch_embeddings.projection", patches.reshape(rows * columns, -1))
    tokens = np.vstack([weights["embeddings.cls_token"][0], embedded]) + _positions(weights, rows, columns)
    kept = []
    for layer in range(max(layers)):
        name = f"encoder.layer.{layer}"
        attended = _attention(weights, f"{name}.attention", _normalised(weights, f"{name}.norm1", tokens))
        tokens += weights[f"{name}.layer_scale1.lambda1"] * attended
        hidden = _linear(weights, f"{name}.mlp.fc1", _normalised(weights, f"{name}.norm2", tokens))
        for start in range(0, len(hidden), _CACHED_ROWS):
            _gelu(hidden[start : start + _CACHED_ROWS])
        tokens += weights[f"{name}.layer_scale2.lambda1"] * _linear(weights, f"{name}.mlp.fc2", hidden)
        if layer + 1 in layers:
            kept.append(_normalised(weights, "layernorm", tokens[1:]))
    return np.stack(kept, axis=1).reshape(rows, columns, len(kept), WIDTH)


def _linear(weights: Weights, name: str, values: Array) -> Array:
    matrix = weights[f"{name}.weight"]
    result: Array = values @ matrix.reshape(len(matrix), -1).T
    result += weights[f"{name}.bias"]
    return result


def _normalised(weights: Weights, name: str, values: Array) -> Array:
    centred: Array = values - values.mean(axis=1, keepdims=True)
    centred /= np.sqrt(np.einsum("ij,ij->i", centred, centred) / np.float32(WIDTH) + np.float32(1e-6))[:, None]
    centred *= weights[f"{name}.weight"]
    centred += weights[f"{name}.bias"]
    return centred


def _attention(weights: Weights, name: str, tokens: Array) -> Array:
    query, key, value = (_linear(weights, f"{name}.attention.{part}", tokens) for part in ("query", "key", "value"))
    size = WIDTH // _HEADS
    query *= np.float32(size**-0.5)
    mixed = np.empty_like(tokens)
    for head in range(_HEADS):
        own = np.s_[:, head * size : (head + 1) * size]
        scores = query[own] @ key[own].T
        scores -= scores.max(axis=1, keepdims=True)
        # Lower scores would give subnormal numbers, which are slow to multiply.
        np.exp(np.maximum(scores, np.float32(-40), out=scores), out=scores)
        mixed[own] = scores @ value[own] / scores.sum(axis=1, keepdims=True)
    return _linear(weights, f"{name}.output.dense", mixed)


def _gelu(values: Array) -> None:
    """In place. SciPy's erf would take longer than all the matrix products."""
    size = np.minimum(np.abs(values), np.float32(8))
    step = 1 / (1 + np.float32(0.3275911 / 2**0.5) * size)
    tail = _ERF_TERMS[0] * step
    for term in _ERF_TERMS[1:]:
        tail += term
        tail *= step
    tail *= np.exp(np.float32(-0.5) * size * size)
    tail *= np.float32(0.5) * size
    np.maximum(values, 0, out=values)
    values -= tail


def _positions(weights: Weights, rows: int, columns: int) -> Array:
    trained = weights["embeddings.position_embeddings"][0]
    grid = (_cubic_resizing(rows) @ trained[1:].reshape(_TRAINED_GRID, -1)).reshape(rows, _TRAINED_GRID, WIDTH)
    return np.vstack([trained[:1], (_cubic_resizing(columns) @ grid).reshape(-1, WIDTH)])


def _cubic_resizing(length: int) -> Array:
    """The (length, 37) matrix of PyTorch's bicubic resizing."""
    centres = (np.arange(length) + 0.5) * _TRAINED_GRID / length - 0.5
    taps = np.floor(centres)[:, None] + np.arange(-1, 3)
    gap = np.abs(taps - centres[:, None])
    shares = np.where(gap <= 1, 1.25 * gap**3 - 2.25 * gap**2 + 1, -0.75 * (gap - 1) * (gap - 2) ** 2)
    matrix = np.zeros((length, _TRAINED_GRID))
    np.add.at(matrix, (np.arange(length)[:, None], taps.clip(0, _TRAINED_GRID - 1).astype(np.intp)), shares)
    return matrix.astype(np.float32)
