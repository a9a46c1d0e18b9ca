"""The report of `classify`: the map, its classes, the cross-validation and the features that mattered."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..methods.classification.legend import Legend
from ..methods.classification.training import FOLDS
from .page import MapScale, Report

_LISTED_FEATURES = 15
_DOUBT, _SURE = np.array([(190, 30, 45), (250, 250, 245)])


@dataclass(frozen=True)
class Pictures:
    """Overviews of one size, of every `step`th pixel."""

    step: int
    image: Array
    #: Places in the legend, from 1; 0 is no data.
    classes: Array
    confidence: Array
    scale: MapScale


@dataclass(frozen=True)
class TrainingSample:
    """What was learned from."""

    #: Of each example: its (row, column), and its place in the legend from 0.
    positions: Array
    classes: Array
    sample_counts: Array
    #: (true, predicted) examples of the cross-validation.
    confusion: Array


def start_report(facts: Sequence[tuple[str, object]], warnings: Sequence[str]) -> Report:
    report = Report("Classification")
    report.table((), facts)
    if warnings:
        report.heading("Warnings")
    for warning in warnings:
        report.paragraph(warning)
    return report


def add_map(report: Report, legend: Legend, pictures: Pictures, sample: TrainingSample | None) -> None:
    colours, keys = np.array([(255, 255, 255), *legend.colours], np.uint8), list(zip(legend.colours, legend.names))
    blank = (pictures.classes == 0)[..., None]
    report.heading("The map")
    report.picture(colours[pictures.classes], "The classes. White is no data.", keys, pictures.scale)
    if sample is None:
        report.picture(pictures.image, "The image.", (), pictures.scale)
    else:
        dotted = _with_dots(pictures.image, sample.positions / pictures.step, colours[sample.classes + 1])
        report.picture(dotted, "The image, with a dot on each segment that was learned from.", keys, pictures.scale)
    sureness = ((pictures.confidence - 0.3) / 0.7).clip(0, 1)[..., None]
    report.picture(
        np.where(blank, 255, _DOUBT + sureness * (_SURE - _DOUBT)).astype(np.uint8),
        "Confidence. More samples help most where it is low.",
        [(tuple(_DOUBT.tolist()), "0.3 or less"), (tuple(_SURE.tolist()), "1")],
        pictures.scale,
    )


def add_classes(
    report: Report, legend: Legend, areas: Array, confidence: Array, unit: str, sample: TrainingSample | None
) -> None:
    header = ["class", "code", f"mapped area ({unit})", "share (%)", "mean confidence"]
    columns = [legend.names, legend.numbers, areas, 100 * areas / areas.sum(), confidence]
    if sample is not None:
        header += ["samples", "segments learned from"]
        columns += [np.pad(counts, (0, legend.added)) for counts in (sample.sample_counts, np.bincount(sample.classes))]
    report.heading("Classes")
    report.table(header, zip(*columns))
    report.paragraph("Mapped areas include the map's errors. evaluatemap corrects them, and gives their uncertainty.")


def add_validation(report: Report, legend: Legend, sample: TrainingSample) -> None:
    confusion = sample.confusion
    report.heading("Cross-validation")
    report.paragraph(
        "This is not the map's accuracy. Samples are chosen by eye, lie near each other, and do not follow the "
        "classes' areas, so these figures are mostly too good. They show which classes get confused. For the map's "
        "accuracy, draw points with samplepoints, label them, and run evaluatemap."
    )
    untested = [name for name, count in zip(legend.names, confusion.sum(axis=1)) if not count]
    if untested:
        report.paragraph(f"Not tested, for want of samples in separate places: {', '.join(untested)}.")
    if not confusion.any():
        return
    report.paragraph(
        f"{np.trace(confusion)} of {confusion.sum()} segments ({np.trace(confusion) / confusion.sum():.1%}) were "
        "given their own class by a classifier that had not seen them, before smoothing. Each polygon, line and "
        f"segment lay in one of the {FOLDS} folds. In the confusion matrix, rows are the samples' classes and columns "
        "the predicted ones."
    )
    with np.errstate(invalid="ignore"):
        found, right = (100 * np.diag(confusion) / confusion.sum(axis=axis) for axis in (1, 0))
    rows = [[name, *counts, share] for name, counts, share in zip(legend.names, confusion.tolist(), found)]
    report.table(["", *legend.names, "found (%)"], [*rows, ["right (%)", *right, ""]])


def add_importance(report: Report, names: Sequence[tuple[str, str]], importance: Array) -> None:
    report.heading("The features that mattered")
    report.paragraph(
        "Each one's share in the gains of the forest's splits. Features that say the same share their part."
    )
    for side, title in enumerate(("feature", "taken from")):
        shares: Counter[str] = Counter()
        for name, share in zip(names, importance.tolist()):
            shares[name[side]] += 100 * share
        report.table((title, "importance (%)"), shares.most_common(_LISTED_FEATURES))


def _with_dots(image: Array, positions: Array, colours: Array) -> Array:
    dotted, (rows, columns) = image.copy(), positions.astype(np.int64).T
    radius = 1 + max(image.shape) // 400
    for reach, paint in ((radius + 1, 255), (radius, colours)):
        for down, across in np.argwhere(np.hypot(*np.indices((2 * reach + 1,) * 2) - reach) <= reach) - reach:
            dotted[(rows + down).clip(0, len(image) - 1), (columns + across).clip(0, image.shape[1] - 1)] = paint
    return dotted
