"""The classifier: an ensemble for the whole scene, weighted by how common each class is, and a local model."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...learning.extra_trees import ExtraTrees
from ...learning.kernel_ridge import KernelRidge
from .features import SegmentFeatures
from .links import averaging, spread
from .local import LocalModel
from .novelty import NoveltyModel
from .strokes import example_weights, find_strokes

TREES = 100
#: Kernel ridge's cost grows with its samples, so it takes only this many of the first.
_MOST_RIDGE_SAMPLES = 1200
_LARGEST_DEVIATIONS = 5
_RIDGE_WEIGHT, _FOREST_WEIGHT, _LEAST_VOTE = 4.0, 0.5, 0.02
#: Users give each class about as many samples, however rare it is. So a class's odds are multiplied by its share of
#: the scene, to this power. The least share keeps rare classes on the map.
_SHARE_POWER, _LEAST_SHARE = 1.2, 0.01
#: The shares count each segment nearly whole for its best class: its logits are multiplied by this.
_SHARE_SHARPNESS = 4
#: Classes that the samples tell apart with ease need no such help. The power is full from this error rate up.
_HARD_ERROR = 0.12
#: The spectral model's weight where it errs as much as the other, its fall with each further error, and its limits.
_EVEN_SPECTRAL_WEIGHT, _SPECTRAL_WEIGHT_FALL, _SPECTRAL_WEIGHT_LIMITS = 0.5, 3.0, (0.15, 0.95)
#: Samples in few places look easier than the scene is. The error of the model on all features is raised by this much
#: for each time that the scene lies further from the samples than they lie from each other, beyond the second figure.
_ERROR_PER_REMOTENESS, _USUAL_REMOTENESS = 0.5, 1.1
#: How fast the local model's kernel falls with the distances of the two ridge models.
_LOCAL_FALLS = (2.8, 0.7)
_BATCH = 512
_SMOOTHING_ROUNDS, _NOVELTY_STEPS = 8, 2
#: The votes and the neighbours repeat each other's evidence. This power undoes the overconfidence.
_TEMPERING = 0.55


@dataclass(frozen=True)
class Classifier:
    #: Each feature's mean and deviation in the scene.
    centres: Array
    spreads: Array
    forest: ExtraTrees
    #: One model sees all features. The other sees only these columns, the segment's spectrum, which carries further
    #: from samples that lie close together.
    ridge: KernelRidge
    spectral: KernelRidge
    spectral_columns: Array
    #: The weights of the two ridge models and of the forest.
    ensemble_weights: Array
    #: Added to each class's log odds.
    biases: Array
    #: Each feature's share in the forest's splits.
    importance: Array
    #: Both are None where the examples had no places, as in models of format 1.
    local: LocalModel | None = None
    novelty: NoveltyModel | None = None
    #: Whether the segments to classify lie in the scene of the examples, so that their places can be compared.
    is_on_own_scene: bool = False

    @classmethod
    def fit(
        cls, rows: Array, classes: Array, weights: Array, scene: Array, trees: int = TREES, samples: Array | None = None
    ) -> Classifier:
        """Learn classes 0..n, which all occur. `weights` are those of `SegmentFeatures`; `scene` is a sample of it.

        Give `placed_rows`. From plain `rows`, no strokes are found and no local model is made. `samples` number
        the rows' samples in the order of their making, if that is not the order of the rows.
        """
        rows, places = np.hsplit(rows, [weights.shape[1]])
        scene = scene[:, : weights.shape[1]]
        strokes = np.arange(len(rows))
        if places.size:
            strokes = find_strokes(places, classes, strokes if samples is None else samples)
        both = np.vstack([scene, rows])
        centres, spreads = both.mean(axis=0, dtype=np.float64), both.std(axis=0, dtype=np.float64)
        del both
        # A feature that differs only by rounding must not be blown up.
        centres, spreads = centres.astype(np.float32), np.maximum(spreads, 1e-3).astype(np.float32)
        scores, scene_scores = _scores(rows, centres, spreads), _scores(scene[::4], centres, spreads)
        row_weights, trust = example_weights(strokes, classes)
        first = ranks_within(classes) < max(_MOST_RIDGE_SAMPLES // (classes.max() + 1), 5)
        taught, spread_out = scores[first], np.vstack([scene_scores, scores[first][::4]])
        own, labelled = np.flatnonzero(weights[1]).astype(np.int32), classes[first]
        ridge, error = KernelRidge.fit(taught, labelled, weights[0], spread_out, row_weights[first])
        spectral, spectral_error = KernelRidge.fit(
            taught[:, own], labelled, weights[1, own], spread_out[:, own], row_weights[first]
        )
        is_trusted = ranks_within(strokes) < np.round(trust * np.bincount(strokes)[strokes])
        is_trusted[np.unique(classes, return_index=True)[1]] |= np.bincount(classes, is_trusted) == 0
        forest, importance = ExtraTrees.fit(scores[is_trusted], classes[is_trusted], trees)
        between = ridge.distances(taught)
        remoteness = _remoteness(between, ridge.distances(scene_scores), is_trusted[first])
        ensemble = _ensemble_weights(error, spectral_error, remoteness)
        model = cls(centres, spreads, forest, ridge, spectral, own, ensemble, np.zeros(classes.max() + 1), importance)
        model = replace(model, biases=_share_biases(model.logits(scene), min(error, spectral_error)))
        if not places.size:
            return model
        likeness = _likeness(between, spectral.distances(taught[:, own]))
        local = LocalModel.fit(likeness, places[first], model.logits(rows[first]), labelled)
        novelty = NoveltyModel.fit(between, labelled, strokes[first])
        return replace(model, local=local, novelty=novelty, is_on_own_scene=True)

    def logits(self, rows: Array) -> Array:
        """(rows, classes), up to a constant for each row. The rows may be `placed_rows`."""
        return np.vstack([self._logits(rows[start : start + _BATCH]) for start in range(0, len(rows), _BATCH)])

    def probabilities(self, features: SegmentFeatures, smoothing: float) -> Array:
        """(segments, classes). Segments that share a weak border draw each other to the same class (a Potts model)."""
        batches = range(0, len(features.pixels), _BATCH)
        logits = np.vstack([self._logits(features.placed_rows(slice(start, start + _BATCH))) for start in batches])
        beliefs, pull = _softmax(logits), smoothing / np.sqrt(features.pixels)[:, None]
        for _ in range(_SMOOTHING_ROUNDS if smoothing else 0):
            beliefs = (beliefs + _softmax(logits + pull * (features.affinity @ beliefs))) / 2
        tempered = beliefs**_TEMPERING
        return np.asarray(tempered / tempered.sum(axis=1, keepdims=True))

    def unknown_shares(self, features: SegmentFeatures, classes: Array, reject: float) -> Array:
        """For each segment: 0 if it is like the examples of its class, and from 0.5 to 1 as it is ever less so.

        About the share `reject` of the ground of the known classes is called unlike them.
        """
        if self.novelty is None:
            raise ValueError("The classifier has no novelty model.")
        scores = np.empty((len(classes), 1))
        for start in range(0, len(classes), _BATCH):
            batch = slice(start, start + _BATCH)
            distances = self.ridge.distances(_scores(features.rows(batch), self.centres, self.spreads))
            scores[batch, 0] = self.novelty.scores(distances, classes[batch])
        scores = spread(averaging(features.affinity, 0.3 * np.sqrt(features.pixels)), scores, _NOVELTY_STEPS)[:, 0]
        threshold = self.novelty.threshold(reject)
        return np.where(scores > 1.001 * threshold, 1 - threshold / (2 * scores), 0)

    def is_consistent(self, column_count: int, class_count: int) -> bool:
        shapes = [
            values.shape for values in (self.centres, self.spreads, self.importance, self.biases, self.ensemble_weights)
        ]
        own, examples = self.spectral_columns, len(self.ridge.points)
        return (
            shapes == [(column_count,)] * 3 + [(class_count,), (3,)]
            and own.ndim == 1
            and bool(((own >= 0) & (own < column_count)).all())
            and self.spectral.is_consistent(len(own), class_count)
            and bool((self.spreads > 0).all())
            and self.forest.is_consistent(column_count, class_count)
            and self.ridge.is_consistent(column_count, class_count)
            and len(self.spectral.points) == examples
            and all(part is None or part.is_consistent(examples, class_count) for part in (self.local, self.novelty))
        )

    def _logits(self, rows: Array) -> Array:
        rows, places = np.hsplit(rows, [len(self.centres)])
        scores = _scores(rows, self.centres, self.spreads)
        distances = self.ridge.distances(scores), self.spectral.distances(scores[:, self.spectral_columns])
        votes = np.log(self.forest.predict_proba(scores) + _LEAST_VOTE)
        parts = (self.ridge.scores(distances[0]), self.spectral.scores(distances[1]), votes)
        logits: Array = sum(weight * part for weight, part in zip(self.ensemble_weights, parts)) + self.biases
        if self.local is not None:
            logits += self.local.logits(
                _likeness(*distances), places[:, :2] if self.is_on_own_scene and places.size else None
            )
        return logits


def _ensemble_weights(error: float, spectral_error: float, remoteness: float) -> Array:
    excess = spectral_error - error - _ERROR_PER_REMOTENESS * max(remoteness - _USUAL_REMOTENESS, 0)
    share = np.clip(_EVEN_SPECTRAL_WEIGHT - _SPECTRAL_WEIGHT_FALL * excess, *_SPECTRAL_WEIGHT_LIMITS)
    return np.array([_RIDGE_WEIGHT * (1 - share), _RIDGE_WEIGHT * share, _FOREST_WEIGHT * min(2 * (1 - share), 1)])


def _remoteness(between: Array, from_scene: Array, is_trusted: Array) -> float:
    """The scene's usual distance to the nearest example, over that of an example to the nearest other."""
    between = between[np.ix_(is_trusted, is_trusted)]
    if len(between) < 2:
        return 1
    np.fill_diagonal(between, np.inf)
    return float(np.median(from_scene[:, is_trusted].min(axis=1)) / np.median(between.min(axis=1)))


def _share_biases(logits: Array, error: float) -> Array:
    """From the scene's logits, and the share of the examples that cross-validation misses.

    The shares are estimated once. Estimating them again under these biases lets one class swallow the map.
    """
    shares = _softmax(_SHARE_SHARPNESS * logits).mean(axis=0)
    return np.asarray(_SHARE_POWER * min(error / _HARD_ERROR, 1) * np.log(shares + _LEAST_SHARE))


def _likeness(distances: Array, spectral_distances: Array) -> Array:
    return np.asarray(np.exp(-_LOCAL_FALLS[0] * distances - _LOCAL_FALLS[1] * spectral_distances))


def ranks_within(groups: Array) -> Array:
    """For each item, how many of its group come before it."""
    order = np.argsort(groups, kind="stable")
    ranks = np.empty(len(groups), np.int64)
    ranks[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return ranks


def _scores(rows: Array, centres: Array, spreads: Array) -> Array:
    scores: Array = rows - centres
    scores /= spreads
    return scores.clip(-_LARGEST_DEVIATIONS, _LARGEST_DEVIATIONS, out=scores)


def _softmax(logits: Array) -> Array:
    powers = np.exp(logits - logits.max(axis=1, keepdims=True))
    return np.asarray(powers / powers.sum(axis=1, keepdims=True))
