"""Moves the pixels along region borders to the side that they fit."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.kernels import inline_kernel, kernel
from ...base.parallel import over_rows
from ...base.prefetch import prefetch

#: So many pixels that need no visit are passed at once.
_WORD = 8
_Four = tuple[np.uint32, np.uint32, np.uint32, np.uint32]


def settle_borders(labels: Labels, stack: Image, costs: Array, smoothness: float, sweeps: int) -> None:
    """Give each border pixel to the neighbouring region of least cost, in place (iterated conditional modes).

    A pixel pays its row of `costs` from `pixel_costs`, and `smoothness` for each of its 8 neighbours, and of 8 more
    at three pixels, in another region. Even and odd rows take turns, so that no thread reads what another is writing.
    """
    height, width = labels.shape
    # Only the pixels on a border, and later those beside a move, need a visit.
    awake = np.zeros((height, -(-width // _WORD) * _WORD), bool)
    for here, there in ((np.s_[:-1, :width], np.s_[1:, :width]), (np.s_[:, : width - 1], np.s_[:, 1:width])):
        differs = labels[here] != labels[there]
        awake[here] |= differs
        awake[there] |= differs
    scene = (labels, stack, costs, smoothness, awake, awake.view(np.uint64))
    for _ in range(sweeps):
        for parity in range(2):
            over_rows(_settle_rows, height, *scene, parity, rows=256)


@kernel
def _settle_rows(
    labels: Labels,
    stack: Image,
    costs: Array,
    smoothness: float,
    awake: Mask,
    words: Array,
    parity: int,
    top: int,
    end: int,
) -> None:
    """`words` is `awake`, seen as one number for every `_WORD` pixels."""
    height, width, bands = stack.shape
    for y in range(top + parity, end, 2):
        row, above, below = np.uint64(y), np.uint64(max(y - 1, 0)), np.uint64(min(y + 1, height - 1))
        x = -1
        while x < width - 1:
            x += 1
            column, left, right = np.uint64(x), np.uint64(max(x - 1, 0)), np.uint64(min(x + 1, width - 1))
            if column % np.uint64(_WORD) == 0 and words[row, column // np.uint64(_WORD)] == 0:
                x += _WORD - 1
                continue
            if not awake[row, column]:
                continue
            awake[row, column] = False
            prefetch(stack, ((y + 2) * width + x) * bands)  # The border most likely runs on.
            prefetch(labels, (y + 4) * width + x)
            prefetch(labels, (y + 5) * width + x)
            own = labels[row, column]
            sides = labels[row, left], labels[row, right], labels[above, column], labels[below, column]
            rivals = _unless(sides, own)
            label = _first(rivals)
            if own == 0 or label == 0:
                continue
            corners = labels[above, left], labels[above, right], labels[below, left], labels[below, right]
            # The further neighbours straighten a border. They lie in the rows that no thread is writing.
            wide = (
                _at(labels, y - 1, x - 3),
                _at(labels, y - 1, x + 3),
                _at(labels, y + 1, x - 3),
                _at(labels, y + 1, x + 3),
            )
            tall = (
                _at(labels, y - 3, x - 1),
                _at(labels, y - 3, x + 1),
                _at(labels, y + 3, x - 1),
                _at(labels, y + 3, x + 1),
            )
            around = sides, corners, wide, tall
            best, least = own, _cost(stack, row, column, costs, own, around, smoothness)
            while label:
                cost = _cost(stack, row, column, costs, label, around, smoothness)
                best, least = (label, cost) if cost < least else (best, least)
                rivals = _unless(rivals, label)
                label = _first(rivals)
            if best != own:
                labels[row, column] = best
                for near in (above, row, below):
                    awake[near, left] = awake[near, column] = awake[near, right] = True


@inline_kernel
def _at(labels: Labels, y: int, x: int) -> np.uint32:
    """0 beyond the frame."""
    row, column = np.uint64(y), np.uint64(x)  # A negative index becomes too large.
    is_inside = row < np.uint64(labels.shape[0]) and column < np.uint64(labels.shape[1])
    return labels[row, column] if is_inside else np.uint32(0)


@inline_kernel
def _unless(labels: _Four, label: np.uint32) -> _Four:
    """With 0 in place of one label."""
    a, b, c, d = labels
    return (
        np.uint32(a * (a != label)),
        np.uint32(b * (b != label)),
        np.uint32(c * (c != label)),
        np.uint32(d * (d != label)),
    )


@inline_kernel
def _first(labels: _Four) -> np.uint32:
    """The first that is not 0, found with no branch to mispredict."""
    a, b, c, d = labels
    return np.uint32(a + (a == 0) * (b + (b == 0) * (c + (c == 0) * d)))


@inline_kernel
def _cost(
    stack: Image,
    y: np.uint64,
    x: np.uint64,
    costs: Array,
    label: np.uint32,
    around: tuple[_Four, ...],
    smoothness: float,
) -> float:
    cost, band, others = costs[label, -1], 0, 0
    while band < stack.shape[2]:
        cost += costs[label, band] * stack[y, x, band]
        band += 1
    for a, b, c, d in around:
        others += (a != label) + (b != label) + (c != label) + (d != label)
    return cost + smoothness * others
