"""A stratified random sample of pixels that is the same however a map is cut into tiles."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from ...base.windows import Window

#: The user's accuracy that is assumed of every class before any point is labelled.
GUESSED_ACCURACY = 0.8
#: A sample follows the areas while its largest stratum has this share of the points that its area would give it.
#: It needs the second share where it has no more points than the smallest.
_LEAST_SHARE_OF_DUE, _LEAST_SHARE_IF_LEVEL = 0.6, 0.8


def allocate(areas: Array, pixels: Array, count: int, minimum: int) -> Array:
    """Each stratum's points: in proportion to its area, but at least `minimum` and at most its pixels."""
    least = np.minimum(minimum, pixels)
    count = int(np.clip(count, least.sum(), pixels.sum()))
    low, high = 0.0, float((pixels / areas).max())
    for _ in range(200):
        density = (low + high) / 2
        low, high = (density, high) if np.clip(density * areas, least, pixels).sum() < count else (low, density)
    shares = np.clip(high * areas, least, pixels)
    counts = np.floor(shares + 1e-9).astype(np.int64)
    counts[np.argsort(np.round(counts - shares, 9), kind="stable")[: count - counts.sum()]] += 1
    return counts


def follows_areas(areas: Array, pixels: Array, counts: Array) -> bool:
    """False where the strata's minimum has taken much of the largest one's points."""
    largest = areas.argmax()
    due = min(counts.sum() * areas[largest] / areas.sum(), pixels[largest])
    least = _LEAST_SHARE_IF_LEVEL if counts[largest] == counts.min() else _LEAST_SHARE_OF_DUE
    return bool(counts[largest] + 1 >= least * due)


def expected_errors(areas: Array, pixels: Array, counts: Array) -> tuple[float, Array]:
    """The standard errors of the overall accuracy and of each user's accuracy, at `GUESSED_ACCURACY`."""
    variances = GUESSED_ACCURACY * (1 - GUESSED_ACCURACY) * (1 - counts / pixels) / np.maximum(counts, 1)
    return float(np.sqrt(np.sum((areas / areas.sum()) ** 2 * variances))), np.sqrt(variances)


def lots(window: Window, seed: int) -> Array:
    """A number from 0 to 1 for each pixel, which depends on its place and the seed alone.

    The pixels with the least lot over area are a sample in which each has a chance in proportion to its area.
    """
    rows, columns = (
        np.arange(*ends, dtype=np.uint64) for ends in ((window.row, window.bottom), (window.column, window.right))
    )
    start = _mixed(np.array([seed + 1], np.uint64))
    bits = _mixed(_mixed(rows + start)[:, None] + columns * np.uint64(0x9E3779B97F4A7C15))
    bits >>= np.uint64(11)
    return bits.view(np.int64) * 2.0**-53


def _mixed(bits: Array) -> Array:
    """SplitMix64's finaliser, in place."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits ^= bits >> np.uint64(shift)
        bits *= np.uint64(factor)
    bits ^= bits >> np.uint64(31)
    return bits


def lot_limits(areas: Array, pixels: Array, counts: Array) -> Array:
    """For each stratum, a lot over area that more than its count of pixels are all but sure to stay below."""
    expected = 2 * counts + 100
    return np.where(4 * expected < pixels, expected / areas, np.inf)
