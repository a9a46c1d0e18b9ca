"""How dark and how bright a scene gets. Shadow is judged against these, so units and gains do not matter."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Mask

#: Relative values are clipped here.
BRIGHTEST = 4

_DARK_TAIL = 0.002
_LIT_SHARE = 0.8
_TONES = (0.03, 0.15, 0.5, 0.98)
_STEP = 3


@dataclass(frozen=True)
class Levels:
    #: Each band's dark object: haze, and the sensor's offset.
    dark: Array
    #: Each band's value on bright, sunlit ground.
    lit: Array
    #: Quantiles of brightness, where dark is 0 and lit is 1.
    tones: Array
    #: Each band's median, on the same footing.
    typical: Array

    @classmethod
    def fit(cls, pixels: Array, contrast: Array) -> Levels:
        """Pixels count by their contrast, so a scene that is mostly sea or sand is judged by its busy part."""
        weights = np.minimum(contrast, np.quantile(contrast, 0.995)).astype(np.float64)
        weights += 1e-3 * weights.mean() or 1
        dark = np.quantile(pixels, _DARK_TAIL, axis=0).astype(np.float64)
        middle, lit = np.array([_weighted_quantiles(band, weights, (0.5, _LIT_SHARE)) for band in pixels.T], float).T
        relative = cls(dark, lit, np.empty(0), np.empty(0)).relative
        return cls(dark, lit, _weighted_quantiles(brightness(relative(pixels)), weights, _TONES), relative(middle))

    @property
    def span(self) -> Array:
        span = self.lit - self.dark
        return np.maximum(span, 0.02 * span.max() or 1)

    @property
    def haze(self) -> Array:
        """Dark over lit: 0 in clear air with deep shadows, and near 1 where there is no contrast."""
        return np.clip(self.dark / np.maximum(self.lit, 1e-30), 0, 1)

    def relative(self, values: Array) -> Array:
        """Values whose last axis is the bands, with dark at 0 and lit at 1."""
        return np.clip((values - self.dark) / self.span, 0, BRIGHTEST).astype(np.float32)


def brightness(relative: Array) -> Array:
    """The mean over the bands, from (count, bands)."""
    return np.asarray(sum(relative.T) / relative.shape[1])


def sample_with_contrast(image: Image, valid: Mask) -> tuple[Array, Array]:
    """Some pixels of a block as (pixels, bands), and how much each differs from those around it."""
    step = _STEP if valid[::_STEP, ::_STEP].any() else 1
    image, valid = image[::step, ::step], valid[::step, ::step]
    grey, contrast = np.asarray(sum(image.transpose(2, 0, 1))), np.zeros(valid.shape, np.float32)
    for one, other in (np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1]):
        rise = np.abs(grey[one] - grey[other]) * (valid[one] & valid[other])
        contrast[one] += rise
        contrast[other] += rise
    return image[valid], contrast[valid]


def _weighted_quantiles(values: Array, weights: Array, shares: tuple[float, ...]) -> Array:
    order = np.argsort(values)
    totals = np.cumsum(weights[order])
    return np.asarray(values[order[np.searchsorted(totals, np.multiply(shares, totals[-1]))]])
