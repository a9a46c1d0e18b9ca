"""Connected pieces of a label image, and the union-find forest that joins things."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, Labels, Mask
from ..kernels import inline_kernel, kernel


def connected_pieces(labels: Array, valid: Mask | None = None) -> tuple[Labels, int]:
    """Number the 4-connected pieces of equal value from 1, in raster order, and count them.

    Pixels outside `valid` get 0. With no mask, those are the pixels whose value is 0.
    """
    if labels.dtype.itemsize == 4 and labels.dtype.kind in "iu":
        labels = labels.view(np.uint32)
    elif labels.dtype.itemsize < 4 and labels.dtype.kind in "biu":
        labels = labels.astype(np.uint32)
    valid = labels != 0 if valid is None else valid
    pieces = np.empty(labels.shape, np.uint32)
    parent = np.empty(labels.size + 1, np.uint32)
    count = _label_pieces(np.ascontiguousarray(labels), np.ascontiguousarray(valid), pieces, parent)
    return pieces, int(count)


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
def _label_pieces(labels: Array, valid: Mask, pieces: Labels, parent: Array) -> int:
    height, width = labels.shape
    parent[0] = 0
    count = 0
    for y in range(height):
        for x in range(width):
            if not valid[y, x]:
                pieces[y, x] = 0
                continue
            left = pieces[y, x - 1] if x > 0 and labels[y, x - 1] == labels[y, x] else np.uint32(0)
            above = pieces[y - 1, x] if y > 0 and labels[y - 1, x] == labels[y, x] else np.uint32(0)
            if left == 0 and above == 0:
                count += 1
                parent[count] = count
                pieces[y, x] = count
            elif left == 0 or above == 0 or left == above:
                pieces[y, x] = max(left, above)
            else:
                pieces[y, x] = unite(parent, left, above)  # type: ignore[arg-type]
    trees = number_roots(parent[: count + 1])
    for y in range(height):
        for x in range(width):
            pieces[y, x] = parent[pieces[y, x]]
    return trees - 1
