"""The entropy, Canny and Laplacian detectors as whole methods, for optical and radar images alike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Mask, sample_pixels
from ...base.colour import ColourSpace
from ...base.patches import Patch
from ...base.ranges import BrightOutliers
from ...base.smoothing import gaussian_radius, smooth
from .brightness import Brightness
from .canny import REACH, canny_edges
from .entropy import entropy_thresholds
from .gradients import edge_strength, gradient
from .laplacian import zero_crossings
from .scale import EdgeScale


@dataclass(frozen=True)
class ClassicDetector:
    method: str
    brightness: Brightness
    #: For Canny on optical images, which compares colours and not only brightness.
    colours: ColourSpace | None
    sigma: float
    scale: EdgeScale
    #: For entropy edges in each power of a radar image: how far, in dB, each usually lies above the total.
    offsets: tuple[float, ...] = ()

    @classmethod
    def fit(
        cls,
        patches: Sequence[Patch],
        brightness: Brightness,
        method: str,
        sigma: float,
        contrast: float,
        thresholds: int | Sequence[float],
    ) -> ClassicDetector:
        # Given thresholds are levels of the total power, and the published detector, with no gate, sees only that.
        if method == "entropy" and brightness.coding and isinstance(thresholds, int) and contrast > 0:
            return cls._fit_to_powers(patches, brightness, sigma, contrast, thresholds)
        colours = None
        if method == "canny" and brightness.coding is None:
            colours = ColourSpace.fit(brightness.sample(patches))
        unscaled = cls(method, brightness, colours, sigma, EdgeScale(1, 1, ()))
        if brightness.coding is None and (outliers := BrightOutliers.find(brightness.sample(patches))) is not None:
            patches = outliers.masked(patches)
        smoothed = [(unscaled._smoothed(image, valid), valid) for image, valid in patches]
        scale = EdgeScale.fit(smoothed, contrast, thresholds if method == "entropy" else 0)
        return cls(method, brightness, colours, sigma, scale)

    @classmethod
    def _fit_to_powers(
        cls, patches: Sequence[Patch], brightness: Brightness, sigma: float, contrast: float, count: int
    ) -> ClassicDetector:
        """The thresholds are chosen in the total power, and each power meets them at its usual distance from that."""
        smoothed = [(smooth(brightness.channels(image, valid), valid, sigma), valid) for image, valid in patches]
        levels = np.concatenate([sample_pixels(*patch, (1 << 17) // len(patches)) for patch in smoothed])
        totals = 10 * np.log10((10 ** (levels.astype(np.float64) / 10)).sum(axis=1))
        scale = EdgeScale.fit(smoothed, contrast, entropy_thresholds(totals, count))
        offsets = np.median(levels - totals[:, None], axis=0)
        return cls("entropy", brightness, None, sigma, scale, tuple(offsets.tolist()))

    @property
    def halo(self) -> int:
        beyond = REACH + 1 if self.offsets else REACH if self.method == "canny" else 2 * self._reach
        return self.brightness.halo + gaussian_radius(self.sigma) + 2 + beyond

    @property
    def _reach(self) -> int:
        """Half the width of the slope that smoothing makes of a step."""
        return math.ceil(self.sigma) + 1

    def strength(self, image: Image, valid: Mask) -> Array:
        smoothed = self._smoothed(image, valid)
        if self.offsets:
            return self.scale.channel_edges(smoothed, valid, self.offsets)
        if self.method == "entropy":
            return self.scale.entropy_edges(smoothed, valid, self._reach if self.scale.least else 0)[1]
        magnitude, direction = gradient(smoothed, valid)
        if self.method == "canny":
            edges = canny_edges(magnitude, direction, max(self.scale.least, 0.01 * self.scale.typical))
        else:
            edges = zero_crossings(smoothed[..., 0], valid) & (
                magnitude > max(self.scale.least, 0.01 * self.scale.typical)
            )
        return edge_strength(magnitude, edges, self.scale.typical)

    def _smoothed(self, image: Image, valid: Mask) -> Image:
        if self.method != "canny" and not self.offsets:
            return smooth(self.brightness.grey(image, valid), valid, self.sigma)
        channels = self.brightness.channels(image, valid)
        return smooth(self.colours.apply(channels) if self.colours else channels, valid, self.sigma)
