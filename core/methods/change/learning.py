"""The change that samples mean, learned against the unlabelled scene (positive and unlabelled learning).

Change is rare, and a few samples of unchanged ground miss most of what looks like it. So the whole scene serves as
weak examples of no change, and the threshold comes from how rarely the scene looks like the samples.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.classes import ClassKey, folded
from ...base.errors import GirihError
from ...learning.kernel_ridge import kernel_matrix
from ...learning.mlp import sigmoid
from ..classification.features import SegmentFeatures
from ..classification.learner import ranks_within

#: The score above which a segment has changed, after `Calibration`.
THRESHOLD = 0.5
_UNCHANGED = ("0", "unchanged", "no change", "no_change", "nochange")
_MOST_EXAMPLES, _UNLABELLED = 1200, 500
_PENALTY, _UNLABELLED_PENALTY = 0.3, 3.0
_LARGEST_DEVIATIONS, _GAIN_POWER, _BATCH = 5, 0.35, 2048
#: The evidence is the logarithm of the regression, plus this share of the logarithm of the difference.
_DIFFERENCE_SHARE, _LEAST_REGRESSION, _LEAST_RATIO = 0.25, 0.05, 0.2
#: With fewer samples of change, each of their segments is held out by itself.
_ENOUGH_GROUPS = 3
#: The samples' evidence is smoothed by this share of its deviation, and by no less than this.
_BANDWIDTH, _LEAST_BANDWIDTH = 0.3, 0.05
#: This share of the changed examples' area is added to the marked area, as the ground beside them is marked anyway.
_EXAMPLES_SHARE = 0.5
#: The threshold is the mean of all thresholds, weighted by their quality to this power. The best alone would jump.
_QUALITY_POWER = 6
#: Where plain differencing finds this share of the changed samples and no unchanged one, it leads with this weight.
_AGREEING_RECALL, _AGREEING_QUALITY, _AGREEING_WEIGHT = 0.7, 0.25, 12.0


def split_classes(keys: Iterable[ClassKey]) -> tuple[list[ClassKey], list[ClassKey]]:
    """The classes that mean no change, and the kinds of change."""
    keys = list(keys)
    unchanged = [key for key in keys if folded(key) in _UNCHANGED]
    if not unchanged:
        raise GirihError(
            f"The samples have the classes {', '.join(map(str, keys[:8]))}, and none of them means no change; "
            'mark some unchanged ground with the class 0, "unchanged" or "no change".'
        )
    if len(unchanged) == len(keys):
        raise GirihError("All samples mean no change; mark some of the change that you want with another class.")
    return unchanged, [key for key in keys if key not in unchanged]


class LabelledSegments(NamedTuple):
    ids: Array
    #: 0 for no change, and the kinds of change from 1. Each occurs.
    classes: Array
    #: Segments that one sample marks share a number, and are held out together.
    groups: Array


@dataclass(frozen=True)
class ChangeLearner:
    """Kernel ridge regression of each kind of change."""

    centres: Array
    spreads: Array
    gains: Array
    points: Array
    #: (points, kinds).
    coefficients: Array
    #: The sorted ids of the points' segments, and (segments, kinds): what each would get if it had been left out.
    known_ids: Array
    held_out: Array

    @classmethod
    def fit(
        cls, rows: Array, examples: LabelledSegments, weights: Array, scene: Array, scene_ids: Array
    ) -> ChangeLearner:
        """`rows` are the examples' features, and `weights` those of the columns. `scene` samples the ground evenly."""
        from scipy import linalg

        first = ranks_within(examples.classes) < max(_MOST_EXAMPLES // (examples.classes.max() + 1), 5)
        ids, classes, groups = (column[first] for column in examples)
        centres, spreads = scene.mean(axis=0), np.maximum(np.vstack([scene, rows]).std(axis=0), np.float32(1e-3))
        unlabelled = np.sort(np.unique(scene_ids, return_index=True)[1])
        unlabelled = unlabelled[~np.isin(scene_ids[unlabelled], examples.ids)][:_UNLABELLED]
        own, others = (_standardised(part, centres, spreads) for part in (rows[first], scene[unlabelled]))
        kinds = np.arange(1, classes.max() + 1)
        telling = np.mean([own[classes == k].mean(axis=0) ** 2 / (own[classes == k].var(axis=0) + 1) for k in kinds], 0)
        gains = (weights * (telling + 0.1 * telling.mean() + 1e-12) ** _GAIN_POWER).astype(np.float32)
        gains /= np.float32(max(np.sqrt((_standardised(scene, centres, spreads) * gains).var(axis=0).sum()), 1e-3))
        points = np.vstack([own, others]) * gains
        targets = np.vstack([classes[:, None] == kinds, np.zeros((len(others), len(kinds)))])
        system = kernel_matrix(points.astype(np.float64), points.astype(np.float64))
        system += np.diag(np.repeat([_PENALTY, _UNLABELLED_PENALTY], [len(own), len(others)]))
        inverse = linalg.cho_solve(linalg.cho_factor(system), np.eye(len(system)))
        coefficients = inverse @ targets
        residuals = coefficients / np.diag(inverse)[:, None]
        for group in np.unique(groups) if len(np.unique(groups[classes > 0])) >= _ENOUGH_GROUPS else ():
            members = np.flatnonzero(groups == group)
            residuals[members] = np.linalg.solve(inverse[np.ix_(members, members)], coefficients[members])
        ids, once = np.unique(np.r_[ids, scene_ids[unlabelled]], return_index=True)
        return cls(centres, spreads, gains, points, coefficients.astype(np.float32), ids, (targets - residuals)[once])

    def evidence(self, ids: Array, features: SegmentFeatures, ratios: Array) -> Array:
        """(segments, 1 + kinds): the evidence of change, and then the regression of each kind.

        `ids` are sorted, and `ratios` are the segments' differences over the threshold that needs no samples.
        """
        batches = (features.rows(np.s_[start : start + _BATCH]) for start in range(0, len(ids), _BATCH))
        points = (_standardised(rows, self.centres, self.spreads) * self.gains for rows in batches)
        kinds = np.vstack([kernel_matrix(part, self.points) @ self.coefficients for part in points])
        # The examples must look as ground does that was not learned from, since they set the threshold.
        _, here, there = np.intersect1d(ids, self.known_ids, assume_unique=True, return_indices=True)
        total = kinds.sum(axis=1)
        total[here] = self.held_out[there].sum(axis=1)
        own = np.log(np.maximum(total, 0) + _LEAST_REGRESSION) + _DIFFERENCE_SHARE * np.log(ratios + _LEAST_RATIO)
        side, borders = np.sqrt(features.pixels), np.asarray(features.affinity.sum(axis=1)).ravel()
        return np.column_stack([(side * own + features.affinity @ own) / (side + borders), kinds])


@dataclass(frozen=True)
class Calibration:
    """From evidence to a score between 0 and 1, which is `THRESHOLD` where the map is expected to be best."""

    middle: float
    difference_weight: float
    #: The sorted ids of the examples, and their classes.
    example_ids: Array
    example_classes: Array

    @classmethod
    def fit(cls, examples: LabelledSegments, own: Array, scene: Array) -> Calibration:
        """`own` and `scene` hold (evidence, ratio, share of the area) of the examples, and under evenly spread pixels.

        Recall squared, over the share of the scene that is marked, is precision times recall but for a constant
        (Lee and Liu 2003). So it can be maximised without knowing how much has changed.
        """
        from scipy.special import ndtr

        changed, unchanged = own[examples.classes > 0], own[examples.classes == 0]
        shares, least = np.geomspace(1e-6, 0.95, 400), _EXAMPLES_SHARE * changed[:, 2].sum()
        cuts = np.quantile(scene[:, 0], 1 - shares)
        bandwidth = max(_BANDWIDTH * float(changed[:, 0].std()), _LEAST_BANDWIDTH)
        recalls = ndtr((changed[:, 0] - cuts[:, None]) / bandwidth).mean(axis=1)
        quality = (recalls * (unchanged[:, 0] <= cuts[:, None]).mean(axis=1)) ** 2 / (shares + least) + 1e-12
        weights = (quality / quality.max()) ** _QUALITY_POWER * (np.gradient(recalls**2) + 1e-12)
        recall, share = np.mean(changed[:, 1] > 1), np.mean(scene[:, 1] > 1)
        agrees = recall >= _AGREEING_RECALL and recall**2 / (share + least) > _AGREEING_QUALITY * quality.max()
        lead = _AGREEING_WEIGHT if agrees and not (unchanged[:, 1] > 1).any() else 0.0
        ids, once = np.unique(examples.ids, return_index=True)
        return cls(float(np.average(cuts, weights=weights)), lead, ids, examples.classes[once])

    def apply(self, ids: Array, evidence: Array, ratios: Array) -> tuple[Array, Array]:
        """Each segment's score and its likeliest kind of change, from 1. An example keeps its own class."""
        margins = evidence[:, 0] - self.middle + self.difference_weight * np.log(ratios + 1e-3)
        scores, kinds = sigmoid(4 * margins / (2 + self.difference_weight)), evidence[:, 1:].argmax(axis=1) + 1
        _, here, there = np.intersect1d(ids, self.example_ids, assume_unique=True, return_indices=True)
        scores[here], kinds[here] = self.example_classes[there] > 0, np.maximum(self.example_classes[there], 1)
        return scores, kinds


def _standardised(rows: Array, centres: Array, spreads: Array) -> Array:
    return np.asarray(((rows - centres) / spreads).clip(-_LARGEST_DEVIATIONS, _LARGEST_DEVIATIONS), np.float32)
