"""Entropy-rate superpixels (Liu and others 2011) on the 4-connected grid.

The paper's gain, times the total link weight and less a constant, is

    h(link) - balance * max h / S^2 * (phi(a + b) - phi(a) - phi(b)),    phi(x) = x log2 x,

for a link between clusters of a and b pixels. In this form nothing depends on the image's size, so tiles agree.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.kernels import inline_kernel, kernel
from ...base.parallel import over_rows
from ...base.prefetch import prefetch
from ...base.segments.pieces import connected_pieces
from .quota import segment_quota

#: What `fit_sigma` looks at.
SAMPLE_SIDE, SAMPLE_BLOCKS = 64, 64

_USUAL_SIGMA = 4.0
#: h of a link in a flat area, where every weight is 1. No link gains more.
_MOST_ENTROPY = 2 * (4 * math.log2(4) - 3 * math.log2(3))
#: Gains only fall, so links wait in buckets of nearly equal gain instead of a heap.
_BUCKET_WIDTH = _MOST_ENTROPY / 200
_BLOCK = 512
_AHEAD = 24
#: A pixel's record holds its two links' weights, the weight of its loop, and as a whole number its parent. In a
#: root, that is minus the cluster's size.
_LOOP, _PARENT = 2, 3
_PHI_OF_SIZE = (np.arange(2048) * np.log2(np.arange(2048).clip(1))).astype(np.float32)


def fit_sigma(blocks: Iterable[tuple[Image, Mask]]) -> float:
    """The usual sigma, raised to the median step between neighbours in these blocks of features.

    Where noise is well above sigma, all links weigh nothing, and an edge looks like any other link.
    """
    steps = [[_USUAL_SIGMA]]
    for features, valid in blocks:
        for values, known in ((features, valid), (features.transpose(1, 0, 2), valid.T)):
            steps.append(np.linalg.norm(np.diff(values, axis=0), axis=2)[known[1:] & known[:-1]])
    return max(round(float(np.median(np.concatenate(steps))), 1), _USUAL_SIGMA)


def entropy_rate_segments(features: Image, valid: Mask, step: float, balance: float, sigma: float) -> Labels:
    """Entropy-rate superpixels on ready features."""
    nodes = np.empty((*valid.shape, 4), np.float32)
    over_rows(_weigh_links, len(valid), features, valid, float(sigma), nodes)
    merges = int(np.count_nonzero(valid)) - segment_quota(valid, step)
    size_weight, scale = balance * _MOST_ENTROPY / step**2, 1 / (_BUCKET_WIDTH * min(2 * balance, 1))
    # The last bucket takes all that cost more than joining two clusters of four times the asked size.
    buckets = math.ceil(_MOST_ENTROPY * (1 + 8 * balance) * scale)
    over_rows(_start_nodes, len(valid), nodes)
    firsts = np.empty((*valid.shape, 2), np.uint32)
    over_rows(_first_buckets, len(valid), nodes, size_weight, scale, buckets, firsts)
    roots = _merge_greedily(nodes.reshape(-1, 4), firsts, merges, size_weight, scale, buckets)
    return connected_pieces(roots.reshape(valid.shape), valid)[0]


@kernel
def _weigh_links(features: Image, valid: Mask, sigma: float, weights: Array, top: int, end: int) -> None:
    """Weigh each pixel's link to the right and its link downwards; -1 stands for no link."""
    height, width, bands = features.shape
    falloff = np.float32(-0.5 / sigma**2)
    for y in range(top, end):
        for x in range(width):
            for down in range(2):
                row, column = y + down, x + 1 - down
                weights[y, x, down] = -1
                if row < height and column < width and valid[y, x] and valid[row, column]:
                    squared = np.float32(0)
                    for band in range(bands):
                        squared += (features[y, x, band] - features[row, column, band]) ** 2
                    weights[y, x, down] = np.exp(squared * falloff)


@kernel
def _phi(x: np.float32) -> np.float32:
    return x * np.log2(x) if x > np.float32(1e-20) else np.float32(0)


@kernel
def _split_entropy(loop: np.float32, weight: np.float32) -> np.float32:
    return _phi(loop) - _phi(loop - weight)


@kernel
def _size_phi(size: int) -> np.float32:
    return _PHI_OF_SIZE[size] if size < len(_PHI_OF_SIZE) else _phi(np.float32(size))


@inline_kernel
def _bucket(
    weight: np.float32,
    near: np.float32,
    far: np.float32,
    a: int,
    b: int,
    size_weight: float,
    scale: float,
    buckets: int,
) -> int:
    """From 1, for a link between pixels with these loops, in clusters of these sizes."""
    entropy = _split_entropy(near, weight) + _split_entropy(far, weight) - 2 * _phi(weight)
    loss = _MOST_ENTROPY - entropy + size_weight * (_size_phi(a + b) - _size_phi(a) - _size_phi(b))
    return min(1 + max(int(loss * scale), 0), buckets - 1)


@kernel
def _start_nodes(nodes: Array, top: int, end: int) -> None:
    tree, none = nodes.view(np.int32), np.float32(0)
    for y in range(top, end):
        for x in range(nodes.shape[1]):
            loop = (max(nodes[y - 1, x, 1], none) if y else none) + (max(nodes[y, x - 1, 0], none) if x else none)
            nodes[y, x, _LOOP], tree[y, x, _PARENT] = loop + max(nodes[y, x, 0], none) + max(nodes[y, x, 1], none), -1


@kernel
def _first_buckets(
    nodes: Array, size_weight: float, scale: float, buckets: int, firsts: Array, top: int, end: int
) -> None:
    """Each link's bucket before any merge, or 0 where there is no link."""
    one = np.int32(1)
    for y in range(top, end):
        for x in range(nodes.shape[1]):
            for down in range(2):
                weight, firsts[y, x, down] = nodes[y, x, down], 0
                if weight >= 0:
                    near, far = nodes[y, x, _LOOP], nodes[y + down, x + 1 - down, _LOOP]
                    firsts[y, x, down] = _bucket(weight, near, far, one, one, size_weight, scale, buckets)  # type: ignore[arg-type]


@inline_kernel
def _root(tree: Array, pixel: int) -> np.int64:
    """Shortens the path on the way."""
    node = np.int64(pixel)
    while tree[np.uint64(node), _PARENT] >= 0:
        parent = np.int64(tree[np.uint64(node), _PARENT])
        above = np.int64(tree[np.uint64(parent), _PARENT])
        top = parent if above < 0 else above
        tree[np.uint64(node), _PARENT] = top
        node = top
    return node


@kernel
def _merge_greedily(nodes: Array, firsts: Array, merges: int, size_weight: float, scale: float, buckets: int) -> Array:
    """Take the best link between two clusters `merges` times. Returns each pixel's root.

    A bucket is a chain of blocks in one pool, and a block that has been read is used again.
    """
    pixels, tree, width, dues = len(nodes), nodes.view(np.int32), firsts.shape[1], firsts.reshape(-1)
    blocks = 2 * pixels // _BLOCK + min(buckets, 2 * pixels) + 3
    pool, following = np.zeros(blocks * _BLOCK + _AHEAD, np.uint32), np.empty(blocks, np.int64)
    for block in range(blocks):
        following[block] = block + 1
    heads, tails = np.full(buckets, -1, np.int64), np.full(buckets, -1, np.int64)
    free = int(np.int64(0))
    for link in range(2 * pixels):
        if dues[link]:
            free = _push(pool, following, heads, tails, free, np.int64(dues[link]), link)  # type: ignore[arg-type]
    for bucket in range(1, buckets):
        position = heads[bucket]
        while position != tails[bucket] and merges > 0:
            # Links lie all over the image. Their pixels are fetched early, and then those pixels' parents.
            coming = np.int64(pool[np.uint64(position + _AHEAD)])
            prefetch(nodes, 4 * (coming >> 1))
            prefetch(nodes, 4 * ((coming >> 1) + (width if coming & 1 else 1)))
            coming = np.int64(pool[np.uint64(position + _AHEAD // 2)])
            prefetch(nodes, 4 * tree[np.uint64(coming >> 1), _PARENT])
            prefetch(nodes, 4 * tree[np.uint64((coming >> 1) + (width if coming & 1 else 1)), _PARENT])

            link = int(np.int64(pool[np.uint64(position)]))
            position += 1
            if position & (_BLOCK - 1) == 0:
                block = position // _BLOCK - 1
                position, following[block], free = following[block] * _BLOCK, free, block
            i, j = link >> 1, (link >> 1) + (width if link & 1 else 1)
            one, other = np.uint64(_root(tree, i)), np.uint64(_root(tree, j))
            if one == other:
                continue
            weight, near, far = nodes[np.uint64(i), link & 1], nodes[np.uint64(i), _LOOP], nodes[np.uint64(j), _LOOP]
            a, b = -tree[one, _PARENT], -tree[other, _PARENT]
            due = _bucket(weight, near, far, a, b, size_weight, scale, buckets)
            if due > bucket:
                free = _push(pool, following, heads, tails, free, due, link)
                continue
            larger, smaller = (one, other) if a >= b else (other, one)
            tree[smaller, _PARENT], tree[larger, _PARENT] = larger, -(a + b)
            nodes[np.uint64(i), _LOOP], nodes[np.uint64(j), _LOOP] = near - weight, far - weight
            merges -= 1
        if position >= 0:
            following[position // _BLOCK], free = free, position // _BLOCK
    roots = np.empty(pixels, np.uint32)
    for pixel in range(pixels):
        roots[pixel] = _root(tree, pixel)
    return roots


@inline_kernel
def _push(pool: Array, following: Array, heads: Array, tails: Array, free: int, bucket: int, link: int) -> int:
    """Append a link to a bucket. Returns the first free block."""
    if tails[bucket] < 0:
        heads[bucket] = tails[bucket] = free * _BLOCK
        free = following[free]
    pool[tails[bucket]] = link
    tails[bucket] += 1
    if tails[bucket] & (_BLOCK - 1) == 0:
        following[tails[bucket] // _BLOCK - 1], tails[bucket], free = free, free * _BLOCK, following[free]
    return free
