"""Measures of a segmentation, from files to numbers and a report."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any

import numpy as np

from ..base.arrays import Array, Labels, Mask
from ..base.errors import GirihError
from ..base.windows import Window
from ..io.raster.ids import IdRaster
from ..io.raster.source import Source
from ..io.vector.shapes import Shapes
from ..methods.metrics.boundaries import PLANE_COUNT, boundary_pixels, boundary_planes, boundary_scores, recall_radius
from ..methods.metrics.overlap import Overlap, Pairs
from ..methods.metrics.segments import overlap_scores
from ..methods.metrics.spread import OutlineTally, Spread, outline_scores, spread_scores
from ..pipeline.inputs import open_raster, select_ground
from ..reports.evaluation import add_segments, measures_report
from ..reports.overview import Overview, overview_step, thinned, window_text
from ..reports.page import Report
from ..runtime.job import Job
from ..tiling.plan import RESERVED_MB, Tile, Tiling
from ..tiling.store import Store
from ..tiling.stored_strips import StoredStrips, save_plane
from ..tiling.stored_tallies import StoredTallies, save_tally

_CORE = np.s_[1:-1, 1:-1]
_BACKGROUND_ID = 2**32 - 1
#: Adding up tallies peaks at this many times their size.
_TALLY_PEAK = 16


@dataclass(frozen=True)
class _Inputs:
    labels: IdRaster
    reference: IdRaster | Shapes | None
    background: bool
    image: Source | None

    def regions(self, window: Window) -> tuple[Labels, Mask]:
        """The reference's ids, and where it has a say."""
        if isinstance(self.reference, IdRaster):
            regions, known = self.reference.read(window)
        else:
            regions = self.reference.burn(window) if self.reference else np.zeros(window.shape, np.uint32)
            known = np.full(window.shape, self.reference is not None)
        if self.background:
            regions[known & (regions == 0)] = _BACKGROUND_ID
        return regions, known


@dataclass(frozen=True)
class _Measured:
    saved_bytes: int
    boundary_count: int
    #: The overview's share of the labels, the regions and the brightness.
    picture: Array


def run(job: Job) -> dict[str, Any]:
    inputs = _open_inputs(job)
    grid, bands = inputs.labels.source.grid, inputs.image.band_count if inputs.image else 0
    tiling, store = job.plan(grid, 90 + 20 * bands, largest=1024), job.new_store()
    overview = Overview(grid.whole, 3, np.float64)
    if inputs.reference:
        job.require_space(grid.whole.pixels * PLANE_COUNT // 8)
    tallies, boundary_count = _tally_scene(job, inputs, tiling, store, overview)
    scores, overlap = (
        outline_scores(tallies.groups(OutlineTally), boundary_count),
        Overlap.of_groups(tallies.groups(Pairs)),
    )
    if inputs.image:
        scores |= spread_scores(tallies.groups(Spread))
        if math.isnan(scores["WCSD"]):
            raise inputs.image.no_data_error()
    radius = recall_radius(grid.shape) if job["TOLERANCE"] is None else job["TOLERANCE"]
    if inputs.reference:
        if not overlap.scored_pixels:
            name = job["REFERENCE"] or job["REFERENCE_LABELS"]
            raise GirihError(f"{name} labels no pixel of the segments; check its place, its CRS and its no-data value.")
        job.stage("Measuring boundaries")
        planes = [StoredStrips(store, tiling, plane, job.check_cancelled) for plane in range(PLANE_COUNT)]
        scores |= overlap_scores(overlap) | boundary_scores(planes, radius)
    job.progress(0.95)
    if path := job.outputs.file("OUTPUT_REPORT"):
        report = _start_report(job, scores, overlap, radius)
        _add_pictures(report, inputs, tallies, overview)
        path.write_text(report.html(), "ascii")
    values = {result.name: scores.get(result.name, math.nan) for result in job.spec.results}
    return {name: None if math.isnan(value) else value for name, value in values.items()}


def _open_inputs(job: Job) -> _Inputs:
    if job["REFERENCE"] and job["REFERENCE_LABELS"]:
        raise GirihError("Both REFERENCE and REFERENCE_LABELS are set; give only one of them.")
    labels = IdRaster.of(select_ground(job, open_raster(job, "LABELS", categorical=True)), job.log)
    grid = labels.source.grid
    reference: IdRaster | Shapes | None = job.open_shapes("REFERENCE", grid) if job["REFERENCE"] else None
    if job["REFERENCE_LABELS"]:
        scene = open_raster(job, "REFERENCE_LABELS", categorical=True)
        if job["BACKGROUND"] and scene.bands[0].nodata == 0:
            scene = scene.with_nodata(None)
        regions = IdRaster.of(scene)
        reference = replace(regions, source=job.align(regions.source, grid))
        if not (reference.shift or job["BACKGROUND"]):
            job.log("0 in the reference is read as unlabelled; if it is a class, set BACKGROUND.")
    image = job.align(open_raster(job, "INPUT", job["BANDS"]), grid) if job["INPUT"] else None
    return _Inputs(labels, reference, job["BACKGROUND"], image)


def _tally_scene(
    job: Job, inputs: _Inputs, tiling: Tiling, store: Store, overview: Overview
) -> tuple[StoredTallies, int]:
    """The tiles' tallies, and the number of boundary pixels."""
    numbers, saved_bytes, boundary_count = [], 0, 0
    for tile, part in job.map_tiles("Measuring", partial(_tally_tile, inputs, store), tiling, 0.6):
        if part is not None:
            overview.place(tile.core, part.picture)
            numbers.append(tile.number)
            saved_bytes, boundary_count = saved_bytes + part.saved_bytes, boundary_count + part.boundary_count
    if not numbers:
        raise GirihError(f"{job['LABELS']} holds no segment where it is read; choose a raster of ids above 0.")
    group_count = math.ceil(_TALLY_PEAK * saved_bytes / ((job["MEMORY"] - RESERVED_MB) << 20))
    return StoredTallies(store, numbers, group_count, job.check_cancelled), boundary_count


def _tally_tile(inputs: _Inputs, store: Store, tile: Tile) -> _Measured | None:
    framed = inputs.labels.read(tile.core.grown(1))[0]
    labels = np.ascontiguousarray(framed[_CORE])
    if not labels.any():
        return None
    regions, known = inputs.regions(tile.core.grown(1))
    planes = boundary_planes(framed, regions, known) if inputs.reference else [boundary_pixels(framed)]
    for index, plane in enumerate(planes if inputs.reference else ()):
        save_plane(store, tile, index, plane[_CORE])
    step = overview_step(inputs.labels.source.grid.whole)
    shown = [thinned(ids, tile.core, step) for ids in (labels, regions[_CORE])]
    brightness = np.full(shown[0].shape, np.nan)
    saved = save_tally(store, tile, OutlineTally.of(framed)) + save_tally(store, tile, Pairs.of(labels, regions[_CORE]))
    if inputs.image:
        values, valid = inputs.image.read_exact(tile.core)
        exact = np.ascontiguousarray(values, np.result_type(values.dtype, np.float32))
        saved += save_tally(store, tile, Spread.of(np.where(valid, labels, np.uint32(0)), exact))
        brightness = _brightness(thinned(values, tile.core, step), thinned(valid, tile.core, step))
    return _Measured(saved, int(np.count_nonzero(planes[0][_CORE])), np.dstack([*shown, brightness]))


def _brightness(values: Array, valid: Mask) -> Array:
    return np.where(valid, values.mean(axis=2, dtype=np.float64), np.nan)


def _start_report(job: Job, scores: dict[str, float], overlap: Overlap, radius: int) -> Report:
    facts = [("Labels", job["LABELS"]), ("Image", job["INPUT"]), ("Area", job["AREA"])]
    facts.append(("Reference", job["REFERENCE"] or job["REFERENCE_LABELS"] or "none"))
    if overlap.scored_pixels:
        coverage = f"{overlap.scored_pixels} pixels in {overlap.region_count} regions"
        facts += [("Scored", coverage), ("Tolerance of recall, in pixels", radius)]
    return measures_report("Evaluation of segments", facts, job.spec.results, scores)


def _add_pictures(report: Report, inputs: _Inputs, tallies: StoredTallies, overview: Overview) -> None:
    report.heading("Errors" if inputs.reference else "Segments")

    def errors_in(labels: Labels, regions: Labels) -> Mask:
        return reduce(np.logical_or, (pairs.misplaced(labels, regions) for pairs in tallies.groups(Pairs)))

    labels, regions = (overview.values[..., plane].astype(np.uint32) for plane in (0, 1))
    errors = errors_in(labels, regions)
    if overview.step > 1 and inputs.reference:
        caption = f"The whole scene, at 1 pixel in {overview.step}."
        add_segments(report, labels, overview.values[..., 2], errors, regions, caption, outlined=False)
    window = overview.busiest_window(next((marks for marks in (errors, regions > 0) if marks.any()), labels > 0))
    labels, regions = inputs.labels.read(window)[0], inputs.regions(window)[0]
    brightness = _brightness(*inputs.image.read_exact(window)) if inputs.image else np.full(window.shape, np.nan)
    caption = f"In full detail: {window_text(window)}."
    add_segments(report, labels, brightness, errors_in(labels, regions), regions, caption, outlined=True)
