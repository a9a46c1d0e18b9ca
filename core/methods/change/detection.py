"""Change between two images that are held in memory."""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask, sample_pixels
from ...base.errors import GirihError
from ...base.patches import PATCH_SIDE, patch_count
from ...base.segments.graph import sum_by_label
from ...base.windows import Window, spread_windows
from ..classification.describing import Describer
from ..classification.features import SegmentFeatures
from ..classification.links import Links
from . import coregistration, learning
from .comparison import DateComparison, Square, fit_comparison
from .coregistration import Shift, measure_shift
from .learning import Calibration, ChangeLearner, LabelledSegments
from .segmenting import JointSegmenter

_SCENE_POINTS = 3000


class Change(NamedTuple):
    #: 0 for no change or no data, and else the kind of change: that of the samples, or of `DateComparison.kinds`.
    classes: Array
    #: Each pixel's segment's score, with NaN for no data.
    score: Array
    threshold: float
    #: None where it could not be measured.
    shift: Shift | None


def detect_change(
    earlier: Image,
    later: Image,
    valid: Mask,
    *,
    is_radar: bool = False,
    samples: Array | None = None,
    threshold: float | None = None,
) -> Change:
    """Radar is in linear power. `samples` is -1 for none, 0 for no change, and from 1 for kinds of change."""
    matched = _windows(valid, coregistration.SIDE, coregistration.SQUARES)
    shift = measure_shift([(earlier[part], later[part], valid[part]) for _, part in matched], is_radar=is_radar)
    later, later_valid = (shift or Shift()).remove(later, valid)
    valid = valid & later_valid
    fitted = _windows(valid, PATCH_SIDE, patch_count(2 * earlier.shape[2]))
    squares = [Square(earlier[part], later[part], valid[part], window.origin) for window, part in fitted]
    comparison = fit_comparison(squares, is_radar=is_radar)
    compared = comparison.compare(Square(earlier, later, valid, (0, 0)))
    pixels = comparison.sample(squares)
    labels = JointSegmenter.fit(pixels, comparison.threshold).segment(compared, valid, (0, 0))
    sizes, sums = sum_by_label(labels, comparison.measures(compared), int(labels.max()) + 1)
    measures = sums / np.maximum(sizes, 1)[:, None]
    if samples is None:
        (scores, kinds), chosen = comparison.judge(measures), comparison.threshold
    else:
        ratios = measures[:, 0] / comparison.threshold
        scores, kinds = _learned(_features(comparison, pixels, compared, valid, labels), labels, samples, ratios)
        chosen = learning.THRESHOLD
    threshold = chosen if threshold is None else threshold
    classes = np.where(scores > threshold, kinds, 0)[labels] * valid
    return Change(classes, np.where(valid, scores[labels], np.nan).astype(np.float32), threshold, shift)


def _windows(valid: Mask, side: int, count: int) -> list[tuple[Window, tuple[slice, slice]]]:
    """The squares that `Source.sample_blocks` takes of a file, each with its index."""
    whole = Window(0, 0, *valid.shape)
    parts = ((window, window.within(whole)) for window in spread_windows(whole, side))
    return list(islice((part for part in parts if valid[part[1]].any()), count))


def _features(
    comparison: DateComparison, pixels: Array, compared: Image, valid: Mask, labels: Labels
) -> SegmentFeatures:
    describer = Describer.fit(pixels, None, comparison.groups)
    sums, contrast = describer.sums(compared, valid, labels, int(labels.max()) + 1, (0, 0))
    return SegmentFeatures.of(describer, sums, Links.of(labels, contrast))


def _learned(features: SegmentFeatures, labels: Labels, samples: Array, ratios: Array) -> tuple[Array, Array]:
    from scipy import ndimage

    marked = (samples >= 0) & (labels > 0)
    groups = ndimage.label(marked)[0][marked]
    pairs, firsts = np.unique(np.column_stack([labels[marked], samples[marked]]), axis=0, return_index=True)
    present, classes = np.unique(pairs[:, 1], return_inverse=True)
    if len(present) < 2 or present[0] != 0:
        raise GirihError("The samples on the data need both unchanged and changed ground; add the missing class.")
    order = np.random.default_rng(0).permutation(len(classes))
    examples = LabelledSegments(pairs[order, 0], classes[order], groups[firsts][order])
    scene = np.random.default_rng(0).permutation(sample_pixels(labels, labels > 0, _SCENE_POINTS)[:, 0])
    learner = ChangeLearner.fit(features.rows(examples.ids), examples, features.weights[0], features.rows(scene), scene)
    ids = np.arange(len(ratios))
    evidence = learner.evidence(ids, features, ratios)
    both = np.column_stack([evidence[:, 0], ratios, features.pixels / np.count_nonzero(labels)])
    calibration = Calibration.fit(examples, both[examples.ids], both[sample_pixels(labels, labels > 0)[:, 0]])
    scores, kinds = calibration.apply(ids, evidence, ratios)
    return scores, present[kinds]
