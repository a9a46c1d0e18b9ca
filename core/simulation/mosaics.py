"""Seeded two-class images with exact truth, for tests, benchmarks and pictures."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, Mask

TEXTURE_PAIRS = ("stripe direction", "stripe width", "diagonal stripes", "grain size", "grain direction", "contrast")


def blobs(side: int, seed: int, radius: float = 28, share: float = 0.5) -> Mask:
    """Rounded patches that cover `share` of a square."""
    field = _grain(np.random.default_rng(seed), (side, side), radius)
    return np.asarray(field > np.quantile(field, 1 - share))


def speckled(truth: Mask, seed: int, looks: int = 3, decibels: float = 3) -> Array:
    """Radar power that is `decibels` brighter where `truth` holds."""
    speckle = np.random.default_rng([seed, 1]).gamma(looks, 1 / looks, truth.shape)
    return (0.05 * 10 ** (decibels / 10 * truth) * speckle).astype(np.float32)


def equal_mean_textures(truth: Mask, seed: int, pair: str) -> Array:
    """A grey image of one of `TEXTURE_PAIRS`. Both textures have a mean of 128."""
    random = np.random.default_rng([seed, 2])
    y, x = np.indices(truth.shape)
    if pair == "stripe direction":
        first, second = np.sin(0.9 * x), np.sin(0.9 * y)
    elif pair == "stripe width":
        first, second = np.sign(np.sin(0.5 * x)), np.sign(np.sin(1.3 * x))
    elif pair == "diagonal stripes":
        first, second = np.sin(0.5 * (x + y)), np.sin(0.5 * (x - y))
    elif pair == "grain size":
        first, second = _grain(random, truth.shape, 0), _grain(random, truth.shape, 1.5)
    elif pair == "grain direction":
        first, second = _grain(random, truth.shape, (0.5, 3)), _grain(random, truth.shape, (3, 0.5))
    else:
        first, second = _grain(random, truth.shape, 0.7) * 0.3, _grain(random, truth.shape, 0.7)
    return (128 + 30 * np.where(truth, first, second) + random.normal(0, 4, truth.shape)).astype(np.float32)


def _grain(random: np.random.Generator, shape: tuple[int, ...], sigma: float | tuple[float, float]) -> Array:
    from scipy.ndimage import gaussian_filter

    field = gaussian_filter(random.normal(size=shape), sigma)
    return np.asarray(field / field.std())
