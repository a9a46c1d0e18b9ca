"""The gradients and thresholds that count as edges in a scene."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.errors import GirihError
from ...base.patches import Patch
from ...specs.edges import THRESHOLDS
from .canny import WEAK_SHARE, followed, gradient_ridges
from .entropy import class_edges, entropy_thresholds, grey_classes, sharpened
from .gradients import edge_strength, gradient, typical_gradient

_CREST_SHARE = 0.92


@dataclass(frozen=True)
class EdgeScale:
    #: The usual gradient of the smoothed channels, and the least gradient of an edge.
    typical: float
    least: float
    #: For entropy edges: in the first channel's units, rising.
    thresholds: tuple[float, ...]

    @classmethod
    def fit(cls, smoothed: Sequence[Patch], contrast: float, thresholds: int | Sequence[float]) -> EdgeScale:
        """`thresholds` is how many to choose, or the values themselves."""
        magnitudes = np.concatenate([gradient(image, valid)[0][valid] for image, valid in smoothed])
        typical = typical_gradient(magnitudes, 1e-6 * max(float(np.abs(image).max()) for image, _ in smoothed))
        if isinstance(thresholds, int):
            thresholds = entropy_thresholds(np.concatenate([image[valid, 0] for image, valid in smoothed]), thresholds)
        if len(thresholds) > THRESHOLDS.maximum:
            raise GirihError(f"THRESHOLD_VALUES has {len(thresholds)} values; give {THRESHOLDS.maximum} at most.")
        return cls(typical, contrast * typical, tuple(sorted(set(thresholds))))

    def entropy_edges(self, grey: Image, valid: Mask, reach: int = 0) -> tuple[Array, Array]:
        """(each pixel's class, the edge strength) of one smoothed channel, `sharpened` by `reach`.

        A threshold also runs through every plain area whose level is near it, so an edge needs a gradient too.
        """
        classes = grey_classes(sharpened(grey[..., 0], valid, reach), self.thresholds)
        crossed = class_edges(classes, valid)
        magnitude = gradient(grey, valid, crossed)[0]
        return classes, edge_strength(magnitude, crossed & (magnitude >= self.least), self.typical)

    def channel_edges(self, channels: Image, valid: Mask, offsets: Sequence[float]) -> Array:
        """The strength of the edges where any smoothed channel, less its offset, crosses a threshold.

        Each channel and each threshold crosses a slope at another place, so only the crest of their joint gradient
        counts. A weak crest stays if it leads to a strong one.
        """
        crossed = np.zeros(valid.shape, bool)
        for band, offset in enumerate(offsets):
            crossed |= class_edges(grey_classes(channels[..., band] - np.float32(offset), self.thresholds), valid)
        magnitude, direction = gradient(channels, valid)
        crossed &= gradient_ridges(magnitude, direction, WEAK_SHARE * self.least, _CREST_SHARE)
        return edge_strength(magnitude, followed(crossed, magnitude, self.least), self.typical)
