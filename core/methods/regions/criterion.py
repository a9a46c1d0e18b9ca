"""The homogeneity criterion of multiresolution segmentation, fitted to a scene's range of values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array, Image, band_ranges, checked_band_weights
from ...base.kernels import kernel
from ...base.parallel import over_rows
from ...base.ranges import BrightOutliers, SoftClip, unit_gains
from ...specs import multiresolution as spec
from .region_merging import cost_weights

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
    #: What brings each of `bands` to the units of the rest: 1 for most.
    units: Array
    #: How many of `bands` are the image's own, and not those of further rasters.
    own: int
    outliers: BrightOutliers | None = None
    soft_clip: SoftClip | None = None

    @classmethod
    def fit(
        cls,
        pixels: Array,
        shape: float = spec.SHAPE.default,
        compactness: float = spec.COMPACTNESS.default,
        band_weights: Sequence[float] | None = None,
        balance: bool = spec.BALANCE.default,
        groups: Sequence[int] = (),
    ) -> Criterion:
        """Fit to a (pixels, bands) sample of the whole scene. `groups` is a source's `band_groups`.

        A band in other units is brought to those of the rest, unless the weights are unequal and so see to that.
        """
        given = checked_band_weights(spec.BAND_WEIGHTS.check(band_weights), pixels.shape[1])
        bands = np.flatnonzero(given)
        own = bands[bands < groups[0]] if groups and bands[0] < groups[0] else bands
        outliers = BrightOutliers.find(pixels[:, : groups[0]] if groups else pixels)
        ground = pixels if outliers is None else pixels[outliers.clear(pixels)]
        units = np.ones(len(bands))
        if np.ptp(given[own]) == 0:
            units[: len(own)] = unit_gains(ground[:, own])
        low, level = _fit_range(ground[:, bands], units, len(own))
        weights = cost_weights(spec.SHAPE.check(shape), spec.COMPACTNESS.check(compactness))
        if not spec.BALANCE.check(balance):
            weights[1:] /= level
        soft_clip = None
        if outliers is not None:
            _, floor, top, _ = band_ranges(ground, _TAIL)
            soft_clip = SoftClip.fit(pixels, floor, np.where(top > floor, top - floor, 255 * level))
        return cls(bands, given[bands], low, level, weights, units, len(own), outliers, soft_clip)

    def of_the_picture(self) -> Criterion:
        """Without further rasters and bands in other units, which lead the estimate of the scale far too high."""
        kept = np.flatnonzero(self.units[: self.own] == 1)
        bands, weights, low, units = (part[kept] for part in (self.bands, self.band_weights, self.low, self.units))
        return replace(self, bands=bands, band_weights=weights, low=low, units=units, own=len(kept))

    def features(self, image: Image) -> Image:
        features = np.empty((*image.shape[:2], len(self.bands)), np.float32)
        image = image if self.soft_clip is None else self.soft_clip.apply(image)
        gains = self.band_weights * self.units / self.level
        over_rows(_weigh_bands, len(image), image, self.bands, self.low, gains, features)
        return features

    def limit(self, scale: float) -> float:
        """The cost that merges of features must stay under, for a scale in the image's units."""
        return scale**2 / self.level

    def scale(self, limit: float) -> float:
        return float(np.sqrt(limit * self.level))


def _fit_range(pixels: Array, units: Array, own: int) -> tuple[Array, float]:
    """Each band's low end, and a 255th of the widest range among the first `own`. Outliers double it at most."""
    least, low, high, greatest = band_ranges(pixels, _TAIL)
    core, whole = ((high - low) * units)[:own], ((greatest - least) * units)[:own]
    return low, float(np.minimum(whole, 2 * core).max() or whole.max() or 255) / 255


@kernel
def _weigh_bands(image: Image, bands: Array, low: Array, gains: Array, features: Image, top: int, end: int) -> None:
    for y in range(top, end):
        for feature in range(len(bands)):
            band, offset, gain = np.uint64(bands[feature]), low[feature], gains[feature]
            for x in range(image.shape[1]):
                value = (image[y, x, band] - offset) * gain
                features[y, x, feature] = min(max(value, -_LARGEST_FEATURE), _LARGEST_FEATURE)
