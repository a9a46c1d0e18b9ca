"""Weighted maximum phase alignment (Lopez-Garcia et al. 2011) of one colour component."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...base.arrays import Array
from ...base.kernels import kernel
from .pyramid import filter_bank, interpolate, log_gabor, short_taps

_TINY = np.float32(1e-6)


class MonogenicSignal:
    """Three bands an octave apart, each with its two Riesz transforms. They are read on the grid of level 1."""

    def __init__(self, pyramid: list[Array]) -> None:
        # Phase cannot be interpolated from a coarser level, so the third band uses longer taps instead.
        self._bands = [
            filter_bank(pyramid[level], *_taps(wavelength), 2 - level)[0]
            for level, wavelength in ((0, 4), (1, 4), (1, 8))
        ]

    def at(self, rows: Array, columns: Array) -> Array:
        """(bands, 3, points) where these rows and columns cross."""
        return np.stack([interpolate(band, 1, rows, columns) for band in self._bands])

    @staticmethod
    def fit(signal: Array) -> Array:
        """The gains that give each band of a sample the same power: spectral whitening, octave by octave."""
        power = np.square(signal, dtype=np.float64).sum(axis=1).mean(axis=1)
        return np.asarray(1 / np.sqrt(power + 1e-3 * power.max() + 1e-6), np.float32)

    @staticmethod
    def saliency(signal: Array, gains: Array) -> Array:
        """Each point's strongest response along the mean phase, weighted by the spread over bands."""
        alignment, spread = _align(signal, gains)
        return np.asarray(alignment / (1 + np.exp(10 * (0.5 - spread))))


@lru_cache(maxsize=2)
def _taps(wavelength: int) -> tuple[Array, Array]:
    gain, direction = log_gabor(wavelength)
    radius = wavelength // 2 + 2
    riesz = [short_taps(gain * part, radius).imag for part in (np.cos(direction), np.sin(direction))]
    return short_taps(gain, radius).real[None], np.array(riesz)


@kernel
def _align(signal: Array, gains: Array) -> tuple[Array, Array]:
    bands, _, points = signal.shape
    alignment, spread = np.empty(points, np.float32), np.empty(points, np.float32)
    for point in range(points):
        even = across = down = total = largest = best = np.float32(0)
        for band in range(bands):
            a, b, c = signal[band, 0, point], signal[band, 1, point], signal[band, 2, point]
            even, across, down = even + gains[band] * a, across + gains[band] * b, down + gains[band] * c
            amplitude = gains[band] * np.sqrt(a * a + b * b + c * c)
            total, largest = total + amplitude, max(largest, amplitude)
        for band in range(bands):
            along = signal[band, 0, point] * even + signal[band, 1, point] * across + signal[band, 2, point] * down
            best = max(best, gains[band] * along)
        alignment[point] = best / (np.sqrt(even * even + across * across + down * down) + _TINY)
        spread[point] = total / (bands * (largest + _TINY))
    return alignment, spread
