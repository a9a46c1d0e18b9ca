"""Band means and deviations by segment, in a form that can be added up across tiles."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, Labels, Mask
from ..kernels import kernel


def band_moments(labels: Labels, count: int, values: Array, valid: Mask) -> Array:
    """(count, 2 + 2 bands) for labels 1..count: pixels, valid pixels, means, and sums of squared deviations."""
    wide = values.dtype.itemsize > 4 or (values.dtype.itemsize == 4 and values.dtype.kind in "iu")
    values = np.ascontiguousarray(values, np.float64 if wide else np.float32)
    return _band_moments(labels, count, values, np.ascontiguousarray(valid))[1:]


def pooled_moments(parts: Array) -> Array:
    """The row for the union of the segments in these rows."""
    means, squares = np.split(parts[:, 2:], 2, axis=1)
    weights = parts[:, 1:2]
    mean = (weights * means).sum(axis=0) / max(weights.sum(), 1)
    return np.r_[parts[:, :2].sum(axis=0), mean, (squares + weights * (means - mean) ** 2).sum(axis=0)]


def means_and_deviations(moments: Array) -> tuple[Array, Array]:
    """Each (segments, bands), and NaN for a segment with no valid pixel."""
    means, squares = np.split(moments[:, 2:], 2, axis=1)
    seen = np.where(moments[:, 1:2] > 0, moments[:, 1:2], np.nan)
    return means + 0 * seen, np.sqrt(squares / seen)


@kernel
def _band_moments(labels: Labels, count: int, values: Array, valid: Mask) -> Array:
    bands = values.shape[2]
    moments = np.zeros((count + 1, 2 + 2 * bands))
    # Sums are taken from each segment's first value, so that a large offset costs no precision.
    first = np.zeros((count + 1, bands))
    for y in range(labels.shape[0]):
        for x in range(labels.shape[1]):
            label = labels[y, x]
            moments[label, 0] += 1
            if not valid[y, x]:
                continue
            if moments[label, 1] == 0:
                for band in range(bands):
                    first[label, band] = values[y, x, band]
            moments[label, 1] += 1
            for band in range(bands):
                step = values[y, x, band] - first[label, band]
                moments[label, np.uint64(2 + band)] += step
                moments[label, np.uint64(2 + bands + band)] += step * step
    for label in range(count + 1):
        for band in range(bands):
            total, pixels = moments[label, 2 + band], max(moments[label, 1], 1)
            moments[label, 2 + band] = first[label, band] + total / pixels
            moments[label, 2 + bands + band] = max(moments[label, 2 + bands + band] - total * total / pixels, 0)
    return moments


@kernel
def position_sums(numbers: Labels, count: int, top: int, left: int) -> Array:
    """For labels 0..count - 1: the pixels, and the sums of their rows and of their columns."""
    sums = np.zeros((count, 3), np.int64)
    for y in range(numbers.shape[0]):
        for x in range(numbers.shape[1]):
            sums[numbers[y, x], 0] += 1
            sums[numbers[y, x], 1] += top + y
            sums[numbers[y, x], 2] += left + x
    return sums
