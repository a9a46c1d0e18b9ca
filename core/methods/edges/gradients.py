"""What the entropy, Canny and Laplacian detectors share: gradients, and the contrast that counts as an edge."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.kernels import kernel
from ...base.parallel import over_rows


def gradient(channels: Image, valid: Mask, wanted: Mask | None = None) -> tuple[Array, Array]:
    """The steepest change per pixel over all channels together (Di Zenzo 1986), and its direction.

    The direction is 0 for along a row, 1 for down and right, 2 for down and 3 for down and left.
    Both are 0 outside `wanted`, which must lie within `valid`.
    """
    magnitude, direction = np.zeros(valid.shape, np.float32), np.zeros(valid.shape, np.uint8)
    wanted = valid if wanted is None else wanted
    over_rows(_gradient_rows, len(valid), np.ascontiguousarray(channels), valid, wanted, magnitude, direction)
    return magnitude, direction


def typical_gradient(magnitudes: Array, rounding: float) -> float:
    """The gradient of a scene's noise and texture: the median of a sample. A clean drawing gets a small floor.

    Gradients up to `rounding` are errors of arithmetic.
    """
    if not (magnitudes > rounding).any():
        return max(1000 * rounding, 1e-30)
    steep = float(np.quantile(magnitudes[magnitudes > rounding], 0.99))
    return max(float(np.median(magnitudes)), 0.02 * steep, rounding)


def edge_strength(magnitude: Array, edges: Mask, typical: float) -> Array:
    """From 0 to 1 on edge pixels, with 0.5 at three times the typical gradient, and 0 elsewhere."""
    strength, on_edges = np.zeros_like(magnitude), magnitude[edges]
    strength[edges] = np.maximum(on_edges / (on_edges + np.float32(3 * typical)), 1e-3)
    return strength


@kernel
def _gradient_rows(
    channels: Image, valid: Mask, wanted: Mask, magnitude: Array, direction: Array, top: int, end: int
) -> None:
    height, width, bands = channels.shape
    for y in range(top, end):
        for x in range(width):
            if not wanted[y, x]:
                continue
            # No data and the frame are not edges: a missing neighbour counts as the pixel itself.
            left = np.uint32(x - 1 if x > 0 and valid[y, x - 1] else x)
            right = np.uint32(x + 1 if x + 1 < width and valid[y, x + 1] else x)
            above = np.uint32(y - 1 if y > 0 and valid[y - 1, x] else y)
            below = np.uint32(y + 1 if y + 1 < height and valid[y + 1, x] else y)
            xx, yy, xy = 0.0, 0.0, 0.0
            for band in range(bands):
                across = np.float64(channels[y, right, band] - channels[y, left, band])
                down = np.float64(channels[below, x, band] - channels[above, x, band])
                xx, yy, xy = xx + across * across, yy + down * down, xy + across * down  # type: ignore[assignment]
            cosine, sine = xx - yy, 2 * xy  # Of twice the gradient's angle.
            magnitude[y, x] = np.sqrt((xx + yy + np.sqrt(cosine * cosine + sine * sine)) / 8)
            direction[y, x] = (0 if cosine >= 0 else 2) if abs(cosine) >= abs(sine) else (1 if sine > 0 else 3)
