"""An image with further rasters as its last bands."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.errors import GirihError
from ...base.pixels.extras import FADE, Matching
from ...base.windows import Window
from ..geo.grid import Grid
from .scene import Scene
from .source import NoDataError, Source

_SIDE, _SQUARES = 128, 32


@dataclass(frozen=True)
class Extra:
    #: On its own grid, with its name and its bands' names and metadata.
    scene: Scene
    #: On the image's grid.
    aligned: Source
    #: The N in each of its bands' `mean_N`.
    numbers: tuple[int, ...]
    matching: Matching

    def matched(self, window: Window) -> Image:
        around = window.grown(FADE).clipped(self.aligned.grid.whole)
        return self.matching.apply(*self.aligned.read_exact(around))[window.within(around)]


@dataclass(frozen=True)
class Stack(Source):
    """A pixel is valid where the image is: a gap in a further raster loses no ground."""

    name: str
    grid: Grid
    image: Source
    extras: tuple[Extra, ...]

    @classmethod
    def of(
        cls, image: Source, last_number: int, rasters: Sequence[tuple[Scene, Source]], warn: Callable[[str], None]
    ) -> Stack:
        """`rasters` holds each on its own grid and on the image's. Their bands are numbered on from `last_number`."""
        squares = list(image.sample_blocks(_SIDE, min(_SQUARES, max(640 // image.band_count, 4))))
        own, extras = [(values, valid) for _, values, valid in squares], []
        for scene, aligned in rasters:
            read = [aligned.read(window) for window, _, _ in squares]
            patches = [(values, known & valid) for (values, known), (_, valid) in zip(read, own)]
            covered = sum(int(known.sum()) for _, known in patches) / sum(int(valid.sum()) for _, valid in own)
            if covered < 0.995:
                warn(
                    f"{scene.name} has no data on about {max(1 - covered, 0.01):.0%} of the image. "
                    "There the other bands alone count."
                )
            patches = [patch for patch in patches if patch[1].any()] or _anywhere(aligned)
            numbers = tuple(last_number + number for number in scene.band_numbers)
            extras.append(Extra(scene, aligned, numbers, Matching.fit(own, patches)))
            last_number += scene.last_band_number
        return cls(image.name, image.grid, image, tuple(extras))

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return (*self.image.band_numbers, *(number for extra in self.extras for number in extra.numbers))

    @property
    def band_groups(self) -> tuple[int, ...]:
        return (self.image.band_count, *(len(extra.numbers) for extra in self.extras))

    @property
    def data_window(self) -> Window:
        return self.image.data_window

    def for_bands_in_use(self, values: Sequence[float] | None) -> Sequence[float] | None:
        if values is None:
            return None
        for further in (0, self.band_count - self.image.band_count):
            own = self.image.for_bands_in_use(values[: len(values) - further]) or ()
            if len(own) == self.image.band_count:
                return [*own, *values[len(values) - further :]]
        return values

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        """Every band in its own units, with NaN in the gaps of a further raster."""
        values, valid = self.image.read_exact(window)
        parts = [values]
        for extra in self.extras:
            own, known = extra.aligned.read_exact(window)
            own = own.astype(np.result_type(own.dtype, np.float32))
            own[~known] = np.nan
            parts.append(own)
        stacked = np.concatenate(parts, axis=2)
        stacked[~valid] = 0
        return stacked, valid

    def read(self, window: Window) -> tuple[Image, Mask]:
        """What methods see: the further bands in the image's units, with their gaps closed."""
        image, valid = self.image.read(window)
        if not valid.any():
            return np.zeros((*window.shape, self.band_count), np.float32), valid
        stacked = np.concatenate([image, *(extra.matched(window) for extra in self.extras)], axis=2)
        stacked[~valid] = 0
        return stacked, valid


def _anywhere(aligned: Source) -> list[tuple[Image, Mask]]:
    try:
        return [(values, valid) for _, values, valid in aligned.sample_blocks(_SIDE, _SQUARES)]
    except NoDataError:
        raise GirihError(f"{aligned.name} has no data over the image; check it, or leave it out of EXTRA.") from None
