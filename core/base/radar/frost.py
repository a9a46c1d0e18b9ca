"""The Frost speckle filter (Frost et al. 1982), with one set of weights for all bands."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, Image, Mask
from ..kernels import inline_kernel, kernel
from ..parallel import over_rows
from .matrices import Layout, span


def frost_window(stack: Image, valid: Mask, layout: Layout, window: int, damping: float) -> Image:
    """Filter a stack in linear power. Needs a halo of `window // 2`.

    The weights are exp(-damping * variance / mean^2 * distance), from the total power. As every band takes the
    same ones, a positive semi-definite matrix stays so. Pixels with no power are left alone, and lend nothing.
    """
    radius = window // 2
    if radius == 0:
        return stack
    offsets = np.argwhere(np.ones((radius + 1, radius))) + np.array([0, 1])  # A quarter of the window.
    distances = np.hypot(*offsets.T)
    nearest_first = np.argsort(distances, kind="stable")
    offsets, decays = offsets[nearest_first], (damping * distances[nearest_first]).astype(np.float32)
    filtered = np.empty_like(stack)

    def filter_rows(top: int, end: int) -> None:
        first, last = max(top - radius, 0), min(end + radius, len(stack))
        power = span(stack[first:last], layout)
        used = valid[first:last] & (power > 0)
        # The bands, the mask and the total power, each as a plane with a frame of zeros.
        planes = np.zeros((stack.shape[2] + 2, end - top + 2 * radius, stack.shape[1] + 2 * radius), np.float32)
        inside = planes[:, first - top + radius : last - top + radius, radius:-radius]
        inside[:-2], inside[-2], inside[-1] = np.moveaxis(stack[first:last], 2, 0), 1, power
        if not used.all():
            inside[:, ~used] = 0
        _filter_planes(planes, offsets, decays, filtered[top:end])
        skipped = ~used[top - first : end - first]
        filtered[top:end][skipped] = stack[top:end][skipped]

    over_rows(filter_rows, len(stack), rows=max(32, 8 * radius))
    return filtered


@inline_kernel
def _decay(exponent: np.float32) -> np.float32:
    """exp(-exponent) to 1e-5, as a series and five squarings: unlike a library call, it vectorises."""
    u, one = min(exponent, np.float32(30)) * np.float32(1 / 32), np.float32(1)
    # In steps, since mypy takes exponential time over nested sums of NumPy scalars.
    value = np.float32(1 / 6) + u * np.float32(1 / 24)
    value = np.float32(1 / 2) + u * value
    value = one + u * value
    value = one + u * value
    for _ in range(5):
        value *= value
    return one / value if exponent < np.float32(30) else np.float32(0)


# Some versions of Numba use no vector instructions in a nested `range` loop, so each row is a `while` loop.


@kernel
def _variation(power: Array, used: Array, y: int, side: int, variation: Array) -> None:
    """variance / mean^2 in the windows of one row."""
    columns, totals = np.zeros((3, power.shape[1])), np.zeros((3, len(variation)))
    for row in range(y, y + side):
        powers, counts, x = power[row], used[row], 0
        while x < len(counts):  # Apart, since a loop over many arrays uses no vector instructions either.
            columns[0, x] += counts[x]
            x += 1
        x = 0
        while x < len(powers):
            value = np.float64(powers[x])
            columns[1, x] += value
            columns[2, x] += value * value
            x += 1
    for moment in range(3):
        for shift in range(side):
            total, shifted, x = totals[moment], columns[moment, shift:], 0
            while x < len(total):
                total[x] += shifted[x]
                x += 1
    for x in range(len(variation)):
        variation[x] = max(totals[0, x] * totals[2, x] / (totals[1, x] * totals[1, x] + 1e-300) - 1, 0.0)


@kernel
def _weigh(variation: Array, decay: np.float32, weight: Array) -> None:
    for x in range(len(weight)):
        weight[x] = _decay(decay * variation[x])


@inline_kernel
def _add_quartet(a: Array, b: Array, c: Array, d: Array, weight: Array, total: Array) -> None:
    x = 0
    while x < len(weight):
        total[x] += weight[x] * ((a[x] + c[x]) + (b[x] + d[x]))
        x += 1


@kernel
def _filter_planes(planes: Array, offsets: Array, decays: Array, filtered: Image) -> None:
    height, width, bands = filtered.shape
    radius = (planes.shape[1] - height) // 2
    variation, weight = np.empty(width, np.float32), np.empty(width, np.float32)
    totals = np.empty((bands + 1, width), np.float32)
    for y in range(height):
        _variation(planes[bands + 1], planes[bands], y, 2 * radius + 1, variation)
        row = y + radius
        for plane in range(bands + 1):
            total, centre, x = totals[plane], planes[plane, row, radius:], 0
            while x < width:
                total[x] = centre[x]
                x += 1
        for tap in range(len(decays)):
            if tap == 0 or decays[tap] != decays[tap - 1]:
                _weigh(variation, decays[tap], weight)
            down, across = offsets[tap, 0], offsets[tap, 1]
            for plane in range(bands + 1):
                # The four places of the window that quarter turns of the offset reach.
                rows = planes[plane]
                a, b = rows[row + down, radius + across :], rows[row + across, radius - down :]
                c, d = rows[row - down, radius - across :], rows[row - across, radius + down :]
                _add_quartet(a, b, c, d, weight, totals[plane])
        for band in range(bands):
            total, weights, line, x = totals[band], totals[bands], filtered[y, :, band], 0
            while x < width:
                line[x] = total[x] / weights[x]
                x += 1
