"""Anything that can be read window by window, and the samples that scene statistics are fitted to."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from ...base.arrays import Array, Image, Mask, finite_pixels, sample_pixels
from ...base.errors import GirihError
from ...base.windows import Window, spread_windows
from ..geo.grid import Grid

_WHOLE_VALUES = 1 << 24  # A scene of up to this many values is sampled as a whole.
_BLOCK = 256
_BLOCKS = 128


class Source(ABC):
    """Pixels on a grid. A source holds no open file, so it can go to another thread or computer."""

    name: str
    grid: Grid

    @property
    @abstractmethod
    def band_numbers(self) -> tuple[int, ...]:
        """The N in each band's `mean_N`."""

    @abstractmethod
    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        """New arrays: (rows, columns, bands) values in a type that loses nothing, 0 where not valid, and the mask."""

    @property
    def band_count(self) -> int:
        return len(self.band_numbers)

    @property
    def band_groups(self) -> tuple[int, ...]:
        """How many bands are the image's own, and then how many each further raster adds."""
        return (self.band_count,)

    @property
    def data_window(self) -> Window:
        """No pixel outside this window is valid."""
        return self.grid.whole

    def may_hold(self, window: Window) -> bool:
        """False where it is known, without reading, that no pixel of a window is valid."""
        return bool(window.clipped(self.data_window).pixels)

    def for_bands_in_use(self, values: Sequence[float] | None) -> Sequence[float] | None:
        """A parameter with a value for each chosen band, less those of the bands that were left out as empty."""
        return values

    def read(self, window: Window) -> tuple[Image, Mask]:
        values, valid = self.read_exact(window)
        return np.ascontiguousarray(values, np.float32), valid

    def sample(self, count: int = 1 << 16) -> Array:
        """About `count` valid pixels from all over the scene, as (pixels, bands). Tiling has no say in it."""
        if self.data_window.pixels * self.band_count <= _WHOLE_VALUES:
            image, valid = self.read(self.data_window)
            if not valid.any():
                raise self.no_data_error()
            return sample_pixels(image, valid, count)
        share = count / min(_BLOCKS * _BLOCK**2, self.data_window.pixels)
        blocks = self.sample_blocks(_BLOCK, _BLOCKS)
        return np.concatenate(
            [sample_pixels(image, valid, max(math.ceil(share * valid.sum()), 64)) for _, image, valid in blocks]
        )

    def sample_blocks(self, side: int, count: int) -> Iterator[tuple[Window, Image, Mask]]:
        """Up to `count` squares that hold data, spread over the scene and not overlapping; all, if there are fewer."""
        found = 0
        for tried, window in enumerate(spread_windows(self.data_window, side)):
            if found >= count or (found >= 8 and tried >= 16 * count):
                return
            if not self.may_hold(window):
                continue
            image, valid = self.read(window)
            if valid.any():
                found += 1
                yield window, image, valid
        if not found:
            raise self.no_data_error()

    def require_data(self) -> None:
        """Raise `no_data_error` if no pixel is valid. Reads no further than the first that is."""
        next(self.sample_blocks(256, 1))

    def no_data_error(self) -> GirihError:
        return GirihError(
            f"{self.name} has no valid pixel where it is read; check its no-data value, BANDS, EXTENT and AREA."
        )


def blank_invalid(values: Array, valid: Mask) -> tuple[Array, Mask]:
    """Take NaN, infinity and fill out of the mask, and zero the values outside it, in place."""
    if values.dtype.kind == "f" and values.size:
        valid &= finite_pixels(values)
    if not valid.all():
        values[~valid] = 0
    return values, valid
