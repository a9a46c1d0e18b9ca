"""The published shadow indices of Tatar, Saadatseresht, Arefi and Hadavand, and their threshold."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array

#: Arrays of one shape, by role: "blue", "green", "red", "pan", and "nir" where there is one.
Bands = Mapping[str, Array]

#: The indices that use the panchromatic band, and those that use near infrared.
WITH_PAN, WITH_NIR = ("si", "published", "c3new"), ("si", "published", "ratio")

_TAIL = 0.001  # One outlier would ruin the paper's stretch from minimum to maximum.
_BINS = 256


@dataclass(frozen=True)
class PublishedIndex:
    name: str
    #: (low, high) of each term, and then of their sum.
    ranges: tuple[tuple[float, float], ...]
    threshold: float

    @classmethod
    def fit(cls, name: str, sample: Bands) -> PublishedIndex:
        terms = _terms(name, sample)
        ranges = [_range(term) for term in terms]
        ranges.append(_range(_stretched_sum(terms, ranges)))
        return cls(name, tuple(ranges), otsu_threshold(cls(name, tuple(ranges), 0).values(sample)))

    def values(self, bands: Bands) -> Array:
        """From 0 to 1."""
        return _stretched(_stretched_sum(_terms(self.name, bands), list(self.ranges)), *self.ranges[-1])


def normalised_difference(one: Array, other: Array) -> Array:
    one, other = np.maximum(one, 0), np.maximum(other, 0)
    return np.asarray((one - other) / np.maximum(one + other, np.float32(1e-30)))


def otsu_threshold(values: Array) -> float:
    """The cut of values from 0 to 1 with the most variance between its two sides."""
    counts, edges = np.histogram(values, _BINS, (0, 1))
    share, moment = np.cumsum(counts) / counts.sum(), np.cumsum(counts * edges[1:]) / counts.sum()
    between = (moment[-1] * share - moment) ** 2 / np.maximum(share * (1 - share), 1e-12)
    return float(edges[1 + np.argmax(between)])


def _terms(name: str, bands: Bands) -> list[Array]:
    blue = np.maximum(bands["blue"], 0)
    if name == "c3":
        return [np.arctan2(blue, np.maximum(np.maximum(bands["red"], bands["green"]), 0))]
    terms = []
    if name in WITH_PAN:
        terms.append(np.arctan2(blue, np.maximum(bands["pan"], 0)))
    if name in WITH_NIR:
        terms.append(normalised_difference(blue, bands.get("nir", bands["red"])))
    return terms


def _range(values: Array) -> tuple[float, float]:
    low, high = np.quantile(values, (_TAIL, 1 - _TAIL))
    return float(low), float(high)


def _stretched(values: Array, low: float, high: float) -> Array:
    return np.clip((values - low) / (high - low or 1), 0, 1)


def _stretched_sum(terms: list[Array], ranges: list[tuple[float, float]]) -> Array:
    return np.asarray(sum(_stretched(term, *ends) for term, ends in zip(terms, ranges)))
