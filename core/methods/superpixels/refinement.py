"""E-SLIC's refinement: a border pixel goes to the neighbouring segment that costs least, and segments stay whole.

The cost of segment t for pixel p is d_colour(p, t) + position_weight * d_xy(p, t), plus the price of the border that
the choice leaves around p. A border is cheap on an edge, so the edge term depends on the candidate.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ...base.arrays import Array, Image, Labels
from ...base.kernels import inline_kernel, kernel
from ...base.parallel import parallel_map, side_by_side
from .topology import MAY_LEAVE, ring_of

_BAND = 64
_DIAGONAL = np.float32(0.7)
#: Borders settle long before a band has had this many visits for each border pixel.
_MOST_VISITS = 4


def refine(labels: Labels, colours: Image, prices: Array, position_weight: float, least: int, rounds: int) -> Labels:
    """`prices` is what a border costs beside each pixel. A segment of `least` pixels or fewer gives none away."""
    sums, (framed, framed_prices) = side_by_side(
        lambda: segment_sums(labels, colours, int(labels.max()) + 1),
        lambda: (np.pad(labels, 1), np.pad(prices, 1, "edge")),
    )
    tops = range(0, len(labels), _BAND)
    for _ in range(rounds):
        # Bands that do not touch run together against fixed means, so the thread count changes nothing.
        for parity in range(2):
            means = (sums / np.maximum(sums[:, :1], 1)).astype(np.float32)
            means[:, 0] = sums[:, 0] > least
            band = partial(_refine_band, framed, colours, framed_prices, means, np.float32(position_weight), MAY_LEAVE)
            for moves in parallel_map(band, tops[parity::2]):
                _apply_moves(moves, colours, sums)
    return np.ascontiguousarray(framed[1:-1, 1:-1])


@kernel
def segment_sums(labels: Labels, colours: Image, count: int) -> Array:
    """By label: pixels, and the sums of rows, of columns and of each colour."""
    sums = np.zeros((count, 3 + colours.shape[2]))
    for y in range(labels.shape[0]):
        start, line, pixels = 0, labels[y], colours[y]
        for x in range(len(line)):
            if x + 1 == len(line) or line[x + 1] != line[x]:
                label, length = line[x], x + 1 - start
                sums[label, 0] += length
                sums[label, 1] += length * y
                sums[label, 2] += length * (start + x) / 2
                for component in range(colours.shape[2]):
                    total = 0.0
                    for column in range(start, x + 1):
                        total += pixels[np.uint64(column), component]
                    sums[label, 3 + component] += total
                start = x + 1
    return sums


@kernel
def _apply_moves(moves: Array, colours: Image, sums: Array) -> None:
    for move in range(len(moves)):
        y, x = moves[move, 0], moves[move, 1]
        for side in range(2):
            label, sign = moves[move, 2 + side], 2.0 * side - 1
            sums[label, 0] += sign
            sums[label, 1] += sign * y
            sums[label, 2] += sign * x
            for component in range(colours.shape[2]):
                sums[label, 3 + component] += sign * colours[y, x, component]


@kernel
def _mark_borders(above: Labels, west: Labels, own: Labels, east: Labels, below: Labels, marks: Array) -> None:
    for x in range(len(marks)):
        marks[x] = ((above[x] ^ own[x]) | (west[x] ^ own[x]) | (east[x] ^ own[x]) | (below[x] ^ own[x])) != 0


@inline_kernel
def _distance(colours: Image, y: int, x: int, means: Array, label: int, position_weight: np.float32) -> np.float32:
    squares = np.float32(0)
    for component in range(colours.shape[2]):
        step = colours[np.uint64(y), np.uint64(x), component] - means[label, np.uint64(3 + component)]
        squares += step * step
    down, across = np.float32(y) - means[label, 1], np.float32(x) - means[label, 2]
    return np.sqrt(squares) + position_weight * np.sqrt(down * down + across * across)


@inline_kernel
def _kept_price(labels: Array, prices: Array, at: int, stride: int, label: int) -> np.float32:
    """The price of the border between a pixel and its neighbours of one label: what joining them saves."""
    own, sides, corners = prices[np.uint64(at)], np.float32(0), np.float32(0)
    for step in (-1, 1, -stride, stride):
        sides += max(own, prices[np.uint64(at + step)]) * np.float32(labels[np.uint64(at + step)] == label)
    for step in (-stride - 1, 1 - stride, stride - 1, stride + 1):
        corners += max(own, prices[np.uint64(at + step)]) * np.float32(labels[np.uint64(at + step)] == label)
    return sides + _DIAGONAL * corners


@kernel
def _refine_band(
    framed: Labels,
    colours: Image,
    framed_prices: Array,
    means: Array,
    position_weight: np.float32,
    may_leave: Array,
    top: int,
) -> Array:
    """Visit the band's border pixels, and again those beside a move. Returns each move's row, column and labels."""
    height, width, stride = min(_BAND, colours.shape[0] - top), colours.shape[1], framed.shape[1]
    labels, prices = framed.reshape(-1), framed_prices.reshape(-1)
    # The frame counts as queued, so it never is.
    is_queued = np.ones((height + 2, stride), np.bool_)
    queue, end = np.empty((height * width * 2 + 8, 2), np.int32), 0
    for row in range(height):
        line, marks = framed[top + row + 1], is_queued[row + 1, 1 : width + 1]
        _mark_borders(framed[top + row, 1:], line, line[1:], line[2:], framed[top + row + 2, 1:], marks)
        for x in range(width):
            queue[np.uint64(end), 0], queue[np.uint64(end), 1] = row, x
            end += marks[x]
    moves, count, visit = np.empty((len(queue), 4), np.uint32), 0, 0
    limit = min(len(queue) - 8, end * _MOST_VISITS)
    while visit < end:
        row, x = np.int64(queue[np.uint64(visit), 0]), np.int64(queue[np.uint64(visit), 1])  # type: ignore[assignment]
        visit += 1
        is_queued[np.uint64(row + 1), np.uint64(x + 1)] = False
        y, at = top + row, (top + row + 1) * stride + x + 1
        own = labels[np.uint64(at)]
        if means[own, 0] == 0 or own == 0 or not may_leave[np.uint64(ring_of(labels, at, stride, own))]:
            continue
        best, last = own, own
        least = _distance(colours, y, x, means, own, position_weight) - _kept_price(labels, prices, at, stride, own)
        for step in (-1, -stride, 1, stride):
            label = labels[np.uint64(at + step)]
            if (label != own) & (label != last) & (label != 0):
                last = label
                cost = _distance(colours, y, x, means, label, position_weight) - _kept_price(
                    labels, prices, at, stride, label
                )
                if cost < least:
                    best, least = label, cost
        if best != own:
            labels[np.uint64(at)] = best
            moves[count, 0], moves[count, 1], moves[count, 2], moves[count, 3] = y, x, own, best
            count += 1
            for down, across in ((0, -1), (-1, 0), (0, 1), (1, 0)):
                mark_row, mark_column = np.uint64(row + 1 + down), np.uint64(x + 1 + across)
                differs = labels[np.uint64(at + down * stride + across)] != best
                wanted = differs & (end < limit) & (not is_queued[mark_row, mark_column])
                queue[np.uint64(end), 0], queue[np.uint64(end), 1] = row + down, x + across
                is_queued[mark_row, mark_column] |= wanted
                end += wanted
    return moves[:count]
