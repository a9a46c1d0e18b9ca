"""The refined variant's last step: a model of each class, and labels that also weigh a segment's neighbours."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.kernels import kernel
from .balance import Balance
from .potts import potts_labels
from .segments import SegmentedWindow, SegmentTable

#: No class is taken to be tighter than these deviations, in Lab units and in log energy.
_LEAST_DEVIATIONS = (3.0, 0.3)
#: Light and shade move brightness more than the other colour components, which may be this tight.
_LEAST_CHROMA_DEVIATION = 1.2
# Student's t: heavy tails let a class hold the odd outlier, where a Gaussian would open a new class for it.
_DEGREES = 6.0
# A boundary's price falls as a Gaussian of the contrast across it, with this deviation and down to this share.
_EDGE_CONTRAST = 0.8
_EDGE_PRICE = 0.05
# With the forest's edges, the price starts higher, falls by e with each step of strength, and heeds contrast less.
_PLAIN_PRICE = 3.4
_STRENGTH_STEP = 0.08
_FOREST_CONTRAST = 1.5
#: The forest also fires within coarse textures, so its say grows from none to all between these alphas.
_FOREST_ALPHAS = (0.2, 0.4)
_ROUNDS = 3
#: Two classes stay apart if that saves this many nats for each pixel of the smaller.
_LEAST_GAIN = 0.3
#: The widths in pixels over which a boundary blends the textures and the colours of its two sides.
_TEXTURE_BLUR = 12.0
_COLOUR_BLUR = 7.0
#: A class costs as much as this length of boundary, so a few odd segments do not get their own.
_CLASS_PRICE = 30
#: Segments over this size were bounded by the grid more than by the image.
_COARSE_PIXELS = 100
#: Segments this many deviations from the scene's colour may start a rare class, which may hold up to this share.
_STRAY_DEVIATIONS = 3.5
_RARE_SHARE = 0.2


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

    @property
    def _least_deviations(self) -> tuple[Array, Array]:
        colour, texture = (np.full(sums.shape[1] - 1, least) for sums, least in zip(self.moments, _LEAST_DEVIATIONS))
        colour[1:] = _LEAST_CHROMA_DEVIATION
        return colour, texture

    @property
    def _mostly_one(self) -> bool:
        sizes = self.moments[0][:, 0, 0]
        return bool(sizes.max() > (1 - _RARE_SHARE) * sizes.sum())

    def with_rare_colours(self, table: SegmentTable, fewest: int, most: int) -> ClassModels:
        """Look again by colour alone at a scene that is mostly one class, from the segments that stray from it.

        Alpha follows the bulk of the scene. Where that is all alike, alpha follows noise and can hide a rare class.
        """
        if not self._mostly_one:
            return self
        means, covariances = _gaussians(self.moments[0], self._least_deviations[0])
        main = self.moments[0][:, 0, 0].argmax()
        whitening = np.linalg.inv(np.linalg.cholesky(covariances[main])).T
        gaps, class_gaps = ((colours - means[main]) @ whitening for colours in (table.colours, means))
        squared = (gaps**2).sum(axis=1)
        strays = squared > _STRAY_DEVIATIONS**2
        only_texture_differs = np.delete((class_gaps**2).sum(axis=1), main) < 1
        if only_texture_differs.any() or not strays.any():
            return self
        opposite = gaps @ gaps[(table.size * squared * strays).argmax()] < 0
        by_colour = replace(self.balance, alpha=1.0)
        models = self.fit(table, strays * (1 + opposite), by_colour, self.smoothing, fewest, most)
        return models if models.count >= max(self.count, 2) and models._mostly_one else self

    def classify(self, window: SegmentedWindow) -> Array:
        """Each pixel's class from 1, and 0 for no data. Along boundaries, single blocks are then judged again."""
        table = window.table
        labels = self.labels(table, self.prices(table))
        unlike = labels[table.first] != labels[table.second]
        if unlike.any():
            on_boundary = np.zeros(len(labels), bool)
            on_boundary[table.first[unlike]] = on_boundary[table.second[unlike]] = True
            window = window.split_into_blocks(on_boundary & (table.size > _COARSE_PIXELS))
            labels = self.labels(window.table, self.prices(window.table))
        return np.r_[0, labels + 1].astype(np.uint8)[window.labels]

    def prices(self, table: SegmentTable) -> Array:
        """What a class boundary costs on each link: much within a plain area, and little on an edge."""
        contrast = self.balance.contrast(table)
        likeness = np.exp(-0.5 * (contrast / _EDGE_CONTRAST) ** 2)
        if table.edge is not None:
            plainness = _PLAIN_PRICE * np.exp(-table.edge / _STRENGTH_STEP - 0.5 * (contrast / _FOREST_CONTRAST) ** 2)
            likeness += np.interp(self.balance.alpha, _FOREST_ALPHAS, (0, 1)) * (plainness - likeness)
        return self.smoothing * table.length * (_EDGE_PRICE + likeness)

    def labels(self, table: SegmentTable, prices: Array) -> Array:
        costs = np.zeros((len(table.size), self.count))
        cues = zip((table.colours, table.textures), self.moments, self._least_deviations, self.balance.shares)
        for values, moments, least, share in cues:
            means, covariances = _gaussians(moments, least)
            whitening = np.ascontiguousarray(np.linalg.inv(np.linalg.cholesky(covariances)))
            _add_costs(values, table.size * share, means, whitening, costs)
        return potts_labels(costs, table.first, table.second, prices)

    def _closest_pair(self, table: SegmentTable, labels: Array, prices: Array, must: bool) -> tuple[int, int] | None:
        """The two classes that gain least from being apart, if they gain too little or if two `must` join."""
        price, length = (_between_classes(table, labels, values) for values in (prices, table.length))
        size = self.moments[0][:, 0, 0]
        width = 2 * size / np.maximum(length.sum(axis=1), 1)
        one, other = np.triu_indices(self.count, 1)
        colour, texture = (
            share * _saving(moments[one], moments[other], least)
            for moments, least, share in zip(self.moments, self._least_deviations, self.balance.shares)
        )
        pixels = 2 * size[one] * size[other] / (size[one] + size[other])
        gain = (colour + texture - price[one, other] - _CLASS_PRICE * self.smoothing) / pixels

        # A thin class may be only the blur between two others. Texture cannot vouch for it, nor can a colour midway.
        blurred_share = np.minimum(_TEXTURE_BLUR / np.minimum(width[one], width[other]), 1)
        blend = (width < _COLOUR_BLUR) & _lies_between(self.moments[0][:, 0, 1:] / size[:, None], length)
        doubtful = (gain - texture * blurred_share / pixels < _LEAST_GAIN) | blend[one] | blend[other]
        if not (doubtful.any() or must):
            return None
        best = np.where(doubtful | ~doubtful.any(), gain * np.sqrt(pixels), np.inf).argmin()
        return int(one[best]), int(other[best])

    def _darkest_first(self) -> ClassModels:
        order = np.argsort(self.moments[0][:, 0, 1] / self.moments[0][:, 0, 0], kind="stable")
        return replace(self, moments=tuple(moments[order] for moments in self.moments))


def _moments(table: SegmentTable, labels: Array) -> tuple[Array, ...]:
    """The moments of the classes that occur in `labels`."""
    sums = (_sum_moments(values, table.size, labels, labels.max() + 1) for values in (table.colours, table.textures))
    return tuple(moments[moments[:, 0, 0] > 0] for moments in sums)


def _gaussians(moments: Array, least_deviation: Array) -> tuple[Array, Array]:
    scaled = moments / moments[:, :1, :1]
    means = np.ascontiguousarray(scaled[:, 0, 1:])
    return means, scaled[:, 1:, 1:] - means[:, :, None] * means[:, None] + least_deviation**2 * np.eye(means.shape[1])


def _saving(moments: Array, others: Array, least_deviation: Array) -> Array:
    """The nats that pairs of classes save by being described apart."""
    together, one, other = (
        sums[:, 0, 0] * np.linalg.slogdet(_gaussians(sums, least_deviation)[1])[1] / 2
        for sums in (moments + others, moments, others)
    )
    return together - one - other


def _between_classes(table: SegmentTable, labels: Array, values: Array) -> Array:
    """A symmetric (classes, classes) table of a value of the links, summed along the boundaries."""
    count = labels.max() + 1
    sums = np.bincount(labels[table.first] * count + labels[table.second], values, count**2).reshape(count, count)
    return (sums + sums.T) * (1 - np.eye(count))


def _lies_between(colours: Array, length: Array) -> Array:
    """Whether each class is between its two main neighbours, both on the ground and in colour."""
    second, first = length.argsort(axis=1, kind="stable")[:, -2:].T
    apart = np.linalg.norm(colours[:, None] - colours, axis=2)
    own = np.arange(len(colours))
    detour = apart[own, first] + apart[own, second] - apart[first, second]
    return (length[own, second] > 0.2 * length.sum(axis=1)) & (detour < 0.15 * apart[first, second])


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
