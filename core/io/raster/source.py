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
#: With many bands, a sample has fewer pixels and comes from smaller blocks, so that it fits the least `MEMORY`.
_SAMPLE_VALUES = 1 << 22
_LATTICE_SIDE, _LATTICE_WINDOW = 8, 32


class NoDataError(GirihError):
    """A source has no valid pixel."""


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
        count = min(count, _SAMPLE_VALUES // self.band_count)
        if self.data_window.pixels * self.band_count <= _WHOLE_VALUES:
            image, valid = self.read(self.data_window)
            if not valid.any():
                raise self.no_data_error()
            return sample_pixels(image, valid, count)
        side = self._block_side
        share = count / min(_BLOCKS * side**2, self.data_window.pixels)
        blocks = self.sample_blocks(side, _BLOCKS)
        return np.concatenate(
            [sample_pixels(image, valid, max(math.ceil(share * valid.sum()), 64)) for _, image, valid in blocks]
        )

    def sample_blocks(self, side: int, count: int) -> Iterator[tuple[Window, Image, Mask]]:
        """Up to `count` squares that hold data, spread over the scene and not overlapping; all, if there are fewer.

        With hundreds of bands they are smaller than asked for.
        """
        found, side = 0, min(side, self._block_side) if self.band_count > 256 else side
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
        next(self.sample_blocks(self._block_side, 1))

    def data_share(self) -> tuple[float, bool]:
        """The share of the grid that is data, and whether that is exact. A large scene is read on a lattice."""
        area = self.data_window
        if is_exact := area.pixels * self.band_count <= _SAMPLE_VALUES:
            windows = [area]
        else:
            count = _LATTICE_SIDE if self.band_count <= 64 else _LATTICE_SIDE // 2
            windows = _lattice(area, count, _LATTICE_WINDOW)
        shares = [self.read_exact(window)[1].mean() if self.may_hold(window) else 0 for window in windows]
        return float(np.mean(shares)) * area.pixels / self.grid.whole.pixels, is_exact

    @property
    def _block_side(self) -> int:
        return _BLOCK if self.band_count <= 64 else _BLOCK // 2 if self.band_count <= 256 else _BLOCK // 4

    def no_data_error(self) -> NoDataError:
        return NoDataError(
            f"{self.name} has no valid pixel where it is read; check its no-data value, BANDS, EXTENT and AREA."
        )


def _lattice(area: Window, count: int, side: int) -> list[Window]:
    """`count` squared windows, no two of them in one row or column, from the top down."""
    total = count**2
    places = [((at + 0.5) / total, (at % count * count + at // count + 0.5) / total) for at in range(total)]
    height, width = min(side, area.height), min(side, area.width)
    return [
        Window(int(down * (area.height - height)), int(across * (area.width - width)), height, width).moved(
            *area.origin
        )
        for down, across in places
    ]


def blank_invalid(values: Array, valid: Mask) -> tuple[Array, Mask]:
    """Take NaN, infinity and fill out of the mask, and zero the values outside it, in place."""
    if values.dtype.kind == "f" and values.size:
        valid &= finite_pixels(values)
    if not valid.all():
        values[~valid] = 0
    return values, valid
