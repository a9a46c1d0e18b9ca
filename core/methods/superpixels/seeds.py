"""SEEDS (Van den Bergh and others 2012): blocks, then pixels, go to the neighbour whose colour histogram suits them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask, Origin
from ...base.colour import ColourSpace
from ...base.kernels import kernel
from ...base.segments.graph import absorb_small_segments
from ...base.segments.pieces import connected_pieces
from .lattice import Lattice
from .palette import NO_BIN, Palette
from .topology import MAY_LEAVE, ring_of

_SMALLEST_BLOCK = 2
#: A block moves only if another segment's histogram matches it better by this much.
_MARGIN = 0.05
#: A segment keeps at least this share of a cell.
_LEAST_SHARE = 0.25


def fit_colours(pixels: Array, bins: int, groups: Sequence[int] = ()) -> tuple[ColourSpace, Palette]:
    """From a (pixels, bands) sample of the whole scene."""
    space = ColourSpace.fit(pixels, groups)
    return space, Palette.fit(space.apply(np.ascontiguousarray(pixels[None]))[0], bins)


def seeds_segments(
    colours: Image,
    valid: Mask,
    lattice: Lattice,
    palette: Palette,
    smoothness: float,
    iterations: int,
    origin: Origin = (0, 0),
) -> Labels:
    bins = palette.apply(colours, valid)
    labels, histograms = move_blocks(bins, lattice, origin)
    framed, least = np.pad(labels, 1), int(_LEAST_SHARE * lattice.step**2)
    logits = (np.arange(13.0) + 0.5) ** smoothness
    for sweep in range(iterations):
        _move_pixels(framed, bins, histograms, logits, least, sweep % 2 == 1, MAY_LEAVE)
    pieces, _ = connected_pieces(framed[1:-1, 1:-1])
    return pieces if valid.all() else absorb_small_segments(pieces, colours, least)


def move_blocks(bins: Array, lattice: Lattice, origin: Origin) -> tuple[Labels, Array]:
    """The block levels of SEEDS: (labels, each one's histogram). A mask can cut a label into several pieces.

    A histogram's entry at `NO_BIN` is its total.
    """
    rows, columns = lattice.cuts(origin, bins.shape, 0)
    blocks = np.arange(1, (len(rows) - 1) * (len(columns) - 1) + 1, dtype=np.uint32).reshape(len(rows) - 1, -1)
    histograms = _histograms(bins, rows, columns)
    least = int(_LEAST_SHARE * lattice.step**2)
    for level in range(1, int(math.log2(max(lattice.step / _SMALLEST_BLOCK, 1))) + 1):
        finer_rows, finer_columns = lattice.cuts(origin, bins.shape, level)
        framed = np.pad(_spread(blocks, rows, columns, finer_rows[:-1], finer_columns[:-1]), 1)
        rows, columns = finer_rows, finer_columns
        _move_blocks(framed, rows, columns, bins, histograms, least, level % 2 == 1, MAY_LEAVE)
        blocks = framed[1:-1, 1:-1]
    labels = _spread(blocks, rows, columns, np.arange(bins.shape[0]), np.arange(bins.shape[1]))
    labels[bins == NO_BIN] = 0
    return labels, histograms


def _spread(blocks: Labels, rows: Array, columns: Array, at_rows: Array, at_columns: Array) -> Labels:
    wide = blocks.take(np.searchsorted(columns, at_columns, "right") - 1, axis=1)
    return wide.take(np.searchsorted(rows, at_rows, "right") - 1, axis=0)


@kernel
def _histograms(bins: Array, rows: Array, columns: Array) -> Array:
    histograms = np.zeros(((len(rows) - 1) * (len(columns) - 1) + 1, NO_BIN + 1), np.int32)
    for row in range(len(rows) - 1):
        for column in range(len(columns) - 1):
            histogram = histograms[row * (len(columns) - 1) + column + 1]
            for y in range(rows[row], rows[row + 1]):
                for x in range(columns[column], columns[column + 1]):
                    histogram[bins[y, np.uint64(x)]] += 1
            pixels = (rows[row + 1] - rows[row]) * (columns[column + 1] - columns[column])
            histogram[NO_BIN] = pixels - histogram[NO_BIN]
    return histograms


@kernel
def _move_blocks(
    framed: Labels,
    rows: Array,
    columns: Array,
    bins: Array,
    histograms: Array,
    least: int,
    backwards: bool,
    may_leave: Array,
) -> None:
    height, width, stride = len(rows) - 1, len(columns) - 1, framed.shape[1]
    labels = framed.reshape(-1)
    counts, present = np.zeros(NO_BIN + 1, np.int32), np.empty(NO_BIN + 2, np.uint8)
    for down in range(height):
        row = height - 1 - down if backwards else down
        for across in range(width):
            column = width - 1 - across if backwards else across
            at = (row + 1) * stride + column + 1
            own = labels[at]
            ring = ring_of(labels, at, stride, own)
            if ring & 85 == 85 or not may_leave[ring]:
                continue
            kinds, size = 0, (rows[row + 1] - rows[row]) * (columns[column + 1] - columns[column])
            counts[NO_BIN] = 1
            for y in range(rows[row], rows[row + 1]):
                for x in range(columns[column], columns[column + 1]):
                    colour = bins[np.uint64(y), np.uint64(x)]
                    present[np.uint64(kinds)] = colour
                    kinds += counts[colour] == 0
                    counts[colour] += 1
            size -= counts[NO_BIN] - 1
            best, best_match = own, -1.0
            for side in range(5 if size and histograms[own, NO_BIN] - size >= max(least, 1) else 0):
                label = labels[at + (0, -1, 1, -stride, stride)[side]]
                if side and (label == own or label == best or histograms[label, NO_BIN] == 0):
                    continue
                # A block is compared with what its own segment would be without it.
                inside = np.int64(side == 0)
                total, shared = histograms[label, NO_BIN] - inside * size, 0
                for kind in range(kinds):
                    colour = present[kind]
                    shared += min(counts[colour] * total, (histograms[label, colour] - inside * counts[colour]) * size)
                match = shared / (total * size) + inside * _MARGIN
                if match > best_match:
                    best, best_match = label, match
            for kind in range(kinds):
                colour = present[kind]
                histograms[own, colour] -= counts[colour]
                histograms[best, colour] += counts[colour]
                counts[colour] = 0
            histograms[own, NO_BIN] -= size
            histograms[best, NO_BIN] += size
            labels[at] = best


@kernel
def _move_pixels(
    framed: Labels, bins: Array, histograms: Array, logits: Array, least: int, backwards: bool, may_leave: Array
) -> None:
    """`odds` is the prior of a label, by how many neighbours have it; those at the sides count twice."""
    height, width, stride = bins.shape[0], bins.shape[1], framed.shape[1]
    labels = framed.reshape(-1)
    for down in range(height):
        y = height - 1 - down if backwards else down
        for across in range(width):
            x = width - 1 - across if backwards else across
            at = (y + 1) * stride + x + 1
            own = labels[np.uint64(at)]
            west, east = labels[np.uint64(at - 1)], labels[np.uint64(at + 1)]
            north, south = labels[np.uint64(at - stride)], labels[np.uint64(at + stride)]
            if (west ^ own) | (east ^ own) | (north ^ own) | (south ^ own) == 0 or histograms[own, NO_BIN] <= least:
                continue
            if own == 0 or not may_leave[ring_of(labels, at, stride, own)]:
                continue
            colour, best, best_chance, last = bins[y, x], own, -1.0, np.uint32(0)
            for label in (own, west, east, north, south):
                if label == 0 or label == last or (label == own and best_chance >= 0):
                    continue
                ring, last = ring_of(labels, at, stride, label), label
                friends = 0
                for place in range(8):
                    friends += (ring >> place & 1) * (2 - place % 2)
                chance = (
                    (histograms[label, colour] - (label == own) + 0.5) / histograms[label, NO_BIN] * logits[friends]
                )
                if chance > best_chance:
                    best, best_chance = label, chance
            if best != own:
                labels[at] = best
                histograms[own, colour] -= 1
                histograms[own, NO_BIN] -= 1
                histograms[best, colour] += 1
                histograms[best, NO_BIN] += 1
