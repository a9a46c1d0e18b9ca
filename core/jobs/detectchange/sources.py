"""Two dates on one grid, and their comparison, as sources that can be read window by window."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.smoothing import gaussian_radius, smooth
from ...base.windows import Window
from ...io.geo.grid import Grid
from ...io.raster.source import NoDataError, Source
from ...methods.change.comparison import HALO, DateComparison, Square
from ...methods.change.coregistration import Shift


@dataclass(frozen=True)
class Derived(Source):
    """A source that is worked out from another, on the same grid."""

    source: Source

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.source.name

    @property
    def grid(self) -> Grid:  # type: ignore[override]
        return self.source.grid

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return self.source.band_numbers

    @property
    def data_window(self) -> Window:
        return self.source.data_window

    def may_hold(self, window: Window) -> bool:
        return self.source.may_hold(window)

    def no_data_error(self) -> NoDataError:
        return self.source.no_data_error()

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        around = window.grown(self.halo).clipped(self.grid.whole)
        values, valid = self.derive(*self.source.read(around), around)
        return np.ascontiguousarray(values[window.within(around)]), valid[window.within(around)].copy()

    @property
    def halo(self) -> int:
        """How far `derive` reaches."""
        return 0

    def derive(self, image: Image, valid: Mask, window: Window) -> tuple[Image, Mask]:
        raise NotImplementedError


@dataclass(frozen=True)
class Blurred(Derived):
    """The sharper date, as blurred as the other. Its finer detail would otherwise pass for change."""

    sigma: float

    @property
    def halo(self) -> int:
        return gaussian_radius(self.sigma)

    def derive(self, image: Image, valid: Mask, window: Window) -> tuple[Image, Mask]:
        return smooth(image, valid, self.sigma), valid


@dataclass(frozen=True)
class Coregistered(Derived):
    shift: Shift

    @property
    def halo(self) -> int:
        return self.shift.halo

    def derive(self, image: Image, valid: Mask, window: Window) -> tuple[Image, Mask]:
        return self.shift.remove(image, valid)


@dataclass(frozen=True)
class Pair(Derived):
    """The shared bands of `source`, which is the earlier date, and then those of the later. Both must have data."""

    later: Source
    #: The places of the shared bands in each date.
    bands: tuple[tuple[int, ...], ...]
    overlap: Window

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return tuple(range(1, 2 * len(self.bands[0]) + 1))

    @property
    def data_window(self) -> Window:
        return self.overlap

    def may_hold(self, window: Window) -> bool:
        return bool(window.clipped(self.overlap).pixels) and self.source.may_hold(window)

    def no_data_error(self) -> NoDataError:
        return NoDataError(
            f"{self.name} and {self.later.name} have no ground in common that is clear on both dates; check that both "
            "show one place, and check their clouds, EXTENT, AREA and MASK."
        )

    def derive(self, image: Image, valid: Mask, window: Window) -> tuple[Image, Mask]:
        later, is_known = self.later.read(window)
        both = np.concatenate([date.take(bands, axis=2) for date, bands in zip((image, later), self.bands)], axis=2)
        valid = valid & is_known
        both[~valid] = 0
        return both, valid

    def squares(self, side: int, count: int) -> list[Square]:
        return [_square(image, valid, window) for window, image, valid in self.sample_blocks(side, count)]


@dataclass(frozen=True)
class ComparedPair(Derived):
    """The bands of `DateComparison.compare`, for a `Pair`."""

    comparison: DateComparison

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return tuple(range(1, sum(self.band_groups) + 1))

    @property
    def band_groups(self) -> tuple[int, ...]:
        return self.comparison.groups

    @property
    def halo(self) -> int:
        return HALO

    def derive(self, image: Image, valid: Mask, window: Window) -> tuple[Image, Mask]:
        return self.comparison.compare(_square(image, valid, window)), valid


def _square(both: Image, valid: Mask, window: Window) -> Square:
    earlier, later = map(np.ascontiguousarray, np.split(both, 2, axis=2))
    return Square(earlier, later, valid, window.origin)
