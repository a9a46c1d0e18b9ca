"""The refined variant's last step: a model of each class, and labels that also weigh a segment's neighbours."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ..arrays import Array
from ..kernels import kernel
from .balance import Balance
from .potts import potts_labels
from .segments import SegmentedWindow, SegmentTable

#: No class is taken to be tighter than these deviations, in Lab units and in log energy.
_LEAST_DEVIATIONS = (3.0, 0.3)
# Student's t: heavy tails let a class hold the odd outlier, where a Gaussian would open a new class for it.
_DEGREES = 6.0
_EDGE_CONTRAST = 0.8
_EDGE_PRICE = 0.05
_ROUNDS = 3
#: Two classes stay apart if that saves this many nats for each pixel of the smaller.
_LEAST_GAIN = 0.3
#: Within this many pixels of a boundary, texture is a blend of both sides.
_BLEND_WIDTH = 6.0


@dataclass(frozen=True)
class ClassModels:
    """The colour and texture of each class."""

    balance: Balance
    smoothing: float
    #: For colour and for texture: (classes, 1 + features, 1 + features) sums of (1, x) times its transpose.
    moments: tuple[Array, ...]

    @classmethod
    def fit(
        cls, table: SegmentTable, seeds: Array, balance: Balance, smoothing: float, fewest: int, most: int
    ) -> ClassModels:
        """Grow the classes of `seeds` (-1 for none) over all segments, and join those that are not distinct."""
        models = cls(balance, smoothing, _moments(table, seeds))
        prices = models.prices(table)
        for _ in range(_ROUNDS - 1):
            models = replace(models, moments=_moments(table, models.labels(table, prices)))
        while True:
            labels = np.unique(models.labels(table, prices), return_inverse=True)[1]
            models = replace(models, moments=_moments(table, labels))
            pair = models._closest_pair(table, labels, prices, models.count > most) if models.count > fewest else None
            if pair is None:
                return models._darkest_first()
            models = replace(models, moments=_moments(table, np.where(labels == pair[0], pair[1], labels)))

    @property
    def count(self) -> int:
        return len(self.moments[0])

    def classify(self, window: SegmentedWindow) -> Array:
        """Each pixel's class from 1, and 0 for no data. Along boundaries, single blocks are then judged again."""
        table = window.table
        labels = self.labels(table, self.prices(table))
        unlike = labels[table.first] != labels[table.second]
        if unlike.any():
            on_boundary = np.zeros(len(labels), bool)
            on_boundary[table.first[unlike]] = on_boundary[table.second[unlike]] = True
            window = window.split_into_blocks(on_boundary & (table.size > _SPLIT))
            labels = self.labels(window.table, self.prices(window.table) * _FINE)
        return np.r_[0, labels + 1].astype(np.uint8)[window.labels]

    def prices(self, table: SegmentTable) -> Array:
        """What a class boundary costs on each link: much within a plain area, and little on an edge."""
        likeness = np.exp(-0.5 * (self.balance.contrast(table) / _EDGE_CONTRAST) ** 2)
        return self.smoothing * table.length * (_EDGE_PRICE + likeness)

    def labels(self, table: SegmentTable, prices: Array) -> Array:
        costs = np.zeros((len(table.size), self.count))
        cues = zip((table.colours, table.textures), self.moments, _LEAST_DEVIATIONS, self.balance.shares)
        for values, moments, least, share in cues:
            means, covariances = _gaussians(moments, least)
            whitening = np.ascontiguousarray(np.linalg.inv(np.linalg.cholesky(covariances)))
            _add_costs(values, table.size * share, means, whitening, costs)
        return potts_labels(costs, table.first, table.second, prices)

    def _closest_pair(self, table: SegmentTable, labels: Array, prices: Array, must: bool) -> tuple[int, int] | None:
        """The two classes that gain least from being apart, if they gain too little or if two `must` join."""
        pair_of_link = labels[table.first] * self.count + labels[table.second]
        price, length = (
            np.bincount(pair_of_link, by, self.count**2).reshape(self.count, -1) for by in (prices, table.length)
        )
        size = self.moments[0][:, 0, 0]
        outline = length.sum(axis=0) + length.sum(axis=1) - 2 * length.diagonal()
        core = np.maximum(1 - _BLEND_WIDTH * outline / size, 0)

        one, other = np.array(list(combinations(range(self.count), 2))).T
        colour, texture = (
            share
            * (_code(moments[one] + moments[other], least) - _code(moments[one], least) - _code(moments[other], least))
            for moments, least, share in zip(self.moments, _LEAST_DEVIATIONS, self.balance.shares)
        )
        pixels = 2 * size[one] * size[other] / (size[one] + size[other])
        gain = (colour + texture - price[one, other] - price[other, one] - _CLASS * self.smoothing) / pixels
        # Texture does not vouch for a thin class, which may be only the blend between two others.
        doubtful = gain - texture * (1 - np.minimum(core[one], core[other])) / pixels < _LEAST_GAIN
        if not (doubtful.any() or must):
            return None
        best = np.where(doubtful | ~doubtful.any(), gain * pixels**_WARD, np.inf).argmin()
        return int(one[best]), int(other[best])

    def _darkest_first(self) -> ClassModels:
        order = np.argsort(self.moments[0][:, 0, 1] / self.moments[0][:, 0, 0], kind="stable")
        return replace(self, moments=tuple(moments[order] for moments in self.moments))


_SPLIT = 100
_CLASS = 0
_WARD = 0
_FINE = 1.0


def _moments(table: SegmentTable, labels: Array) -> tuple[Array, ...]:
    """The moments of the classes that occur in `labels`."""
    sums = (_sum_moments(values, table.size, labels, labels.max() + 1) for values in (table.colours, table.textures))
    return tuple(moments[moments[:, 0, 0] > 0] for moments in sums)


def _gaussians(moments: Array, least_deviation: float) -> tuple[Array, Array]:
    scaled = moments / moments[:, :1, :1]
    means = np.ascontiguousarray(scaled[:, 0, 1:])
    return means, scaled[:, 1:, 1:] - means[:, :, None] * means[:, None] + least_deviation**2 * np.eye(means.shape[1])


def _code(moments: Array, least_deviation: float) -> Array:
    """The nats that each class's pixels take to describe, but for a constant."""
    return moments[:, 0, 0] * np.linalg.slogdet(_gaussians(moments, least_deviation)[1])[1] / 2


@kernel
def _sum_moments(values: Array, size: Array, labels: Array, count: int) -> Array:
    side = values.shape[1] + 1
    moments, row = np.zeros((count, side, side)), np.ones(side)
    for segment in range(len(values)):
        if labels[segment] >= 0:
            for one in range(1, side):
                row[one] = values[segment, one - 1]
            for one in range(side):
                for other in range(side):
                    moments[labels[segment], one, other] += size[segment] * row[one] * row[other]
    return moments


@kernel
def _add_costs(values: Array, weights: Array, means: Array, whitening: Array, costs: Array) -> None:
    features = values.shape[1]
    gap = np.empty(features)
    for label in range(len(means)):
        log_volume = 0.0
        for one in range(features):
            log_volume -= np.log(whitening[label, one, one])
        for segment in range(len(values)):
            squared = 0.0
            for one in range(features):
                gap[one] = values[segment, one] - means[label, one]
                along = 0.0
                for other in range(one + 1):
                    along += whitening[label, one, other] * gap[other]
                squared += along * along
            costs[segment, label] += weights[segment] * ((_DEGREES + 3) / 2 * np.log1p(squared / _DEGREES) + log_volume)
