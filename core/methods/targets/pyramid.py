"""An image pyramid and the short filters that run on it. All have finite support, so tiles are exact.

Sample i of level n lies on pixel i * 2**n.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Mask
from ...base.kernels import inline_kernel, kernel

_BINOMIAL = np.array([1, 4, 6, 4, 1], np.float32) / 16
_RUN = 448  # Pixels filtered at a time: their responses stay in the processor's first cache.
_GROUP = 6


def build_pyramid(plane: Array, valid: Mask, levels: int) -> list[Array]:
    """Levels 0 to `levels` - 1 of a float32 plane. Gaps are filled smoothly, so that their rims are no edges."""
    if valid.all():
        return _halvings(plane, levels)
    weights = _halvings(valid.astype(np.float32), levels)
    pyramid = _halvings(np.where(valid, plane, np.float32(0)), levels)
    pyramid[-1] /= np.maximum(weights[-1], np.float32(1e-6))
    for level in reversed(range(levels - 1)):
        trust = np.minimum(4 * weights[level], np.float32(1))
        known = pyramid[level] * (trust / np.maximum(weights[level], np.float32(1e-6)))
        pyramid[level] = known + (1 - trust) * enlarge(pyramid[level + 1], 2, trust.shape)
    return pyramid


def _halvings(plane: Array, levels: int) -> list[Array]:
    pyramid = [np.ascontiguousarray(plane)]
    while len(pyramid) < levels:
        pyramid.append(_separable(pyramid[-1], _BINOMIAL, 2))
    return pyramid


def gaussian(plane: Array, sigma: float) -> Array:
    """Blur a float32 plane, out to three times `sigma`."""
    radius = int(np.ceil(3 * sigma))
    taps = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    return _separable(np.ascontiguousarray(plane), (taps / taps.sum()).astype(np.float32), 1)


def enlarge(plane: Array, factor: int, shape: tuple[int, ...], offset: tuple[int, int] = (0, 0)) -> Array:
    """Interpolate a plane on a grid `factor` times finer, of which `shape` is returned, starting at `offset`."""
    rows, columns = np.arange(shape[0]) + offset[0], np.arange(shape[1]) + offset[1]
    return interpolate(plane[None], factor, rows, columns).reshape(shape)


def interpolate(planes: Array, factor: int, rows: Array, columns: Array) -> Array:
    """(planes, rows * columns): bilinear values at these rows and columns of a grid `factor` times finer."""
    values = np.empty((len(planes), len(rows), len(columns)), np.float32)
    if factor == 1:
        _pick(planes, rows.astype(np.uint32), columns.astype(np.uint32), values)
        return values.reshape(len(planes), -1)
    _interpolate(planes, *_stencil(rows, factor, planes.shape[1]), *_stencil(columns, factor, planes.shape[2]), values)
    return values.reshape(len(planes), -1)


def _stencil(positions: Array, factor: int, size: int) -> tuple[Array, Array, Array]:
    before = (positions // factor).astype(np.uint32)
    return before, np.minimum(before + 1, size - 1).astype(np.uint32), (positions % factor / factor).astype(np.float32)


def log_gabor(wavelength: float, size: int = 64) -> tuple[Array, Array]:
    """The gain of a log-Gabor band two octaves wide, and the direction of each frequency, in FFT order."""
    down, across = np.meshgrid(np.fft.fftfreq(size, 1), np.fft.fftfreq(size, 1), indexing="ij")
    frequency = np.maximum(np.hypot(down, across), 1e-9)
    gain = np.exp(-(np.log(frequency * wavelength) ** 2) / (2 * np.log(0.55) ** 2))
    # Without the roll-off the spectrum's corners favour the diagonals, and the taps ring.
    return gain / (1 + (frequency / 0.45) ** 12), np.arctan2(down, across)


def short_taps(spectrum: Array, radius: int) -> Array:
    """A band-pass filter's complex taps, tapered to `radius`, with no response to a constant."""
    offsets = np.arange(-radius, radius + 1)
    taper = np.cos(np.pi / 2 * np.minimum(np.hypot(*np.meshgrid(offsets, offsets)) / (radius + 1), 1) ** 2)
    taps = np.fft.ifft2(spectrum)[np.ix_(offsets, offsets)] * taper
    return taps - taper * taps.sum() / taper.sum()


def filter_bank(plane: Array, even: Array, odd: Array, step: int) -> tuple[Array, int]:
    """Correlate with point-symmetric and antisymmetric zero-sum filters, at every `step`th pixel.

    Takes two stacks of (filters, side, side) and returns (filters, rows, columns), the even ones first, and how many
    of the columns count.
    """
    radius, (height, width) = even.shape[1] // 2, plane[::step, ::step].shape
    rim = 2 * radius // step + 1
    # Pixels are dealt out into flat arrays, in which a tap is one offset and the inner loops are long.
    phases = _deal_out(np.ascontiguousarray(plane), radius, step, height + rim, width + rim)
    places, weights = _half_disc(np.concatenate([even, odd]).astype(np.float32))
    responses = np.zeros((len(weights), height * (width + rim)), np.float32)
    _filter_bank(phases, width + rim, radius, places, weights, len(even), responses)
    return responses.reshape(-1, height, width + rim), width


def _half_disc(taps: Array) -> tuple[Array, Array]:
    """The rows and columns of the taps before the middle one, and each filter's weights there, in whole groups."""
    side, radius = taps.shape[1], taps.shape[1] // 2
    rows, columns = np.divmod(np.arange(side * side // 2, dtype=np.int64), side)
    inside = (rows - radius) ** 2 + (columns - radius) ** 2 < (radius + 1) ** 2
    count = int(inside.sum())
    weights = np.zeros((len(taps), count + -count % _GROUP), np.float32)
    weights[:, :count] = taps[:, rows[inside], columns[inside]]
    return np.column_stack([rows[inside], columns[inside]]), weights


# Numba vectorises a loop over rows only where it is a kernel of its own, which makes these five times faster.
@kernel
def add_scaled(target: Array, source: Array, weight: float) -> None:
    for x in range(len(target)):
        target[x] += weight * source[x]


@inline_kernel
def _add_group(target: Array, rows: Array, weights: Array) -> None:
    """Add `_GROUP` rows, each times its weight. The sum stays in a register for all of them."""
    w0, w1, w2, w3, w4, w5 = weights[0], weights[1], weights[2], weights[3], weights[4], weights[5]
    for x in range(len(target)):
        total = target[x] + w0 * rows[0, x] + w1 * rows[1, x] + w2 * rows[2, x]
        target[x] = total + w3 * rows[3, x] + w4 * rows[4, x] + w5 * rows[5, x]


@inline_kernel
def _fold(one: Array, other: Array, centre: Array, total: Array, difference: Array) -> None:
    # Taking the centre off stands for the middle tap, and gives plain ground exactly 0.
    for x in range(len(total)):
        total[x] = (one[x] - centre[x]) + (other[x] - centre[x])
    for x in range(len(difference)):
        difference[x] = one[x] - other[x]


@inline_kernel
def _mirror(index: int, size: int) -> int:
    index %= 2 * size
    return min(index, 2 * size - 1 - index)


@kernel
def _separable(plane: Array, taps: Array, step: int) -> Array:
    height, width = plane.shape
    radius = len(taps) // 2
    result = np.empty(((height + step - 1) // step, (width + step - 1) // step), np.float32)
    line, blurred = np.empty(width + 2 * radius, np.float32), np.empty(width, np.float32)
    middle = line[radius : radius + width]
    for y in range(len(result)):
        for x in range(width):
            middle[x] = blurred[x] = 0
        for tap in range(len(taps)):
            add_scaled(middle, plane[_mirror(y * step + tap - radius, height)], taps[tap])
        for x in range(radius):
            line[x] = middle[_mirror(x - radius, width)]
            line[radius + width + x] = middle[_mirror(width + x, width)]
        for tap in range(len(taps)):
            add_scaled(blurred, line[tap:], taps[tap])
        for x in range(result.shape[1]):
            result[y, x] = blurred[x * step]
    return result


@kernel
def _pick(planes: Array, rows: Array, columns: Array, values: Array) -> None:
    for plane in range(len(planes)):
        for y in range(len(rows)):
            source, target = planes[plane, rows[y]], values[plane, y]
            for x in range(len(columns)):
                target[x] = source[columns[x]]


@kernel
def _interpolate(
    planes: Array, above: Array, below: Array, down: Array, left: Array, right: Array, across: Array, values: Array
) -> None:
    line = np.empty(planes.shape[2], np.float32)
    for plane in range(len(planes)):
        for y in range(len(above)):
            upper, lower, share, target = planes[plane, above[y]], planes[plane, below[y]], down[y], values[plane, y]
            for x in range(len(line)):
                line[x] = upper[x] + share * (lower[x] - upper[x])
            for x in range(len(left)):
                target[x] = line[left[x]] + across[x] * (line[right[x]] - line[left[x]])


@kernel
def _deal_out(plane: Array, radius: int, step: int, height: int, width: int) -> Array:
    """(step, step, height * width): every `step`th pixel of the plane, mirrored outwards by `radius`."""
    phases, columns = np.empty((step, step, height * width), np.float32), np.empty(width, np.uint32)
    for across in range(step):
        for x in range(width):
            columns[x] = _mirror(x * step + across - radius, plane.shape[1])
        for y in range(height * step):
            source, line = plane[_mirror(y - radius, len(plane))], phases[y % step, across, y // step * width :]
            for x in range(width):
                line[x] = source[columns[x]]
    return phases


@kernel
def _filter_bank(
    phases: Array, stride: int, radius: int, places: Array, weights: Array, evens: int, responses: Array
) -> None:
    step, flat, size = len(phases), phases.reshape(-1), phases.shape[2]
    offsets = np.empty((len(places), 2), np.int64)
    for tap in range(len(places)):
        for is_far in range(2):
            y, x = abs(2 * radius * is_far - places[tap, 0]), abs(2 * radius * is_far - places[tap, 1])
            offsets[tap, is_far] = (y % step * step + x % step) * size + y // step * stride + x // step
    middle = radius % step * (step + 1) * size + radius // step * (stride + 1)
    totals, differences = np.zeros((_GROUP, _RUN), np.float32), np.zeros((_GROUP, _RUN), np.float32)
    for start in range(0, responses.shape[1], _RUN):
        count = min(_RUN, responses.shape[1] - start)
        for first in range(0, len(places), _GROUP):
            for tap in range(first, min(first + _GROUP, len(places))):
                one, other, at = flat[start + offsets[tap, 0] :], flat[start + offsets[tap, 1] :], tap - first
                _fold(one, other, flat[start + middle :], totals[at, :count], differences[at, :count])
            for index in range(len(weights)):
                target = responses[index, start : start + count]
                if index < evens:
                    _add_group(target, totals, weights[index, first:])
                else:
                    _add_group(target, differences, weights[index, first:])
