"""A small picture of a scene of any size, filled in tile by tile."""

from __future__ import annotations

import math

import numpy as np

from ..base.arrays import Array, Mask
from ..base.windows import Window

#: The most pixels along a side of a report's picture.
PICTURE_SIDE = 900
_BLOCKS = 3


def overview_step(whole: Window) -> int:
    """The scene's pixels to one of its overview, along a side."""
    return math.ceil(max(whole.shape) / PICTURE_SIDE)


def thinned(values: Array, window: Window, step: int) -> Array:
    """Of a window's pixels, those that the overview shows."""
    return values[-window.row % step :: step, -window.column % step :: step].copy()


class Overview:
    """Every `step`th pixel of a scene, with `planes` values each."""

    def __init__(self, whole: Window, planes: int, dtype: type) -> None:
        self.whole, self.step = whole, overview_step(whole)
        self.values: Array = np.zeros((-(-whole.height // self.step), -(-whole.width // self.step), planes), dtype)

    def place(self, window: Window, part: Array) -> None:
        """Put in a window's `thinned` pixels."""
        top, left = -(-window.row // self.step), -(-window.column // self.step)
        self.values[top : top + part.shape[0], left : left + part.shape[1]] = part

    def busiest_window(self, marks: Mask) -> Window:
        """A window of the scene, small enough to show in full, around the densest of the overview's marks."""
        side = max(PICTURE_SIDE // self.step // _BLOCKS, 1)
        rows, columns = (np.arange(0, length, side) for length in marks.shape)
        density = np.add.reduceat(np.add.reduceat(marks.astype(int), rows), columns, axis=1)
        top, left = (
            max(min(int((block + 0.5) * side * self.step) - PICTURE_SIDE // 2, length - PICTURE_SIDE), 0)
            for block, length in zip(np.unravel_index(density.argmax(), density.shape), self.whole.shape)
        )
        return Window(top, left, PICTURE_SIDE, PICTURE_SIDE).clipped(self.whole)


def window_text(window: Window) -> str:
    return f"columns {window.column} to {window.right - 1} and rows {window.row} to {window.bottom - 1}"
