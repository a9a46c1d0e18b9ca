"""What edge detectors see of an image. Radar is filtered and put in decibels, where speckle is additive."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Mask, sample_pixels
from ...base.patches import Patch
from ...base.pixels.radiometry import Coding, matrix_coding
from ...base.pixels.tone import DecibelSpace, fit_tone_space
from ...base.radar.frost import frost_window
from ...base.radar.matrices import Layout, decibels, power_levels, span
from ...base.radar.stacks import power_floor
from ...base.ranges import unit_gains
from ...specs.frost import DAMPING, WINDOW


@dataclass(frozen=True)
class Brightness:
    #: None for an optical image.
    coding: Coding | None
    floor: float = 0.0
    #: What brings each optical band to the units of the rest, where one needs it.
    units: Array | None = None

    @classmethod
    def fit(cls, patches: Sequence[Patch], radiometry: str, layout: Layout | None = None) -> Brightness:
        """A `layout` says that the patches are known to be such a stack, in linear power."""
        pixels = cls(None).sample(patches)
        coding = Coding(layout) if layout else None if radiometry == "optical" else matrix_coding(pixels)
        if coding is None:
            if radiometry == "detect":
                space = fit_tone_space(patches, radiometry)
                radiometry = space.radiometry if isinstance(space, DecibelSpace) else "optical"
            if radiometry == "optical":
                units = unit_gains(pixels).astype(np.float32)
                return cls(None, units=units if (units != 1).any() else None)
            coding = Coding(Layout(pixels.shape[1], False), radiometry)
        return cls(coding, power_floor(coding.decode(pixels[None])[0], coding.layout))

    @property
    def halo(self) -> int:
        return 0 if self.coding is None else WINDOW.default // 2

    def sample(self, patches: Sequence[Patch]) -> Array:
        """(pixels, channels) of `channels`."""
        share = (1 << 16) // len(patches)
        return np.concatenate([sample_pixels(self.channels(image, valid), valid, share) for image, valid in patches])

    def channels(self, image: Image, valid: Mask) -> Image:
        """An optical image's own bands, or each radar power in dB."""
        if self.coding is None:
            return image
        return power_levels(*_filtered_powers(self.coding, image, valid), self.floor)

    def grey(self, image: Image, valid: Mask) -> Image:
        """One channel: the mean of the bands, or the total power in dB."""
        if self.coding is None:
            image = image if self.units is None else image * self.units
            return np.asarray(sum(np.moveaxis(image, 2, 0)) / np.float32(image.shape[2]))[..., None]
        return decibels(span(*_filtered_powers(self.coding, image, valid)), self.floor)[..., None]


def _filtered_powers(coding: Coding, image: Image, valid: Mask) -> tuple[Image, Layout]:
    powers, layout = np.take(coding.decode(image), coding.layout.powers, axis=2), Layout(coding.layout.channels, False)
    return frost_window(powers, valid, layout, WINDOW.default, DAMPING.default), layout
