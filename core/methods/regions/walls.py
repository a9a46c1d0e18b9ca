"""Barriers as walls between pixels. A line takes up no pixel: it parts those whose centres lie on its two sides."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array, Origin
from ...base.kernels import inline_kernel, kernel

#: The bits of a uint8 wall image.
WALL_RIGHT, WALL_BELOW = 1, 2


def walls_of_zones(zones: Array) -> Array:
    """Walls wherever the value of a (rows, columns) array changes."""
    walls = np.zeros(zones.shape, np.uint8)
    walls[:, :-1][zones[:, :-1] != zones[:, 1:]] |= WALL_RIGHT
    walls[:-1][zones[:-1] != zones[1:]] |= WALL_BELOW
    return walls


def walls_of_lines(lines: Sequence[Array], shape: tuple[int, int], origin: Origin = (0, 0)) -> Array:
    """The walls in a window, from lines of (column, row) vertices. The scene's first pixel has its corner at (0, 0)."""
    walls = np.zeros(shape, np.uint8)
    if len(lines):
        strokes = np.concatenate([np.hstack([line[:-1, :2], line[1:, :2]]) for line in lines]).astype(np.float64)
        # The odd offsets take lines that run exactly through pixel centres off them, so that no gap can open there.
        strokes = strokes[np.isfinite(strokes).all(axis=1)] - np.tile([0.5 - 1.37e-6, 0.5 - 0.59e-6], 2)
        _mark_crossings(np.ascontiguousarray(strokes), *origin, walls)
    return walls


@inline_kernel
def _ceiling(value: float, low: int, high: int) -> int:
    return int(np.ceil(min(max(value, low), high)))


@kernel
def _mark_crossings(strokes: Array, top: int, left: int, walls: Array) -> None:
    """Strokes are (x, y, x, y), with pixel centres at whole numbers."""
    bottom, right = top + walls.shape[0], left + walls.shape[1]
    for stroke in range(len(strokes)):
        x0, y0, x1, y1 = strokes[stroke, 0], strokes[stroke, 1], strokes[stroke, 2], strokes[stroke, 3]
        for y in range(_ceiling(min(y0, y1), top, bottom), _ceiling(max(y0, y1), top, bottom)):
            crossing = x0 + (y - y0) * (x1 - x0) / (y1 - y0)
            if left <= crossing < right:
                walls[y - top, int(np.floor(crossing)) - left] |= WALL_RIGHT
        for x in range(_ceiling(min(x0, x1), left, right), _ceiling(max(x0, x1), left, right)):
            crossing = y0 + (x - x0) * (y1 - y0) / (x1 - x0)
            if top <= crossing < bottom:
                walls[int(np.floor(crossing)) - top, x - left] |= WALL_BELOW
