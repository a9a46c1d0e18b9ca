"""Rectangles of pixels."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .arrays import Origin


class Window(NamedTuple):
    row: int
    column: int
    height: int
    width: int

    @property
    def origin(self) -> Origin:
        return self.row, self.column

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def bottom(self) -> int:
        """One past the last row."""
        return self.row + self.height

    @property
    def right(self) -> int:
        """One past the last column."""
        return self.column + self.width

    @property
    def pixels(self) -> int:
        return self.height * self.width

    def grown(self, margin: int) -> Window:
        return Window(self.row - margin, self.column - margin, self.height + 2 * margin, self.width + 2 * margin)

    def moved(self, rows: int, columns: int) -> Window:
        return Window(self.row + rows, self.column + columns, self.height, self.width)

    def clipped(self, other: Window) -> Window:
        """The part that lies in `other`; it may have no pixels."""
        row, column = max(self.row, other.row), max(self.column, other.column)
        bottom, right = min(self.bottom, other.bottom), min(self.right, other.right)
        return Window(row, column, max(bottom - row, 0), max(right - column, 0))

    def within(self, outer: Window) -> tuple[slice, slice]:
        """The index of this window in an array that covers `outer`."""
        row, column = self.row - outer.row, self.column - outer.column
        return slice(row, row + self.height), slice(column, column + self.width)

    def split(self, height: int, width: int) -> list[Window]:
        """Cut into windows of at most this size, in raster order."""
        return [
            Window(row, column, min(height, self.bottom - row), min(width, self.right - column))
            for row in range(self.row, self.bottom, height)
            for column in range(self.column, self.right, width)
        ]


def spread_windows(whole: Window, side: int) -> Iterator[Window]:
    """Every square of a window, in an order whose every beginning is spread evenly."""
    rows, columns = -(-whole.height // side), -(-whole.width // side)
    # The plastic number's multiples make a dither pattern with no clumps and no rows.
    dither = np.arange(rows)[:, None] * 0.5698402909980532 + np.arange(columns) * 0.7548776662466927
    dither += 0.5
    dither %= 1
    for cell in map(int, np.argsort(dither, axis=None)):
        yield Window(cell // columns * side, cell % columns * side, side, side).moved(*whole.origin).clipped(whole)
