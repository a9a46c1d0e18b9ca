"""Any bands as brightness and a few uncorrelated colour components.

`ColourSpace` would not do here: it clips and rounds to the bulk of the scene, and targets are the outliers.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.kernels import kernel
from ...base.parallel import over_rows

MAX_COMPONENTS = 4

#: Values are linear out to this many times the scene's usual size, and logarithmic beyond: glints and clouds.
_KNEE = 4.0
#: Pixels beyond this many knees have no say in the scene's statistics, which they would swamp.
_EXTREME = 3.0
_UNLIKE_UNITS = 4.0
_COLOUR_GAIN = 2.0
#: A component with this share of the largest variance counts half: below it lie noise and JPEG artefacts.
_FAINT = 1e-3


@dataclass(frozen=True)
class Components:
    """Maps bands to planes, in units in which the scene's brightness spans about 100."""

    median: Array
    knee: Array
    #: (bands, components)
    axes: Array
    #: What each component counts for in saliency, from 0 to 1.
    weights: Array
    #: The step between neighbouring values of the data, in the planes' units.
    quantum: float

    @classmethod
    def fit(cls, pixels: Array) -> Components:
        """Fit to a (pixels, bands) sample of the whole scene."""
        pixels = pixels.astype(np.float64)
        low, median, high = np.percentile(pixels, [10, 50, 90], axis=0)
        usual = np.maximum(high - low, np.abs(median))
        usual = np.where(usual > 0, usual, np.abs(pixels).max() or 1.0)
        if usual.max() <= _UNLIKE_UNITS * usual.min():
            usual = np.full_like(usual, usual.max())
        knee = _KNEE * usual
        values = np.arcsinh((pixels[_ordinary(pixels, median, knee, np.ones(len(pixels), bool))] - median) / knee)
        axes, weights = _fit_axes(values - values.mean(axis=0))
        spread = np.ptp(np.percentile(values, [0.1, 99.9], axis=0), axis=0).mean()
        gain = 100 / (spread or np.ptp(values) or 1 / _KNEE)
        quantum = gain * _quantum(pixels) / knee[0]
        return cls(
            median.astype(np.float32), knee.astype(np.float32), (gain * axes).astype(np.float32), weights, quantum
        )

    def apply(self, image: Image, valid: Mask) -> Array:
        """The (components, rows, columns) planes of a window; 0 where there is no data."""
        planes = np.empty((self.axes.shape[1], *valid.shape), np.float32)
        # NumPy is slow along an axis as short as that of the bands.
        median, knee = np.tile(self.median, image.shape[1]), np.tile(self.knee, image.shape[1])

        def project(top: int, end: int) -> None:
            with np.errstate(over="ignore"):
                values = (image[top:end].reshape(end - top, -1) - median) / knee
            np.arcsinh(np.minimum(np.maximum(values, -1e6, out=values), 1e6, out=values), out=values)
            _project(values.reshape(end - top, image.shape[1], -1), valid, self.axes, planes, top)

        over_rows(project, len(image), rows=32)
        return planes

    def ordinary(self, image: Image, valid: Mask) -> Mask:
        """The pixels that statistics are fitted to."""
        return _ordinary(image, self.median, self.knee, valid)


def _ordinary(values: Array, median: Array, knee: Array, valid: Mask) -> Mask:
    ordinary = valid.copy()
    for band in range(len(knee)):
        ordinary &= np.abs(values[..., band] - median[band]) < _EXTREME * knee[band]
    return ordinary if ordinary.any() else valid


def _fit_axes(centred: Array) -> tuple[Array, Array]:
    """Brightness, then the principal axes of what brightness does not explain."""
    bands = centred.shape[1]
    covariance = centred.T @ centred / len(centred)
    tiny = 1e-9 * covariance.trace() + 1e-30
    brightness = np.full(bands, 1 / bands)
    slopes = (covariance @ brightness + tiny) / (brightness @ covariance @ brightness + tiny)
    rest = (np.eye(bands) - np.outer(brightness, slopes)) / np.sqrt(bands)
    hues = np.linalg.svd(brightness[None])[2][1:].T
    hues = rest @ hues @ np.linalg.eigh(hues.T @ rest.T @ covariance @ rest @ hues)[1][:, ::-1]
    axes = np.column_stack([brightness, _COLOUR_GAIN * hues])[:, :MAX_COMPONENTS]
    variances = np.maximum(np.diag(axes.T @ covariance @ axes), 0) + tiny
    weights = variances / (variances + _FAINT * variances.max())
    kept = (weights > 0.01) | (np.arange(len(weights)) == 0)
    return np.ascontiguousarray(axes[:, kept]), weights[kept]


def _quantum(pixels: Array) -> float:
    values = np.unique(pixels[:, 0])
    # A drawing in a few tones has wide gaps, which are not rounding.
    return float(min(np.diff(values).min(), np.abs(pixels).max() / 32)) if len(values) > 2 else 0.0


@kernel
def _project(values: Image, valid: Mask, axes: Array, planes: Array, top: int) -> None:
    bands = len(axes)
    for y in range(len(values)):
        source, known = values[y].reshape(-1), valid[top + y]
        for component in range(len(planes)):
            line = planes[component, top + y]
            if bands == 3:  # A stride that is known lets the loop use vector instructions.
                red, green, blue = axes[0, component], axes[1, component], axes[2, component]
                for x in range(len(line)):
                    at = np.uint64(3) * np.uint64(x)
                    line[x] = source[at] * red + source[at + np.uint64(1)] * green + source[at + np.uint64(2)] * blue
            else:
                for x in range(len(line)):
                    total = np.float32(0)
                    for band in range(bands):
                        total += values[y, x, band] * axes[band, component]
                    line[x] = total
            for x in range(len(line)):
                line[x] = line[x] if known[x] else np.float32(0)
