"""Segment Anything 2.1 tiny (Ravi et al. 2024) for still images, as a forward pass in NumPy.

`encode` does the costly work once for a picture. `decode` then answers each prompt with three alternative masks.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.blas import one_blas_thread
from ...base.parallel import over_rows
from .checkpoint import Checkpoint
from .hiera import feature_maps
from .transformer import Weights, attention, gelu, layer_norm, linear, standardised

CHECKPOINT = Checkpoint(
    "Segment Anything",
    "facebook/sam2.1-hiera-tiny",
    "de431c4043854a71d8101e17995dfe596bf101a5",  # pragma: allowlist secret
    "48c14467e5cf9e51870511feb72c89688e82dd74523142c0538b663e193ac2a7",  # pragma: allowlist secret
    155_908_064,
)
#: Every picture is resized to a square of this side.
INPUT_SIDE = 1024

_DECODER = "mask_decoder"
_HEADS, _EPSILON = 8, 1e-5
#: The rows of the table of prompt kinds.
_OUTSIDE, _INSIDE, _TOP_LEFT, _BOTTOM_RIGHT = range(4)
#: The first tokens ask for the object's presence, the scores, a single mask, and the three alternatives.
_SCORE_TOKEN, _FIRST_MASK_TOKEN, _ALTERNATIVES = 1, 2, (1, 2, 3)

Point = Sequence[float]


@dataclass(frozen=True)
class Encoding:
    """What the network sees in one picture: 20 MB."""

    #: The picture's rows and columns.
    shape: tuple[int, int]
    #: (4096, 256) each: the cells of a grid of 64 by 64, and the codes of their positions.
    cells: Array
    positions: Array
    #: (128, 128, 64) and (256, 256, 32): the detail that sharpens a mask.
    fine: Array
    finest: Array


@dataclass(frozen=True)
class Masks:
    """The three answers to a prompt, which are usually a part, a larger part and the whole."""

    shape: tuple[int, int]
    #: (3, 256, 256), over the whole picture. They are positive inside the object.
    logits: Array
    #: The network's own estimate of each mask's IoU with the object.
    scores: Array

    def mask(self, index: int) -> Mask:
        """One answer, on the picture's pixels."""
        return _resized(self.logits[index], *self.shape) > 0


def encode(weights: Weights, rgb: Image, progress: Callable[[float], None] = lambda _: None) -> Encoding:
    """Colours run from 0 to 1. `progress` is called a dozen times with the share done, and may raise to cancel."""
    with one_blas_thread():
        maps = feature_maps(weights, standardised(_resized(rgb, INPUT_SIDE, INPUT_SIDE)), progress)
        finest, fine, cells, coarse = (
            np.concatenate(over_rows(partial(_neck, weights, stage, tokens), len(tokens), rows=8))
            for stage, tokens in enumerate(maps)
        )
    cells += coarse.repeat(2, axis=0).repeat(2, axis=1)
    cells += weights["no_memory_embedding"] + weights["prompt_encoder.no_mask_embed.weight"]
    centres = (np.indices(cells.shape[:2])[::-1].reshape(2, -1).T + 0.5) / len(cells)
    positions = _position_codes(weights, centres)
    return Encoding((rgb.shape[0], rgb.shape[1]), cells.reshape(positions.shape), positions, fine, finest)


def decode(
    weights: Weights,
    encoding: Encoding,
    inside: Sequence[Point] = (),
    outside: Sequence[Point] = (),
    box: Sequence[float] | None = None,
) -> Masks:
    """Points are (x, y), and the box is (left, top, right, bottom), in pixels from the picture's top left corner."""
    prompts = _prompt_tokens(weights, encoding.shape, inside, outside, box)
    tokens, cells = _two_way_transformer(weights, prompts, encoding)
    detail = _upscaled(weights, cells, encoding)
    filters = [
        _mlp(weights, f"{_DECODER}.output_hypernetworks_mlps.{mask}", tokens[_FIRST_MASK_TOKEN + mask])
        for mask in _ALTERNATIVES
    ]
    logits = (np.array(filters) @ detail.reshape(-1, detail.shape[2]).T).reshape(-1, *detail.shape[:2])
    scores = _mlp(weights, f"{_DECODER}.iou_prediction_head", tokens[_SCORE_TOKEN])[list(_ALTERNATIVES)]
    return Masks(encoding.shape, logits, 1 / (1 + np.exp(-scores)))


def _neck(weights: Weights, stage: int, tokens: Array, start: int, stop: int) -> Array:
    """Some rows of a stage's map, with the channels that the decoder takes."""
    rows = linear(weights, f"vision_encoder.neck.convs.{3 - stage}", tokens[start:stop])
    return linear(weights, f"{_DECODER}.conv_s{stage}", rows) if stage < 2 else rows


def _prompt_tokens(
    weights: Weights,
    shape: tuple[int, int],
    inside: Sequence[Point],
    outside: Sequence[Point],
    box: Sequence[float] | None,
) -> Array:
    corners = [] if box is None else [box[:2], box[2:]]
    kinds = [_INSIDE] * len(inside) + [_OUTSIDE] * len(outside) + [_TOP_LEFT, _BOTTOM_RIGHT][: len(corners)]
    codes = _position_codes(weights, np.array([*inside, *outside, *corners], float).reshape(-1, 2) / shape[::-1])
    asking = [weights[f"{_DECODER}.{name}.weight"] for name in ("obj_score_token", "iou_token", "mask_tokens")]
    marks = codes + weights["prompt_encoder.point_embed.weight"][kinds]
    return np.vstack([*asking, marks, weights["prompt_encoder.not_a_point_embed.weight"]])


def _position_codes(weights: Weights, places: Array) -> Array:
    """Random Fourier features of (x, y) from 0 to 1."""
    angles = 2 * np.pi * (2 * places - 1) @ weights["shared_image_embedding.positional_embedding"]
    return np.hstack([np.sin(angles), np.cos(angles)]).astype(np.float32)


def _two_way_transformer(weights: Weights, prompts: Array, encoding: Encoding) -> tuple[Array, Array]:
    """The tokens and the cells, after each have attended to the other."""

    def attend(name: str, query: Array, key: Array, value: Array) -> Array:
        name = f"{_DECODER}.transformer.{name}"
        query, key = linear(weights, f"{name}.q_proj", query), linear(weights, f"{name}.k_proj", key)
        mixed = attention(query, key, linear(weights, f"{name}.v_proj", value), _HEADS)
        return linear(weights, f"{name}.o_proj", mixed)

    def norm(name: str, values: Array) -> Array:
        return layer_norm(weights, f"{_DECODER}.transformer.{name}", values, _EPSILON)

    tokens, cells = prompts, encoding.cells
    for layer in ("layers.0", "layers.1"):
        if tokens is prompts:
            tokens = attend(f"{layer}.self_attn", tokens, tokens, tokens)
        else:
            tokens = tokens + attend(f"{layer}.self_attn", tokens + prompts, tokens + prompts, tokens)
        tokens, placed = norm(f"{layer}.layer_norm1", tokens), cells + encoding.positions
        tokens += attend(f"{layer}.cross_attn_token_to_image", tokens + prompts, placed, cells)
        tokens = norm(f"{layer}.layer_norm2", tokens)
        tokens = norm(f"{layer}.layer_norm3", tokens + _mlp(weights, f"{_DECODER}.transformer.{layer}.mlp", tokens))
        update = attend(f"{layer}.cross_attn_image_to_token", placed, tokens + prompts, tokens)
        cells = norm(f"{layer}.layer_norm4", np.add(update, cells, out=update))
    tokens += attend("final_attn_token_to_image", tokens + prompts, cells + encoding.positions, cells)
    return norm("layer_norm_final_attn", tokens), cells


def _upscaled(weights: Weights, cells: Array, encoding: Encoding) -> Array:
    first, second = f"{_DECODER}.upscale_conv1", f"{_DECODER}.upscale_conv2"
    detail = _transposed_convolution(weights[f"{first}.weight"], cells, encoding.fine)
    detail += weights[f"{first}.bias"]
    detail = layer_norm(weights, f"{_DECODER}.upscale_layer_norm", detail)
    detail = gelu(detail, np.zeros(detail.shape[2], np.float32))
    detail = _transposed_convolution(weights[f"{second}.weight"], detail, encoding.finest)
    return gelu(detail, weights[f"{second}.bias"])


def _transposed_convolution(kernels: Array, values: Array, added: Array) -> Array:
    """Of size and stride 2, plus a map of the result's shape."""
    side = len(added) // 2
    quads = values.reshape(side * side, -1) @ kernels.transpose(0, 2, 3, 1).reshape(len(kernels), -1)
    result = np.empty_like(added)
    rows = (side, 2, side, -1)
    np.add(quads.reshape(side, side, 2, -1).swapaxes(1, 2), added.reshape(rows), out=result.reshape(rows))
    return result


def _mlp(weights: Weights, name: str, values: Array) -> Array:
    for layer in ("proj_in", "layers.0"):
        if f"{name}.{layer}.weight" in weights:
            values = np.maximum(linear(weights, f"{name}.{layer}", values), 0)
    return linear(weights, f"{name}.proj_out", values)


def _resized(picture: Array, rows: int, columns: int) -> Array:
    """Bilinear, and averaged where it shrinks."""
    for length in (rows, columns):
        lines = _bilinear_matrix(len(picture), length) @ picture.reshape(len(picture), -1)
        picture = lines.reshape(length, *picture.shape[1:]).swapaxes(0, 1)
    return np.ascontiguousarray(picture, np.float32)


def _bilinear_matrix(source: int, target: int) -> Any:
    from scipy import sparse

    centres, reach = (np.arange(target)[:, None] + 0.5) * source / target - 0.5, max(source / target, 1)
    taps = np.floor(centres - reach) + np.arange(int(2 * reach) + 2)
    shares = np.maximum(1 - np.abs(taps - centres) / reach, 0) * ((taps >= 0) & (taps < source))
    shares = (shares / shares.sum(axis=1, keepdims=True)).astype(np.float32)
    starts = np.arange(target + 1) * taps.shape[1]
    return sparse.csr_matrix((shares.ravel(), taps.clip(0, source - 1).astype(int).ravel(), starts), (target, source))
