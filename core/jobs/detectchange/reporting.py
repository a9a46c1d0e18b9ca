"""Gathers what the table and the report of `detectchange` show."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...io.raster.source import Source
from ...learning.pretrained.embedding import RGBStretch
from ...methods.change.comparison import Compared
from ...pipeline.rasters import read_tile
from ...reports import change as page
from ...reports.map_scale import map_scale
from ...reports.overview import Overview, thinned
from ...runtime.job import Job
from ...tiling.plan import Tile
from .mapping import Areas, ChangeMap
from .opening import Dates
from .scoring import reading_bytes


def area_table(dates: Dates, areas: Areas) -> page.AreaTable:
    legend, measured = areas.legend, areas.areas if dates.earlier.pixel_size else None
    return page.AreaTable(legend, legend.transitions, areas.pixels, measured)


def write_report(job: Job, path: Path, dates: Dates, change: ChangeMap, areas: Areas, until: float) -> None:
    source = dates.compared.source
    overview, tiling = Overview(source.grid.whole, 8, np.float32), job.plan(source.grid, 48 + reading_bytes(dates))
    task = partial(_draw_tile, source, dates.stretch, change, overview.step)
    for tile, part in job.map_tiles("Drawing the report", task, tiling, until):
        if part is not None:
            overview.place(tile.core, part)
    before, after, classes, scores = np.split(overview.values, [3, 6, 7], axis=2)
    shown = (255 * before).astype(np.uint8), (255 * after).astype(np.uint8), classes[..., 0].astype(int), scores[..., 0]
    pictures = page.ChangePictures(*shown, map_scale(source.grid, overview.step))
    facts = [
        ("Earlier image", dates.earlier.image.name),
        ("Later image", dates.later.image.name),
        *((label, job[name]) for label, name in (("Samples", "SAMPLES"), ("Model", "MODEL")) if job[name]),
        ("Shift", dates.shift_text),
        ("Threshold", f"{change.scores.threshold_text}, {'chosen' if job['THRESHOLD'] is None else 'as you set'}"),
    ]
    report = page.change_report(facts, job.warnings, area_table(dates, areas), pictures, change.scores.threshold)
    path.write_text(report.html(), encoding="ascii")


def _draw_tile(source: Source, stretch: RGBStretch, change: ChangeMap, step: int, tile: Tile) -> Array | None:
    if (pixels := read_tile(source, tile)) is None:
        return None
    compared, valid, classes, scores = (
        thinned(one, tile.core, step) for one in (*pixels, *change.read_classes(tile.core))
    )
    parts = Compared.of(compared)
    return np.dstack([stretch.apply(parts.earlier, valid), stretch.apply(parts.later, valid), classes, scores])
