"""Generalised IHS pansharpening (Tu et al. 2004): band k becomes M_k + g_k (P' - J).

J is a weighted sum of the enlarged bands M, and P' is the panchromatic band matched to it. The classical gain g is 1.
The adaptive gain is a linear function of the pixel's colour, learnt from how the coarse bands follow J.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array, Image, Mask, MaskLike, as_image, checked_band_weights
from ...base.errors import GirihError
from ...base.kernels import kernel
from ...base.parallel import over_rows
from ...base.upsampling import enlarge_to
from ...base.windows import Window, spread_windows
from ...specs import pansharpen as spec

#: The fit reads this many squares of this side, on the panchromatic grid.
SAMPLE_SIDE, SAMPLE_COUNT = 128, 24

_SAMPLE_STEP = 4
_HAZE_TAIL = 0.001
_DARK = 0.01  # In deviations of J: keeps the colour of the darkest pixels from being all noise.
_RIDGE = 1e-5

#: The enlarged bands, the (rows, columns) panchromatic band, and where both are valid.
Pair = tuple[Image, Array, Mask]


def pansharpen(
    image: ArrayLike,
    pan: ArrayLike,
    mask: MaskLike = None,
    *,
    band_weights: Sequence[float] | None = None,
    method: str = spec.METHOD.default,
) -> Image:
    """Sharpen multispectral bands with a panchromatic band of the same ground.

    Parameters
    ----------
    image : (rows, columns[, bands]) array
    pan : 2-D array
        The same extent in more pixels.
    mask : (rows, columns) bool array, optional
        True where `image` has data.
    band_weights : sequence of float, optional
        Each band's part in the intensity. By default they are fitted to `pan`.
    method : "adaptive" or "classical"

    Returns
    -------
    float32 array of `pan`'s rows and columns, with NaN for no data.
    """
    pair, ratio = paired(*as_image(image, mask), pan)
    sharp = fit_to_pair(pair, ratio, band_weights, method).apply(*pair)
    sharp[~pair[2]] = np.nan
    return sharp


def paired(image: Image, valid: Mask, pan: ArrayLike) -> tuple[Pair, float]:
    """The bands on the grid of `pan`, and the ratio of the two pixel sizes."""
    fine, fine_valid = as_image(pan)
    down, across = np.divide(fine_valid.shape, valid.shape)
    if fine.shape[2] != 1 or abs(down / across - 1) > 0.02 + 1 / min(valid.shape):
        raise GirihError(f"`pan` has shape {np.shape(pan)}; pass one band that covers the same ground as the image.")
    bands, inside = enlarge_to(image, valid, fine_valid.shape)
    return (bands, fine[..., 0], inside & fine_valid), float(across)


def sample_pairs(whole: Window, read: Callable[[Window], Pair]) -> list[Pair]:
    """Squares from all over a scene, other than those that hold nothing but no data or zeros."""
    found, blank = [], []
    for window in spread_windows(whole, SAMPLE_SIDE):
        _, pan, valid = pair = read(window)
        if pan[valid].any():
            found.append(pair)
        elif valid.any():
            blank = [pair]
        if len(found) == SAMPLE_COUNT:
            break
    return found or blank


def fit_to_pair(
    pair: Pair, ratio: float, band_weights: Sequence[float] | None = None, method: str = spec.METHOD.default
) -> Sharpening:
    """Fit to a pair that is the whole scene."""
    whole = Window(0, 0, *pair[2].shape)

    def read(window: Window) -> Pair:
        part = window.within(whole)
        return pair[0][part], pair[1][part], pair[2][part]

    return Sharpening.fit(sample_pairs(whole, read), ratio, band_weights, method)


@dataclass(frozen=True)
class Sharpening:
    #: Each band's part in J. They add up to 1.
    weights: Array
    #: P' = gain P + offset.
    match: tuple[float, float]
    #: Each band's value where no light comes from the ground. A colour is the bands less this, over their J.
    haze: Array
    dark: float
    #: (bands + 1, bands): the gains as a linear map of the colour, and its offset.
    gains: Array
    #: The lowest value of each band: 0, unless it holds negative values.
    floor: Array

    @classmethod
    def fit(
        cls,
        blocks: Iterable[Pair],
        ratio: float,
        band_weights: Sequence[float] | None = None,
        method: str = spec.METHOD.default,
    ) -> Sharpening:
        """Fit to blocks from all over the scene. `ratio` is the bands' own pixel size over the panchromatic one."""
        samples = [_sample(*block, max(ratio, 1)) for block in blocks]
        if not samples:
            raise GirihError("The image and PAN have no valid pixel in common; check that both show one place.")
        bands, pan, near, far = (np.concatenate(part).astype(np.float64) for part in zip(*samples))
        count = bands.shape[1]
        if not len(bands):  # All is zero.
            bands, pan = np.zeros((1, count)), np.zeros(1)
        given = spec.BAND_WEIGHTS.check(band_weights)
        weights = _fit_weights(bands, pan) if given is None else checked_band_weights(given, count)
        weights = weights / weights.sum()
        intensity = (bands * weights).sum(axis=1)
        gain = intensity.std() / pan.std() if intensity.std() and pan.std() else _ratio_of_means(intensity, pan)
        haze, dark = np.quantile(bands, _HAZE_TAIL, axis=0), _DARK * intensity.std() or 1.0
        gains = np.vstack([np.zeros((count, count)), np.ones(count)])
        if spec.METHOD.check(method) == "adaptive":
            above = np.maximum((near + far) / 2 - haze, 0)
            gains = _fit_gains(far - near, above / ((above * weights).sum(axis=1) + dark)[:, None], weights, gains)
        floor = np.where(haze < 0, -np.inf, 0)
        return cls(weights, (gain, intensity.mean() - gain * pan.mean()), haze, dark, gains, floor)

    def apply(self, bands: Image, pan: Array, valid: Mask) -> Image:
        """The sharpened bands of a window, 0 where not valid. Each pixel depends on no other."""
        sharp = np.zeros(bands.shape, np.float32)
        fitted = (self.weights, self.haze, self.gains, self.floor, [*self.match, self.dark])
        inputs = (np.ascontiguousarray(part) for part in (bands, pan, valid))
        over_rows(_inject, len(bands), *inputs, *(np.array(part, np.float32, order="C") for part in fitted), sharp)
        return sharp


def _ratio_of_means(intensity: Array, pan: Array) -> float:
    return float(abs(intensity.mean() / pan.mean())) if pan.mean() else 1.0


def _sample(bands: Image, pan: Array, valid: Mask, ratio: float) -> tuple[Array, Array, Array, Array]:
    """Some pixels' bands, the panchromatic band blurred to their sharpness, and both ends of short steps."""
    # Zeros are a margin that was not declared, far more often than they are ground.
    valid = valid & (pan != 0)
    rows, columns = (np.arange(min(_SAMPLE_STEP, length) // 2, length, _SAMPLE_STEP) for length in valid.shape)
    if valid.size < 64**2:
        rows, columns = np.arange(len(valid)), np.arange(valid.shape[1])
    # A sensor's gain of 0.3 at the Nyquist frequency is a Gaussian of half a pixel; the panchromatic band has its own.
    blurred, cover = _blur_at(np.where(valid, pan, 0), valid, rows, columns, 0.49 * np.sqrt(ratio**2 - 1))
    step, here = max(round(ratio / 2), 1), np.ix_(rows, columns)
    values = bands[here]
    usable = valid[here] & values.any(axis=2)
    if (usable & (cover > 0.99)).any():
        usable &= cover > 0.99
    near, far = [], []
    for there in (np.ix_(np.maximum(rows - step, 0), columns), np.ix_(rows, np.maximum(columns - step, 0))):
        both = usable & valid[there]
        near.append(values[both])
        far.append(bands[there][both])
    return values[usable], blurred[usable], np.concatenate(near), np.concatenate(far)


def _blur_at(plane: Array, valid: Mask, rows: Array, columns: Array, sigma: float) -> tuple[Array, Array]:
    """A Gaussian mean of the valid pixels at a lattice, and the share of its weight that they hold."""
    down, across = (
        np.exp(-0.5 * ((np.arange(length) - at[:, None]) / max(sigma, 0.1)) ** 2)
        for at, length in zip((rows, columns), valid.shape)
    )
    down, across = (np.where(weights > 1e-6, weights, 0) / weights.sum(axis=1)[:, None] for weights in (down, across))
    cover = down @ valid @ across.T
    return down @ plane @ across.T / np.maximum(cover, 1e-12), cover


def _fit_weights(bands: Array, pan: Array) -> Array:
    """Least squares with an offset and no weight below 0, by dropping the most negative band until none is."""
    centred = bands - bands.mean(axis=0)
    gram, moments = centred.T @ centred, centred.T @ (pan - pan.mean())
    gram += np.diag(_RIDGE * np.diag(gram))
    kept, weights = np.flatnonzero(np.diag(gram) > 0), np.zeros(len(gram))
    while len(kept):
        solution = np.linalg.solve(gram[np.ix_(kept, kept)], moments[kept])
        if solution.min() > 0:
            weights[kept] = solution
            return weights
        kept = np.delete(kept, np.argmin(solution * np.sqrt(np.diag(gram)[kept])))
    return weights + 1


def _fit_gains(steps: Array, colours: Array, weights: Array, classical: Array) -> Array:
    """Regress each band's steps on J's, times the colour. A ridge draws what the scene leaves open to `classical`."""
    rises = (steps * weights).sum(axis=1)[:, None]
    terms = np.column_stack([colours * rises, rises])
    gram = terms.T @ terms
    if not gram[-1, -1]:
        return classical
    gram += np.diag(_RIDGE * (np.diag(gram) + gram[-1, -1]))
    return classical + np.linalg.solve(gram, terms.T @ (steps - rises))


@kernel
def _inject(
    bands: Image,
    pan: Array,
    valid: Mask,
    weights: Array,
    haze: Array,
    gains: Array,
    floor: Array,
    constants: Array,
    sharp: Image,
    top: int,
    end: int,
) -> None:
    """Works on a row at a time, band by band, so that the long loops run over columns."""
    width, count, zero = bands.shape[1], bands.shape[2], np.float32(0)
    values, above = np.empty((count, width), np.float32), np.empty((count, width), np.float32)
    detail, light = np.empty(width, np.float32), np.empty(width, np.float32)
    gain, peak = np.empty(width, np.float32), np.empty(width, np.float32)
    for y in range(top, end):
        for x in range(width):
            detail[x], light[x], peak[x] = constants[0] * pan[y, x] + constants[1], constants[2], zero
        for band in range(count):
            weight, level = weights[band], haze[band]
            for x in range(width):
                values[band, x] = bands[y, x, band]
            for x in range(width):
                above[band, x] = max(values[band, x] - level, zero)
                detail[x] -= weight * values[band, x]
                light[x] += weight * above[band, x]
                peak[x] = max(peak[x], abs(values[band, x]))
        for band in range(count):
            for x in range(width):
                gain[x] = zero
            for other in range(count):
                share = gains[other, band]
                for x in range(width):
                    gain[x] += share * above[other, x]
            offset, lowest = gains[count, band], floor[band]
            for x in range(width):
                gain[x] = max(values[band, x] + (gain[x] / light[x] + offset) * detail[x], lowest)
            for x in range(width):
                if valid[y, x] and peak[x] > 0 and pan[y, x] != 0:  # A margin of zeros stays zero.
                    sharp[y, x, band] = gain[x]
