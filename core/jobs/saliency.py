"""Saliency maps of a scene. They are kept on disk until the scene's peak is known, which scales them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, Mask
from ..io.raster.source import Source
from ..io.raster.writer import FLOAT, RasterSink
from ..methods.targets.components import Components
from ..methods.targets.maps import Blocks, SaliencyModel, Scales, to_unit_range
from ..pipeline.inputs import open_input
from ..pipeline.rasters import read_tile
from ..runtime.job import Job
from ..tiling.plan import Tile, Tiling
from ..tiling.store import Store


class MapTally(NamedTuple):
    """What a tile's core adds to the statistics of one map."""

    peak: float
    total: float
    pixels: int


def run(job: Job) -> dict[str, Any]:
    method, scales = job["METHOD"], Scales.for_areas(job["MIN_AREA"], job["MAX_AREA"], job["AWS_SCALES"])
    scene = open_input(job)
    tiling = job.plan(scene.grid, 48 + 10 * scene.band_count, scales.halo, largest=3072)
    job.require_space(5 * scene.data_window.pixels)
    model, store = SaliencyModel.fit(*sample_scene(job, scene, scales), scales, [method]), job.new_store()
    task = partial(_map_tile, scene, model, method, store)
    tallies = [tally for _, tally in job.map_tiles("Filtering", task, tiling, 0.8) if tally]
    peak = max(tally.peak for tally in tallies)
    write_map(job, "OUTPUT_RASTER", scene, tiling, store, method, peak, 0.99)
    mean = sum(tally.total for tally in tallies) / sum(tally.pixels for tally in tallies)
    return {"MEAN_SALIENCY": mean / (peak or 1)}


def sample_scene(job: Job, source: Source, scales: Scales) -> tuple[Components, Blocks]:
    job.stage("Sampling the scene")
    components, blocks = Components.fit(source.sample()), []
    for _, image, valid in source.sample_blocks(*scales.sample_size(source.data_window, source.band_count)):
        job.check_cancelled()
        blocks.append((components.apply(image, valid), components.ordinary(image, valid)))
    job.progress(0.03)
    return components, blocks


def read_planes(source: Source, components: Components, tile: Tile) -> tuple[Array, Mask] | None:
    """A tile's window as planes, or None if its core has no data."""
    pixels = read_tile(source, tile)
    return None if pixels is None else (components.apply(*pixels), pixels[1])


def keep_maps(store: Store, tile: Tile, maps: Mapping[str, Array], valid: Mask) -> dict[str, MapTally]:
    """Store the cores of a window's maps for `write_map`."""
    tallies = {}
    for method, ratios in maps.items():
        core = ratios[tile.inner]
        store.save(f"{method}-{tile.number}", core, valid[tile.inner])
        pixels = int(np.count_nonzero(valid[tile.inner]))
        tallies[method] = MapTally(float(core.max()), float(core.sum(dtype=np.float64)), pixels)
    return tallies


def write_map(
    job: Job, output: str, source: Source, tiling: Tiling, store: Store, method: str, peak: float, until: float
) -> None:
    if (writer := job.outputs.raster(output, source.grid, FLOAT)) is not None:
        task = partial(_scale_tile, store, method, peak, writer.sink)
        for tile, cores in job.map_tiles("Writing saliency", task, tiling, until):
            for core in cores:
                writer.take(tile.core, core)
            store.discard(f"{method}-{tile.number}")


def _map_tile(source: Source, model: SaliencyModel, method: str, store: Store, tile: Tile) -> MapTally | None:
    if (window := read_planes(source, model.components, tile)) is None:
        return None
    return keep_maps(store, tile, model.maps(*window, tile.window.origin), window[1])[method]


def _scale_tile(store: Store, method: str, peak: float, sink: RasterSink, tile: Tile) -> list[Array | None]:
    stored = store.load(f"{method}-{tile.number}", 2)
    return [] if stored is None else [sink.put(tile.core, to_unit_range(stored[0], stored[1], peak))]
