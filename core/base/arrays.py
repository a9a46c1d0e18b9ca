"""The array forms that all methods share, and the check that brings a caller's arrays into them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from .errors import GirihError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[Any]
    #: float32, (rows, columns, bands), C order, finite, and 0 where the mask is false.
    Image = NDArray[np.float32]
    #: bool, (rows, columns); true where there is data.
    Mask = NDArray[np.bool_]
    #: uint32, (rows, columns); ids from 1, and 0 for no data.
    Labels = NDArray[np.uint32]
else:  # NumPy 1.20 has no NDArray.
    Array = Image = Mask = Labels = np.ndarray
#: (row, column) of a window's first pixel in its scene. Grids and tie-breaks are anchored to the scene with it.
Origin = tuple[int, int]
MaskLike = Optional[ArrayLike]

#: Values this large are fill, declared or not: tools write the lowest float for no data.
LARGEST_VALUE = 1e38
SAMPLE_PIXELS = 1 << 18


def as_image(image: ArrayLike, mask: MaskLike = None) -> tuple[Image, Mask]:
    """Copy a (rows, columns[, bands]) array into an `Image` and its `Mask`. NaN and infinity are no data."""
    data = np.ma.getdata(image)
    if data.ndim not in (2, 3) or data.size == 0 or data.dtype.kind not in "buifc":
        raise GirihError(
            f"The image has shape {data.shape} and type {data.dtype}; pass numbers as (rows, columns[, bands])."
        )
    with np.errstate(over="ignore"):
        values = np.array(np.atleast_3d(np.abs(data) if data.dtype.kind == "c" else data), np.float32, order="C")
    valid = np.ones(values.shape[:2], bool)
    if data.dtype.kind in "fc":
        valid &= finite_pixels(values)
    if np.ma.is_masked(image):
        valid &= ~np.atleast_3d(np.ma.getmaskarray(image)).any(axis=2)
    if mask is not None:
        if np.shape(mask) != valid.shape:
            raise GirihError(f"The mask has shape {np.shape(mask)}; pass one of the image's shape, {valid.shape}.")
        valid &= np.asarray(mask, bool)
    if not valid.any():
        raise GirihError("The image has no valid pixel; check its mask and its no-data values.")
    if not valid.all():
        values[~valid] = 0
    return values, valid


def finite_pixels(values: Array) -> Mask:
    """Where every band of a (rows, columns, bands) array holds an ordinary number."""
    if values.min() > -LARGEST_VALUE and values.max() < LARGEST_VALUE:
        return np.ones(values.shape[:2], bool)
    return np.asarray(((values > -LARGEST_VALUE) & (values < LARGEST_VALUE)).all(axis=2))


def sample_pixels(image: Array, valid: Mask, count: int = SAMPLE_PIXELS) -> Array:
    """At most `count` valid pixels, evenly spread, as (pixels, bands)."""
    pixels = image.reshape(valid.size, -1)
    total = int(np.count_nonzero(valid))
    ranks = np.arange(total)[:count] if total <= count else _spread_ranks(total, count)
    return pixels.take(ranks if total == valid.size else np.flatnonzero(valid)[ranks], axis=0)


def band_ranges(pixels: Array, tail_share: float) -> tuple[Array, Array, Array, Array]:
    """Of (pixels, bands), in float64: each band's least value, its two ends without the tails, and its greatest."""
    tail = int(tail_share * len(pixels))
    ordered = np.partition(np.ascontiguousarray(pixels.T), [tail, len(pixels) - 1 - tail], axis=1)
    ends = (ordered.min(axis=1), ordered[:, tail], ordered[:, -1 - tail], ordered.max(axis=1))
    least, low, high, greatest = np.array(ends, np.float64)
    return least, low, high, greatest


def checked_band_weights(weights: Sequence[float] | None, bands: int) -> Array:
    """One weight for each band, of which at least one is above 0. None gives 1 for all."""
    if weights is None:
        return np.ones(bands)
    if len(weights) != bands:
        raise GirihError(f"BAND_WEIGHTS has {len(weights)} numbers for {bands} bands; give one for each band in use.")
    if not any(weights):
        raise GirihError("BAND_WEIGHTS are all 0; give at least one band a weight above 0.")
    return np.array(weights, np.float64)


def _spread_ranks(total: int, count: int) -> Array:
    # Golden-ratio jitter keeps a regular step from locking onto columns or stripes.
    steps = np.arange(count)
    jitter = steps * 0.6180339887498949
    return ((steps + (jitter - np.floor(jitter))) * (total / count)).astype(np.int64).clip(max=total - 1)
