"""The graph that multiresolution merging starts from: that of an image's pixels, or of earlier segments."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask, Origin
from ...base.kernels import kernel
from ...base.parallel import parallel_map
from .region_merging import (
    BOTTOM,
    LEFT,
    MOMENTS,
    PERIMETER,
    RIGHT,
    SIZE,
    TOP,
    WALL,
    FusionGraph,
    add_up_links,
    no_links,
    place_key,
)
from .walls import WALL_BELOW, WALL_RIGHT

BLOCK = 256
_PATIENCE = 100

Block = tuple[slice, slice]


def peak_bytes(bands: int) -> int:
    """The memory that a pixel takes at most, which is when hardly any merge."""
    return 130 + 24 * bands


def graph_of_labels(features: Image, labels: Labels, walls: Array, origin: Origin = (0, 0)) -> FusionGraph:
    """The graph of segments with ids 1..n."""
    count = int(labels.max()) + 1
    regions = np.zeros((count, MOMENTS + 2 * features.shape[2]))
    keys = np.zeros(count, np.uint32)
    sides = np.empty((_describe_segments(features, labels, *origin, regions, keys), 3), np.uint32)
    sides = sides[: _list_sides(labels, walls, sides)]
    return FusionGraph(regions.astype(np.float32), keys, distinct_links(sides, count))


def distinct_links(links: Array, regions: int) -> Array:
    """The links with each pair of regions once, and their lengths added up. Overwrites `links`."""
    return links[: add_up_links(links, links, no_links(regions), np.empty(len(links), np.uint32))].copy()


def graph_of_pixels(
    features: Image, valid: Mask, walls: Array, weights: Array, limit: float, origin: Origin = (0, 0)
) -> tuple[FusionGraph, Labels]:
    """The graph and the labels after the early merges, which are most of the work.

    They are made in blocks that fit the processor's cache, on all threads. The pixels on a block's rim are frozen, so
    every merge is between true mutual best neighbours, and the blocks leave no trace.
    """
    labels = np.empty(valid.shape, np.uint32)
    rows, columns = (_cuts(length, start) for length, start in zip(valid.shape, origin))
    blocks = [(down, across) for down in rows for across in columns]

    def merge_block(block: Block) -> FusionGraph:
        graph, pixels = _pixel_graph(features, valid, walls, block, origin)
        frozen = np.zeros(len(graph.regions), bool)
        for axis, part in enumerate(block):
            frozen[pixels.take(0, axis)] |= part.start > 0
            frozen[pixels.take(-1, axis)] |= part.stop < valid.shape[axis]
        labels[block] = graph.merge(weights, limit, frozen, _PATIENCE).take(pixels)
        return graph

    graphs = parallel_map(merge_block, blocks)
    regions = np.zeros((1 + sum(graph.count for graph in graphs), graphs[0].regions.shape[1]), np.float32)
    keys, links, last = np.zeros(len(regions), np.uint32), [], 0
    for block in blocks:
        graph = graphs.pop(0)
        own = slice(last + 1, last + 1 + graph.count)
        regions[own], keys[own] = graph.regions[1:], graph.keys[1:]
        graph.links[:, :2] += np.uint32(last)
        links.append(graph.links)
        np.add(labels[block], np.uint32(last), out=labels[block], where=valid[block])
        last += graph.count
    links += [links_across(labels[at - 1], labels[at], walls[at - 1] & WALL_BELOW) for at in _starts(rows)]
    links += [links_across(labels[:, at - 1], labels[:, at], walls[:, at - 1] & WALL_RIGHT) for at in _starts(columns)]
    return FusionGraph(regions, keys, np.concatenate(links)), labels


def links_across(before: Array, after: Array, walled: Array) -> Array:
    """A link for each pixel side between two lines of labels, where they differ."""
    links = np.column_stack([np.minimum(before, after), np.maximum(before, after), np.where(walled, WALL, 1)])
    return links[(links[:, 0] > 0) & (before != after)].astype(np.uint32)


def _cuts(length: int, start: int) -> list[slice]:
    return [slice(max(at, 0), min(at + BLOCK, length)) for at in range(-(start % BLOCK), length, BLOCK)]


def _starts(cuts: list[slice]) -> list[int]:
    return [cut.start for cut in cuts[1:]]


def _pixel_graph(
    features: Image, valid: Mask, walls: Array, block: Block, origin: Origin
) -> tuple[FusionGraph, Labels]:
    count = int(np.count_nonzero(valid[block]))
    regions = np.zeros((count + 1, MOMENTS + 2 * features.shape[2]), np.float32)
    keys, links = np.zeros(count + 1, np.uint32), np.empty((2 * count, 3), np.uint32)
    pixels = np.zeros(valid[block].shape, np.uint32)
    _describe_pixels(features, valid, block[0].start, block[1].start, *origin, pixels, regions, keys)
    return FusionGraph(regions, keys, links[: _list_sides(pixels, walls[block].copy(), links)]), pixels


@kernel
def _describe_pixels(
    features: Image, valid: Mask, top: int, left: int, row: int, column: int, ids: Labels, regions: Array, keys: Array
) -> None:
    region = 0
    for y in range(top, top + ids.shape[0]):
        for x in range(left, left + ids.shape[1]):
            if valid[y, x]:
                region += 1
                ids[y - top, x - left], keys[region] = region, place_key(row + y, column + x)
                regions[region, SIZE], regions[region, PERIMETER] = 1, 4
                regions[region, TOP], regions[region, BOTTOM] = row + y, row + y + 1
                regions[region, LEFT], regions[region, RIGHT] = column + x, column + x + 1
                for band in range(features.shape[2]):
                    regions[region, MOMENTS + 2 * band] = features[y, x, band]


@kernel
def _describe_segments(features: Image, labels: Labels, row: int, column: int, regions: Array, keys: Array) -> int:
    """Fill in the rows of the segments. Returns a bound on the number of pixel sides between them."""
    sides = 0
    for y in range(labels.shape[0]):
        for x in range(labels.shape[1]):
            region = labels[y, x]
            if region == 0:
                continue
            if regions[region, SIZE] == 0:
                keys[region] = place_key(row + y, column + x)
                regions[region, TOP], regions[region, LEFT] = row + y, column + x
            inner = int(y > 0 and labels[y - 1, x] == region) + int(x > 0 and labels[y, x - 1] == region)
            sides += 2 - inner
            regions[region, SIZE] += 1
            regions[region, PERIMETER] += 4 - 2 * inner
            regions[region, BOTTOM] = row + y + 1
            regions[region, LEFT] = min(regions[region, LEFT], column + x)
            regions[region, RIGHT] = max(regions[region, RIGHT], column + x + 1)
            share = 1 / regions[region, SIZE]
            for band in range(features.shape[2]):
                step = features[y, x, band] - regions[region, MOMENTS + 2 * band]
                regions[region, MOMENTS + 2 * band] += step * share
                regions[region, MOMENTS + 2 * band + 1] += step * step * (1 - share)
    return sides


@kernel
def _list_sides(labels: Labels, walls: Array, links: Array) -> int:
    count = 0
    for y in range(labels.shape[0]):
        for x in range(labels.shape[1]):
            here = labels[y, x]
            for row, column, wall in ((y, x - 1, WALL_RIGHT), (y - 1, x, WALL_BELOW)):
                if here != 0 and row >= 0 and column >= 0 and labels[row, column] != 0 and labels[row, column] != here:
                    links[count, 0], links[count, 1] = min(here, labels[row, column]), max(here, labels[row, column])
                    links[count, 2] = WALL if walls[row, column] & wall else 1
                    count += 1
    return count
