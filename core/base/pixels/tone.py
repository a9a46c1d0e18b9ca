"""The tone features that follow from a raster's radiometry: Lab for optical data, decibels for radar."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Image, sample_pixels
from ..colour import MAX_COMPONENTS, ColourSpace
from ..errors import GirihError
from ..patches import Patch, whole_blocks
from .radiometry import detect_radiometry

#: The 25 dB between calm water and towns span what black to white spans in Lab.
UNITS_A_DECIBEL = 4.0

_DECIBELS_A_DECADE = {"power": 10.0, "amplitude": 20.0}
_SMOOTH_NOISE = 2.0
_MOST_BLUR = 3.0


@dataclass(frozen=True)
class DecibelSpace:
    """Maps radar bands to the principal components of their decibels, in which speckle is additive."""

    #: "db", "power" or "amplitude".
    radiometry: str
    #: The least and the greatest decibels of each band. Zeros and negative powers count as the least.
    limits: Array
    #: (bands, components).
    projection: Array

    @classmethod
    def fit(cls, pixels: Array, radiometry: str) -> DecibelSpace:
        """Fit to a (pixels, bands) sample of the whole scene."""
        if radiometry != "db" and np.mean(pixels < 0) > 0.4:
            raise GirihError(f"RADIOMETRY is {radiometry}, but many values are negative; choose dB or optical.")
        decibels = _decibels(pixels, radiometry)
        limits = np.array([_limits(band) for band in decibels.T], np.float32).T
        return cls(radiometry, limits, _principal_axes(np.clip(decibels, limits[0], limits[1])))

    def apply(self, image: Image) -> Image:
        """The features of an image or window, as (rows, columns, components)."""
        features = np.zeros((*image.shape[:2], self.projection.shape[1]), np.float32)
        for band, (low, high) in enumerate(self.limits.T):
            above_floor = np.clip(_decibels(image[:, :, band], self.radiometry), low, high) - low
            features += above_floor[:, :, None] * self.projection[band]
        return features


def tone_sample(patches: Sequence[Patch]) -> Array:
    return np.concatenate([sample_pixels(*patch, (1 << 16) // len(patches)) for patch in patches])


def fit_tone_space(patches: Sequence[Patch], radiometry: str) -> ColourSpace | DecibelSpace:
    """Fit to samples of a scene. A `radiometry` of "detect" is guessed from them."""
    pixels = tone_sample(patches)
    if radiometry == "detect":
        radiometry = detect_radiometry(pixels, whole_blocks(patches))
    return ColourSpace.fit(pixels) if radiometry == "optical" else DecibelSpace.fit(pixels, radiometry)


def speckle_blur(tones: Sequence[Patch]) -> float:
    """The deviation of the Gaussian that brings the noise of the scene's plainer parts within mean shift's reach."""
    blocks = whole_blocks(tones)
    if not len(blocks):
        return 0.0
    noise = np.sqrt(np.percentile(blocks.var(axis=(1, 2)).sum(axis=1), 10))
    # Rounded, so that the last digits of the input leave no trace.
    return round(min(float(noise) / (2 * np.pi**0.5 * _SMOOTH_NOISE), _MOST_BLUR), 1)


def _decibels(values: Array, radiometry: str) -> Array:
    if radiometry == "db":
        return values
    with np.errstate(divide="ignore"):
        return np.float32(_DECIBELS_A_DECADE[radiometry]) * np.log10(np.maximum(values, 0))


def _limits(decibels: Array) -> Array:
    finite = decibels[np.isfinite(decibels)]
    return np.percentile(finite, [0.05, 99.95]) + np.array([-1, 3]) if len(finite) else np.zeros(2)


def _principal_axes(decibels: Array) -> Array:
    bands = decibels.shape[1]
    centred = decibels - decibels.mean(axis=0, dtype=np.float64)
    axes = np.linalg.eigh(centred.T @ centred)[1][:, ::-1][:, :MAX_COMPONENTS]
    return np.asarray(axes * np.where(axes.sum(axis=0) < 0, -1, 1) * UNITS_A_DECIBEL / np.sqrt(bands), np.float32)
