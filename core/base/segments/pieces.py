"""Connected pieces of a label image, and the union-find forest that joins things."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, Labels, Mask
from ..kernels import inline_kernel, kernel
from ..parallel import over_rows

_BAND_PIXELS = 1 << 18


def connected_pieces(labels: Array, valid: Mask | None = None) -> tuple[Labels, int]:
    """Number the 4-connected pieces of equal value from 1, in raster order, and count them.

    Pixels outside `valid` get 0. With no mask, those are the pixels whose value is 0.
    """
    if labels.dtype.itemsize == 4 and labels.dtype.kind in "iu":
        labels = labels.view(np.uint32)
    elif labels.dtype.itemsize < 4 and labels.dtype.kind in "biu":
        labels = labels.astype(np.uint32)
    labels = np.ascontiguousarray(labels)
    valid = labels != 0 if valid is None else np.ascontiguousarray(valid)
    pieces = np.empty(labels.shape, np.uint32)
    # Bands of rows are numbered apart, and then joined along the lines between them.
    rows = max(_BAND_PIXELS // max(labels.shape[1], 1), 1)
    counts = over_rows(_number_band, len(labels), labels, valid, pieces, rows=rows)
    if len(counts) < 2:
        return pieces, int(sum(counts))
    bases = np.cumsum([0, *counts], dtype=np.int64)
    above, below = np.s_[rows - 1 : -1 : rows], np.s_[rows::rows]
    band, column = np.nonzero(valid[above] & valid[below] & (labels[above] == labels[below]))
    upper, lower = bases[band] + pieces[above][band, column], bases[band + 1] + pieces[below][band, column]
    numbers, groups = group_numbers(upper, lower, int(bases[-1]) + 1)

    def renumber(top: int, end: int) -> None:
        own = numbers[bases[top // rows] : bases[top // rows + 1] + 1].copy()
        own[0] = 0
        look_up(pieces, own, pieces, top, end)

    over_rows(renumber, len(labels), rows=rows)
    return pieces, groups - 1


def group_numbers(first: Array, second: Array, count: int) -> tuple[Array, int]:
    """Numbers, from 0, the groups that pairs of `count` items form, and counts them."""
    parent = np.arange(count, dtype=np.uint32)
    _unite_pairs(parent, np.ascontiguousarray(first, np.uint32), np.ascontiguousarray(second, np.uint32))
    return parent, number_roots(parent)


@inline_kernel
def find_root(parent: Array, node: int) -> int:
    """The root of a node in a union-find forest. Shortens the path on the way."""
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@inline_kernel
def unite(parent: Array, first: int, second: int) -> int:
    """Join two trees under the lower root, and return it."""
    one, other = find_root(parent, first), find_root(parent, second)
    parent[max(one, other)] = min(one, other)
    return min(one, other)


@kernel
def number_roots(parent: Array) -> int:
    """Overwrite a forest built by `unite` with each node's tree number, from 0. Returns the number of trees."""
    count = 0
    for node in range(len(parent)):
        if parent[node] == node:
            parent[node] = count
            count += 1
        else:
            parent[node] = parent[parent[node]]
    return count


@kernel
def _number_band(labels: Array, valid: Mask, pieces: Labels, top: int, end: int) -> int:
    """Number a band's pieces from 1. It works on runs, and its passes over pixels have no branch to mispredict."""
    width, one = np.uint64(labels.shape[1]), np.uint64(1)
    parent, touching = np.empty((end - top) * labels.shape[1] + 2, np.uint32), np.empty(width + one, np.uint32)
    marks = np.empty(width, np.uint8)
    parent[0] = runs = np.uint32(0)
    for y in range(top, end if width else top):
        above, first = max(y - 1, top), runs
        _compare_rows(labels[y], valid[y], labels[above], valid[above], marks)
        count, line = np.uint64(0), pieces[y]
        for x in range(width):
            runs = np.uint32(runs + (marks[x] & 1))
            line[x], touching[count] = runs * valid[y, x], x
            count += np.uint64(marks[x] >> 1)
        for run in range(first + 1, runs + 1):
            parent[run] = run
        for at in range(np.int64(count) if y > top else 0):
            unite(parent, line[touching[at]], pieces[above, touching[at]])
    trees = number_roots(parent[: runs + 1])
    for y in range(top, end):
        for x in range(width):
            pieces[y, x] = parent[pieces[y, x]]
    return trees - 1


@kernel
def _compare_rows(own: Array, known: Mask, above: Array, known_above: Mask, marks: Array) -> None:
    """Mark with 1 where a run starts, and with 2 where it first touches each run of its value in the row above.

    With two arrays to write, the loop would need too many checks for overlap to use vector instructions.
    """
    marks[0] = known[0] + 2 * (known[0] & known_above[0] & (own[0] == above[0]))
    for left in range(np.uint64(len(own) - 1)):
        x = left + np.uint64(1)
        goes_on = known[left] & (own[left] == own[x])
        touched = goes_on & known_above[left] & (above[left] == own[x])
        marks[x] = (known[x] & ~goes_on) + 2 * (known[x] & known_above[x] & (own[x] == above[x]) & ~touched)


@kernel
def _unite_pairs(parent: Array, first: Array, second: Array) -> None:
    for pair in range(len(first)):
        unite(parent, first[pair], second[pair])


@kernel
def look_up(labels: Labels, numbers: Array, result: Labels, top: int, end: int) -> None:
    for y in range(top, end):
        line, target = labels[y], result[y]
        for x in range(len(line)):
            target[x] = numbers[line[x]]
