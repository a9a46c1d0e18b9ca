"""Classification of one window in memory, quick enough to learn again after every click."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask, Origin, sample_pixels
from .describing import Describer
from .features import PLACE_COLUMNS, SegmentFeatures
from .learner import Classifier
from .links import Links

_TREES, _SCENE_POINTS = 25, 1000


@dataclass(frozen=True)
class LiveClassifier:
    described: SegmentFeatures
    #: The `placed_rows`, by label.
    features: Array
    #: The labels under evenly spread pixels.
    spread_labels: Array

    @classmethod
    def of(
        cls,
        describer: Describer,
        image: Image,
        valid: Mask,
        labels: Labels,
        tokens: Array | None = None,
        origin: Origin = (0, 0),
    ) -> LiveClassifier:
        """The costly part, which depends on no sample.

        `tokens` are the deep features by label. `origin` is the window's corner in the scene, by which samples from
        several windows are known to lie near each other or not.
        """
        labels = np.ascontiguousarray(labels * valid, np.uint32)
        count = int(labels.max()) + 1
        sums, contrast = describer.sums(image, valid, labels, count, origin)
        described = SegmentFeatures.of(
            describer, sums, Links.of(labels, contrast), None if tokens is None else tokens[:count]
        )
        return cls(described, described.placed_rows(np.s_[:]), sample_pixels(labels, labels > 0, _SCENE_POINTS)[:, 0])

    def probabilities(
        self, sample_features: Array, sample_classes: Array, smoothing: float = 1.0, sample_labels: Array | None = None
    ) -> Array:
        """(labels + 1, highest class + 1), from rows of `features` of this or any window, with classes from 0.

        A segment among `sample_labels` gets the class of its last sample; label 0 stands for one in another window.
        """
        present, classes = np.unique(sample_classes, return_inverse=True)
        rows = np.asarray(sample_features, np.float32)
        # As in `classify`, a second click on a segment adds nothing.
        once = np.sort(np.unique(np.column_stack([rows[:, -PLACE_COLUMNS:], classes]), axis=0, return_index=True)[1])
        rows, classes = rows[once], classes[once]
        scene = self.features[self.spread_labels] if len(self.spread_labels) else rows
        classifier = Classifier.fit(rows, classes, self.described.weights, scene, _TREES)
        result = np.zeros((len(self.features), present[-1] + 1))
        result[:, present] = classifier.probabilities(self.described, smoothing)
        if sample_labels is not None:
            result[sample_labels] = np.eye(result.shape[1])[sample_classes]
        result[0] = 0
        return result
