"""A map's accuracy and its classes' areas from a stratified sample, with standard errors.

These are the ratio estimators of Stehman (2014). With the map's classes as strata they are those of Olofsson et al.
(2014). Where a unit of the sample is a cluster of pixels, its pixels count as one draw in the variance.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array


class Estimate(NamedTuple):
    """NaN stands for undefined."""

    value: float
    error: float


UNDEFINED = Estimate(math.nan, math.nan)


@dataclass(frozen=True)
class Sample:
    """One row for each pair of classes in each unit and stratum. Strata and classes count from 0."""

    units: Array
    strata: Array
    mapped: Array
    reference: Array
    #: 1 for a point, and the area for part of a cluster.
    amounts: Array

    def matrix(self, classes: int, amounts: Array) -> Array:
        """The sums of some amounts, with a row for each map class and a column for each reference class."""
        return np.bincount(self.mapped * classes + self.reference, amounts, classes**2).reshape(classes, classes)


@dataclass(frozen=True)
class Accuracy:
    #: Estimated shares of the area: a row for each map class, and a column for each reference class.
    matrix: Array
    overall: Estimate
    users: list[Estimate]
    producers: list[Estimate]
    areas: list[Estimate]
    #: The units in each stratum.
    draws: Array
    #: The area of the strata that have a sample. The estimates speak of no other.
    covered: float

    @property
    def disagreement(self) -> tuple[float, float]:
        """Of quantity and of allocation, after Pontius and Millones (2011)."""
        quantity = float(np.abs(self.matrix.sum(axis=0) - self.matrix.sum(axis=1)).sum()) / 2
        return quantity, max(1 - self.overall.value - quantity, 0.0)


def estimate_accuracy(
    sample: Sample, areas: Array, *, are_clusters: bool = False, pixels: Array | None = None
) -> Accuracy:
    """`areas` has a row for each stratum and a column for each map class.

    Clusters use up their stratum, so that a reference that covers all of it leaves no error. So do points, given
    the `pixels` of each stratum from which they were drawn without replacement (the finite population correction).
    """
    design, classes = _Design(sample, areas, are_clusters, pixels), areas.shape[1]
    matrix = sample.matrix(classes, design.weights)
    users, producers, class_areas = [], [], []
    overall = design.ratio(np.eye(classes), np.ones((classes, classes)))
    for index in range(classes):
        right, mapped, true = np.zeros((3, classes, classes), np.float32)
        right[index, index] = mapped[index] = true[:, index] = 1
        user, share = design.ratio(right, mapped), design.ratio(true, np.broadcast_to(1.0, true.shape))
        if len(np.unique(sample.units[sample.mapped == index])) == 1 and design.open[areas[:, index] > 0].any():
            user = Estimate(user.value, math.nan)
        # Most of a class lies where it is mapped, so with no sample from there nothing can be said of it.
        is_unseen = areas[:, index].any() and not areas[design.draws > 0, index].any()
        users.append(user)
        producers.append(UNDEFINED if is_unseen else design.ratio(right, true))
        class_areas.append(UNDEFINED if is_unseen else Estimate(*(part * design.covered for part in share)))
    return Accuracy(matrix, overall, users, producers, class_areas, design.draws, design.covered)


class _Design:
    def __init__(self, sample: Sample, areas: Array, are_clusters: bool, pixels: Array | None) -> None:
        count, sizes = len(areas), areas.sum(axis=1)
        self._sample, self._areas = sample, areas
        self._units = np.unique(sample.units, return_inverse=True)[1].astype(np.int64)
        self.draws = np.bincount(np.unique(self._units * count + sample.strata) % count, minlength=count)
        self.covered = float(sizes[self.draws > 0].sum())
        self._shares = np.where(self.draws > 0, sizes, 0) / self.covered
        seen = np.bincount(sample.strata, sample.amounts, count)
        self._within = sample.amounts / seen[sample.strata]
        #: The share of the covered area that each row stands for.
        self.weights = self._shares[sample.strata] * self._within
        #: The share of each stratum that the sample leaves unknown.
        population = sizes if are_clusters else np.full(count, np.inf) if pixels is None else pixels
        self.open = np.clip(np.round(1 - seen / np.maximum(population, 1e-300), 9), 0, 1)
        self._spread = np.sqrt(self.open * self.draws / np.maximum(self.draws - 1, 1)) * (self.draws > 1)

    def ratio(self, top: Array, bottom: Array) -> Estimate:
        """The area in some cells of the error matrix over that in others; each is given as a matrix of 0 and 1."""
        strata, cells = self._sample.strata, (self._sample.mapped, self._sample.reference)
        if not (whole := float(np.sum(self.weights * bottom[cells]))):
            return UNDEFINED
        value = float(np.sum(self.weights * top[cells])) / whole
        rest = top[cells].astype(float) - value * bottom[cells].astype(float)
        rest -= np.bincount(strata, self._within * rest, len(self.draws))[strata]
        variance = float(np.sum(np.bincount(self._units, self.weights * self._spread[strata] * rest) ** 2))
        for stratum in np.flatnonzero(self.draws == 1):  # One draw shows no spread: take the most that there can be.
            rows = self._areas[stratum] > 0
            span = float(np.ptp(top[rows] - value * bottom[rows]))
            variance += self.open[stratum] * (self._shares[stratum] * span / 2) ** 2
        return Estimate(value, round(math.sqrt(variance) / whole, 14))
