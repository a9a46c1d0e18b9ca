"""The segments that `classify` makes where it is given none: E-SLIC's, of radar too."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.colour import ColourSpace
from ...base.radar.matrices import Layout, power_levels, span
from ...base.windows import Window
from ...specs.eslic import COMPACTNESS, LAMBDA
from ...specs.seeds import BINS
from ..edges.detector import ForestDetector
from ..edges.forest.storage import shipped_forest
from ..superpixels.eslic import Eslic
from ..superpixels.palette import Palette
from .describing import Describer, despeckled

#: A cross term as large as the total power counts as this many dB.
_CROSS_GAIN = 12.0


@dataclass(frozen=True)
class Segmenter:
    describer: Describer
    edges: ForestDetector
    method: Eslic

    @classmethod
    def fit(cls, describer: Describer, pixels: Array, size: float, scene_shape: Sequence[int]) -> Segmenter:
        """Fit to a (pixels, bands) sample of the scene, which is `despeckled` for radar."""
        sample, groups = np.ascontiguousarray(pixels[None], np.float32), describer.groups
        if describer.layout is not None:
            sample = _radar_levels(sample[..., : describer.groups[0]], describer.layout, describer.floor)
            groups = tuple(filter(None, (describer.layout.channels, sample.shape[2] - describer.layout.channels)))
        space = ColourSpace.fit(sample[0], groups)
        palette = Palette.fit(space.apply(sample)[0], BINS.default)
        # Nothing is merged: a weak border may still part two covers.
        method = Eslic(palette, float(size), tuple(scene_shape), COMPACTNESS.default, LAMBDA.default, 0, True)
        return cls(describer, ForestDetector(shipped_forest(), space), method)

    def segment(self, image: Image, valid: Mask, window: Window) -> Labels:
        levels, layout = image, self.describer.layout
        if layout is not None:
            levels = _radar_levels(despeckled(image[..., : layout.bands], valid, layout), layout, self.describer.floor)
        colours = self.edges.space.apply(levels)
        strength = self.edges.strength(levels, valid, window.origin, colours)
        return self.method.segment(colours, valid, strength, window.origin)


def _radar_levels(stack: Image, layout: Layout, floor: float) -> Image:
    """The powers in dB, and then the cross terms: two fields may differ in those alone."""
    cross = np.delete(stack, layout.powers, axis=2) / np.maximum(span(stack, layout), np.float32(floor))[..., None]
    return np.dstack([power_levels(stack, layout, floor), np.float32(_CROSS_GAIN) * cross.clip(-1, 1)])
