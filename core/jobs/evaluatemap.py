"""A map's accuracy and its classes' areas, from files to numbers, a table and a report."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import GirihError
from ..io.geo.crs import is_known
from ..io.geo.ground import Ground
from ..methods.metrics.accuracy import Accuracy, Sample, estimate_accuracy
from ..methods.metrics.crosstab import Crosstab, coded
from ..pipeline.reference.class_polygons import PolygonMap
from ..pipeline.reference.class_raster import Classes, ClassMap, class_values, open_assessed_map, open_class_map
from ..pipeline.reference.sample import LayerReference, RasterReference, open_map_reference
from ..reports.accuracy import Assessment, accuracy_report, write_table
from ..reports.map_scale import map_scale
from ..reports.overview import Overview, overview_step, thinned
from ..runtime.job import Job
from ..tiling.plan import Tile

#: With fewer units in a stratum, an interval of 1.96 standard errors is too narrow to trust.
_FEW = 10


class _TileCensus(NamedTuple):
    #: All pixels by stratum and map value; and the reference's by those, unit and code.
    census: Crosstab
    seen: Crosstab
    overview: Array
    #: The pixels to which the reference gives two classes, and the units that lie wholly under others.
    conflicts: int
    hidden: Array


@dataclass(frozen=True)
class _MapCensus:
    class_map: ClassMap
    strata: ClassMap | None
    reference: RasterReference | LayerReference
    ground: Ground

    def of_tile(self, tile: Tile) -> _TileCensus:
        values, valid = self.class_map.read(tile.core)
        if isinstance(self.class_map.source, PolygonMap) and isinstance(self.reference, LayerReference):
            self.class_map.source.look_up_points(self.reference.positions, tile.core, values, valid)
        strata, areas = np.broadcast_to(np.uint8(0), values.shape), self.ground.pixel_areas(tile.core)
        if self.strata is not None:
            strata, has_stratum = self.strata.read(tile.core)
            valid &= has_stratum
        census = Crosstab.of([strata[valid], values[valid]], areas[valid])
        self.class_map.check_count(census.keys[:, 1])
        (self.strata or self.class_map).check_count(census.keys[:, 0])
        rows, columns, units, codes = self.reference.pixels_in(tile.core, valid)
        seen = Crosstab.of([strata[rows, columns], values[rows, columns], units, codes], areas[rows, columns])
        if isinstance(self.reference, RasterReference):
            self.reference.classes.check_count(seen.keys[:, 3])
            conflicts, hidden = 0, units[:0]
        else:
            conflicts, hidden = self.reference.overlaps_in(tile.core, valid)
        step = overview_step(self.ground.grid.whole)
        shown = np.dstack([thinned(plane, tile.core, step).astype(np.int64) for plane in (values, valid)])
        return _TileCensus(census, seen, shown, conflicts, hidden)


def run(job: Job) -> dict[str, Any]:
    warn, survey = job.warn, _open(job)
    reference, grid = survey.reference, survey.ground.grid
    overview, parts, tiling = Overview(grid.whole, 2, np.int64), [], job.plan(grid, 200, largest=1024)
    for tile, part in job.map_tiles("Comparing", survey.of_tile, tiling, 0.9):
        parts.append((part.census, part.seen, part.conflicts, part.hidden))
        overview.place(tile.core, part.overview)
    columns = list(zip(*parts))
    census, seen, conflicts = Crosstab.total(columns[0]), Crosstab.total(columns[1]), sum(columns[2])
    hidden = len(np.setdiff1d(np.concatenate(columns[3]), seen.keys[:, 2]))

    classes = Classes(survey.class_map, class_values(job, survey.class_map, census.keys[:, 1], census.pixels, warn))
    strata = (
        None
        if survey.strata is None
        else Classes(survey.strata, class_values(job, survey.strata, census.keys[:, 0], census.pixels, warn))
    )
    census, seen = (table.where(_indices(job, classes, strata, table).min(axis=0) >= 0) for table in (census, seen))
    on_the_map = len(np.unique(seen.keys[:, 2]))
    seen, true = _labelled(job, reference, classes, seen, warn)
    are_clusters = reference.unit != "points"
    stratum, mapped = _indices(job, classes, strata, seen)
    sample = Sample(seen.keys[:, 2], stratum, mapped, true, seen.areas if are_clusters else seen.pixels)
    stratum_labels = (
        ["the whole map"] if job["DESIGN"] == "random" else (strata or classes).labels[: (strata or classes).mapped]
    )
    areas = np.zeros((len(stratum_labels), len(classes.labels)))
    np.add.at(areas, tuple(_indices(job, classes, strata, census)), census.areas)
    pixels = np.bincount(_indices(job, classes, strata, census)[0], census.pixels, len(areas))
    is_finite = _is_without_replacement(survey)
    accuracy = estimate_accuracy(sample, areas, are_clusters=are_clusters, pixels=pixels if is_finite else None)

    counts = {"SAMPLE_COUNT": len(np.unique(sample.units)), "UNLABELLED_COUNT": 0, "OUTSIDE_COUNT": 0}
    if isinstance(reference, LayerReference):
        counts["UNLABELLED_COUNT"] = reference.unlabelled + on_the_map - counts["SAMPLE_COUNT"]
        counts["OUTSIDE_COUNT"] = reference.missed + reference.count - on_the_map - hidden
        _check_layer(reference, counts, conflicts, hidden, warn)
        if job["DESIGN"] == "stratified":
            _check_origin(reference, strata or classes, seen.keys[:, 3], sample.strata, warn)
    _check_strata(accuracy, list(map(str, stratum_labels)), areas.sum(axis=1), are_clusters, warn)
    if not is_known(grid.ground_crs):
        units = "its own units" if grid.is_placed else "pixels"
        warn(f"{survey.class_map.source.name} has no CRS, so areas are in {units}.")

    assessment = Assessment(
        accuracy,
        list(map(str, classes.labels)),
        areas.sum(axis=0),
        sample.matrix(len(classes.labels), seen.pixels),
        dict(zip(map(str, stratum_labels), areas.sum(axis=1).tolist())),
        reference.unit,
        is_known(grid.ground_crs),
        is_finite,
    )
    if path := job.outputs.file("OUTPUT_TABLE"):
        write_table(path, assessment)
    if path := job.outputs.file("OUTPUT_REPORT"):
        report = accuracy_report(assessment, _facts(job, reference, counts), job.warnings)
        distinct, codes = coded(overview.values[..., 0])
        picture = np.where(overview.values[..., 1] > 0, classes.of_values(distinct)[codes], -1)
        assessment.add_map(
            report, picture, classes.colours(), _dots(reference, sample, overview.step), map_scale(grid, overview.step)
        )
        path.write_text(report.html(), "ascii")
    overall, error = (None if math.isnan(number) else number for number in accuracy.overall)
    job.log(f"The overall accuracy is {overall:.4f}, with a standard error of {error:.4f}.")
    return {"OVERALL": overall, "OVERALL_SE": error, **counts}


def _open(job: Job) -> _MapCensus:
    if job["STRATA"] and job["DESIGN"] == "random":
        raise GirihError("A simple random sample has no strata; unset STRATA, or set DESIGN to stratified.")
    class_map, strata = open_assessed_map(job), None
    grid = class_map.source.grid
    if job["STRATA"]:
        strata = open_class_map(job, "STRATA")
        strata = replace(strata, source=job.align(strata.source, grid))
    return _MapCensus(class_map, strata, open_map_reference(job, class_map), Ground.of(grid, job.log))


def _is_without_replacement(survey: _MapCensus) -> bool:
    """Whether the sample is one of distinct pixels, of which each stratum has only so many."""
    reference = survey.reference
    if isinstance(reference, RasterReference) or isinstance(survey.class_map.source, PolygonMap):
        return False
    return len(np.unique(reference.points[:, :2], axis=0)) == len(reference.points)


def _indices(job: Job, classes: Classes, strata: Classes | None, table: Crosstab) -> Array:
    """Each row's stratum and map class; -1 for none."""
    mapped = classes.of_values(table.keys[:, 1])
    if strata is not None:
        return np.array([strata.of_values(table.keys[:, 0]), mapped])
    return np.array([mapped * (job["DESIGN"] == "stratified"), mapped])


def _labelled(
    job: Job, reference: RasterReference | LayerReference, classes: Classes, seen: Crosstab, warn: Callable[[str], None]
) -> tuple[Crosstab, Array]:
    """The rows that have a reference class, and those classes."""
    name = job["REFERENCE"] or job["REFERENCE_CLASSES"]
    keys = reference.keys(job, np.unique(seen.keys[:, 3]), classes, warn) if len(seen.keys) else {}
    if not keys:
        raise GirihError(f"{name} gives no class where the map has data; check both, their CRSs and AREA.")
    unknown = all(classes.find(key) is None for key in set(keys.values()))
    indices = classes.add(keys.values())
    own, foreign = (
        ", ".join(map(str, part[:20])) for part in (classes.labels[: classes.mapped], classes.labels[classes.mapped :])
    )
    if unknown:
        raise GirihError(
            f"No class of {name} ({foreign}) is one of the map's ({own}); check FIELD, and label with the map's "
            "names or numbers."
        )
    if foreign:
        warn(f"These classes of the reference are not on the map: {foreign}. Check their spelling.")
    true = np.array([indices[keys[code]] if code in keys else -1 for code in seen.keys[:, 3].tolist()], np.int64)
    return seen.where(true >= 0), true[true >= 0]


def _check_layer(
    reference: LayerReference, counts: dict[str, int], conflicts: int, hidden: int, warn: Callable[[str], None]
) -> None:
    if len(reference.points) and reference.clusters is not None:
        warn(
            f"The reference mixes {reference.unit}. Each feature counts by its pixels, so a point weighs little beside "
            "the others. Assess the points on their own if they are the random sample."
        )
    if conflicts:
        warn(
            f"Features of the reference with different classes overlap in {conflicts} pixels. The smallest feature "
            "counts there. Remove the overlaps if that is not what you mean."
        )
    if hidden:
        warn(f"Features of the reference that others overlap completely, left out: {hidden}.")
    if unlabelled := counts["UNLABELLED_COUNT"]:
        warn(f"Unlabelled {reference.unit}, left out: {unlabelled}. If they are the hard ones, accuracy is overstated.")
    if outside := counts["OUTSIDE_COUNT"]:
        warn(f"{reference.unit.capitalize()} off the map or on its no data, left out: {outside}.")


def _check_origin(
    reference: LayerReference, strata: Classes, features: Array, found: Array, warn: Callable[[str], None]
) -> None:
    """A sample's weights are those of the map that it was drawn from."""
    if not reference.drawn_as or reference.unit != "points":
        return
    labels = {key: strata.find(key) for key in set(reference.drawn_as) if key is not None}
    drawn = (reference.drawn_as[feature] for feature in features.tolist())
    if moved := sum(key is not None and labels[key] != strata.labels[at] for key, at in zip(drawn, found.tolist())):
        warn(
            f"The map_class of {moved} points is not the class that they lie on. If they were drawn from another map, "
            "give that one as STRATA; otherwise the estimates are biased."
        )


def _check_strata(
    accuracy: Accuracy, labels: list[str], areas: Array, are_clusters: bool, warn: Callable[[str], None]
) -> None:
    def those(chosen: Array) -> str:
        return ", ".join(label for label, is_chosen in zip(labels, chosen & (areas > 0)) if is_chosen)

    if names := those(accuracy.draws == 0):
        warn(
            f"These strata have no sample: {names}. They are {1 - accuracy.covered / areas.sum():.2%} of the map, "
            "and every figure leaves them out. Label points in them."
        )
    if accuracy.overall.error == 0 and are_clusters:
        return
    if names := those(accuracy.draws == 1):
        warn(f"These strata have one sample, and so no variance: {names}. The errors allow for the largest possible.")
    if names := those((accuracy.draws > 1) & (accuracy.draws < _FEW)):
        warn(f"These strata have under {_FEW} samples, so their errors are rough and may be too small: {names}.")
    if are_clusters:
        warn("The errors hold only if the reference's places were chosen at random, not for being clear examples.")


def _facts(job: Job, reference: RasterReference | LayerReference, counts: dict[str, int]) -> list[tuple[str, object]]:
    is_layer = isinstance(reference, LayerReference)
    design = f"stratified by the classes of {job['STRATA'] or 'the map'}"
    return [
        ("Map", job["INPUT"] or job["MAP"]),
        ("Band", job["BAND"]),
        ("Extent", job["EXTENT"] and ", ".join(f"{edge:.10g}" for edge in job["EXTENT"][:4])),
        ("Area", job["AREA"]),
        ("Values left out", job["IGNORE"] and ", ".join(f"{value:.10g}" for value in job["IGNORE"])),
        ("Reference", job["REFERENCE"] or job["REFERENCE_CLASSES"]),
        ("Field", job["FIELD"] if is_layer else None),
        ("Sampling design", "simple random" if job["DESIGN"] == "random" else design),
        ("Sample", f"{counts['SAMPLE_COUNT']} {reference.unit}"),
        ("Left out as unlabelled", counts["UNLABELLED_COUNT"] if is_layer else None),
        ("Left out as off the map or on no data", counts["OUTSIDE_COUNT"] if is_layer else None),
    ]


def _dots(reference: RasterReference | LayerReference, sample: Sample, step: int) -> Array:
    """(points, 3): the row and column in the overview, and whether the map is right there."""
    if isinstance(reference, RasterReference):
        return np.zeros((0, 3), np.int64)
    are_points = sample.units < len(reference.points)
    is_right = sample.mapped == sample.reference
    return np.column_stack([reference.points[sample.units[are_points], :2] // step, is_right[are_points]])
