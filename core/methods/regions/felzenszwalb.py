"""Graph-based segmentation (Felzenszwalb and Huttenlocher 2004) on the 4-connected grid."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.colour import ColourSpace
from ...base.kernels import inline_kernel, kernel
from ...base.parallel import over_rows
from ...base.prefetch import prefetch
from ...base.segments.graph import absorb_small_segments
from ...base.smoothing import smooth

# Links are sorted by counting. A link's rank is the top bits of its weight as a float, which keeps the weight
# to 1 part in 16 at any magnitude. Few ranks also mean that each is walked in raster order, which suits the cache.
_DROPPED_BITS = 19
_NO_LINK = 0x7F800000 >> _DROPPED_BITS
# Scraps below this size join across their weakest link, as published. Larger ones have a mean worth comparing.
_SCRAP = 8
# The pixels of a link are fetched so many links before its turn.
_AHEAD = 16


def felzenszwalb_window(
    image: Image, valid: Mask, colours: ColourSpace, scale: float, sigma: float, min_size: int
) -> Labels:
    """Segment one window of a scene whose colour space is known."""
    features = smooth(colours.apply(image), valid, sigma)
    labels = graph_segments(features, valid, scale, min(min_size, _SCRAP))
    return absorb_small_segments(labels, features, min_size) if min_size > _SCRAP else labels


def graph_segments(features: Image, valid: Mask, scale: float, min_size: int) -> Labels:
    """The published method on ready features: small segments join across their weakest link."""
    ranks = np.full((len(valid), 2 * valid.shape[1]), _NO_LINK, np.uint16)
    over_rows(_rank_links, len(valid), np.ascontiguousarray(features).reshape(len(valid), -1), valid, ranks)
    links, ends = _sort_links(ranks.reshape(-1))
    del ranks
    weights = (np.arange(_NO_LINK, dtype=np.uint32) << _DROPPED_BITS).view(np.float32)
    forest = _grow_forest(links, ends, weights, valid.shape[1], valid.size, float(scale), int(min_size))
    del links
    return _number_trees(forest, valid.reshape(-1)).reshape(valid.shape)


@kernel
def _squared_steps(here: Array, there: Array, squares: Array) -> None:
    for index in range(len(there)):
        step = here[index] - there[index]
        squares[index] = step * step


@kernel
def _lengths(squares: Array, bands: int, lengths: Array) -> None:
    for x in range(len(lengths)):
        total = np.float32(0)
        if bands == 3:  # Known to the compiler, the usual case vectorises.
            total = squares[3 * x] + squares[3 * x + 1] + squares[3 * x + 2]
        else:
            for index in range(np.uint64(x * bands), np.uint64((x + 1) * bands)):
                total += squares[index]
        lengths[x] = np.sqrt(total)


@kernel
def _rank_row(bits: Array, here: Mask, there: Mask, ranks: Array) -> None:
    for x in range(len(there)):
        ranks[2 * x] = min(bits[x] >> _DROPPED_BITS, _NO_LINK) if here[x] & there[x] else _NO_LINK


@kernel
def _rank_links(rows: Array, valid: Mask, ranks: Array, top: int, end: int) -> None:
    """Rank each pixel's link to the right and its link downwards. `rows` holds the features, a row flattened."""
    height, width = valid.shape
    bands = rows.shape[1] // width
    squares, weights = np.zeros(width * bands, np.float32), np.empty(width, np.float32)
    bits = weights.view(np.uint32)
    for y in range(top, end):
        for down in range(2 if y + 1 < height else 1):
            _squared_steps(rows[y], rows[y + down, (1 - down) * bands :], squares)
            _lengths(squares, bands, weights)
            _rank_row(bits, valid[y], valid[y + down, 1 - down :], ranks[y, down:])


@kernel
def _sort_links(ranks: Array) -> tuple[Array, Array]:
    """Links (2 * pixel + direction) by rising rank, and where each rank ends among them."""
    ends = np.zeros(_NO_LINK + 2, np.uint32)
    for link in range(len(ranks)):
        ends[ranks[link] + np.uint16(1)] += 1
    for rank in range(_NO_LINK + 1):
        ends[rank + 1] += ends[rank]
    links = np.empty(len(ranks), np.uint32)
    for link in range(len(ranks)):
        links[ends[ranks[link]]] = link
        ends[ranks[link]] += 1
    return links, ends


@inline_kernel
def _root(forest: Array, node: np.uint32) -> np.uint32:
    """In this forest a root holds minus its tree's size, so that a link touches one array."""
    while forest[node] >= 0:
        parent = np.uint32(forest[node])
        if forest[parent] < 0:
            return parent
        forest[node] = forest[parent]
        node = np.uint32(forest[parent])
    return node


@inline_kernel
def _join(forest: Array, one: np.uint32, other: np.uint32) -> np.uint32:
    larger, smaller = (one, other) if forest[one] <= forest[other] else (other, one)
    forest[larger] += forest[smaller]
    forest[smaller] = larger
    return larger


@kernel
def _grow_forest(
    links: Array, ends: Array, weights: Array, width: int, pixels: int, scale: float, min_size: int
) -> Array:
    forest = np.full(pixels, -1, np.int32)
    tolerance = np.full(pixels, scale, np.float32)
    start, refused = 0, 0
    for rank in range(len(weights)):
        weight = weights[rank]
        for position in range(start, ends[rank]):
            link, coming = links[np.uint64(position)], links[np.uint64(min(position + _AHEAD, len(links) - 1))] >> 1
            prefetch(forest, coming)
            prefetch(forest, coming + width)
            prefetch(tolerance, coming)
            prefetch(tolerance, coming + width)
            one = _root(forest, np.uint32(link >> 1))
            other = _root(forest, np.uint32((link >> 1) + (width if link & 1 else 1)))
            if one == other:
                continue
            if weight <= tolerance[one] and weight <= tolerance[other]:
                root = _join(forest, one, other)
                tolerance[root] = weight - scale / forest[root]
            elif -max(forest[one], forest[other]) < min_size:
                links[refused] = link
                refused += 1
        start = ends[rank]
    for link in links[:refused]:
        one = _root(forest, np.uint32(link >> 1))
        other = _root(forest, np.uint32((link >> 1) + (width if link & 1 else 1)))
        if one != other and -max(forest[one], forest[other]) < min_size:
            _join(forest, one, other)
    return forest


@kernel
def _number_trees(forest: Array, valid: Mask) -> Labels:
    labels = np.zeros(len(forest), np.uint32)
    count = 0
    for pixel in range(len(forest)):
        if valid[pixel]:
            root = _root(forest, np.uint32(pixel))
            if labels[root] == 0:
                count += 1
                labels[root] = count
            labels[pixel] = labels[root]
    return labels
