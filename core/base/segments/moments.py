"""Band means and deviations by segment, in a form that can be added up across tiles."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, Labels, Mask
from ..kernels import kernel


def band_moments(labels: Labels, count: int, values: Array, valid: Mask) -> Array:
    """(count, 1 + 3 bands) for labels 1..count: pixels, and by band the values, means and sums of squared deviations.

    NaN in a valid pixel is a gap in that band alone.
    """
    wide = values.dtype.itemsize > 4 or (values.dtype.itemsize == 4 and values.dtype.kind in "iu")
    values, bands = np.ascontiguousarray(values, np.float64 if wide else np.float32), values.shape[2]
    found = _band_moments(labels, count, values, np.ascontiguousarray(valid))[1:]
    moments = found.take([0, *[1] * bands, *range(2, 2 + 2 * bands)], axis=1)
    for band in np.flatnonzero(np.isnan(found[:, 2 : 2 + bands]).any(axis=0)):
        plane = np.ascontiguousarray(values[..., band : band + 1])
        moments[:, 1 + band :: bands] = _band_moments(labels, count, plane, valid & ~np.isnan(plane[..., 0]))[1:, 1:]
    return moments


def pooled_moments(parts: Array) -> Array:
    """The row for the union of the segments in these rows."""
    weights, means, squares = np.split(parts[:, 1:], 3, axis=1)
    mean = (weights * means).sum(axis=0) / np.maximum(weights.sum(axis=0), 1)
    return np.r_[parts[:, 0].sum(), weights.sum(axis=0), mean, (squares + weights * (means - mean) ** 2).sum(axis=0)]


def add_moments(totals: Array, rows: Array, parts: Array) -> None:
    """Pool each of `parts` into a row of `totals`. A row may take several."""
    touched, rows = np.unique(rows, return_inverse=True)
    parts, rows = np.concatenate([totals[touched], parts]), np.r_[np.arange(len(touched)), rows]
    order = np.argsort(rows, kind="stable")
    parts, rows, starts = parts[order], rows[order], np.searchsorted(rows[order], np.arange(len(touched)))
    weights, means, squares = np.split(parts[:, 1:], 3, axis=1)
    pixels, counts = np.add.reduceat(parts[:, 0], starts), np.add.reduceat(weights, starts)
    mean = np.add.reduceat(weights * means, starts) / np.maximum(counts, 1)
    squares = np.add.reduceat(squares + weights * (means - mean[rows]) ** 2, starts)
    totals[touched] = np.column_stack([pixels, counts, mean, squares])


def means_and_deviations(moments: Array) -> tuple[Array, Array]:
    """Each (segments, bands), and NaN where a segment has no value."""
    counts, means, squares = np.split(moments[:, 1:], 3, axis=1)
    seen = np.where(counts > 0, counts, np.nan)
    return means + 0 * seen, np.sqrt(squares / seen)


def _band_moments(labels: Labels, count: int, values: Array, valid: Mask) -> Array:
    bands = values.shape[2]
    # Sums are taken from each segment's first value, so that a large offset costs no precision.
    moments, first = np.zeros((count + 1, 2 + 2 * bands)), np.zeros((count + 1, bands))
    _sum_steps(labels, values, valid, first, moments)
    pixels, totals, squares = np.maximum(moments[:, 1:2], 1), moments[:, 2 : 2 + bands], moments[:, 2 + bands :]
    with np.errstate(invalid="ignore", over="ignore"):
        return np.hstack([moments[:, :2], first + totals / pixels, np.maximum(squares - totals * totals / pixels, 0)])


@kernel
def _sum_steps(labels: Labels, values: Array, valid: Mask, first: Array, moments: Array) -> None:
    bands = values.shape[2]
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
