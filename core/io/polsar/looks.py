"""A source with fewer, larger pixels."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Mask
from ...base.radar.matrices import multilook
from ...base.windows import Window
from ..geo.grid import Grid
from ..raster.source import Source

_PIXELS_A_READ = 1 << 18


@dataclass(frozen=True)
class Multilooked(Source):
    """The means of the valid pixels in blocks of `rows` by `columns`."""

    name: str
    grid: Grid
    source: Source
    rows: int
    columns: int

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return self.source.band_numbers

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        """In strips, so that memory does not grow with the looks."""
        stack, valid = np.empty((*window.shape, self.band_count), np.float32), np.empty(window.shape, bool)
        pixels = math.ceil(_PIXELS_A_READ / (self.rows * self.columns))
        for part in window.split(max(pixels // window.width, 1), pixels):
            fine = Window(
                part.row * self.rows, part.column * self.columns, part.height * self.rows, part.width * self.columns
            )
            stack[part.within(window)], valid[part.within(window)] = multilook(
                *self.source.read(fine), self.rows, self.columns
            )
        return stack, valid


def multilooked(source: Source, rows: int, columns: int) -> Source:
    if rows == columns == 1:
        return source
    return Multilooked(source.name, source.grid.coarsened(rows, columns), source, rows, columns)
