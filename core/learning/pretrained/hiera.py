"""Hiera tiny (Ryali et al. 2023), the image encoder of Segment Anything 2.1, as a forward pass in NumPy."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ...base.arrays import Array, Image
from ...base.parallel import over_rows
from .transformer import Weights, attention, bicubic_resized, layer_norm, linear, linear_gelu

_NAME = "vision_encoder.backbone"
#: By block, the side of the windows that attention is confined to; 0 is the whole image.
_WINDOWS = (8, 8, 4, 4, 14, 0, 14, 0, 14, 0, 14, 7)
#: These blocks start a stage: they halve the map's side, and double its channels.
_POOLING = (1, 3, 10)
_HEAD_WIDTH = 96
_PATCH, _STRIDE = 7, 4
#: A task takes about this many tokens, so that its arrays stay in the processor's cache.
_TOKENS_PER_TASK, _GLOBAL_QUERIES = 1024, 512


def feature_maps(weights: Weights, image: Image, progress: Callable[[float], None]) -> list[Array]:
    """The (rows, columns, channels) maps of a standardised square image, at 1/4, 1/8, 1/16 and 1/32 of its side."""
    tokens, maps = _embedded(weights, image), []
    for block, window in enumerate(_WINDOWS):
        progress(block / len(_WINDOWS))
        name, side = f"{_NAME}.blocks.{block}", len(tokens)
        if block in _POOLING:
            maps.append(tokens)
        if window:
            rows = window * max(_TOKENS_PER_TASK // (window * side), 1)
            strips = over_rows(partial(_windowed_block, weights, name, tokens, window), side, rows=rows)
        else:
            rows = _GLOBAL_QUERIES // side
            projected = np.concatenate(over_rows(partial(_projected, weights, name, tokens), side, rows=rows))
            strips = over_rows(partial(_global_block, weights, name, tokens, projected), side, rows=rows)
        tokens = np.concatenate(strips)
    return [*maps, tokens]


def _embedded(weights: Weights, image: Image) -> Array:
    padded = np.pad(image, [(_PATCH // 2, _PATCH // 2)] * 2 + [(0, 0)])
    patches = np.lib.stride_tricks.sliding_window_view(padded, (_PATCH, _PATCH, 1))[::_STRIDE, ::_STRIDE]
    side = len(patches)
    tokens = linear(weights, f"{_NAME}.patch_embed.projection", patches.reshape(side, side, -1))
    tokens += bicubic_resized(weights[f"{_NAME}.pos_embed"][0].transpose(1, 2, 0), side, side)
    in_window = weights[f"{_NAME}.pos_embed_window"][0].transpose(1, 2, 0)
    tokens += np.tile(in_window, (side // len(in_window), side // len(in_window), 1))
    return tokens


def _projected(weights: Weights, name: str, tokens: Array, start: int, stop: int) -> Array:
    """The queries, keys and values of some rows, side by side."""
    return linear(weights, f"{name}.attn.qkv", layer_norm(weights, f"{name}.layer_norm1", tokens[start:stop]))


def _global_block(weights: Weights, name: str, tokens: Array, projected: Array, start: int, stop: int) -> Array:
    side, _, width = tokens.shape
    query, key, value = np.split(projected.reshape(side * side, -1), 3, axis=1)
    mixed = attention(query[start * side : stop * side], key, value, width // _HEAD_WIDTH)
    return _block_output(weights, name, tokens[start:stop], mixed.reshape(-1, side, width))


def _windowed_block(weights: Weights, name: str, tokens: Array, window: int, start: int, stop: int) -> Array:
    shortcut = tokens[start:stop]
    normalised = layer_norm(weights, f"{name}.layer_norm1", shortcut)
    # The network pads its input with zeros, whose projection is the bias.
    padding = weights[f"{name}.attn.qkv.bias"]
    windows = _windows(linear(weights, f"{name}.attn.qkv", normalised), window, padding)
    query, key, value = np.split(windows, 3, axis=-1)
    if f"{name}.proj.weight" in weights:
        shortcut, query = _max_pooled(linear(weights, f"{name}.proj", normalised)), _max_pooled(query)
    down, across, side, _, width = query.shape
    query, key, value = (part.reshape(down * across, -1, width) for part in (query, key, value))
    mixed = attention(query, key, value, width // _HEAD_WIDTH).reshape(down, across, side, side, width)
    mixed = mixed.swapaxes(1, 2).reshape(down * side, across * side, width)
    return _block_output(weights, name, shortcut, mixed[: len(shortcut), : shortcut.shape[1]])


def _block_output(weights: Weights, name: str, shortcut: Array, mixed: Array) -> Array:
    tokens = linear(weights, f"{name}.attn.proj", mixed)
    tokens += shortcut
    hidden = linear_gelu(weights, f"{name}.mlp.proj_in", layer_norm(weights, f"{name}.layer_norm2", tokens))
    tokens += linear(weights, f"{name}.mlp.proj_out", hidden)
    return tokens


def _windows(tokens: Array, window: int, padding: Array) -> Array:
    """(down, across, window, window, channels)."""
    rows, columns, width = tokens.shape
    down, across = -(-rows // window), -(-columns // window)
    if rows % window or columns % window:
        padded = np.empty((down * window, across * window, width), np.float32)
        padded[:rows, :columns], padded[rows:], padded[:, columns:] = tokens, padding, padding
        tokens = padded
    return np.ascontiguousarray(tokens.reshape(down, window, across, window, width).swapaxes(1, 2))


def _max_pooled(tokens: Array) -> Array:
    rows = np.maximum(tokens[..., ::2, :, :], tokens[..., 1::2, :, :])
    pooled: Array = np.maximum(rows[..., ::2, :], rows[..., 1::2, :])
    return pooled
