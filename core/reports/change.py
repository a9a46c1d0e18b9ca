"""The table and the report of `detectchange`: both dates, the change, and its areas."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..methods.classification.legend import Legend
from .csv_table import write_csv_table
from .page import MapScale, Report

_LOW, _MIDDLE, _HIGH = (30, 40, 70), (245, 240, 200), (200, 30, 45)


class AreaTable(NamedTuple):
    #: Its first class is unchanged ground.
    legend: Legend
    #: The classes on both dates of each later class of the legend, or nothing.
    transitions: Sequence[tuple[str, str]]
    pixels: Array
    #: In square metres, and None where the images have no place on the ground.
    areas: Array | None

    @property
    def shares(self) -> Array:
        sizes = self.pixels if self.areas is None else self.areas
        return np.asarray(sizes / sizes.sum())


class ChangePictures(NamedTuple):
    before: Array
    after: Array
    #: Places in the legend, from 1; 0 is no data.
    classes: Array
    scores: Array
    scale: MapScale


def write_area_table(path: Path, table: AreaTable) -> None:
    legend, count = table.legend, len(table.pixels)
    dates = [("", ""), *table.transitions] if table.transitions else [("", "")] * count
    areas = np.full(count, np.nan) if table.areas is None else table.areas
    rows = list(zip(legend.names, *zip(*dates), legend.numbers, table.pixels, areas, table.shares))
    write_csv_table(path, ("class", "from_class", "to_class", "code", "pixels", "area", "share"), rows)


def change_report(
    facts: Sequence[tuple[str, object]],
    warnings: Sequence[str],
    table: AreaTable,
    pictures: ChangePictures,
    threshold: float,
) -> Report:
    report = Report("Change between two dates")
    changed = table.shares[1:].sum()
    report.paragraph(f"{changed:.2%} of the ground has changed." if changed else "Nothing has changed.")
    report.table((), facts)
    if warnings:
        report.heading("Warnings")
    for warning in warnings:
        report.paragraph(warning)
    _add_pictures(report, table.legend, pictures, threshold)
    _add_areas(report, table)
    return report


def _add_pictures(report: Report, legend: Legend, pictures: ChangePictures, threshold: float) -> None:
    classes, colours = pictures.classes[..., None], np.array([(0, 0, 0), *legend.colours])
    pale = 140 + 0.4 * pictures.after.mean(axis=2, keepdims=True)
    levels = 0, threshold, min(2 * threshold, max(float(pictures.scores.max()), 1.01 * threshold))
    heat = np.dstack([np.interp(pictures.scores, levels, ramp) for ramp in zip(_LOW, _MIDDLE, _HIGH)])
    report.heading("Before, after and change")
    for pixels, caption, keys in (
        (pictures.before, "The earlier date. White is no data on either date.", []),
        (pictures.after, "The later date, brought to the position and the brightness of the earlier.", []),
        (
            np.where(classes > 1, colours[pictures.classes], pale),
            "The change.",
            list(zip(legend.colours, legend.names))[1:],
        ),
        (heat, "The score.", [(colour, f"{level:.3g}") for colour, level in zip((_LOW, _MIDDLE, _HIGH), levels)]),
    ):
        report.picture(np.where(classes > 0, pixels, 255).astype(np.uint8), caption, keys, pictures.scale)


def _add_areas(report: Report, table: AreaTable) -> None:
    sizes, unit = (table.pixels, "pixels") if table.areas is None else (table.areas / 1e4, "ha")
    report.heading("Areas")
    rows = zip(table.legend.names, table.legend.numbers, sizes, 100 * table.shares)
    report.table(("class", "code", f"mapped area ({unit})", "share (%)"), rows)
    if table.transitions:
        found = dict(zip(table.transitions, sizes[1:]))
        befores, afters = (sorted(set(names)) for names in zip(*table.transitions))
        matrix: list[list[Any]] = [[one, *(found.get((one, other), "") for other in afters)] for one in befores]
        report.heading("From and to")
        report.paragraph(
            f"The changed area in {unit}, by its earlier class (rows) and its later class (columns). A change within "
            "one class, such as a new roof in place of an old one, has the same class on both dates."
        )
        report.table(("from", *afters), matrix)
    report.paragraph(
        "These are the map's own areas, errors included. For areas with standard errors, draw sample points on the "
        "classes, label them, and assess the map's accuracy."
    )
