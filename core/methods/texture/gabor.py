"""The Gabor bank, and the texture vectors that it gives to each block of pixels."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Mask, Origin
from ...base.kernels import kernel
from ...base.parallel import parallel_map

SIGMA = 3.0
#: Cycles a pixel: three scales, evenly spaced in octaves from 0.45 down to 1 / (4 sigma).
FREQUENCIES = tuple(np.geomspace(0.45, 1 / (4 * SIGMA), 3))
ORIENTATIONS = (0, 45, 90, 135)
#: The side of the blocks that magnitudes are averaged over.
BLOCK = 4

# Envelope deviation times frequency at which neighbouring filters touch at half peak (Manjunath and Ma 1996).
# Their rule gives 0.47 along the wave and 0.49 across it; one value for both makes every filter separable.
_CYCLES = 0.48
_MARGIN = 20
_FLOOR = 0.5


def gabor_magnitudes(plane: Array, valid: Mask, origin: Origin = (0, 0)) -> Array:
    """Mean response magnitudes as (block rows, block columns, 12), by scale and then orientation.

    Blocks are anchored to the scene: the first is the one that holds the window's first pixel.
    """
    from scipy import ndimage

    pads = np.array(_to_whole_blocks(plane.shape, origin)) + _MARGIN
    padded = np.pad(np.asarray(_filled(plane, valid), np.float32), pads, mode="symmetric")
    scales = parallel_map(lambda frequency: _one_scale(padded, frequency), FREQUENCIES)
    magnitudes = np.stack([magnitude for scale in scales for magnitude in scale], axis=2)
    # Filters that overhang a gap or the frame see a false texture, so those blocks borrow from the nearest sound one.
    unsound = ndimage.uniform_filter(block_coverage(valid, origin), 5, mode="constant") < 0.901
    if not unsound.all():
        distance, (row, column) = ndimage.distance_transform_edt(unsound, return_indices=True)
        borrows = unsound & (distance < 5)
        magnitudes[borrows] = magnitudes[row[borrows], column[borrows]]
    return magnitudes


def block_coverage(valid: Mask, origin: Origin = (0, 0)) -> Array:
    """The share of each block that holds data."""
    padded = np.pad(valid, _to_whole_blocks(valid.shape, origin)).view(np.uint8)
    rows = sum(padded[start::BLOCK] for start in range(BLOCK))
    return np.add.reduceat(rows, np.arange(0, padded.shape[1], BLOCK), axis=1, dtype=np.uint8) / BLOCK**2


def log_energy(magnitudes: Array) -> Array:
    """Log magnitudes, without the thin ridges that every step in tone leaves."""
    from scipy import ndimage

    return np.asarray(ndimage.grey_opening(np.log(magnitudes + np.float32(_FLOOR)), size=(3, 3, 1)))


def edge_energy(magnitudes: Array, weights: Array) -> Array:
    """The paper's four texture edge energies: the weighted sum of |derivative of each magnitude| by direction."""
    from scipy import ndimage

    smooth = ndimage.gaussian_filter(magnitudes * weights.astype(np.float32), (SIGMA / BLOCK, SIGMA / BLOCK, 0))
    down, right = (ndimage.correlate1d(smooth, [-0.5, 0, 0.5], axis) for axis in (0, 1))
    angles = np.radians(ORIENTATIONS, dtype=np.float32)
    return np.stack([np.abs(right * np.cos(angle) + down * np.sin(angle)).sum(axis=2) for angle in angles], axis=2)


def _to_whole_blocks(shape: tuple[int, ...], origin: Origin) -> list[tuple[int, int]]:
    return [(start % BLOCK, -(start + size) % BLOCK) for start, size in zip(origin, shape)]


def _filled(plane: Array, valid: Mask) -> Array:
    """Gaps take the mean of the data around them, so that their rims are not edges."""
    from scipy.ndimage import uniform_filter

    if valid.all():
        return plane
    side = 2 * _MARGIN + 1
    total, weight = (uniform_filter(values, side) for values in (plane * valid, valid.astype(np.float32)))
    return np.where(valid, plane, total / np.maximum(weight, np.float32(1 / side**2)))


def _one_scale(padded: Array, frequency: float) -> list[Array]:
    sigma = _CYCLES / frequency
    # A magnitude is as smooth as its envelope, so it is sampled at every second or fourth pixel.
    step = BLOCK if sigma > BLOCK else 2
    reach = int(np.ceil(3 * sigma))
    position = np.arange(-reach, reach) + 0.5
    envelope = np.exp(-0.5 * (position / sigma) ** 2)
    envelope /= envelope.sum()
    phase = 2 * np.pi * frequency * position
    cos, sin, slant_cos, slant_sin = (
        envelope * wave(phase * part) for part in (1, 0.5**0.5) for wave in (np.cos, np.sin)
    )

    def down(plane: Array, taps: Array) -> Array:
        start = _MARGIN + step // 2 - reach
        return _correlate_down(plane, taps.astype(np.float32), start, step, (len(plane) - 2 * _MARGIN) // step)

    def both(vertical: Array, *horizontal: Array) -> list[Array]:
        turned = np.ascontiguousarray(down(padded, vertical).T)
        return [down(turned, taps) for taps in horizontal]

    def magnitude(real: Array, imaginary: Array, constant_gain: float) -> Array:
        real = real - np.float32(constant_gain) * local_mean
        value = np.sqrt(real * real + imaginary * imaginary)
        if step < BLOCK:
            value = (value[::2, ::2] + value[::2, 1::2] + value[1::2, ::2] + value[1::2, 1::2]) / 4
        return value.T

    local_mean, across_real, across_imaginary = both(envelope, envelope, cos, sin)
    cc, cs = both(slant_cos, slant_cos, slant_sin)
    sc, ss = both(slant_sin, slant_cos, slant_sin)
    return [
        magnitude(across_real, across_imaginary, cos.sum()),
        magnitude(cc - ss, cs + sc, slant_cos.sum() ** 2),
        magnitude(both(cos, envelope)[0], both(sin, envelope)[0], cos.sum()),
        magnitude(cc + ss, cs - sc, slant_cos.sum() ** 2),
    ]


@kernel
def _correlate_down(plane: Array, taps: Array, start: int, step: int, rows: int) -> Array:
    result = np.zeros((rows, plane.shape[1]), np.float32)
    for row in range(rows):
        target = result[row]
        for tap in range(len(taps)):
            source, weight = plane[start + row * step + tap], taps[tap]
            for x in range(len(target)):
                target[x] += weight * source[x]
    return result
