"""Counting by id, in time linear in pixels however large and scattered the ids are."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array, Labels
from ...base.errors import GirihError
from ...base.kernels import kernel

LARGEST_ID = 2**32 - 1
_NO_IMAGE = np.empty((0, 0), np.uint32)


def share(part: float, whole: float) -> float:
    """part / whole, or NaN where there is no whole."""
    return float(part / whole) if whole else math.nan


def harmonic_mean(first: float, second: float) -> float:
    """The F score of two shares. It is 0 if either is, even where the other is undefined."""
    return 0.0 if first == 0 or second == 0 else 2 * first * second / (first + second)


def as_labels(labels: ArrayLike, shape: tuple[int, ...] | None = None) -> Labels:
    """A caller's label image as `Labels`, checked against the shape of its partner."""
    values = np.asarray(labels)
    if values.ndim != 2 or values.dtype.kind not in "bui" or values.shape != (shape or values.shape):
        raise GirihError(
            f"The labels have shape {values.shape} and type {values.dtype}; "
            f"pass whole numbers of shape {shape or '(rows, columns)'}."
        )
    if values.dtype != np.uint32 and values.size and (values.min() < 0 or values.max() > LARGEST_ID):
        raise GirihError(f"The labels run from {values.min()} to {values.max()}; number them from 1, with 0 for none.")
    return np.ascontiguousarray(values, np.uint32)


def count_pairs(first: Labels, second: Labels) -> tuple[Array, Array]:
    """The pairs of ids that share a pixel, as first << 32 | second, and their pixel counts."""
    return _tally(first, second, _NO_IMAGE)


def dense_labels(labels: Labels) -> tuple[Labels, Array]:
    """Number the ids from 0 in order of appearance. Returns that image and the id of each number."""
    numbers = np.empty(labels.shape, np.uint32)
    keys, _ = _tally(labels, labels, numbers)
    return numbers, keys.astype(np.uint32)


def sum_by_key(keys: Array, values: Array) -> tuple[Array, Array]:
    """The distinct keys in order, and the sum of the rows of `values` for each."""
    order, starts = group_rows(keys)
    return keys[order[starts]], np.add.reduceat(values[order], starts)


def group_rows(keys: Array) -> tuple[Array, Array]:
    """The order that sorts `keys`, and where each run of equal keys starts in it."""
    order = np.argsort(keys, kind="stable")
    ordered = keys[order]
    return order, np.flatnonzero(np.r_[len(keys) > 0, ordered[1:] != ordered[:-1]])


def _tally(first: Labels, second: Labels, numbers: Labels) -> tuple[Array, Array]:
    bits = max(first.size.bit_length() - 5, 8)
    while True:
        keys, counts = np.empty(1 << bits - 1, np.uint64), np.zeros(1 << bits - 1, np.int64)
        found = _hash_pairs(first, second, bits, keys, counts, numbers)
        if found >= 0:
            return keys[:found].copy(), counts[:found].copy()
        bits += 2


@kernel
def _hash_pairs(first: Labels, second: Labels, bits: int, keys: Array, counts: Array, numbers: Labels) -> int:
    """Look up each run of a row once. Returns the number of pairs, or -1 if `keys` is too short."""
    table = np.full(1 << bits, -1, np.int32)
    width = first.shape[1]
    found = 0
    for y in range(first.shape[0]):
        x = 0
        while x < width:
            start, one, other = x, first[y, x], second[y, x]
            while x < width and first[y, x] == one and second[y, x] == other:
                x += 1
            key = np.uint64(one) << np.uint64(32) | np.uint64(other)
            slot = np.int64(key * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(64 - bits))
            while table[slot] >= 0 and keys[table[slot]] != key:
                slot = (slot + 1) & (len(table) - 1)
            if table[slot] < 0:
                if found == len(keys):
                    return -1
                table[slot], keys[found] = found, key
                found += 1
            number = table[slot]
            counts[number] += x - start
            if numbers.size:
                for column in range(start, x):
                    numbers[y, column] = number
    return found
