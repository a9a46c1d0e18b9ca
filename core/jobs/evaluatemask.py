"""Measures of a mask, from files to numbers and a report."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array, Image, Labels, Mask
from ..base.distances import near
from ..base.errors import GirihError
from ..base.windows import Window
from ..methods.metrics.masks import Agreement, target_scores
from ..methods.metrics.tally import share
from ..methods.metrics.targets import Targets, most_central
from ..pipeline.inputs import select_ground
from ..pipeline.reference.binary import PointAnswers, PolygonAnswers, RasterAnswers, open_answers, open_reference
from ..pipeline.segment import classify_tiles
from ..reports.evaluation import Verdict, add_verdicts, measures_report
from ..reports.map_scale import map_scale
from ..reports.overview import Overview, overview_step, thinned, window_text
from ..reports.page import Report
from ..runtime.job import Job
from ..tiling.plan import Tile, Tiling

_DOT_RADIUS = 3


@dataclass(frozen=True)
class _Verdicts:
    """What one window adds."""

    agreement: Agreement
    #: The mask's yes pixels and its valid pixels: in all, and where the reference has a say.
    pixel_counts: Array
    picture: Array
    #: (points, 3): the row, column and verdict of each reference point.
    points: Array


@dataclass(frozen=True)
class _Comparison:
    mask: RasterAnswers
    reference: RasterAnswers | PolygonAnswers | PointAnswers
    tolerance: int

    def judge(self, core: Window) -> _Verdicts:
        window = self._with_halo(core)
        inner = core.within(window)
        marked, valid = self.mask.read(window)
        marked, valid, near_marked = marked[inner], valid[inner], near(marked, self.tolerance)[inner]
        picture = valid.astype(np.uint8) + marked
        if isinstance(self.reference, PointAnswers):
            scored = valid
            agreement, points = _judge_points(self.reference.inside(core), core, marked, near_marked, valid)
        else:
            wanted, known = self.reference.read(window)
            wanted, scored, near_wanted = wanted[inner], valid & known[inner], near(wanted, self.tolerance)[inner]
            agreement, points = Agreement.of(marked, wanted, near_marked, near_wanted, scored), np.empty((0, 3), int)
            picture[scored] = _verdicts(marked, wanted, near_marked, near_wanted)[scored]
        counts = [np.count_nonzero(pixels) for pixels in (marked, valid, marked & scored, scored)]
        return _Verdicts(agreement, np.array(counts), picture, points)

    def judge_tile(self, tile: Tile) -> _Verdicts:
        verdicts = self.judge(tile.core)
        shown = thinned(verdicts.picture, tile.core, overview_step(self.mask.source.grid.whole))
        return _Verdicts(verdicts.agreement, verdicts.pixel_counts, shown, verdicts.points)

    def targets_in(self, read_targets: Callable[[Window], Labels], tile: Tile) -> Targets:
        return Targets.of(read_targets(tile.core) * self.mask.read(tile.core)[1], tile.core.origin)

    def centres_in(self, read_targets: Callable[[Window], Labels], targets: Targets, tile: Tile) -> Array:
        """The tile's `central_pixels`, with a last column that says whether the mask has each."""
        window = self._with_halo(tile.core)
        marked, valid = self.mask.read(window)
        centres = targets.central_pixels(read_targets(tile.core) * valid[tile.core.within(window)], tile.core.origin)
        rows, columns = (centres[:, 2:].astype(np.int64) - window.origin).T
        return np.column_stack([centres, near(marked, self.tolerance)[rows, columns]])

    def _with_halo(self, core: Window) -> Window:
        return core.grown(self.tolerance).clipped(self.mask.source.grid.whole)


def run(job: Job) -> dict[str, Any]:
    scene, yes_value = open_answers(job, "MASK", "MASK_VALUE")
    mask = RasterAnswers(select_ground(job, scene), yes_value)
    grid = mask.source.grid
    comparison = _Comparison(mask, open_reference(job, grid), job["TOLERANCE"])
    tiling, overview = job.plan(grid, 80, job["TOLERANCE"], largest=1024), Overview(grid.whole, 1, np.uint8)
    agreement, pixel_counts, tile_points = Agreement(), np.zeros(4, np.int64), []
    for tile, verdicts in job.map_tiles("Comparing", comparison.judge_tile, tiling, 0.4):
        agreement, pixel_counts = agreement + verdicts.agreement, pixel_counts + verdicts.pixel_counts
        overview.place(tile.core, verdicts.picture[..., None])
        tile_points.append(verdicts.points)
    if not agreement.scored:
        name = job["REFERENCE"] or job["REFERENCE_MASK"]
        raise GirihError(f"{name} gives no answer where the mask has data; check both, their CRSs and AREA.")
    scores, points = agreement.scores(), np.concatenate(tile_points)
    if len(points):
        found, areas = np.arange(agreement.wanted) < agreement.found, np.zeros(agreement.wanted)
        if agreement.wanted == agreement.scored:  # With no point that says no, nothing could prove false.
            scores |= dict.fromkeys(("CORRECTNESS", "F", "COMMISSION"), math.nan)
    else:
        found, areas = _find_targets(job, comparison, tiling) if agreement.wanted else (np.zeros(0, bool), np.zeros(0))
    scores |= {**target_scores(found, areas, *pixel_counts[2:]), "MARKED_SHARE": share(*pixel_counts[:2])}
    if path := job.outputs.file("OUTPUT_REPORT"):
        report = _start_report(job, scores, agreement, "points" if len(points) else "pixels", found)
        _add_pictures(report, comparison, overview, points)
        path.write_text(report.html(), "ascii")
    return {name: None if math.isnan(value) else value for name, value in scores.items()}


def _verdicts(marked: Mask, wanted: Mask, near_marked: Mask, near_wanted: Mask) -> Array:
    verdicts = np.where(marked | wanted, np.uint8(Verdict.RIGHT), np.uint8(Verdict.NO))
    verdicts[marked & ~near_wanted], verdicts[wanted & ~near_marked] = Verdict.FALSE, Verdict.MISSED
    return verdicts


def _judge_points(
    points: PointAnswers, window: Window, marked: Mask, near_marked: Mask, valid: Mask
) -> tuple[Agreement, Array]:
    """The tolerance helps a point that says yes. One that says no is judged at its own pixel."""
    at, wanted = tuple((points.pixels - window.origin).T), points.is_yes
    said = np.where(wanted, near_marked[at], marked[at])
    judged = np.column_stack([points.pixels, _verdicts(said, wanted, said, wanted)])
    return Agreement.of(said, wanted, said, wanted, valid[at]), judged[valid[at]]


def _find_targets(job: Job, comparison: _Comparison, tiling: Tiling) -> tuple[Mask, Array]:
    """Whether each polygon, or each connected patch of the reference mask, is found; and its area."""
    reference = comparison.reference
    read_targets: Callable[[Window], Labels]
    if isinstance(reference, RasterAnswers):
        says_yes = partial(_says_yes, reference)
        read_targets = classify_tiles(job, reference.source, says_yes, tiling, stage="Finding targets", until=0.6).read
    elif isinstance(reference, PolygonAnswers):
        read_targets = reference.yes.burn
    parts = job.map_tiles("Finding targets", partial(comparison.targets_in, read_targets), tiling, 0.75)
    targets = Targets.total(part for _, part in parts)
    centres = job.map_tiles("Finding centres", partial(comparison.centres_in, read_targets, targets), tiling, 0.95)
    return most_central(np.concatenate([part for _, part in centres]))[:, -1] > 0, targets.areas


def _says_yes(reference: RasterAnswers, image: Image, valid: Mask, window: Window) -> Mask:
    return reference.read(window)[0]


def _start_report(job: Job, scores: dict[str, float], agreement: Agreement, unit: str, found: Mask) -> Report:
    facts = [
        ("Mask", job["MASK"]),
        ("Class of the mask that means yes", job["MASK_VALUE"]),
        ("Reference", job["REFERENCE"] or job["REFERENCE_MASK"]),
        ("Field", job["FIELD"]),
        ("Value that means yes", job["YES_VALUE"]),
        ("Area", job["AREA"]),
        ("Tolerance, in pixels", job["TOLERANCE"]),
        ("Scored", f"{agreement.scored} {unit}"),
        ("Yes in the reference", f"{agreement.wanted} {unit}, of which {agreement.found} are found"),
        ("Yes in the mask", f"{agreement.marked} {unit}, of which {agreement.correct} are right"),
        ("Targets", f"{len(found)}, of which {np.count_nonzero(found)} are found"),
    ]
    return measures_report("Evaluation of a mask", facts, job.spec.results, scores)


def _add_pictures(report: Report, comparison: _Comparison, overview: Overview, points: Array) -> None:
    report.heading("Errors")
    verdicts, side = overview.values[..., 0], 2 * _DOT_RADIUS + 1
    for row, column, verdict in points[np.argsort(points[:, 2], kind="stable")].tolist():
        dot = Window(row // overview.step - _DOT_RADIUS, column // overview.step - _DOT_RADIUS, side, side)
        whole = Window(0, 0, *verdicts.shape)
        verdicts[dot.clipped(whole).within(whole)] = Verdict.RIGHT if verdict == Verdict.NO else verdict
    grid = comparison.mask.source.grid
    add_verdicts(report, verdicts, f"The whole scene, at 1 pixel in {overview.step}.", map_scale(grid, overview.step))
    if overview.step > 1 and not len(points) and (errors := verdicts >= Verdict.FALSE).any():
        window = overview.busiest_window(errors)
        add_verdicts(
            report, comparison.judge(window).picture, f"In full detail: {window_text(window)}.", map_scale(grid)
        )
