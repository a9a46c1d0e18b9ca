"""The classifier: a forest and two kernel ridge models in an ensemble, weighted by how common each class is."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...learning.extra_trees import ExtraTrees
from ...learning.kernel_ridge import KernelRidge
from .features import SegmentFeatures

TREES = 100
#: Kernel ridge's cost grows with its samples, so it takes only this many of the first.
_MOST_RIDGE_SAMPLES = 1200
_LARGEST_DEVIATIONS = 5
_RIDGE_WEIGHT, _FOREST_WEIGHT, _LEAST_VOTE = 4.0, 0.7, 0.02
#: Users give each class about as many samples, however rare it is. So a class's odds are multiplied by its share of
#: the scene, to this power. The least share keeps rare classes on the map.
_SHARE_POWER, _LEAST_SHARE = 0.8, 0.01
#: Classes that the samples tell apart with ease need no such help. The power is full from this error rate up.
_HARD_ERROR = 0.12
#: The spectral model's weight where it errs no more than the other, its fall with each further error, and its least.
_MOST_SPECTRAL_WEIGHT, _SPECTRAL_WEIGHT_FALL, _LEAST_SPECTRAL_WEIGHT = 0.55, 3.0, 0.2
_BATCH = 1024
_SMOOTHING_ROUNDS = 8
#: The votes and the neighbours repeat each other's evidence. This power undoes the overconfidence.
_TEMPERING = 0.55


@dataclass(frozen=True)
class Classifier:
    #: Each feature's mean and deviation in the scene.
    centres: Array
    spreads: Array
    forest: ExtraTrees
    #: One model sees all features. The other sees only these columns, the segment's own spectrum, which carries
    #: further from samples that lie close together.
    ridge: KernelRidge
    spectral: KernelRidge
    spectral_columns: Array
    #: The two ridge models' weights.
    ensemble_weights: Array
    #: Added to each class's log odds.
    biases: Array
    #: Each feature's share in the forest's splits.
    importance: Array

    @classmethod
    def fit(cls, rows: Array, classes: Array, weights: Array, scene: Array, trees: int = TREES) -> Classifier:
        """Learn classes 0..n, which all occur. `weights` are those of `SegmentFeatures`; `scene` is a sample of it."""
        both = np.vstack([scene, rows])
        centres, spreads = both.mean(axis=0, dtype=np.float64), both.std(axis=0, dtype=np.float64)
        # A feature that differs only by rounding must not be blown up.
        centres, spreads = centres.astype(np.float32), np.maximum(spreads, 1e-3).astype(np.float32)
        scores, scene_scores = _scores(rows, centres, spreads), _scores(scene, centres, spreads)
        first = ranks_within(classes) < max(_MOST_RIDGE_SAMPLES // (classes.max() + 1), 5)
        taught, spread_out = scores[first], np.vstack([scene_scores[::4], scores[first][::4]])
        own = np.flatnonzero(weights[1]).astype(np.int32)
        ridge, error = KernelRidge.fit(taught, classes[first], weights[0], spread_out)
        spectral, spectral_error = KernelRidge.fit(taught[:, own], classes[first], weights[1, own], spread_out[:, own])
        spectral_weight = np.clip(
            _MOST_SPECTRAL_WEIGHT - _SPECTRAL_WEIGHT_FALL * (spectral_error - error),
            _LEAST_SPECTRAL_WEIGHT,
            _MOST_SPECTRAL_WEIGHT,
        )
        forest, importance = ExtraTrees.fit(scores, classes, trees)
        even = cls(
            centres,
            spreads,
            forest,
            ridge,
            spectral,
            own,
            np.array([1 - spectral_weight, spectral_weight]),
            np.zeros(classes.max() + 1),
            importance,
        )
        logits, biases = even.logits(scene), even.biases
        for _ in range(2):
            shares = np.bincount((logits + biases).argmax(axis=1), minlength=len(biases)) / len(scene)
            biases = _SHARE_POWER * min(min(error, spectral_error) / _HARD_ERROR, 1) * np.log(shares + _LEAST_SHARE)
        return replace(even, biases=biases)

    def logits(self, rows: Array) -> Array:
        """(rows, classes), up to a constant for each row."""
        scores = _scores(rows, self.centres, self.spreads)
        votes = np.log(self.forest.predict_proba(scores) + _LEAST_VOTE)
        ridge_scores = np.dstack([self.ridge.scores(scores), self.spectral.scores(scores[:, self.spectral_columns])])
        return np.asarray(
            _RIDGE_WEIGHT * (ridge_scores * self.ensemble_weights).sum(axis=2) + _FOREST_WEIGHT * votes + self.biases
        )

    def probabilities(self, features: SegmentFeatures, smoothing: float) -> Array:
        """(segments, classes). Segments that share a weak border draw each other to the same class (a Potts model)."""
        batches = range(0, len(features.pixels), _BATCH)
        logits = np.vstack([self.logits(features.rows(slice(start, start + _BATCH))) for start in batches])
        beliefs, pull = _softmax(logits), smoothing / np.sqrt(features.pixels)[:, None]
        for _ in range(_SMOOTHING_ROUNDS if smoothing else 0):
            beliefs = (beliefs + _softmax(logits + pull * (features.affinity @ beliefs))) / 2
        tempered = beliefs**_TEMPERING
        return np.asarray(tempered / tempered.sum(axis=1, keepdims=True))

    def is_consistent(self, column_count: int, class_count: int) -> bool:
        shapes = [
            values.shape for values in (self.centres, self.spreads, self.importance, self.biases, self.ensemble_weights)
        ]
        own = self.spectral_columns
        return (
            shapes == [(column_count,)] * 3 + [(class_count,), (2,)]
            and own.ndim == 1
            and bool(((own >= 0) & (own < column_count)).all())
            and self.spectral.is_consistent(len(own), class_count)
            and bool((self.spreads > 0).all())
            and self.forest.is_consistent(column_count, class_count)
            and self.ridge.is_consistent(column_count, class_count)
        )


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
