"""Entropy edges (Kiani and Sahebi 2015): cut the grey range at thresholds, and mark where the cuts run."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array, Mask
from ...base.kernels import kernel
from ...base.parallel import over_rows

_BINS = 256
_TAIL = 0.005
_FAR = np.float32(1e38)


def entropy_thresholds(values: Array, count: int) -> tuple[float, ...]:
    """Kapur's thresholds: those that make the sum of the classes' Shannon entropies greatest.

    Fewer come back where the sample has too few distinct values.
    """
    if count == 0 or values.size == 0:
        return ()
    # Entropy favours long, thin tails, which would take the thresholds from the bulk of the scene.
    low, high = np.quantile(values, [_TAIL, 1 - _TAIL])
    if high <= low:
        low, high = values.min(), values.max()
    if high <= low:
        return ()
    counts = np.bincount(((values.clip(low, high) - np.float64(low)) / (high - low) * (_BINS - 1) + 0.5).astype(int))
    filled = np.flatnonzero(counts)
    cuts = _best_cuts(counts[filled] / values.size, min(count, len(filled) - 1))
    return tuple(float(low + (high - low) * (filled[cut - 1] + filled[cut]) / 2 / (_BINS - 1)) for cut in cuts)


def sharpened(grey: Array, valid: Mask, reach: int) -> Array:
    """Twice, each pixel takes the nearer of the least and the greatest value within `reach` (Kramer and Bruckner).

    A blurred step crosses each threshold at another place. Made upright again, it crosses all at its middle.
    """
    for _ in range(2 if reach else 0):
        high, low = (sign * _window_maximum(np.where(valid, sign * grey, -_FAR), reach) for sign in (1, -1))
        grey = np.where(high - grey < grey - low, high, low) * valid
    return grey


def grey_classes(grey: Array, thresholds: Sequence[float]) -> Array:
    """How many of the thresholds each pixel reaches."""
    classes = np.zeros(grey.shape, np.uint8)
    for threshold in thresholds:
        classes += grey >= np.float32(threshold)
    return classes


def class_edges(classes: Array, valid: Mask) -> Mask:
    """Where, for any one threshold, a third or more of the 3 x 3 window lies on the other side from its centre.

    That is the published test, that the centre's share p of the window has -p ln p >= (ln 9) / 9. Each threshold
    is tested alone, as one alternating binary image would hide a step across two of them.
    """
    edges = np.zeros(classes.shape, bool)
    for ranks in (classes, ~classes):  # No data and the frame get the lowest rank both times, so they never count.
        over_rows(_mark_outranked, len(classes), np.pad(ranks * valid, 1), edges)
    edges &= valid
    return edges


def _window_maximum(values: Array, reach: int) -> Array:
    for first, second in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])) * reach:
        pairs = np.maximum(values[first], values[second])
        values[first] = pairs
        np.maximum(values[second], pairs, out=values[second])
    return values


def _best_cuts(shares: Array, count: int) -> list[int]:
    """The first bin of each class but the lowest. The sum is additive, so dynamic programming is exact."""
    mass, information = np.r_[0, np.cumsum(shares)], np.r_[0, np.cumsum(shares * np.log(shares))]
    first, end = np.triu_indices(len(mass), 1)
    entropy = np.full((len(mass), len(mass)), -np.inf)
    inside = mass[end] - mass[first]
    entropy[first, end] = np.log(inside) - (information[end] - information[first]) / inside
    best, choices = entropy[0], []
    for _ in range(count):
        totals = best[:, None] + entropy
        choices.append(totals.argmax(axis=0))
        best = totals.max(axis=0)
    cuts = [len(shares)]
    for choice in reversed(choices):
        cuts.append(int(choice[cuts[-1]]))
    return cuts[:0:-1]


@kernel
def _mark_outranked(framed: Array, edges: Mask, top: int, end: int) -> None:
    """Mark the pixels that have three or more neighbours of a higher rank."""
    for y in range(top, end):
        above, line, below, marks, x = framed[y], framed[y + 1], framed[y + 2], edges[y], 0
        while x < len(marks):  # Some versions of Numba use no vector instructions in a nested `range` loop.
            own, higher = line[x + 1], 0
            for shift in range(3):
                higher += (above[x + shift] > own) + (line[x + shift] > own) + (below[x + shift] > own)
            marks[x] |= np.uint8(higher) >= 3
            x += 1
