"""The segments that `classify` makes where it is given none: E-SLIC's, of radar too."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.colour import ColourSpace
from ...base.radar.matrices import power_levels
from ...base.windows import Window
from ...specs.eslic import COMPACTNESS, LAMBDA
from ...specs.seeds import BINS
from ..edges.detector import ForestDetector
from ..edges.forest.storage import shipped_forest
from ..superpixels.eslic import Eslic
from ..superpixels.palette import Palette
from .describing import Describer


@dataclass(frozen=True)
class Segmenter:
    describer: Describer
    edges: ForestDetector
    method: Eslic

    @classmethod
    def fit(cls, describer: Describer, pixels: Array, size: float, scene_shape: Sequence[int]) -> Segmenter:
        """Fit to a (pixels, bands) sample of the scene, which is `despeckled` for radar."""
        sample = np.ascontiguousarray(pixels[None], np.float32)
        if describer.layout is not None:
            sample = power_levels(sample[..., : describer.groups[0]], describer.layout, describer.floor)
        space = ColourSpace.fit(sample[0], () if describer.layout else describer.groups)
        palette = Palette.fit(space.apply(sample)[0], BINS.default)
        # Nothing is merged: a weak border may still part two covers.
        method = Eslic(palette, float(size), tuple(scene_shape), COMPACTNESS.default, LAMBDA.default, 0, True)
        return cls(describer, ForestDetector(shipped_forest(), space), method)

    def segment(self, image: Image, valid: Mask, window: Window) -> Labels:
        levels = self.describer.levels(image, valid) if self.describer.layout else image
        colours = self.edges.space.apply(levels)
        strength = self.edges.strength(levels, valid, window.origin, colours)
        return self.method.segment(colours, valid, strength, window.origin)
