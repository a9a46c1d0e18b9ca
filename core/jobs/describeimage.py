"""From a file to a page that shows how it is read, and a mask of its data."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.radar.matrices import decibels
from ..io.raster.scene import Scene
from ..io.raster.writer import MASK, RasterSink
from ..pipeline.imagery import Imagery, display_bands, open_imagery
from ..pipeline.rasters import Cores, TileRasters
from ..reports.image_description import PixelKind, describe_image
from ..reports.overview import Overview, overview_step, thinned
from ..runtime.job import Job
from ..tiling.plan import Tile


def run(job: Job) -> dict[str, Any]:
    imagery = open_imagery(job)
    grid = imagery.source.grid
    tiling = job.plan(grid, 24 + 2 * imagery.bytes_per_pixel, largest=1024)
    rasters = TileRasters(job, grid, {"OUTPUT_MASK": MASK})
    overview, counts = Overview(grid.whole, 4, np.float32), np.zeros(len(PixelKind), np.int64)
    task = partial(_look, replace(imagery, pixels=imagery.pixels[:0]), _shown_bands(imagery), rasters.sinks)
    for tile, (tile_counts, picture, cores) in job.map_tiles("Reading", task, tiling, 0.95):
        counts += tile_counts
        overview.place(tile.core, picture)
        rasters.write(tile, cores)
    shares = counts / grid.whole.pixels
    job.log(f"{counts[PixelKind.DATA]:,} of {grid.whole.pixels:,} pixels are data.")
    if path := job.outputs.file("OUTPUT_REPORT"):
        report = describe_image(
            imagery.image, imagery.interpretation, imagery.pixel_size, overview, shares, job.warnings
        )
        path.write_text(report.html(), "ascii")
    return {"VALID_SHARE": float(shares[PixelKind.DATA])}


def _shown_bands(imagery: Imagery) -> list[int]:
    bands = display_bands(imagery.image, imagery.layout)
    return bands if imagery.layout is None else [imagery.layout.powers[band] for band in bands]


def _look(imagery: Imagery, bands: list[int], sinks: dict[str, RasterSink], tile: Tile) -> tuple[Array, Array, Cores]:
    """How many pixels are of each kind, the overview's part with the kinds as its last plane, and the mask."""
    image, window = imagery.image, tile.core
    kinds = np.full(window.shape, PixelKind.DECLARED, np.uint8)
    colours = np.zeros((*window.shape, 3), np.float32)
    if imagery.source.may_hold(window):
        if isinstance(image, Scene) and image.fill is not None:
            kinds[replace(image, fill=image.fill.declared_part(image.bands[0].nodata)).read_exact(window)[1]] = (
                PixelKind.GUESSED
            )
        values, valid = imagery.source.read_exact(window)
        kinds[valid], colours[:] = PixelKind.DATA, values[..., bands]
    if image.area is not None:
        kinds[image.area.burn(window) == 0] = PixelKind.OUTSIDE
    step = overview_step(image.grid.whole)
    shown = thinned(colours, window, step)
    picture = np.dstack([shown if imagery.layout is None else decibels(shown, 1e-6), thinned(kinds, window, step)])
    cores = {name: sink.put(window, kinds == PixelKind.DATA) for name, sink in sinks.items()}
    return np.bincount(kinds.ravel(), minlength=len(PixelKind)), picture, cores
