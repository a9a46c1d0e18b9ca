"""One value for each pixel from its clear dates."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from ...base.kernels import kernel


def median(values: Array) -> Array:
    """Each band's median over (dates, pixels, bands) values with NaN in the gaps. Much faster than `np.nanmedian`."""
    ordered, counts = np.sort(values, axis=0), np.count_nonzero(~np.isnan(values[..., 0]), axis=0)
    pixels = np.arange(len(counts))
    return np.asarray(ordered[np.maximum(counts - 1, 0) // 2, pixels] / 2 + ordered[counts // 2, pixels] / 2)


def medoid(values: Array) -> Array:
    """The date with the least summed distance to a pixel's other clear dates (Flood 2013), with all its bands.

    Of dates that tie, as two always do, the darker is taken, since a cloud that the mask missed is bright.
    """
    chosen = _medoid_dates(np.ascontiguousarray(values, np.float32))
    return np.asarray(values[chosen, np.arange(len(chosen))])


@kernel
def _medoid_dates(values: Array) -> Array:
    dates, pixels, bands = values.shape
    chosen, clear, totals = np.zeros(pixels, np.int64), np.empty(dates, np.int64), np.empty(dates)
    spectra, squares = np.empty((bands, dates)), np.empty(dates)
    for pixel in range(pixels):
        count = 0
        for date in range(dates):
            if not np.isnan(values[date, pixel, 0]):
                for band in range(bands):
                    spectra[band, count] = values[date, pixel, band]
                clear[count], totals[count] = date, 0
                squares[:count] = 0
                for band in range(bands):
                    for other in range(count):
                        squares[other] += (spectra[band, other] - spectra[band, count]) ** 2
                for other in range(count):
                    distance = np.sqrt(squares[other])
                    totals[other] += distance
                    totals[count] += distance
                count += 1
        least, darkest = np.inf, np.inf
        for at in range(count):
            least = min(least, totals[at])
        for at in range(count):
            if totals[at] <= least * (1 + 1e-9):
                brightness = 0.0
                for band in range(bands):
                    brightness += spectra[band, at]
                if brightness < darkest:
                    chosen[pixel], darkest = clear[at], brightness
    return chosen
