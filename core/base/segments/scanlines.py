"""The pixels of polygons that may overlap, as sheets on which none do."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Array, Labels
from ..kernels import kernel
from ..windows import Window


def pixel_runs(vertices: Array, polygon_of: Array, window: Window) -> Array:
    """(runs, 4): polygon, row, first column and end column in the window, of the pixels whose centres are inside.

    `vertices` are (column, row) along closed rings. `polygon_of` each, in rising order, is -1 for a ring's last.
    """
    crossings = _crossings(np.ascontiguousarray(vertices - window.origin[::-1], float), polygon_of, *window.shape)
    crossings = crossings[np.lexsort(crossings.T[::-1])]
    runs = np.column_stack([crossings[::2], crossings[1::2, 2]])
    return runs[runs[:, 2] < runs[:, 3]]


def sheets(runs: Array, shape: tuple[int, int]) -> Iterator[Labels]:
    """Label images that together hold each owner, from 1, once and whole. An owner's runs follow one another."""
    while len(runs):
        labels = np.zeros(shape, np.uint32)
        runs = runs[~paint_runs(runs, labels, False)]
        yield labels


@kernel
def paint_runs(runs: Array, labels: Labels, covers: bool) -> Array:
    """Paint each owner that finds its pixels free, or all if later ones may cover them. Returns which runs were."""
    painted, first = np.zeros(len(runs), np.bool_), 0
    while first < len(runs):
        end, is_free = first, True
        while end < len(runs) and runs[end, 0] == runs[first, 0]:
            if is_free and not covers:
                for column in range(runs[end, 2], runs[end, 3]):
                    is_free &= labels[runs[end, 1], column] == 0
            end += 1
        for run in range(first, end if is_free else first):
            painted[run] = True
            for column in range(runs[run, 2], runs[run, 3]):
                labels[runs[run, 1], column] = runs[run, 0]
        first = end
    return painted


@kernel
def _crossings(vertices: Array, polygon_of: Array, height: int, width: int) -> Array:
    """Where sides cross the middles of rows: the polygon, the row, and the first column whose centre is beyond."""
    crossings = np.empty((0, 3), np.int64)
    for fills in (False, True):
        count = 0
        for side in range(len(vertices) - 1):
            # Always downwards, so that two polygons agree on a side that they share.
            upper = side + (vertices[side, 1] > vertices[side + 1, 1])
            lower = 2 * side + 1 - upper
            x0, y0, x1, y1 = vertices[upper, 0], vertices[upper, 1], vertices[lower, 0], vertices[lower, 1]
            top, bottom = math.ceil(min(max(y0, 0), height) - 0.5), math.ceil(min(max(y1, 0), height) - 0.5)
            for row in range(top, bottom if polygon_of[side] >= 0 else top):
                if fills:
                    x = min(max(x0 + (row + 0.5 - y0) * (x1 - x0) / (y1 - y0), 0), width)
                    crossings[count, 0], crossings[count, 1] = polygon_of[side], row
                    crossings[count, 2] = math.floor(x + 0.5)
                count += 1
        if not fills:
            crossings = np.empty((count, 3), np.int64)
    return crossings
