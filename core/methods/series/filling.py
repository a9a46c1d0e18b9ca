"""Gap filling that follows the seasons: kriging in time, with annual waves as the trend and a random walk about it."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array

_YEAR = 365.25
#: The prior variances of the annual and the half-yearly wave, of one day of the walk, and of one date's noise.
_WAVE_VARIANCES, _DAILY_VARIANCE, _NOISE_VARIANCE = np.array([3.0, 3.0, 0.9, 0.9]), 0.02, 0.1
_UNKNOWN_VARIANCE = 1e9


def fill_series(values: Array, days: Array) -> Array:
    """Fill the NaN of (dates, pixels, bands) values. A pixel lacks all its bands or none, and `days` rise.

    Clear values stay as they are, and no filled value lies outside the range of its pixel's clear ones.
    """
    is_clear = ~np.isnan(values[..., 0])
    angles = 2 * np.pi * (days - days[0]) / _YEAR
    waves = np.column_stack([np.cos(angles), np.sin(angles), np.cos(2 * angles), np.sin(2 * angles)])
    trend = np.einsum("dw,pwb->dpb", waves.astype(np.float32), _wave_amplitudes(values, is_clear, days, waves))
    forwards, forward_weights = _walk(values - trend, is_clear, days)
    backwards, backward_weights = (part[::-1] for part in _walk((values - trend)[::-1], is_clear[::-1], -days[::-1]))
    share = (forward_weights / (forward_weights + backward_weights))[..., None]
    filled = trend + share * forwards + (1 - share) * backwards
    return np.where(is_clear[..., None], values, filled.clip(np.fmin.reduce(values), np.fmax.reduce(values)))


def _wave_amplitudes(values: Array, is_clear: Array, days: Array, waves: Array) -> Array:
    """(pixels, waves, bands), by ridge regression on the steps between clear dates, which a walk makes independent."""
    count, bands = values.shape[1:]
    products, sums = np.zeros((count, 4, 4)) + np.diag(1 / _WAVE_VARIANCES), np.zeros((count, 4, bands))
    last = np.full(count, -1)
    for date, clear in enumerate(is_clear):
        pixels = np.flatnonzero(clear & (last >= 0))
        before = last[pixels]
        steps = waves[date] - waves[before]
        weighted = steps / (_DAILY_VARIANCE * (days[date] - days[before]) + 2 * _NOISE_VARIANCE)[:, None]
        products[pixels] += weighted[:, :, None] * steps[:, None]
        sums[pixels] += weighted[:, :, None] * (values[date, pixels] - values[before, pixels])[:, None]
        last[clear] = date
    return np.linalg.solve(products, sums).astype(np.float32)


def _walk(residuals: Array, is_clear: Array, days: Array) -> tuple[Array, Array]:
    """A Kalman filter: each date's value as the dates before it predict it, and the inverse of its variance."""
    means, weights = np.empty_like(residuals), np.empty(is_clear.shape, np.float32)
    mean, variance = np.zeros_like(residuals[0]), np.full(is_clear.shape[1], _UNKNOWN_VARIANCE, np.float32)
    for date, step in enumerate(np.diff(days, prepend=days[0])):
        variance += np.float32(_DAILY_VARIANCE * step)
        means[date], weights[date] = mean, 1 / variance
        gain = variance / (variance + np.float32(_NOISE_VARIANCE))
        mean = np.where(is_clear[date, :, None], mean + gain[:, None] * (residuals[date] - mean), mean)
        variance = np.where(is_clear[date], gain * np.float32(_NOISE_VARIANCE), variance)
    return means, weights
