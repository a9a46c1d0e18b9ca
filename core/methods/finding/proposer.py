"""From a window's pixels to its object proposals, in the same colours all over a scene."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array, Image, Mask, Origin
from ...base.colour import ColourSpace
from ...learning.pretrained.dinov2 import Weights
from ...learning.pretrained.embedding import RGBStretch
from ..objects.leaves import LeafMaker
from .deep import leaf_embedding
from .networks import shipped_networks
from .proposals import Proposals

#: Two scenes whose ranges of values differ by less than this factor are taken to be in the same units.
_LIKE_RANGES = 1.6


@dataclass(frozen=True)
class Proposer:
    maker: LeafMaker
    #: The image as a photograph, for DINOv2 and for reports.
    rgb_stretch: RGBStretch

    @classmethod
    def fit(
        cls,
        pixels: Array,
        scene_shape: tuple[int, ...],
        groups: Sequence[int],
        rgb_bands: Sequence[int],
        learnt_in: ColourSpace | None = None,
    ) -> Proposer:
        """Fit to a (pixels, bands) sample of the scene. `learnt_in` is the colour space of a saved model."""
        space = ColourSpace.fit(pixels, groups)
        if learnt_in is not None:
            gain = float(np.median(space.span) / np.median(learnt_in.span))
            if _has_like_range(space, learnt_in):
                space, gain = replace(space, low=learnt_in.low, span=learnt_in.span), 1
            further = None if learnt_in.further is None else learnt_in.further / np.float32(gain)
            space = replace(space, projection=learnt_in.projection, further=further)
        return cls(LeafMaker.in_space(space, pixels, scene_shape), RGBStretch.fit(pixels[:, : groups[0]], rgb_bands))

    def propose(self, image: Image, valid: Mask, origin: Origin = (0, 0), weights: Weights | None = None) -> Proposals:
        """With DINOv2's `weights`, the proposals have deep features."""
        leaves, sums = self.maker.make(image, valid, origin)
        further = further_components(self.maker.space)
        if weights is None:
            return Proposals.of(leaves, sums, further)
        rgb = self.rgb_stretch.apply(image, valid)
        return Proposals.of(leaves, sums, further, leaf_embedding(weights, rgb, leaves, shipped_networks().projection))


def further_components(space: ColourSpace) -> int:
    return 0 if space.further is None else space.further.shape[1]


def _has_like_range(space: ColourSpace, other: ColourSpace) -> bool:
    ratios = space.span / other.span
    is_near = np.abs(space.low - other.low) < (_LIKE_RANGES - 1) * other.span
    return bool((is_near & (ratios < _LIKE_RANGES) & (ratios > 1 / _LIKE_RANGES)).all())
