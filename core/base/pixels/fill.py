"""What is no data in a scene beyond what its file declares. It is decided once, for every window."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array, Image, Mask, sample_pixels
from ..windows import Window
from .collars import Collar, CollarSearch, Probe, Reader, equal_throughout

#: Collars are looked for in this many bands at most.
COLLAR_BANDS = 6


@dataclass(frozen=True)
class Fill:
    #: By band number: values at or below the first are fill, as are those at or above the second.
    limits: dict[int, tuple[float, float]] = field(default_factory=dict)
    #: A value that is no data where all bands have it, and a measurement where only some do.
    blank: float | None = None
    collars: tuple[Collar, ...] = ()

    def declared_part(self, nodata: float | None) -> Fill:
        """Without what is guessed, for a file with this no-data value."""
        return Fill(blank=self.blank if self.blank == nodata else None)

    def within_limits(self, values: Array, numbers: tuple[int, ...]) -> Mask:
        """Of a window's (rows, columns, bands) stored values, whose bands have these numbers."""
        valid = np.ones(values.shape[:2], bool)
        limited = {place: self.limits[number] for place, number in enumerate(numbers) if number in self.limits}
        if not limited or not values.size:
            return valid
        lows, highs = zip(*limited.values())
        # These are quick, and settle most windows. A NaN fails them, and so settles nothing.
        none_low = max(lows) == -math.inf or values.min() > max(lows)
        none_high = min(highs) == math.inf or values.max() < min(highs)
        for place, (low, high) in limited.items():
            if not none_low:
                valid &= values[..., place] > np.float64(low)
            if not none_high:
                valid &= values[..., place] < np.float64(high)
        return valid

    def in_collars(self, window: Window) -> Mask:
        inside = np.zeros(window.shape, bool)
        for collar in self.collars:
            inside |= collar.mask.read(window)
        return inside

    def unread_parts(self, window: Window) -> Iterator[tuple[Window, tuple[float, ...]]]:
        """The parts of a window in which any pixel of a collar's value is fill, with that value."""
        for collar in self.collars:
            for block in collar.mask.blocks_over(window) if collar.unread else ():
                if block in collar.unread:
                    yield block.clipped(window), collar.value


def collars_of(read: Reader, whole: Window, probes: Sequence[Probe]) -> Fill:
    """The collars of anything that can be read. The probes must show the corners, and some of the picture."""
    sample = np.concatenate([sample_pixels(values, known, (1 << 14) // len(probes)) for _, values, known in probes])
    return Fill(collars=tuple(CollarSearch(read, whole, probes, sample).undeclared()) if len(sample) else ())


def without_collars(image: Image, valid: Mask) -> Mask:
    """The mask of an image that is in memory, less the collars that a file with these pixels would lose."""
    whole, bands = Window(0, 0, *valid.shape), image[..., :COLLAR_BANDS]

    def read(window: Window) -> tuple[Array, Mask]:
        return bands[window.within(whole)], valid[window.within(whole)]

    fill = collars_of(read, whole, [(whole, bands, valid)])
    inside = fill.in_collars(whole)
    for part, value in fill.unread_parts(whole):
        inside[part.within(whole)] |= equal_throughout(read(part)[0], value)
    return valid & ~inside
