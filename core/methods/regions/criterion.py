"""The homogeneity criterion of multiresolution segmentation, fitted to a scene's range of values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, band_ranges, checked_band_weights
from ...base.kernels import kernel
from ...base.parallel import over_rows
from ...specs import multiresolution as spec
from .fusion import cost_weights

_TAIL = 0.001
_LARGEST_FEATURE = 1e10  # Sums of its square stay within float32.


@dataclass(frozen=True)
class Criterion:
    """Brings weighted bands to the range of 8-bit data. A weight is a gain, since the cost is linear in it."""

    #: The bands with a weight above 0, their weights, and the low end of each.
    bands: Array
    band_weights: Array
    low: Array
    #: The size of one grey level of 255, in the image's values.
    level: float
    #: Those of `cost_weights`.
    weights: Array

    @classmethod
    def fit(
        cls,
        pixels: Array,
        shape: float = spec.SHAPE.default,
        compactness: float = spec.COMPACTNESS.default,
        band_weights: Sequence[float] | None = None,
        balance: bool = spec.BALANCE.default,
    ) -> Criterion:
        """Fit to a (pixels, bands) sample of the whole scene."""
        given = checked_band_weights(spec.BAND_WEIGHTS.check(band_weights), pixels.shape[1])
        bands = np.flatnonzero(given)
        low, level = _fit_range(pixels[:, bands])
        weights = cost_weights(spec.SHAPE.check(shape), spec.COMPACTNESS.check(compactness))
        if not spec.BALANCE.check(balance):
            weights[1:] /= level
        return cls(bands, given[bands], low, level, weights)

    def features(self, image: Image) -> Image:
        features = np.empty((*image.shape[:2], len(self.bands)), np.float32)
        over_rows(_weigh_bands, len(image), image, self.bands, self.low, self.band_weights / self.level, features)
        return features

    def limit(self, scale: float) -> float:
        """The cost that merges of features must stay under, for a scale in the image's units."""
        return scale**2 / self.level

    def scale(self, limit: float) -> float:
        return float(np.sqrt(limit * self.level))


def _fit_range(pixels: Array) -> tuple[Array, float]:
    """Each band's low end, and a 255th of the widest band's range. Outliers widen a range to twice its size at most."""
    least, low, high, greatest = band_ranges(pixels, _TAIL)
    core, whole = high - low, greatest - least
    return low, float(np.minimum(whole, 2 * core).max() or whole.max() or 255) / 255


@kernel
def _weigh_bands(image: Image, bands: Array, low: Array, gains: Array, features: Image, top: int, end: int) -> None:
    for y in range(top, end):
        for feature in range(len(bands)):
            band, offset, gain = np.uint64(bands[feature]), low[feature], gains[feature]
            for x in range(image.shape[1]):
                value = (image[y, x, band] - offset) * gain
                features[y, x, feature] = min(max(value, -_LARGEST_FEATURE), _LARGEST_FEATURE)
