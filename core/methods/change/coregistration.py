"""The shift between two dates, by phase correlation (Kuglin and Hines 1975), and its removal."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.patches import Patch
from ...base.smoothing import smooth
from ...base.upsampling import enlarge

#: The side of the squares that are matched, and how many of them are enough.
SIDE, SQUARES = 256, 12
LARGEST_SHIFT = 12
#: Resampling blurs, which costs more than a shift this small.
_NEGLIGIBLE = 0.2
#: A peak must stand this many deviations above the rest of the correlation surface.
_LEAST_PEAK = 7.0
#: Full whitening, at 1, would give the noise at high frequencies as much weight as the ground.
_WHITENING = 0.8
_BACKGROUND_SIGMA, _STEPS_A_PIXEL = 3.0, 20


class Shift(NamedTuple):
    """How far the ground lies further down and to the right in the later image, in pixels."""

    rows: float = 0.0
    columns: float = 0.0

    @property
    def length(self) -> float:
        return math.hypot(*self)

    @property
    def halo(self) -> int:
        """How far `remove` reaches."""
        return 0 if self.length < _NEGLIGIBLE else math.ceil(max(map(abs, self))) + 2

    def remove(self, later: Image, valid: Mask) -> Patch:
        """The later image on the ground of the earlier one. What comes from outside it is no data."""
        if not self.halo:
            return later, valid
        rows, columns = (np.arange(length) + 0.5 + step for length, step in zip(valid.shape, self))
        return enlarge(later, valid, rows, columns)


def measure_shift(squares: Iterable[tuple[Image, Image, Mask]], *, is_radar: bool = False) -> Shift | None:
    """From (earlier, later, valid) squares of at most `SIDE` pixels. None where the dates share too little detail."""
    spectrum = np.zeros((SIDE, SIDE), np.complex128)
    for earlier, later, valid in squares:
        if valid.any():
            first, second = (np.fft.fft2(_detail(image, valid, is_radar), (SIDE, SIDE)) for image in (earlier, later))
            cross = first.conj() * second
            spectrum += cross / (np.abs(cross) ** _WHITENING + 1e-12)
    surface = np.fft.ifft2(spectrum).real
    steps = np.arange(-LARGEST_SHIFT - 1, LARGEST_SHIFT + 2)
    near, around = (surface[np.ix_(lags, lags)] for lags in (steps, np.arange(-40, 41)))
    row, column = steps[list(np.unravel_index(near.argmax(), near.shape))]
    noise = 1.48 * np.median(np.abs(around))
    if near.max() <= _LEAST_PEAK * noise or max(abs(row), abs(column)) > LARGEST_SHIFT:
        return None
    # The surface between its pixels, from the same spectrum (Guizar-Sicairos and others 2008).
    fine = np.arange(-_STEPS_A_PIXEL, _STEPS_A_PIXEL + 1) / _STEPS_A_PIXEL
    down, across = (np.exp(2j * np.pi * np.outer(peak + fine, np.fft.fftfreq(SIDE, 1.0))) for peak in (row, column))
    best = np.unravel_index((down @ spectrum @ across.T).real.argmax(), (len(fine), len(fine)))
    return Shift(round(float(row + fine[best[0]]), 2), round(float(column + fine[best[1]]), 2))


def _detail(image: Image, valid: Mask, is_radar: bool) -> Array:
    """The brightness less its background, faded out at the square's edges and at gaps, which both dates share."""
    if is_radar:
        image = np.log(np.maximum(image, 0) + 0.01 * np.abs(image[valid]).mean(axis=0) + 1e-30)
    pixels = image[valid].astype(np.float64)
    grey = ((image - pixels.mean(axis=0)) / np.maximum(pixels.std(axis=0), 1e-30) * valid[..., None]).mean(axis=2)
    grey = np.ascontiguousarray(grey[..., None], np.float32)
    detail = (grey - smooth(grey, valid, _BACKGROUND_SIGMA))[..., 0]
    if not valid.all():
        cover = smooth(valid[..., None].astype(np.float32), np.ones_like(valid), _BACKGROUND_SIGMA)[..., 0]
        detail *= np.clip(2 * cover - 1, 0, 1)
    return np.asarray(detail * np.outer(*(np.hanning(length + 2)[1:-1] for length in valid.shape)))
