"""Keeps one thing from taking a scene's whole range: a cloud, glint, or a band in other units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Array, Image, Mask, band_ranges
from .patches import Patch

_PIXELS, _LEAST_PIXELS, _BANDS = 4096, 256, 12
#: As the stretch's: what is rarer than this takes no range in any case.
_TAIL = 0.001
#: How many times the ground's range the glare must reach: where the two are apart, and where one fades into the other.
_APART, _FADING = 2.5, 4.0
#: More than this share may be the brighter half of a scene of a few plain covers, so it must reach further.
_APART_SHARE = 0.35
#: The reach of a thing that is bright in some bands only, such as a fire. It must also be small.
_LONE, _LONE_SHARE = 8.0, 0.1
_LEAST_GROUND = 0.5
_KNEE = 1.25
#: More than this beside a dark majority is a shore rather than a cloud, unless most of it is near the top.
_FADING_SHARE = 0.03
#: Ground that spans fewer steps of the sensor than this is water or haze, with nothing to bring out.
_LEAST_LEVELS, _LEAST_FADING_LEVELS = 24, 80
#: A band is in other units if its range is this many times the others', or the second where it is stored otherwise.
_OTHER_UNITS, _OTHER_KIND, _OTHER_OF_TWO = 10.0, 3.0, 50.0
#: It is brought to this share of their range: heights and warmth slope across the things that colour shows.
_OTHER_SHARE = 0.4


@dataclass(frozen=True)
class BrightOutliers:
    """A minority of pixels that are so bright that the ground would be left a small part of the range."""

    #: By band, the highest value of the ground; infinite where the band has no say.
    limits: Array
    share: float

    @classmethod
    def find(cls, pixels: Array) -> BrightOutliers | None:
        """From a (pixels, bands) sample of the whole scene, in raster order."""
        if len(pixels) < _LEAST_PIXELS:
            return None
        bands = np.arange(pixels.shape[1])[:: math.ceil(pixels.shape[1] / _BANDS)]
        few = pixels[:: math.ceil(len(pixels) / _PIXELS) | 1, bands]
        ordered = np.sort(np.ascontiguousarray(few.T), axis=1).astype(np.float64)
        ends, reaches = np.array([_end_of_ground(band) for band in ordered]).T
        found = np.isfinite(ends)
        if not found.any():
            return None
        if not (found.sum() >= max(0.3 * len(bands), min(len(bands), 2)) and _is_white(few, ends)):
            found &= (reaches >= _LONE) & ((few > ends).mean(axis=0) <= _LONE_SHARE)
        limits = np.full(pixels.shape[1], np.inf)
        limits[bands[found]] = ends[found]
        clear = cls(limits, 0).clear(pixels)
        if not found.any() or clear.mean() < _LEAST_GROUND or _is_noise(pixels[clear][:, bands]):
            return None
        return cls(limits, float(1 - clear.mean()))

    def clear(self, values: Array) -> Mask:
        """Which pixels are ground, of values whose last axis is the bands."""
        clear = np.ones(values.shape[:-1], bool)
        for band in np.flatnonzero(np.isfinite(self.limits)):
            clear &= values[..., band] <= self.limits[band]
        return clear

    def masked(self, patches: Sequence[Patch]) -> list[Patch]:
        """The patches that hold ground, with just that in their masks."""
        cleared = [(image, valid & self.clear(image)) for image, valid in patches]
        return [patch for patch in cleared if patch[1].any()] or list(patches)


@dataclass(frozen=True)
class SoftClip:
    """Fits glare into one more of the ground's range. It is not clipped, since it may be land beside a dark sea."""

    knee: Array
    slope: Array

    @classmethod
    def fit(cls, pixels: Array, low: Array, span: Array) -> SoftClip:
        """From a sample with its glare, and the range of each band's ground."""
        reach = (band_ranges(pixels, _TAIL)[2] - low) / span
        slope = (2 - _KNEE) / (np.maximum(reach, 2) - _KNEE)
        return cls(np.asarray(low + _KNEE * span, np.float32), np.asarray(slope, np.float32))

    def apply(self, image: Image) -> Image:
        return np.minimum(image, self.knee + (image - self.knee) * self.slope)


def unit_gains(pixels: Array) -> Array:
    """For each band of a sample: 1, or what brings a band in other units down to the range of the rest."""
    few = pixels[:: math.ceil(len(pixels) / max(_PIXELS // pixels.shape[1], _LEAST_PIXELS)) | 1]
    _, low, high, _ = band_ranges(few, 0.005)
    spans = high - low
    gains, is_whole = np.ones(len(spans)), (few == np.rint(few)).all(axis=0)
    order = np.argsort(spans)[np.count_nonzero(spans == 0) :]
    for count in range(max(math.ceil(len(order) / 2), 1), len(order)):
        rest, wide = order[:count], order[count:]
        if spans[wide[0]] <= _OTHER_KIND * spans[rest[-1]]:
            continue
        is_other_kind = np.ptp(is_whole[rest].astype(int)) == 0 and (is_whole[wide] != is_whole[rest[0]]).all()
        least = _OTHER_KIND if is_other_kind else _OTHER_OF_TWO if count == 1 else _OTHER_UNITS
        if spans[wide[0]] > least * spans[rest[-1]]:
            gains[wide] = _OTHER_SHARE * np.median(spans[rest]) / spans[wide]
            break
    return gains


def _end_of_ground(ordered: Array) -> tuple[float, float]:
    """Of a band's sorted values: where the ground ends, or infinity, and how many times further the rest reaches."""
    tail = max(int(_TAIL * len(ordered)), 1)
    heights = ordered - ordered[tail]
    middle, top = heights[len(heights) // 2], heights[-1 - tail]
    if not 0 < middle < top / _APART:
        return math.inf, 0

    def beyond(levels: Array | float) -> Array:
        return np.asarray(1 - np.searchsorted(heights, levels, "right") / len(heights))

    levels = middle * (top / _APART / middle) ** (np.arange(48) / 47)
    above, far = beyond(levels), beyond(2 * levels)
    valley = above - beyond(1.5 * levels)
    if not (far >= 2 * valley + _TAIL).any():
        return math.inf, 0
    density = valley / levels
    is_apart = (valley <= _TAIL / 2) & (far >= 8 * valley + _TAIL)
    is_apart &= (above <= _APART_SHARE) | (levels <= top / _FADING)
    # A cloud's thin rim is a level floor under the ground's peak. The bright roofs of a town only thin out.
    is_floor = density <= 1.5 * far / np.maximum(top - 2 * levels, levels) + _TAIL / levels
    is_floor = np.logical_and.accumulate((is_floor | (levels > top / _FADING))[::-1])[::-1]
    is_cloud = (above <= _FADING_SHARE) | (above <= 2 * beyond(top / 2))
    is_fading = is_floor & is_cloud & (levels <= top / _FADING) & (far >= 2 * valley + _TAIL)
    for fits, margin, least in (is_apart, 1.25, _LEAST_LEVELS), (is_fading, 1.15, _LEAST_FADING_LEVELS):
        if fits.any():
            level = levels[np.argmax(fits)]
            steps = np.diff(ordered[heights <= level])
            if steps.any() and level >= least * steps[steps > 0].min():
                return float(ordered[tail] + margin * level), float(top / level)
    return math.inf, 0


def _is_white(pixels: Array, ends: Array) -> bool:
    """Whether what lies beyond the ends is brighter than the ground in nearly every band. Land beside a sea is not."""
    bright = (pixels > ends).any(axis=1)
    if bright.all() or not bright.any():
        return False
    return bool(np.mean(np.median(pixels[bright], axis=0) > np.percentile(pixels[~bright], 95, axis=0)) >= 0.7)


def _is_noise(pixels: Array) -> bool:
    """Whether a sample's pixels are unrelated to those next in it, and its bands to each other."""
    centred = pixels - pixels.mean(axis=0, dtype=np.float64)
    centred /= np.maximum(centred.std(axis=0), 1e-300)
    along = (centred[1:] * centred[:-1]).mean(axis=0).max()
    across = np.abs((centred[:, 1:] * centred[:, :-1]).mean(axis=0)).max(initial=0)
    return bool(max(along, across / 2) < 0.2)
