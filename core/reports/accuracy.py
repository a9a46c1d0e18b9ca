"""The report and the table of a map's accuracy and areas."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..methods.metrics.accuracy import Accuracy, Estimate
from .csv_table import write_csv_table
from .overview import PICTURE_SIDE
from .page import Colour, MapScale, Report, number_text

_COLUMNS = ("class", "users", "users_se", "producers", "producers_se", "area", "area_se")
#: Standard errors to each side of a 95% interval.
_Z = 1.96
_WHITE, _BLACK, _MAGENTA = (255, 255, 255), (0, 0, 0), (255, 0, 255)
_LARGEST_MATRIX = 256

_METHOD = (
    "Each stratum is weighted by its true area on the ground. Accuracies and areas are stratified ratio estimates "
    "(Stehman 2014, International Journal of Remote Sensing 35); with the map's classes as strata these are the "
    "estimators of Olofsson et al. (2014, Remote Sensing of Environment 148), and a simple random sample is one "
    "stratum. An interval is the estimate ± 1.96 standard errors. It covers the error of sampling, not mistakes in the "
    "reference, and holds only if the sample was drawn at random and had no part in making the map."
)
_POINTS = {
    True: "The unit of assessment is the pixel under each point. Each stratum's variance has the finite population "
    "correction: it shrinks by the share of the stratum's pixels that are in the sample.",
    False: "The unit of assessment is the place of each point. The map has no pixels, or some points share one, so no "
    "finite population correction is made.",
}
_CLUSTERS = (
    "Pixels are compared, and the units of the sample are {unit}: the pixels of one count as a single draw in the "
    "variance. The variance shrinks by the share of each stratum that the reference covers, to 0 where it covers all."
)


@dataclass(frozen=True)
class Assessment:
    accuracy: Accuracy
    labels: list[str]
    mapped_areas: Array
    #: Points or pixels: a row for each map class, and a column for each reference class.
    counts: Array
    #: Each stratum's area.
    strata: dict[str, float]
    #: What the sample's units are, in the plural.
    unit: str
    in_metres: bool
    #: Whether points were given the finite population correction.
    is_finite: bool

    def add_map(self, report: Report, classes: Array, colours: Sequence[Colour], dots: Array, scale: MapScale) -> None:
        """`classes` has -1 for no data. `dots` has a row, a column and whether the map is right, for each point."""
        zoom = max(PICTURE_SIDE // max(classes.shape), 1)
        pixels = np.array([*colours, _WHITE], np.uint8)[classes].repeat(zoom, axis=0).repeat(zoom, axis=1)
        for row, column, is_right in dots[np.argsort(-dots[:, 2], kind="stable")].tolist():
            row, column = row * zoom + zoom // 2, column * zoom + zoom // 2
            for radius, colour in ((2, _WHITE), (1, _BLACK)) if is_right else ((4, _WHITE), (3, _MAGENTA)):
                pixels[max(row - radius, 0) : row + radius + 1, max(column - radius, 0) : column + radius + 1] = colour
        legend = [(colour, label) for colour, label, area in zip(colours, self.labels, self.mapped_areas) if area]
        legend = legend[:_LARGEST_MATRIX] + [(_BLACK, "right at a point"), (_MAGENTA, "wrong at a point")] * bool(
            len(dots)
        )
        report.heading("Map")
        report.picture(pixels, "The map and the sample." if len(dots) else "The map.", legend, scale.zoomed(zoom))


def accuracy_report(assessment: Assessment, facts: Sequence[tuple[str, object]], notes: Sequence[str]) -> Report:
    accuracy, report = assessment.accuracy, Report("Accuracy and areas of a map")
    report.paragraph(f"The overall accuracy is {_percent(accuracy.overall)} (95% interval).")
    report.table([], [(name, str(value)) for name, value in facts if value is not None])
    if notes:
        report.heading("Cautions")
        for note in notes:
            report.paragraph(note)
    _add_accuracy(report, assessment)
    _add_areas(report, assessment)
    _add_matrices(report, assessment)
    report.heading("Method")
    total = sum(assessment.strata.values())
    rows = [(name, area / total, draws) for (name, area), draws in zip(assessment.strata.items(), accuracy.draws)]
    report.table(["Stratum", "Weight", assessment.unit.capitalize()], rows)
    report.paragraph(_METHOD)
    report.paragraph(
        _POINTS[assessment.is_finite] if assessment.unit == "points" else _CLUSTERS.format(unit=assessment.unit)
    )
    return report


def _add_accuracy(report: Report, assessment: Assessment) -> None:
    accuracy = assessment.accuracy
    report.heading("Accuracy")
    report.paragraph(
        "User's accuracy is the share of a class on the map that is right; the rest is commission. Producer's "
        "accuracy is the share of a class on the ground that the map has; the rest is omission."
    )
    report.table(
        ["Class", "User's, 95% interval", "Standard error", "Producer's, 95% interval", "Standard error"],
        [
            (label, _percent(user), _percent_error(user), _percent(producer), _percent_error(producer))
            for label, user, producer in zip(assessment.labels, accuracy.users, accuracy.producers)
        ],
    )
    if assessment.unit == "points" and any(part.error == 0 for part in (*accuracy.users, *accuracy.producers)):
        report.paragraph(
            "An error of 0 only says that the sample shows no variation. Where none of a stratum's n points is "
            "wrong, up to about 3/n of it may still be."
        )
    quantity, allocation = accuracy.disagreement
    report.paragraph(
        f"Overall accuracy has a standard error of {_percent_error(accuracy.overall)}. Of the area, {quantity:.1%} is "
        f"wrong in the classes' amounts (quantity disagreement), and {allocation:.1%} in their places (allocation "
        "disagreement)."
    )


def _add_areas(report: Report, assessment: Assessment) -> None:
    total = assessment.mapped_areas.sum()
    unit, size = ("square map units", 1) if not assessment.in_metres else ("ha", 1e4) if total >= 1e5 else ("m²", 1)
    rows = []
    for label, mapped, (area, error) in zip(assessment.labels, assessment.mapped_areas, assessment.accuracy.areas):
        ends = (number_text(max(area + side * _Z * error, 0) / size) for side in (-1, 1))
        interval = "undefined" if math.isnan(area) else " to ".join(ends)
        rows.append((label, mapped / size, area / size, error / size, interval))
    report.heading(f"Areas, in {unit}")
    report.paragraph("The estimate corrects the mapped area for the map's errors. Quote it, with its interval.")
    total_row = ("Total", total / size, assessment.accuracy.covered / size, "", "")
    report.table(["Class", "Mapped", "Estimated", "Standard error", "95% interval"], [*rows, total_row])


def _add_matrices(report: Report, assessment: Assessment) -> None:
    report.heading("Error matrices")
    if len(assessment.labels) > _LARGEST_MATRIX:
        report.paragraph(f"They are not shown for more than {_LARGEST_MATRIX} classes.")
        return
    counted = "points" if assessment.unit == "points" else "pixels"
    for matrix, words in (
        (assessment.accuracy.matrix.round(4), "Estimated shares of the area. All accuracies come from this matrix."),
        (assessment.counts, f"Counts of {counted}. Where strata are sampled at different rates, counts mislead."),
    ):
        report.paragraph(f"{words} Rows are the map's classes, and columns the reference's.")
        rows = [(label, *row, row.sum()) for label, row in zip(assessment.labels, matrix)]
        report.table(["", *assessment.labels, "Total"], [*rows, ("Total", *matrix.sum(axis=0), matrix.sum())])


def _percent(estimate: Estimate) -> str:
    if math.isnan(estimate.value):
        return "undefined"
    return f"{estimate.value:.1%}" + ("" if math.isnan(estimate.error) else f" ± {_Z * estimate.error:.1%}")


def _percent_error(estimate: Estimate) -> str:
    return "undefined" if math.isnan(estimate.error) else f"{estimate.error:.2%}"


def write_table(path: Path, assessment: Assessment) -> None:
    """A CSV, with an empty cell for what is undefined."""
    accuracy = assessment.accuracy
    estimates = zip(assessment.labels, accuracy.users, accuracy.producers, accuracy.areas)
    write_csv_table(path, _COLUMNS, [(label, *user, *producer, *area) for label, user, producer, area in estimates])
