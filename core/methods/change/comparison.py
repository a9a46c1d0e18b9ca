"""How much each pixel differs between two dates, and from what difference on it counts as change.

Optical images are compared by their change vector, and radar by its log ratio.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from ...base.arrays import Array, Image, Mask, Origin, sample_pixels
from ...base.radar.matrices import decibels
from ...base.smoothing import gaussian_radius, smooth
from .normalisation import Normalisation

#: Beyond this count, runs of neighbouring bands are averaged.
MOST_BANDS = 16
_SAMPLE_PIXELS = 20_000
_SHARP_SIGMA, _WIDE_SIGMA, _MOST_OVER_OWN = 0.6, 3.0, 1.5
#: How far `compare` reaches.
HALO = gaussian_radius(_WIDE_SIGMA)

#: In deviations of the scene: the threshold for up to three bands, and the least that is ever chosen.
_USUAL_THRESHOLD, _LEAST_THRESHOLD = 1.36, 0.4
#: The threshold is at most this many times the median score, and at least this many times that of the noise.
_OVER_MEDIAN, _OVER_NOISE = 6.0, 2.0
#: Where the dates' detail correlates less than these, most of the ground has changed, and the threshold falls.
_RELATED, _UNRELATED, _UNRELATED_FACTOR = 0.3, 0.18, 0.33
_LARGEST_DEVIATIONS, _MOST_WIDER = 100, 2
#: Detail is what is finer than this sigma. Ground with less of it than this is flat, and tells no change from haze.
_DETAIL_SIGMA, _FAINT_DETAIL = 4.0, 0.05

#: A radar's levels are in units of this many dB, which is about the deviation of a scene.
_DECIBELS_A_UNIT = 5.0
#: Powers are raised by this share of the median, or zeros would give endless ratios.
_POWER_FLOOR = 0.003
#: The threshold is at least a doubling, this many deviations of unchanged ground, and this share of the mean change.
_LEAST_DECIBELS, _LEAST_DEVIATIONS, _SHARE_OF_TYPICAL = 3.0, 3.0, 0.6
#: The smoothing's sigma over the root of the speckle's deviation in dB, and its limits.
_SIGMA_BY_SPECKLE, _SIGMA_RANGE = 0.68, (0.8, 2.5)


class Square(NamedTuple):
    """A part of both dates, co-registered. Radar is in linear power."""

    earlier: Image
    later: Image
    valid: Mask
    origin: Origin

    @property
    def dates(self) -> tuple[Image, Image]:
        """Both images, with at most `MOST_BANDS` bands."""
        return _fewer_bands(self.earlier), _fewer_bands(self.later)


class Compared(NamedTuple):
    """Views of the bands of what `DateComparison.compare` gives, for an image or a sample of pixels."""

    later: Array
    earlier: Array
    difference: Array
    score: Array

    @classmethod
    def of(cls, bands: Array) -> Compared:
        later, earlier, difference = np.split(bands[..., :-1], 3, axis=-1)
        return cls(later, earlier, difference, bands[..., -1])


@dataclass(frozen=True)
class DateComparison(ABC):
    #: The bands of a date after `MOST_BANDS`.
    bands: int
    #: The score above which a pixel has changed. A pair with no change has no score above it.
    threshold: float
    #: The kinds of change that it tells apart, and the unit of its score.
    kinds: ClassVar[tuple[str, ...]]
    unit: ClassVar[str]

    @property
    def groups(self) -> tuple[int, ...]:
        """The band counts of the parts of `Compared`."""
        return self.bands, self.bands, self.bands, 1

    def compare(self, square: Square) -> Image:
        """The bands of `Compared`: both dates in one unit, their difference, and the score."""
        earlier, later = self._levels(square)
        difference = later - earlier
        stack = np.concatenate([later, earlier, difference, self._score(difference, square.valid)], axis=2)
        stack[~square.valid] = 0
        return stack

    @property
    def is_related(self) -> bool:
        """False where the dates share so little that most of the ground must have changed."""
        return True

    def sample(self, squares: Sequence[Square]) -> Array:
        """(pixels, bands) of `compare`."""
        return _sampled(squares, [self.compare(square) for square in squares])

    def measures(self, compared: Image) -> Image:
        """What is averaged over a segment: the score, and how much brighter the later date is."""
        parts = Compared.of(compared)
        return np.dstack([parts.score, np.einsum("ijb->ij", parts.difference)])

    def judge(self, measures: Array) -> tuple[Array, Array]:
        """From segments' mean `measures` to their scores, and to the kind of change that each would be, from 1."""
        return measures[:, 0], np.where(measures[:, 1] > 0, len(self.kinds), 1)

    @abstractmethod
    def _levels(self, square: Square) -> tuple[Image, Image]: ...

    @abstractmethod
    def _score(self, difference: Image, valid: Mask) -> Image: ...


def fit_comparison(squares: Sequence[Square], *, is_radar: bool) -> DateComparison:
    """Fit to squares from all over the scene, each of which has a valid pixel."""
    return LogRatio.fit(squares) if is_radar else ChangeVector.fit(squares)


@dataclass(frozen=True)
class ChangeVector(DateComparison):
    """The score is the root mean square of the bands' differences, in deviations of the unchanged ground."""

    kinds = ("changed",)
    unit = "standard deviations"

    normalisation: Normalisation
    #: A band that differs everywhere, as a noisy one does, counts less.
    weights: Array
    #: The correlation of the dates' detail, from about 0 for unrelated images to 1.
    correlation: float

    @property
    def is_related(self) -> bool:
        return self.correlation >= _RELATED

    @classmethod
    def fit(cls, squares: Sequence[Square]) -> ChangeVector:
        # Noise on one date would pass for gain, so the fit sees smoothed pixels. The unit is that of sharp ones.
        earlier, later = (
            _sampled(squares, [smooth(square.dates[date], square.valid, 1.0) for square in squares]) for date in (0, 1)
        )
        positions = _sampled(squares, [np.moveaxis(np.indices(one.valid.shape), 0, 2) + one.origin for one in squares])
        bands = earlier.shape[1]
        normalisation = Normalisation.fit(earlier, later)
        sharp = [_sampled(squares, [square.dates[date] for square in squares]) for date in (0, 1)]
        wider = np.min([_spread(one) / _spread(other) for one, other in zip(sharp, (earlier, later))], axis=0)
        normalisation = replace(normalisation, units=normalisation.units * wider.clip(1, _MOST_WIDER))
        fitted = cls(bands, 0.0, normalisation, np.ones(bands, np.float32), 1.0)
        moments = _sampled(squares, [_detail_moments(*fitted._levels(square), square.valid) for square in squares])
        similarity = ((2 * moments[:, 2] + _FAINT_DETAIL**2) / (moments[:, :2].sum(axis=1) + _FAINT_DETAIL**2)).clip(0)
        fitted = replace(fitted, normalisation=fitted.normalisation.with_haze(earlier, later, positions, similarity**4))
        differences = [np.subtract(*fitted._levels(square)[::-1]) for square in squares]
        smoothed = [smooth(difference, square.valid, 1.0) for difference, square in zip(differences, squares)]
        fitted = replace(fitted, weights=1 / (1 + np.median(np.abs(_sampled(squares, smoothed)), axis=0)))
        median, noise = (
            float(np.median(_sampled(squares, [fitted._score(part, one.valid) for part, one in zip(parts, squares)])))
            for parts in (differences, [whole - part for whole, part in zip(differences, smoothed)])
        )
        first, second, product = moments.mean(axis=0, dtype=np.float64).tolist()
        correlation = product / math.sqrt(first * second) if first * second > 1e-16 else 1.0
        # Among many bands, a change shows in only some.
        threshold = _USUAL_THRESHOLD * math.sqrt(3 / min(max(bands, 3), 6))
        threshold *= float(np.interp(correlation, (_UNRELATED, _RELATED), (_UNRELATED_FACTOR, 1)))
        threshold = max(min(threshold, _OVER_MEDIAN * median), _OVER_NOISE * noise, _LEAST_THRESHOLD)
        return replace(fitted, threshold=threshold, correlation=correlation)

    def _levels(self, square: Square) -> tuple[Image, Image]:
        first, second = self.normalisation.apply(*square.dates, square.origin)
        limits = -_LARGEST_DEVIATIONS, _LARGEST_DEVIATIONS
        return first.clip(*limits, out=first), second.clip(*limits, out=second)

    def _score(self, difference: Image, valid: Mask) -> Image:
        """Half of it is the surroundings': a new house differs all over, and a displaced edge only along a line."""
        from scipy.ndimage import grey_closing

        length = _root_mean_square(difference * self.weights) * valid[..., None]
        blended = (smooth(length, valid, _SHARP_SIGMA) + smooth(length, valid, _WIDE_SIGMA)) / np.float32(2)
        # A strong change must not spread to the unchanged ground beside it.
        return np.asarray(np.minimum(blended, np.float32(_MOST_OVER_OWN) * grey_closing(length, (3, 3, 1))))


@dataclass(frozen=True)
class LogRatio(DateComparison):
    """The score is the root mean square of the channels' ratios, in dB."""

    kinds = ("darker", "brighter")
    unit = "dB"

    #: (2, channels): the power that is added on each date.
    floors: Array
    #: In dB, for each channel: how much brighter unchanged ground is on the later date.
    gains: Array
    #: The deviation of one pixel's ratio that speckle causes, in dB.
    speckle: float

    @property
    def sigma(self) -> float:
        return float(np.clip(_SIGMA_BY_SPECKLE * math.sqrt(self.speckle), *_SIGMA_RANGE))

    @property
    def looks(self) -> float:
        """The equivalent number of looks. The variance of a log intensity is near 1 / (looks - 1/2)."""
        return 0.5 + 2 * (10 / math.log(10) / max(self.speckle, 0.1)) ** 2

    @classmethod
    def fit(cls, squares: Sequence[Square]) -> LogRatio:
        powers = [_sampled(squares, [square.dates[date] for square in squares]) for date in (0, 1)]
        medians = [[np.median(band[band > 0]) if (band > 0).any() else 1 for band in date.T] for date in powers]
        channels = len(medians[0])
        # Noise removal leaves negative powers over water. The floor puts that noise back, or ratios there run wild.
        removed = -np.min([np.quantile(date, 0.001, axis=0) for date in powers], axis=0)
        floors = np.maximum(_POWER_FLOOR * np.array(medians), removed).astype(np.float32)
        fitted = cls(channels, 0.0, floors, np.zeros(channels, np.float32), 0.0)
        ratios = [np.subtract(*fitted._decibels(square)[::-1]) for square in squares]
        # Pixels two apart have the same change, and speckle of their own.
        steps = np.concatenate(
            [(part[:, 2:] - part[:, :-2])[one.valid[:, 2:] & one.valid[:, :-2]] for part, one in zip(ratios, squares)]
        )
        fitted = replace(fitted, speckle=_deviation(steps[:: 1 + len(steps) // _SAMPLE_PIXELS]) / math.sqrt(2))
        ratio = _sampled(squares, [smooth(part, one.valid, fitted.sigma) for part, one in zip(ratios, squares)])
        gains, deviations = np.array([_unchanged_peak(channel) for channel in ratio.T], np.float32).T
        scores = _root_mean_square(ratio - gains)
        threshold = least = max(_LEAST_DECIBELS, _LEAST_DEVIATIONS * float(deviations.mean()))
        for _ in range(10):
            if (scores > threshold).any():
                threshold = max(least, _SHARE_OF_TYPICAL * float(scores[scores > threshold].mean()))
        return replace(fitted, threshold=threshold, gains=gains)

    def _decibels(self, square: Square) -> list[Image]:
        return [decibels(np.maximum(date, 0) + floors, 1e-37) for date, floors in zip(square.dates, self.floors)]

    def _levels(self, square: Square) -> tuple[Image, Image]:
        """Means of dB keep the outline of a dark flood, where means of power let its bright banks spread."""
        earlier, later = (smooth(levels, square.valid, self.sigma) for levels in self._decibels(square))
        return earlier / np.float32(_DECIBELS_A_UNIT), (later - self.gains) / np.float32(_DECIBELS_A_UNIT)

    def _score(self, difference: Image, valid: Mask) -> Image:
        return np.float32(_DECIBELS_A_UNIT) * _root_mean_square(difference)


def _fewer_bands(image: Image) -> Image:
    if image.shape[2] <= MOST_BANDS:
        return image
    starts = np.arange(MOST_BANDS + 1) * image.shape[2] // MOST_BANDS
    return np.asarray(np.add.reduceat(image, starts[:-1], axis=2) / np.diff(starts).astype(np.float32))


def _sampled(squares: Sequence[Square], images: Sequence[Array]) -> Array:
    """(pixels, bands) of an image for each square. The same pixels are taken each time."""
    counts = [int(np.count_nonzero(square.valid)) for square in squares]
    share = _SAMPLE_PIXELS / sum(counts)
    return np.concatenate(
        [
            sample_pixels(image, one.valid, math.ceil(share * count))
            for image, one, count in zip(images, squares, counts)
        ]
    )


def _root_mean_square(values: Array) -> Array:
    return np.asarray(np.sqrt(np.einsum("...b,...b->...", values, values) / np.float32(values.shape[-1]))[..., None])


def _spread(pixels: Array) -> Array:
    low, high = np.quantile(pixels, (0.05, 0.95), axis=0)
    return np.asarray(high - low + 1e-30)


def _deviation(values: Array) -> float:
    """The standard deviation about 0 that outliers do not move."""
    return 1.48 * float(np.median(np.abs(values))) if values.size else 0.0


def _detail_moments(earlier: Image, later: Image, valid: Mask) -> Image:
    """Around each pixel: the variance of the fine detail on each date, and their covariance."""
    grey = np.dstack([earlier.mean(axis=2), later.mean(axis=2)])
    detail = smooth(grey, valid, 1.0) - smooth(grey, valid, _DETAIL_SIGMA)
    return smooth(np.dstack([detail**2, detail[..., 0] * detail[..., 1]]), valid, _DETAIL_SIGMA)


def _unchanged_peak(ratios: Array) -> tuple[float, float]:
    """The centre and the deviation of the unchanged ground's ratios in dB, though a flood may cover most of a scene.

    It is the peak of their histogram, with a preference for one near 0 dB. Its width is read on its narrower side.
    """
    from scipy.ndimage import gaussian_filter1d

    low, high = np.quantile(ratios, (0.002, 0.998))
    counts, edges = np.histogram(ratios, int((high - low) / 0.05) + 1, (low, high + 0.05))
    density, centres = gaussian_filter1d(counts.astype(np.float64), 10, mode="constant"), edges[:-1] + 0.025
    centre = float(centres[(density * (1 + 3 * np.exp(-((centres / 3) ** 2)))).argmax()])
    for _ in range(3):
        near = ratios[np.abs(ratios - centre) < _LEAST_DECIBELS]
        centre = float(np.median(near)) if len(near) else centre
    return centre, min(_deviation(side - centre) for side in (ratios[ratios <= centre], ratios[ratios >= centre]))
