"""Adaptive whitening saliency (Garcia-Diaz et al. 2012) of one colour component."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...base.arrays import Array
from ...base.kernels import kernel
from .pyramid import add_scaled, filter_bank, interpolate, log_gabor, short_taps

ORIENTATIONS = 4
WAVELENGTH = 3.0
RADIUS = 4

_ANGULAR_SIGMA = np.radians(37.5)
#: Added to the variances, as a share of the largest: a scale that the scene lacks is not blown up into saliency.
_RIDGE = 1e-3


class OrientedEnergy:
    """The local energy at four orientations on each level of a pyramid. It is read on the grid of level 1."""

    def __init__(self, pyramid: list[Array]) -> None:
        self._levels = []
        for level, plane in enumerate(pyramid):
            self._levels.append(_energies(*filter_bank(plane, _taps().real, _taps().imag, 1 if level else 2)))

    def at(self, rows: Array, columns: Array) -> Array:
        """(scales, orientations, points) where these rows and columns cross."""
        return np.stack(
            [interpolate(energy, 1 << max(level - 1, 0), rows, columns) for level, energy in enumerate(self._levels)]
        )

    @staticmethod
    def fit(energy: Array) -> Array:
        """(orientations, scales, scales + 1): the maps that whiten a sample across scales, with their offsets."""
        whitening = []
        for sample in energy.transpose(1, 0, 2).astype(np.float64):
            mean = sample.mean(axis=1, keepdims=True)
            covariance = (sample - mean) @ (sample - mean).T / sample.shape[1]
            ridge = _RIDGE * covariance.diagonal().max() + 1e-6
            matrix = np.linalg.inv(np.linalg.cholesky(covariance + ridge * np.eye(len(sample))))
            whitening.append(np.hstack([matrix, -matrix @ mean]))
        return np.array(whitening, np.float32)

    @staticmethod
    def saliency(energy: Array, whitening: Array) -> Array:
        """The squared norm of each point's whitened energies, summed over orientations."""
        return _whitened_norm(energy, whitening)


@lru_cache(maxsize=1)
def _taps() -> Array:
    gain, direction = log_gabor(WAVELENGTH)
    turns = [np.angle(np.exp(1j * (direction - np.pi * index / ORIENTATIONS))) for index in range(ORIENTATIONS)]
    return np.array([short_taps(gain * np.exp(-0.5 * (turn / _ANGULAR_SIGMA) ** 2), RADIUS) for turn in turns])


@kernel
def _energies(responses: Array, width: int) -> Array:
    energies = np.empty((ORIENTATIONS, responses.shape[1], width), np.float32)
    for orientation in range(ORIENTATIONS):
        for y in range(responses.shape[1]):
            even, odd, line = (
                responses[orientation, y],
                responses[ORIENTATIONS + orientation, y],
                energies[orientation, y],
            )
            for x in range(width):
                line[x] = np.sqrt(even[x] * even[x] + odd[x] * odd[x])
    return energies


@kernel
def _whitened_norm(energy: Array, whitening: Array) -> Array:
    scales, orientations, points = energy.shape
    norm, white = np.zeros(points, np.float32), np.empty(points, np.float32)
    for orientation in range(orientations):
        for axis in range(scales):
            offset = whitening[orientation, axis, scales]
            for point in range(points):
                white[point] = offset
            for scale in range(axis + 1):  # The map is triangular.
                add_scaled(white, energy[scale, orientation], whitening[orientation, axis, scale])
            for point in range(points):
                norm[point] += white[point] * white[point]
    return norm
