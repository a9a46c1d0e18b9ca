"""Relative radiometric normalisation: the gain, offset and haze between two dates, fitted to unchanged ground."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Image, Origin

_ROUNDS, _HAZE_ROUNDS = 8, 6
#: In deviations of the whole scene: ground that differs by less always counts as unchanged. Without this the fit
#: would shrink to the most even cover, such as the sea.
_LEAST_TOLERANCE = 0.4
#: The unit is at least this share of the whole scene's deviation.
_LEAST_UNIT = 0.5
#: The powers of the row and the column in the haze's surface, which is quadratic.
_TERMS = ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))
_HAZE_PENALTY = 2e-3


class _Moments(NamedTuple):
    #: (2, bands): for the earlier date, and for the later.
    means: Array
    deviations: Array

    @classmethod
    def of(cls, dates: Array, weights: Array) -> _Moments:
        shares = weights / weights.sum()
        means = shares @ dates
        deviations = np.sqrt(shares @ (dates - means[:, None]) ** 2)
        is_flat = deviations <= 1e-6 * np.abs(means)
        # A band that is flat on one date says nothing of the gain.
        either = np.where(is_flat.all(axis=0), np.maximum(np.abs(means).max(axis=0), 1e-30), deviations.max(axis=0))
        return cls(means, np.where(is_flat.any(axis=0), either, deviations))

    def scores(self, dates: Array) -> Array:
        return np.asarray((dates - self.means[:, None]) / self.deviations[:, None])


@dataclass(frozen=True)
class Normalisation:
    """Brings both dates to deviations from the mean of their unchanged ground."""

    #: (2, bands): for the earlier date, and for the later.
    means: Array
    units: Array
    #: The least and the greatest (row, column) that the haze was fitted to.
    corners: Array | None = None
    #: (2, terms, bands): the surfaces of what haze adds to the later date, and of how it changes its contrast.
    haze: Array | None = None

    @classmethod
    def fit(cls, earlier: Array, later: Array) -> Normalisation:
        """Fit the gains and offsets to (pixels, bands) samples, by iteratively reweighted moments."""
        dates = np.array([earlier, later], np.float64)
        whole = _Moments.of(dates, np.ones(len(earlier)))
        # Where much has changed the dates' moments differ for that reason, and "no gain" is the better start.
        starts = whole, _Moments(*(np.array([values[0], values[0]]) for values in whole))
        fits = [_reweighted(dates, start, whole) for start in starts]
        moments = min(fits, key=lambda fit: _misfit(dates, fit, whole))
        wider = (whole.deviations / moments.deviations).min(axis=0)
        return cls(moments.means, moments.deviations * np.maximum(_LEAST_UNIT * wider, 1))

    def with_haze(self, earlier: Array, later: Array, positions: Array, similarity: Array) -> Normalisation:
        """Fit the haze to samples at these (row, column) positions.

        Haze leaves the ground's detail in place, and change does not. So each pixel counts by the `similarity` of the
        detail around it, from 0 to 1.
        """
        corners = np.array([positions.min(axis=0), positions.max(axis=0)], np.float64)
        scores = _Moments(self.means, self.units).scores(np.array([earlier, later], np.float64))
        return replace(
            self, corners=corners, haze=_fit_haze(scores, _terms(*_places(corners, *positions.T)), similarity)
        )

    def apply(self, earlier: Image, later: Image, origin: Origin) -> tuple[Image, Image]:
        first, second = (
            (image - mean.astype(np.float32)) / unit.astype(np.float32)
            for image, mean, unit in zip((earlier, later), self.means, self.units)
        )
        if self.corners is not None and self.haze is not None:
            rows, columns = _places(self.corners, *(at + np.arange(size) for at, size in zip(origin, first.shape)))
            added, contrast = (_surface(coefficients, rows, columns) for coefficients in self.haze)
            second -= added + contrast * (first + second) / 2
        return first, second


def _lengths(differences: Array) -> Array:
    return np.asarray(np.sqrt((differences**2).mean(axis=1)))


def _unchanged(differences: Array, least_tolerance: float) -> Array:
    """Weights near 1 for ordinary differences, and near 0 for those far above the median."""
    lengths = _lengths(differences)
    return np.asarray(1 / (1 + (lengths / max(2 * np.median(lengths), least_tolerance)) ** 4))


def _reweighted(dates: Array, moments: _Moments, whole: _Moments) -> _Moments:
    for _ in range(_ROUNDS):
        earlier, later = moments.scores(dates)
        wider = (whole.deviations / moments.deviations).min(axis=0).mean()
        moments = _Moments.of(dates, _unchanged(later - earlier, _LEAST_TOLERANCE * wider))
    return moments


def _misfit(dates: Array, moments: _Moments, whole: _Moments) -> float:
    earlier, later = moments.scores(dates)
    return float(np.quantile(_lengths((later - earlier) * moments.deviations[0] / whole.deviations[0]), 0.35))


def _places(corners: Array, rows: Array, columns: Array) -> tuple[Array, Array]:
    """From -1 to 1 over the fitted ground, and level beyond it, where a polynomial would run away."""
    middle, half = corners.mean(axis=0), np.maximum((corners[1] - corners[0]) / 2, 1)
    return np.clip((rows - middle[0]) / half[0], -1, 1), np.clip((columns - middle[1]) / half[1], -1, 1)


def _terms(rows: Array, columns: Array) -> Array:
    return np.column_stack([rows**down * columns**across for down, across in _TERMS])


def _surface(coefficients: Array, rows: Array, columns: Array) -> Image:
    """(rows, columns, bands), by Horner's rule in the rows."""
    lines = np.zeros((3, len(columns), coefficients.shape[1]), np.float32)
    for (down, across), factors in zip(_TERMS, coefficients):
        lines[down] += np.outer(columns**across, factors)
    down_rows = rows.astype(np.float32)[:, None, None]
    return np.asarray((lines[2] * down_rows + lines[1]) * down_rows + lines[0], np.float32)


def _fit_haze(scores: Array, terms: Array, similarity: Array) -> Array:
    """Haze thickens gradually, so the weights follow it outwards from the clear ground. They stop at real change."""
    differences, levels = scores[1] - scores[0], scores.mean(axis=0)
    haze, left = np.zeros((2 * len(_TERMS), differences.shape[1])), differences.copy()
    for _ in range(_HAZE_ROUNDS):
        weights = _unchanged(left, _LEAST_TOLERANCE) * similarity / len(left)
        for band in range(differences.shape[1]):
            design = np.hstack([terms, terms * levels[:, band, None]])
            weighted = design.T * weights
            system = weighted @ design + _HAZE_PENALTY * np.eye(len(haze))
            haze[:, band] = np.linalg.solve(system, weighted @ differences[:, band])
            left[:, band] = differences[:, band] - design @ haze[:, band]
    return haze.reshape(2, len(_TERMS), -1)
