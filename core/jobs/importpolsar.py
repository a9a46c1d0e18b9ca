"""A radar product to a multilooked stack of named bands."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import Array, Image, Mask
from ..base.errors import GirihError
from ..base.radar.matrices import multilook
from ..base.windows import Window
from ..io.geo.grid import Grid
from ..io.polsar.radar import Radar
from ..io.raster.source import Source
from ..pipeline.radar_input import findings, open_radar_input, reading_bytes, stack_form
from ..pipeline.rasters import map_rasters
from ..runtime.job import Job

_PIXELS_A_READ = 1 << 18


def run(job: Job) -> dict[str, Any]:
    radar = open_radar_input(job, siblings=True)
    if job["FILL"] == "detect":
        radar = replace(radar, zero_is_fill=True)
    rows, columns = job["AZIMUTH_LOOKS"], job["RANGE_LOOKS"]
    if rows > radar.grid.height or columns > radar.grid.width:
        raise GirihError(
            f"{radar.name} has only {radar.grid.height} rows and {radar.grid.width} columns; take fewer looks."
        )
    source = (
        radar
        if rows == columns == 1
        else _Looked(radar.name, radar.grid.coarsened(rows, columns), radar, rows, columns)
    )
    if not radar.grid.is_placed:
        job.log("The product has no georeferencing, so the stack has none.")
    largest = 1024 if rows * columns < 4 else 256
    tiling = job.plan(
        source.grid, reading_bytes(radar) * min(rows * columns, 8) + 12 * radar.band_count, largest=largest
    )
    map_rasters(job, "Importing", source, _as_read, tiling, {"OUTPUT_RASTER": stack_form(radar, ["power"])})
    return findings(radar)


@dataclass(frozen=True)
class _Looked(Source):
    """Block means of a product."""

    name: str
    grid: Grid
    radar: Radar
    rows: int
    columns: int

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return self.radar.band_numbers

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        """In strips, so that memory does not grow with the looks."""
        stack, valid = np.empty((*window.shape, self.band_count), np.float32), np.empty(window.shape, bool)
        pixels = math.ceil(_PIXELS_A_READ / (self.rows * self.columns))
        for part in window.split(max(pixels // window.width, 1), pixels):
            fine = Window(
                part.row * self.rows, part.column * self.columns, part.height * self.rows, part.width * self.columns
            )
            stack[part.within(window)], valid[part.within(window)] = multilook(
                *self.radar.read(fine), self.rows, self.columns
            )
        return stack, valid


def _as_read(stack: Image, valid: Mask, window: Window) -> dict[str, Array]:
    return {"OUTPUT_RASTER": stack}
