"""Raster outputs that are computed window by window."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Optional

from ..base.arrays import Array, Image, Mask
from ..base.windows import Window
from ..io.geo.grid import Grid
from ..io.raster.source import Source
from ..io.raster.writer import RasterForm, RasterSink
from ..runtime.job import Job
from ..tiling.plan import Tile, Tiling

#: From a window's pixels to arrays of its shape, by output name.
RasterMethod = Callable[[Image, Mask, Window], Mapping[str, Array]]
#: By output name, what its sink has made of a tile's core.
Cores = dict[str, Optional[Array]]


class TileRasters:
    """The raster outputs that were asked for, among those that a pass over the tiles can fill."""

    def __init__(self, job: Job, grid: Grid, forms: Mapping[str, RasterForm]) -> None:
        writers = {name: job.outputs.raster(name, grid, form) for name, form in forms.items()}
        self._writers = {name: writer for name, writer in writers.items() if writer}
        self.sinks = {name: writer.sink for name, writer in self._writers.items()}

    def write(self, tile: Tile, cores: Cores) -> None:
        for name, core in cores.items():
            self._writers[name].take(tile.core, core)


def cores_of(arrays: Mapping[str, Array], valid: Mask, tile: Tile, sinks: Mapping[str, RasterSink]) -> Cores:
    """Each wanted array, cut to the tile's core and put in its sink."""
    return {name: sink.put(tile.core, arrays[name][tile.inner], valid[tile.inner]) for name, sink in sinks.items()}


def map_rasters(
    job: Job,
    stage: str,
    source: Source,
    method: RasterMethod,
    tiling: Tiling,
    forms: Mapping[str, RasterForm],
    until: float = 1.0,
) -> None:
    """Write what a local method gives for each tile. Pixels that are not valid become no data."""
    rasters = TileRasters(job, source.grid, forms)
    any_data = False
    for tile, cores in job.map_tiles(stage, partial(_compute, source, method, rasters.sinks), tiling, until):
        any_data |= cores is not None
        rasters.write(tile, cores or {})
    if not any_data:
        raise source.no_data_error()


def read_tile(source: Source, tile: Tile) -> tuple[Image, Mask] | None:
    """A tile's window, or None if its core has no data."""
    if not source.may_hold(tile.core):
        return None
    image, valid = source.read(tile.window)
    return (image, valid) if valid[tile.inner].any() else None


def _compute(source: Source, method: RasterMethod, sinks: Mapping[str, RasterSink], tile: Tile) -> Cores | None:
    if (pixels := read_tile(source, tile)) is None:
        return None
    return cores_of(method(*pixels, tile.window), pixels[1], tile, sinks)
