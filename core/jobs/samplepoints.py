"""A stratified random sample of a map, as points to label."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..io.geo.ground import Ground
from ..io.vector.features import Features
from ..methods.metrics.crosstab import Crosstab, coded
from ..methods.metrics.sampling import GUESSED_ACCURACY, allocate, expected_errors, follows_areas, lot_limits, lots
from ..pipeline.reference.class_raster import Classes, ClassMap, class_values, open_assessed_map
from ..runtime.job import Job
from ..tiling.plan import Tile


def run(job: Job) -> dict[str, Any]:
    class_map = open_assessed_map(job)
    grid = class_map.source.grid
    ground, tiling = Ground.of(grid, job.log), job.plan(grid, 96, largest=1024)
    parts = job.map_tiles("Measuring the classes", partial(_census, class_map, ground), tiling, 0.45)
    census = Crosstab.total(part for _, part in parts)
    classes = Classes(class_map, class_values(job, class_map, census.keys[:, 0], census.pixels, job.warn))
    census = census.where(classes.of_values(census.keys[:, 0]) >= 0)
    strata = classes.of_values(census.keys[:, 0])
    areas, pixels = np.bincount(strata, census.areas), np.bincount(strata, census.pixels).astype(np.int64)
    counts = allocate(areas, pixels, job["COUNT"], job["MINIMUM"])

    limits = dict(zip(census.keys[:, 0].tolist(), lot_limits(areas, pixels, counts)[strata].tolist()))
    parts_drawn = job.map_tiles("Drawing", partial(_candidates, class_map, ground, limits, job["SEED"]), tiling, 0.95)
    values, rows, columns, keys = map(np.concatenate, zip(*(part for _, part in parts_drawn)))
    order = np.argsort(keys)
    drawn = classes.of_values(values)
    chosen = np.concatenate([order[drawn[order] == stratum][:count] for stratum, count in enumerate(counts)])
    # In a shuffled order a point's number hides its class, and work that stops early is still a random sample.
    chosen = np.random.default_rng(job["SEED"]).permutation(chosen)

    error = _log_allocation(job, classes, areas, pixels, np.bincount(drawn[chosen], minlength=len(areas)))
    if writer := job.outputs.points("OUTPUT", grid):
        x, y = grid.to_map(columns[chosen] + 0.5, rows[chosen] + 0.5)
        writer.write(Features.of_points(x, y, _fields(classes, drawn[chosen])))
    return {"POINT_COUNT": len(chosen), "CLASS_COUNT": classes.mapped, "EXPECTED_SE": error}


def _census(class_map: ClassMap, ground: Ground, tile: Tile) -> Crosstab:
    values, valid = class_map.read(tile.core)
    census = Crosstab.of([values[valid]], ground.pixel_areas(tile.core)[valid])
    class_map.check_count(census.keys[:, 0])
    return census


def _candidates(
    class_map: ClassMap, ground: Ground, limits: Mapping[int, float], seed: int, tile: Tile
) -> tuple[Array, Array, Array, Array]:
    """The values, rows, columns and lots over area of the pixels that may be drawn."""
    values, valid = class_map.read(tile.core)
    distinct, codes = coded(values)
    with np.errstate(divide="ignore"):
        keys = lots(tile.core.moved(*ground.grid.window.origin), seed) / ground.pixel_areas(tile.core)
    rows, columns = np.nonzero(
        valid & (keys < np.array([limits.get(value, 0.0) for value in distinct.tolist()])[codes])
    )
    return distinct[codes[rows, columns]], rows + tile.core.row, columns + tile.core.column, keys[rows, columns]


def _fields(classes: Classes, drawn: Array) -> dict[str, Array]:
    count = len(drawn)
    empty_text = np.full(count, None, object)
    if all(isinstance(label, int) for label in classes.labels):
        labels, empty = np.array(classes.labels, np.int64), np.ma.masked_all(count, np.int64)
    else:
        labels, empty = np.array([str(label) for label in classes.labels], object), empty_text
    return {"id": np.arange(1, count + 1), "map_class": labels[drawn], "ref_class": empty, "note": empty_text}


def _log_allocation(job: Job, classes: Classes, areas: Array, pixels: Array, counts: Array) -> float:
    """Returns the standard error to expect of the overall accuracy."""
    overall, users = expected_errors(areas, pixels, counts)
    job.log(f"The standard errors to expect assume that {GUESSED_ACCURACY:.0%} of each class is right.")
    for label, area, count, error in zip(classes.labels, areas, counts, users):
        job.log(
            f"Class {label}: {area / areas.sum():.2%} of the area, {count} points, and a standard error of "
            f"{error:.1%} for its user's accuracy."
        )
    job.log(f"With {counts.sum()} points, expect a standard error of {overall:.1%} for the overall accuracy.")
    if not follows_areas(areas, pixels, counts):
        enough = 100 * (int(counts.sum()) // 100 + 1)
        while not follows_areas(areas, pixels, allocate(areas, pixels, enough, job["MINIMUM"])):
            enough += 100 * max(enough // 1000, 1)
        largest = int(areas.argmax())
        job.warn(
            f"COUNT is too small to follow the areas, since each class first gets MINIMUM points: the class "
            f"{classes.labels[largest]} is {areas[largest] / areas.sum():.0%} of the map and has "
            f"{counts[largest] / counts.sum():.0%} of the points. The estimates stay unbiased, but those of the "
            f"overall accuracy and the areas are less precise. Raise COUNT to {enough}, or lower MINIMUM."
        )
    if counts.sum() > job["COUNT"]:
        job.warn(
            f"{len(counts)} classes with MINIMUM points each take {counts.sum()} points, which is more than COUNT."
        )
    elif counts.sum() < job["COUNT"]:
        job.warn(f"The map has only {counts.sum()} pixels to draw, which is fewer than COUNT.")
    if scarce := [str(label) for label, count in zip(classes.labels, counts) if count < 2]:
        job.warn(f"A standard error needs two points of a class, and these get fewer: {', '.join(scarce)}.")
    return overall
