"""DINOv2-small (Oquab et al. 2023), a vision transformer, as a forward pass in NumPy."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array, Image
from .checkpoint import Checkpoint
from .transformer import Weights, attention, bicubic_resized, layer_norm, linear, linear_gelu, standardised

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


def patch_tokens(weights: Weights, rgb: Image, layers: Sequence[int]) -> Array:
    """(rows / 14, columns / 14, layers, 384): each patch after these layers, from 1 to 12. Colours run from 0 to 1."""
    rows, columns = rgb.shape[0] // PATCH, rgb.shape[1] // PATCH
    patches = standardised(rgb).reshape(rows, PATCH, columns, PATCH, 3).transpose(0, 2, 4, 1, 3)
    embedded = linear(weights, "embeddings.patch_embeddings.projection", patches.reshape(rows * columns, -1))
    tokens = np.vstack([weights["embeddings.cls_token"][0], embedded]) + _positions(weights, rows, columns)
    kept = []
    for layer in range(max(layers)):
        name = f"encoder.layer.{layer}"
        attended = _self_attention(weights, f"{name}.attention", layer_norm(weights, f"{name}.norm1", tokens))
        tokens += weights[f"{name}.layer_scale1.lambda1"] * attended
        hidden = linear_gelu(weights, f"{name}.mlp.fc1", layer_norm(weights, f"{name}.norm2", tokens))
        tokens += weights[f"{name}.layer_scale2.lambda1"] * linear(weights, f"{name}.mlp.fc2", hidden)
        if layer + 1 in layers:
            kept.append(layer_norm(weights, "layernorm", tokens[1:]))
    return np.stack(kept, axis=1).reshape(rows, columns, len(kept), WIDTH)


def _self_attention(weights: Weights, name: str, tokens: Array) -> Array:
    query, key, value = (linear(weights, f"{name}.attention.{part}", tokens) for part in ("query", "key", "value"))
    return linear(weights, f"{name}.output.dense", attention(query, key, value, _HEADS))


def _positions(weights: Weights, rows: int, columns: int) -> Array:
    trained = weights["embeddings.position_embeddings"][0]
    grid = bicubic_resized(trained[1:].reshape(_TRAINED_GRID, _TRAINED_GRID, WIDTH), rows, columns)
    return np.vstack([trained[:1], grid.reshape(-1, WIDTH)])
