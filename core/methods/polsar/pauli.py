"""The Pauli colour composite, and its stand-ins for data with fewer channels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array, Image, MaskLike, sample_pixels
from ...base.radar.matrices import T3, Layout, decibels
from ...base.radar.stacks import power_floor
from ...specs.pauli import CLIP, STRETCH
from .stacks import as_stack


def pauli(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    stretch: str = STRETCH.default,
    clip: float = CLIP.default,
    radiometry: str = "detect",
) -> Array:
    """(rows, columns, 3) colours of T3 or fewer channels: uint8 with 0 for no data, or dB with NaN if not stretched."""
    stack, valid, coding = as_stack(image, mask, radiometry)
    composite = Composite.fit(
        sample_pixels(stack, valid, 1 << 16), coding.layout, STRETCH.check(stretch), CLIP.check(clip)
    )
    colours = composite.apply(stack)
    colours[~valid] = np.nan if composite.limits is None else 0
    return colours


@dataclass(frozen=True)
class Composite:
    layout: Layout
    floor: float
    #: (2, 3): the decibels that become darkest and brightest. None leaves decibels.
    limits: Array | None

    @classmethod
    def fit(
        cls, pixels: Array, layout: Layout, stretch: str = STRETCH.default, clip: float = CLIP.default
    ) -> Composite:
        """Fit to a (pixels, bands) sample in linear power."""
        floor = power_floor(pixels, layout)
        if stretch == "none":
            return cls(layout, floor, None)
        lit = pixels[(pixels[:, layout.powers] > floor).all(axis=1)]
        colours = cls(layout, floor, None).apply(lit if len(lit) else pixels)
        limits = np.percentile(colours, [clip, 100 - clip], axis=0)
        if stretch == "common":
            powers = 2 if layout.channels == 2 else 3  # A ratio is not a power.
            limits[:, :powers] = np.percentile(colours[:, :powers], [clip, 100 - clip])[:, None]
        return cls(layout, floor, limits.astype(np.float32))

    def band_names(self, names: tuple[str, ...]) -> tuple[str, ...]:
        """What red, green and blue show, given the names of the stack's bands."""
        if self.layout == T3:
            return "T22 (double bounce)", "T33 (volume)", "T11 (surface)"
        shown = [names[band] for band in self._bands]
        return (*shown[:2], f"{shown[0]} / {shown[1]}") if self.layout.channels == 2 else tuple(shown)

    def apply(self, stack: Image) -> Array:
        colours = decibels(np.take(stack, self._bands, axis=-1), self.floor)
        if self.layout.channels == 2:
            colours[..., 2] -= colours[..., 1]
        if self.limits is None:
            return colours
        low, high = self.limits
        colours -= low
        colours *= 254 / np.maximum(high - low, 1e-3)
        return np.asarray(np.clip(colours + 1.5, 1, 255), np.uint8)

    @property
    def _bands(self) -> list[int]:
        powers = self.layout.powers
        return [powers[1], powers[2], powers[0]] if self.layout == T3 else (powers * 3)[:3]
