"""From-to classes: a saved classifier, applied to the same segments on both dates."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.errors import GirihError
from ...base.windows import Window
from ...learning.pretrained.dinov2 import CHECKPOINT
from ...methods.change.normalisation import Normalisation
from ...methods.classification.features import SegmentFeatures
from ...methods.classification.learner import Classifier
from ...methods.classification.legend import Legend
from ...methods.classification.model import Model
from ...pipeline.features.describing import describe, describe_deeply
from ...pipeline.features.model_fit import check_fit
from ...pipeline.features.segments import Segments
from ...pipeline.imagery import Imagery
from ...pipeline.weights import find_weights
from ...runtime.job import Job
from ...specs.classify import SMOOTHING
from .opening import Dates
from .scoring import SegmentMeans, predict_segments
from .sources import Derived


@dataclass(frozen=True)
class Transitions:
    legend: Legend
    #: The classes' probabilities on the earlier date, and on the later.
    probabilities: tuple[SegmentMeans, ...]

    def of(self, ids: Array, window: Window) -> Array:
        """Each segment's earlier class times the number of classes, plus its later class."""
        before, after = (date.of(ids, window).argmax(axis=1) for date in self.probabilities)
        return np.asarray(before * len(self.legend.keys) + after)


@dataclass(frozen=True)
class _Rescaled(Derived):
    gains: Array
    offsets: Array

    def derive(self, image: Image, valid: Mask, window: Window) -> tuple[Image, Mask]:
        return (image * self.gains + self.offsets) * valid[..., None], valid


def imagery_for_model(job: Job, dates: Dates, model: Model) -> list[Imagery]:
    """Both dates on one grid. The one that is less like the model's own image gets the other's gain and offset."""
    pair, both = dates.pair, [dates.earlier, dates.later]
    if dates.earlier.source.band_count != dates.later.source.band_count or pair.bands[0] != pair.bands[1]:
        raise GirihError("With a MODEL both images need the model's bands, in its order; choose those with BANDS.")
    nearer = int(_distance(both[1], model) < _distance(both[0], model))
    check_fit(both[nearer], model, job.warn)
    sources = [pair.source, pair.later]
    if dates.earlier.layout is None:
        fit = Normalisation.fit(*np.split(pair.sample(1 << 14), 2, axis=1))
        gains = fit.units[nearer] / fit.units[1 - nearer]
        offsets = fit.means[nearer] - gains * fit.means[1 - nearer]
        sources[1 - nearer] = _Rescaled(sources[1 - nearer], gains.astype(np.float32), offsets.astype(np.float32))
    return [replace(imagery, source=source) for imagery, source in zip(both, sources)]


def classify_dates(
    job: Job, both: list[Imagery], model: Model, segments: Segments, start: float, end: float
) -> Transitions:
    stretch, count, found = model.rgb_stretch, len(model.legend.keys), []
    weights = None if stretch is None else find_weights(job, CHECKPOINT, start, may_fetch=job["FEATURES"] == "deep")
    for imagery, (deep, described, done) in zip(both, np.linspace(start, end, 7)[1:].reshape(2, 3)):
        tokens = None
        if stretch is not None and weights is not None:
            tokens = describe_deeply(job, imagery, model.describer, stretch, segments, weights, deep)
        tables = describe(job, imagery, model.describer, segments, tokens, None, described, count)
        method = partial(_probabilities, model.classifier)
        found.append(predict_segments(job, tables, method, count, "Classifying", done))
    return Transitions(model.legend, tuple(found))


def _distance(imagery: Imagery, model: Model) -> float:
    own, learned = imagery.describer(), model.describer
    if own.groups != learned.groups:
        return 0.0
    offsets, gains = (own.centres - learned.centres) / learned.spreads, np.log(own.spreads / learned.spreads)
    return float(np.mean(np.abs(offsets) + np.abs(gains)))


def _probabilities(classifier: Classifier, ids: Array, features: SegmentFeatures, window: Window) -> Array:
    return classifier.probabilities(features, SMOOTHING.default)
