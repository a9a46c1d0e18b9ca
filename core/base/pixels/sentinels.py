"""Numbers that stand for no data although the file does not say so. They are told by how far they lie from the data."""

from __future__ import annotations

import math
import re

import numpy as np

from ..arrays import Array

#: With fewer values than this, a band is a drawing or holds classes, and its gaps mean nothing.
FEWEST_VALUES = 12

_MOST_SENTINELS = 3
_REPEATS = 4
_TYPE_ENDS = {sign * (2**bits - less) for bits in (15, 16, 31, 32) for less in (0, 1, 2) for sign in (1, -1)}
#: Whole numbers this near to each other are neighbours on the sensor's scale.
_NEAR = 8


def is_customary(value: float) -> bool:
    """Whether tools write this number for no data: nines, the ends of the integer types, or minus a power of ten."""
    return (
        value in _TYPE_ENDS
        or value in (-127, -128)
        or bool(re.fullmatch(r"-99+(\.9+)?|999+(\.9+)?|-1(00+)?|.*e\+\d+", f"{value:.7g}"))
    )


def doubtful_bands(pixels: Array) -> Array:
    """The bands of a (pixels, bands) sample in which `fill_limits` may find something. Most have no gap at all."""
    ordered = np.sort(np.ascontiguousarray(pixels.T), axis=1).astype(np.float64)
    if ordered.shape[1] < 2:
        return np.empty(0, int)
    with np.errstate(invalid="ignore", over="ignore"):
        is_unbroken = np.diff(ordered, axis=1).max(axis=1) < (ordered[:, -1] - ordered[:, 0]) / 10
    return np.flatnonzero(~is_unbroken | (ordered[:, 0] <= -99) | (ordered[:, 0] == -1))


def fill_limits(band: Array) -> tuple[float, float]:
    """From a sample of one band: values at or below the first are fill, as are those at or above the second."""
    values, counts = np.unique(band.astype(np.float64), return_counts=True)
    is_drawing = len(values) < FEWEST_VALUES
    if is_drawing:
        core = values[[abs(value) < 999 or not is_customary(value) for value in values.tolist()]]
    else:
        core = values[_MOST_SENTINELS:-_MOST_SENTINELS]
    if not len(core):
        return -math.inf, math.inf
    span, step = float(core[-1] - core[0]), float((core == np.rint(core)).all())
    limits = [-math.inf, math.inf]
    for side, beyond in enumerate((np.flatnonzero(values < core[0])[::-1], np.flatnonzero(values > core[-1]))):
        for at in beyond:
            value, inner = float(values[at]), float(values[at + 1 - 2 * side])
            if abs(value - inner) >= _NEAR * step and _is_far(value, inner, span, counts[at] >= _REPEATS):
                limits[side] = value
                break
    if not is_drawing and values[0] <= -999 and counts[0] >= _REPEATS and is_customary(values[0]):
        limits[0] = max(limits[0], _blend_limit(band[band > values[0]], values[0]))
    return limits[0], limits[1]


def with_usual_sentinels(limits: tuple[float, float], band: Array) -> tuple[float, float]:
    """Limits that also rule out -9999 and the top of a 16-bit type, if a sample of the band is nowhere near them."""
    low, high = limits
    if band.dtype.kind in "if" and band.min() > -2000:
        low = max(low, -9999.0)
    if band.dtype.kind in "iu" and band.dtype.itemsize == 2 and band.max() < np.iinfo(band.dtype).max / 4:
        high = min(high, float(np.iinfo(band.dtype).max))
    return low, high


def is_byte_like(pixels: Array) -> bool:
    """Whether the values are those of an 8-bit picture, in whatever type they are stored."""
    if pixels.dtype == np.uint8 or not pixels.size:
        return True
    return bool(pixels.min() >= 0 and pixels.max() <= 255 and (pixels == np.rint(pixels)).all())


def stands_alone(pixels: Array, value: Array | float) -> bool:
    """Whether (pixels, bands) hold `value` but nothing close to it. Clipped shadow and glare fade into their value."""
    offsets = np.abs(pixels.astype(np.float64) - value)
    farthest = offsets.max(axis=1)
    close = farthest < _NEAR if (pixels == np.rint(pixels)).all() else offsets.min(axis=1) == 0
    exact = np.count_nonzero(farthest == 0)
    return exact >= _REPEATS and np.count_nonzero(close) - exact <= 0.01 * exact


def _is_far(value: float, inner: float, span: float, is_repeated: bool) -> bool:
    gap = abs(value - inner)
    if value == 0:
        return False  # It may be water, shadow or the ground under heights, so its shape or the other bands decide.
    if value < inner and value < 0 and is_customary(value):
        return (gap > span / 4 and (is_repeated or value <= -999)) or (is_repeated and inner >= 0)
    if value > inner and is_customary(value):
        return gap > span and (is_repeated or value >= 9999)
    # A bright thing may be saturated, and so constant; nothing real is as far below the rest.
    return is_repeated and gap > (2 if value < min(inner, 0) else 30) * max(span, abs(inner) / 4)


def _blend_limit(others: Array, sentinel: float) -> float:
    """Resampling mixes a sentinel into its neighbours, and so fills the gap between it and data that are positive."""
    low, high = np.percentile(others, [5, 95])
    if low < 0 or low - sentinel < high - low:
        return -math.inf
    limit = -float(high - low) / 4
    return limit if np.count_nonzero(others < limit) >= _REPEATS else sentinel
