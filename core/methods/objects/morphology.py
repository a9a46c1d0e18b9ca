"""Erosion and dilation by a rectangle. They give what SciPy's filters do, several times as fast."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from ...base.parallel import over_rows

#: A band of about this many pixels stays in the cache through all its passes.
_BAND_PIXELS = 1 << 17


def eroded(plane: Array, down: int = 1, across: int = 1) -> Array:
    """The least value within so many rows and columns of each pixel."""
    return _filtered(np.minimum, plane, down, across)


def dilated(plane: Array, down: int = 1, across: int = 1) -> Array:
    return _filtered(np.maximum, plane, down, across)


def _filtered(extreme: np.ufunc, plane: Array, down: int, across: int) -> Array:
    (height, width), result = plane.shape, np.empty(plane.shape, plane.dtype)

    def filter_band(top: int, end: int) -> None:
        band = _running(extreme, plane[np.arange(top - down, end + down).clip(0, height - 1)], 2 * down + 1)
        band = np.hstack([band[:, :1].repeat(across, 1), band, band[:, -1:].repeat(across, 1)])
        result[top:end] = _running(extreme, band.T, 2 * across + 1).T

    over_rows(filter_band, height, rows=max(_BAND_PIXELS // width, 4 * down, 1))
    return result


def _running(extreme: np.ufunc, values: Array, length: int) -> Array:
    """Over each run of `length` rows. Every pass doubles the rows that a value stands for."""
    covered = 1
    while covered < length:
        step = min(covered, length - covered)
        values, covered = extreme(values[:-step], values[step:]), covered + step
    return values
