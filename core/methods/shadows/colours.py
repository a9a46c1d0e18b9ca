"""What stands in for near infrared in red, green and blue: true hues, and how they change across borders.

The features of `context` stretch each band by itself, which hides the blue of the sky's light. Here the bands keep
their balance. A colour is three logarithms: its light, blue over red, and green over those two.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.kernels import kernel
from .levels import BRIGHTEST, Levels

BAND_SET = ("blue", "green", "red")
FEATURES = 11

#: Shares of the scene's pixels, from the darkest, whose mean colours describe it.
_STRATA = ((0, 0.05), (0.05, 0.3), (0.3, 0.8), (0.9, 0.995))
_BLACK = np.float32(0.04)
_FAINT = np.float32(0.02)  # A step in light that is too small to have a colour.


@dataclass(frozen=True)
class SceneColours:
    #: Each band's value for no light, and the brightness of sunlit ground above that.
    zero: Array
    white: float
    #: The scene's own features: the colours of its strata, and 1 if it has the 256 levels of a picture.
    scene: Array

    @classmethod
    def fit(cls, pixels: Array, levels: Levels) -> SceneColours:
        zero = np.minimum(levels.dark, 0)
        palette = cls(zero, float((levels.lit - zero).mean()) or 1.0, np.empty(0))
        colours = palette.colours(pixels.T)
        colours = colours[:, np.argsort(colours[0], kind="stable")]
        parts = (colours[:, int(low * len(pixels)) : int(high * len(pixels)) + 1] for low, high in _STRATA)
        # A picture's tone curve lifts dark ground, which in a sensor's counts is as dark as a picture's shadows.
        is_picture = len(np.unique(pixels[:, 1])) <= 256
        means = np.ravel([part.mean(axis=1) for part in parts])
        return cls(zero, palette.white, np.array([*means, is_picture], np.float32))

    def colours(self, bands: Array) -> Array:
        """float32 (3, count), from blue, green and red in that shape."""
        relative = np.clip((bands - self.zero[:, None]) / self.white, 0, BRIGHTEST).astype(np.float32, order="C")
        blue, green, red = np.log(relative + _BLACK)
        return np.stack([(blue + green + red) / 3, blue - red, green - (blue + red) / 2])

    def describe(self, bands: Array, links: Array, features: Array) -> None:
        """Fill in each segment's colour, and its steps to the brighter and to the darker of its neighbours."""
        features[:3] = self.colours(bands)
        _fill_steps(links, features)


@kernel
def _fill_steps(links: Array, features: Array) -> None:
    """Each way: the mean step in light along the whole border, and the mean step in colour where light steps most."""
    count = features.shape[1]
    sums, border = np.zeros((count, 2, 4), np.float32), np.zeros(count, np.float32)
    for link in range(len(links)):
        dark, bright = np.uint32(links[link, 0] - 1), np.uint32(links[link, 1] - 1)
        if features[0, dark] > features[0, bright]:
            dark, bright = bright, dark
        length = np.float32(links[link, 2])
        weight = length * (features[0, bright] - features[0, dark])
        border[dark] += length
        border[bright] += length
        sums[dark, 0, 3] += weight
        sums[bright, 1, 3] += weight
        for part in range(3):
            step = weight * (features[part, bright] - features[part, dark])
            sums[dark, 0, part] += step
            sums[bright, 1, part] += step
    for segment in range(count):
        length = max(border[segment], np.float32(1))
        for way in range(2):
            weight = sums[segment, way, 3]
            share = np.float32(1) / (weight + _FAINT * length)
            features[6 + 4 * way, segment] = weight / length
            for part in range(3):
                features[3 + 4 * way + part, segment] = sums[segment, way, part] * share
