"""Where the pixels of the map canvas lie on a raster, in any CRS and at any rotation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.windows import Window
from ..io.geo.grid import Grid

#: A view of more pixels is previewed in a square of `SIDE` at its centre.
MOST_PIXELS = 1_400_000
SIDE = 1024
#: Windows end on multiples of this, so that a small pan needs no new one.
_SNAP = 64


@dataclass(frozen=True)
class Screen:
    """A lattice over the canvas, from corner to corner, in the raster's CRS. NaN marks points that have no place."""

    width: int
    height: int
    x: tuple[tuple[float, ...], ...]
    y: tuple[tuple[float, ...], ...]

    @classmethod
    def of(cls, sent: Mapping[str, Any]) -> Screen:
        return cls(sent["width"], sent["height"], tuple(map(tuple, sent["x"])), tuple(map(tuple, sent["y"])))

    def pixels(self, grid: Grid) -> tuple[Array, Array]:
        """The raster's (row, column) under each pixel of the canvas. Both are -1 off the raster."""
        lattice = grid.to_pixels(np.array(self.x), np.array(self.y))
        columns, rows = (_stretched(_stretched(values.T, self.width).T, self.height) for values in lattice)
        off = ~inside(rows, columns, grid.whole)
        rows[off] = columns[off] = -1
        return rows.astype(np.int32), columns.astype(np.int32)


def inside(rows: Any, columns: Any, window: Window) -> Any:
    return (rows >= window.row) & (rows < window.bottom) & (columns >= window.column) & (columns < window.right)


def choose_window(rows: Array, columns: Array, whole: Window, previous: Window | None) -> Window | None:
    """The window to work on for a canvas that shows these pixels, or None if it shows none."""
    shown = rows >= 0
    if not shown.any():
        return None
    if whole.pixels <= MOST_PIXELS:
        return whole
    rows, columns = rows[shown], columns[shown]
    top, left = int(rows.min()), int(columns.min())
    seen = Window(top, left, int(rows.max()) + 1 - top, int(columns.max()) + 1 - left)
    if previous is not None and seen.clipped(previous) == seen:
        return previous
    if seen.pixels <= MOST_PIXELS:
        return _snapped(seen).clipped(whole)
    height, width = min(seen.height, SIDE), min(seen.width, SIDE)
    top, left = (top + (seen.height - height) // 2), (left + (seen.width - width) // 2)
    return Window(top // _SNAP * _SNAP, left // _SNAP * _SNAP, height, width)


def _snapped(window: Window) -> Window:
    top, left = window.row // _SNAP * _SNAP, window.column // _SNAP * _SNAP
    return Window(top, left, -((top - window.bottom) // _SNAP) * _SNAP, -((left - window.right) // _SNAP) * _SNAP)


def _stretched(values: Array, length: int) -> Array:
    """Rows from edge to edge, interpolated at the centres of `length` pixels."""
    at = (np.arange(length) + 0.5) * ((len(values) - 1) / length)
    before = at.astype(np.intp)
    return np.asarray(values[before] + np.diff(values, axis=0)[before] * (at - before)[:, None])
