"""Deep features: an image as a photograph, and DINOv2's tokens of it averaged over each segment."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.windows import Window
from .dinov2 import PATCH, WIDTH, patch_tokens
from .transformer import Weights

#: The network sees the scene in blocks of this side, with this margin. Neighbours fade into each other there.
BLOCK, MARGIN = 28 * PATCH, 2 * PATCH
#: The middle layer knows texture, and the last one things.
_LAYERS = (6, 12)
DEEP_COLUMNS = len(_LAYERS) * WIDTH

#: A block at the scene's edge looks this far back, for context.
_LEAST_VIEW = 16 * PATCH
_MID_GREY = 0.4


@dataclass(frozen=True)
class RGBStretch:
    """How three bands become red, green and blue from 0 to 1."""

    bands: Array
    low: Array
    span: Array
    gamma: float

    @classmethod
    def fit(cls, pixels: Array, bands: Sequence[int]) -> RGBStretch:
        """Fit to a (pixels, bands) sample. `bands` are the columns of red, green and blue."""
        chosen = pixels[:, list(bands)].astype(np.float64)
        low, high = np.percentile(chosen, [0.5, 99.5], axis=0)
        if pixels.shape[1] == 3 and high.max() - low.min() <= 2 * (high - low).min():
            low, high = np.full(3, low.min()), np.full(3, high.max())  # A picture keeps its colours.
        span = np.where(high > low, high - low, np.maximum(np.ptp(chosen, axis=0), 1e-30))
        # Reflectance is dark but for a few roofs or clouds; a camera would lift it.
        middle = float(np.clip(np.median((chosen - low) / span), 0.01, _MID_GREY))
        return cls(np.array(bands, np.int32), low, span, max(math.log(_MID_GREY) / math.log(middle), 0.4))

    def apply(self, image: Image, valid: Mask) -> Image:
        rgb = ((image[..., self.bands] - self.low) / self.span).clip(0, 1).astype(np.float32) ** np.float32(self.gamma)
        return np.where(valid[..., None], rgb, np.float32(_MID_GREY))


def view_of(block: Window, whole: Window) -> Window:
    """What the network sees for a block."""
    seen = block.grown(MARGIN).clipped(whole)
    row, column = min(seen.row, seen.bottom - _LEAST_VIEW), min(seen.column, seen.right - _LEAST_VIEW)
    return Window(row, column, seen.bottom - row, seen.right - column).clipped(whole)


def token_means(weights: Weights, rgb: Image, labels: Labels, inner: tuple[slice, slice]) -> tuple[Array, Array]:
    """For labels 0..n of a view: their weight in its block `inner`, and their weighted mean tokens."""
    from scipy import sparse

    padded = np.pad(rgb, [(0, -length % PATCH) for length in labels.shape] + [(0, 0)], "symmetric")
    tokens = patch_tokens(weights, padded, _LAYERS)
    rows, columns = (_taps(length, part) for length, part in zip(labels.shape, inner))
    shape = int(labels.max()) + 1, tokens.shape[0] * tokens.shape[1]
    pooling = sparse.csr_matrix(shape, dtype=np.float32)
    for row, row_weights in rows:
        for column, column_weights in columns:
            cells = labels.ravel(), np.add.outer(row * tokens.shape[1], column).ravel()
            pooling = pooling + sparse.csr_matrix((np.outer(row_weights, column_weights).ravel(), cells), shape=shape)
    totals = np.asarray(pooling.sum(axis=1)).ravel()
    return totals, pooling @ tokens.reshape(shape[1], -1) / np.maximum(totals, 1e-20)[:, None]


def _taps(length: int, inner: slice) -> list[tuple[Array, Array]]:
    """Along one axis, each pixel's two nearest tokens with their weights, which fade out around the block's edge."""
    centres, last = np.arange(length) + 0.5, (length - 1) // PATCH
    fade = (np.minimum(centres - inner.start, inner.stop - centres) / (2 * MARGIN) + 0.5).clip(0, 1)
    places = (centres / PATCH - 0.5).clip(0, last)
    before, beyond = places.astype(np.int64), places % 1
    taps = (before, 1 - beyond), (np.minimum(before + 1, last), beyond)
    return [(tokens, (shares * fade).astype(np.float32)) for tokens, shares in taps]
