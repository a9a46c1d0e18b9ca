"""Segments both dates, and gives each segment its score and its kind of change."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.classes import ClassKey
from ...base.segments.graph import sum_by_label
from ...base.windows import Window
from ...io.raster.source import Source
from ...learning.pretrained.dinov2 import CHECKPOINT
from ...methods.change import learning, segmenting
from ...methods.change.comparison import DateComparison
from ...methods.change.learning import Calibration, ChangeLearner, LabelledSegments, split_classes
from ...methods.change.segmenting import SEGMENT_PIXELS, SMALLEST_SEGMENT, JointSegmenter
from ...methods.classification.features import SegmentFeatures
from ...pipeline.features.describing import Described, describe, describe_deeply
from ...pipeline.features.examples import gather_examples
from ...pipeline.features.segments import Segments, compacted
from ...pipeline.features.tables import Rows, Tables, matches
from ...pipeline.rasters import read_tile
from ...pipeline.reference.training import Samples
from ...pipeline.segment import kept_between_runs, plan_segments, segment_tiles
from ...pipeline.weights import find_weights
from ...reports.overview import thinned
from ...runtime.job import Job
from ...tiling.plan import Tile
from .opening import Dates

UNCHANGED = "unchanged"
#: No segment reaches further than this from any of its pixels.
_REACH = 256
_BYTES_PER_PIXEL, _CALIBRATION_PIXELS = 200, 1 << 18


@dataclass(frozen=True)
class SegmentMeans:
    """Some numbers for each segment, kept on disk. One that lies in several tiles gets their mean, by its pixels."""

    rows: Rows
    columns: int

    def of(self, ids: Array, window: Window) -> Array:
        """(ids, columns) for the sorted ids of segments in or near a window."""
        totals = np.zeros((len(ids), self.columns))
        weights = self.rows.summed(ids, window.grown(_REACH), totals)
        return np.asarray(totals / np.maximum(weights, 1)[:, None], np.float32)


@dataclass(frozen=True)
class Scores:
    comparison: DateComparison
    measures: SegmentMeans
    #: The score above which a segment has changed.
    threshold: float
    #: The class of unchanged ground, and then the kinds of change.
    keys: tuple[ClassKey, ...]
    #: With samples.
    evidence: SegmentMeans | None = None
    calibration: Calibration | None = None

    @property
    def threshold_text(self) -> str:
        return f"{self.threshold:.3g}" + (f" {self.comparison.unit}" if self.calibration is None else "")

    def of(self, ids: Array, window: Window) -> tuple[Array, Array]:
        """Each segment's score, and its place in `keys`."""
        if self.evidence is None or self.calibration is None:
            scores, kinds = self.comparison.judge(self.measures.of(ids, window))
        else:
            scores, kinds = self.calibration.apply(ids, self.evidence.of(ids, window), self.ratios(ids, window))
        return scores, kinds * (scores > self.threshold)

    def ratios(self, ids: Array, window: Window) -> Array:
        return np.asarray(self.measures.of(ids, window)[:, 0] / self.comparison.threshold)


def segment_dates(job: Job, dates: Dates, until: float) -> Segments:
    source = dates.compared.source
    method = partial(_segment, JointSegmenter.fit(dates.compared.pixels, dates.comparison.threshold))
    tiling = plan_segments(job, source, _BYTES_PER_PIXEL + reading_bytes(dates), segmenting.HALO, 16, largest=1024)
    found = segment_tiles(job, source, kept_between_runs(job, method), tiling, min_size=SMALLEST_SEGMENT, until=until)
    return Segments(found.read, SEGMENT_PIXELS, False)


def reading_bytes(dates: Dates) -> int:
    """The peak of reading a pixel of the comparison."""
    return dates.earlier.bytes_per_pixel + dates.later.bytes_per_pixel + 12 * dates.compared.source.band_count


def differences(job: Job, dates: Dates, segments: Segments, until: float) -> Scores:
    """The scores that need no samples."""
    tiling = job.plan(dates.pair.grid, 48 + reading_bytes(dates), largest=1024)
    measures, comparison = SegmentMeans(Rows(job.new_store(), tiling), 2), dates.comparison
    task = partial(_measure_tile, dates.compared.source, comparison, segments, measures.rows)
    for _ in job.map_tiles("Comparing", task, tiling, until):
        pass
    return Scores(comparison, measures, comparison.threshold, (UNCHANGED, *comparison.kinds))


def learned(
    job: Job, dates: Dates, segments: Segments, plain: Scores, samples: Samples, start: float, end: float
) -> Scores:
    """The scores that the samples teach."""
    compared, tokens, steps = dates.compared, None, np.linspace(start, end, 11)
    describer = compared.describer()
    if job["FEATURES"] == "deep":
        # The tokens of the earlier date, or of the difference, add no accuracy to those of the later.
        weights = find_weights(job, CHECKPOINT, steps[1])
        tokens = describe_deeply(job, compared, describer, dates.stretch, segments, weights, steps[4])
    described = describe(job, compared, describer, segments, tokens, samples, steps[5])
    training = gather_examples(job, described, samples, compared.source.grid, job.warn, steps[6])
    unchanged, kinds = split_classes(training.legend.keys)
    classes = np.array([kinds.index(key) + 1 if key in kinds else 0 for key in training.legend.keys])
    examples = LabelledSegments(training.segments, classes[training.classes], training.groups)
    job.stage("Learning")
    learner = ChangeLearner.fit(training.rows, examples, training.weights[0], training.scene, training.scene_segments)
    method = partial(_evidence, learner, plain)
    evidence = predict_segments(job, described, method, 1 + len(kinds), "Scoring", steps[9])
    calibration = _calibrate(job, described, examples, replace(plain, evidence=evidence), end)
    return Scores(plain.comparison, plain.measures, learning.THRESHOLD, (unchanged[0], *kinds), evidence, calibration)


def predict_segments(
    job: Job,
    described: Described,
    method: Callable[[Array, SegmentFeatures, Window], Array],
    columns: int,
    stage: str,
    until: float,
) -> SegmentMeans:
    """`method` gives (ids, columns) from the sorted ids and the features of the segments in and around a window."""
    rows = Rows(job.new_store(), described.tables.tiling)
    for _ in job.map_tiles(stage, partial(_predict_tile, described.tables, method, rows), rows.tiling, until):
        pass
    return SegmentMeans(rows, columns)


def _segment(segmenter: JointSegmenter, compared: Image, valid: Mask, window: Window) -> Labels:
    return segmenter.segment(compared, valid, window.origin)


def _measure_tile(source: Source, comparison: DateComparison, segments: Segments, rows: Rows, tile: Tile) -> None:
    if (pixels := read_tile(source, tile)) is not None:
        ids, labels = compacted(segments.read(tile.core))
        sizes, sums = sum_by_label(labels, comparison.measures(pixels[0]), len(ids))
        rows.save(tile, ids, sizes.astype(np.float32), sums / np.maximum(sizes, 1)[:, None])


def _predict_tile(
    tables: Tables, method: Callable[[Array, SegmentFeatures, Window], Array], rows: Rows, tile: Tile
) -> None:
    own, labels = tables.sums.ids(tile), tables.labels(tile, tile.core)
    if own is not None and labels is not None and len(own) > 1:
        ids, features = tables.features(tile)
        values = method(ids, features, tile.core)[np.searchsorted(ids, own[1:])]
        sizes = np.bincount(labels.ravel(), minlength=len(own))[1:]
        rows.save(tile, own[1:], sizes.astype(np.float32), values.astype(np.float32))


def _evidence(learner: ChangeLearner, plain: Scores, ids: Array, features: SegmentFeatures, window: Window) -> Array:
    return learner.evidence(ids, features, plain.ratios(ids, window))


def _calibrate(job: Job, described: Described, examples: LabelledSegments, scores: Scores, until: float) -> Calibration:
    tables, wanted = described.tables, np.unique(examples.ids)
    step = math.ceil(math.sqrt(described.pixels / _CALIBRATION_PIXELS))
    own, scene = np.zeros((len(wanted), 3)), []
    task = partial(_sample_tile, tables, scores, wanted, step)
    for _, found in job.map_tiles("Choosing the threshold", task, tables.tiling, until):
        if found is not None:
            places, values, spread = found
            own[places, :2] = values[:, :2]
            own[places, 2] += values[:, 2] / described.pixels
            scene.append(spread)
    return Calibration.fit(examples, own[np.searchsorted(wanted, examples.ids)], np.vstack([*scene, own[:1]]))


def _sample_tile(tables: Tables, scores: Scores, wanted: Array, step: int, tile: Tile) -> tuple[Array, ...] | None:
    """The places of a tile's examples, and (evidence, ratio, pixels) of those and under a lattice of pixels."""
    ids, labels = tables.sums.ids(tile), tables.labels(tile, tile.core)
    if ids is None or labels is None or scores.evidence is None:
        return None
    sizes = np.bincount(labels.ravel(), minlength=len(ids))
    values = np.column_stack([scores.evidence.of(ids, tile.core)[:, 0], scores.ratios(ids, tile.core), sizes])
    own, places = matches(ids, wanted)
    lattice = thinned(labels, tile.core, step)
    return places, values[own], values[lattice[lattice > 0]]
