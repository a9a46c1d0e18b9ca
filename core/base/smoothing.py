"""Gaussian smoothing that keeps no data out of its windows."""

from __future__ import annotations

import math

import numpy as np

from .arrays import Array, Image, Mask
from .kernels import kernel
from .parallel import over_rows


def gaussian_radius(sigma: float) -> int:
    """How many pixels `smooth` reaches."""
    return math.ceil(3 * sigma)


def smooth(image: Image, valid: Mask, sigma: float) -> Image:
    """The Gaussian mean of the valid pixels around each valid pixel, and 0 elsewhere."""
    if not valid.all():
        image = np.where(valid[..., None], image, np.float32(0))
    if sigma <= 0:
        return image
    offsets = np.arange(-gaussian_radius(sigma), gaussian_radius(sigma) + 1)
    taps = np.exp(-0.5 * (offsets / sigma) ** 2)
    rows = np.ascontiguousarray(image).reshape(len(image), -1)
    smoothed = np.empty_like(rows)
    weight = np.ascontiguousarray(valid, np.float32)
    over_rows(_smooth_rows, len(image), rows, weight, (taps / taps.sum()).astype(np.float32), smoothed)
    return smoothed.reshape(image.shape)


@kernel
def add_scaled(total: Array, values: Array, factor: np.float32) -> None:
    """total += factor * values, in a form that compiles to vector instructions."""
    for index in range(len(total)):
        total[index] += factor * values[index]


@kernel
def _blur_row(rows: Array, y: int, bands: int, taps: Array, padded: Array, blurred: Array) -> None:
    radius = len(taps) // 2
    padded[:] = 0
    blurred[:] = 0
    for row in range(max(y - radius, 0), min(y + radius + 1, len(rows))):
        add_scaled(padded[radius * bands : radius * bands + len(blurred)], rows[row], taps[row - y + radius])
    for tap in range(len(taps)):
        add_scaled(blurred, padded[tap * bands :], taps[tap])


@kernel
def _smooth_rows(rows: Array, weight: Array, taps: Array, smoothed: Array, top: int, end: int) -> None:
    width = weight.shape[1]
    bands = rows.shape[1] // width
    padded = np.empty((width + len(taps)) * bands, np.float32)
    cover = np.empty(width, np.float32)
    for y in range(top, end):
        target = smoothed[y]
        _blur_row(rows, y, bands, taps, padded, target)
        _blur_row(weight, y, np.int64(1), taps, padded, cover)  # type: ignore[arg-type]
        for x in range(width):
            factor = np.float32(1) / cover[x] if weight[y, x] else np.float32(0)
            for band in range(bands):
                target[np.uint64(x * bands + band)] *= factor
