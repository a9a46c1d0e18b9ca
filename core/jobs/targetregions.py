"""Ranked target regions of a scene."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array, Image, Labels, Mask
from ..base.windows import Window
from ..io.raster.source import Source
from ..io.raster.writer import MASK
from ..methods.targets.rules import to_score
from ..methods.targets.targets import Search, TargetFinder
from ..pipeline.inputs import open_input
from ..pipeline.ranked_regions import RankedRegions, with_rank
from ..pipeline.segment import Prepared
from ..pipeline.write_segments import write_segments
from ..runtime.job import Job
from ..tiling.plan import Tile
from .saliency import MapTally, keep_maps, read_planes, sample_scene, write_map

_MAP_OUTPUTS = {"aws": "OUTPUT_AWS", "wmap": "OUTPUT_WMAP"}


def run(job: Job) -> dict[str, Any]:
    prepared, saliency, map_writers = _prepare(job)
    ranks = prepared.patches(job, "Outlining", 0.9)
    write_segments(job, ranks, prepared.source, partial(with_rank, to_score(saliency)))
    for write in map_writers:
        write()
    if not len(saliency):
        job.log("No region stands out from the scene and its noise; check K, MIN_AREA and MAX_AREA.")
    return dict(prepared.results)


def prepare(job: Job) -> Prepared:
    return _prepare(job)[0]


def _prepare(job: Job) -> tuple[Prepared, Array, list[Callable[[], None]]]:
    """Also the targets' saliencies, and what writes each saliency map that is asked for."""
    areas = job["MIN_AREA"], job["MAX_AREA"]
    choices = job["POLARITY"], job["REGION_METHOD"], job["RULE"], job["MAPS"], job["AWS_SCALES"]
    search = Search(job["K"], areas, *choices)
    scales = search.scales
    scene, store = open_input(job), job.new_store()
    bytes_per_pixel = (56 if search.region_method == "mser" else 240) + 10 * scene.band_count
    tiling = job.plan(scene.grid, bytes_per_pixel, search.halo, largest=3072)
    wanted = [method for method, output in _MAP_OUTPUTS.items() if job[output]]
    job.require_space(5 * len(wanted) * scene.data_window.pixels)
    finder = TargetFinder.fit(search, *sample_scene(job, scene, scales))

    regions = RankedRegions(store, tiling)
    task = partial(_search_tile, scene, finder, wanted, regions)
    searched = [found for _, found in job.map_tiles("Searching", task, tiling, 0.8) if found]
    saliency, areas_by_rank = regions.rank(job, search.least_area, 0.81)

    # Painting needs no halo, and the targets that reach a tile are found through the search's tiling.
    painter = partial(_paint_ranks, regions)
    searched_pixels = sum(pixels for pixels, _ in searched)
    results = {"TARGET_COUNT": len(saliency), "TARGET_AREA": areas_by_rank.sum() / max(searched_pixels, 1)}
    prepared = Prepared(scene, painter, replace(tiling, halo=0), rasters={"OUTPUT_MASK": MASK}, results=results)

    def write(method: str) -> None:
        peak = max(tallies[method].peak for _, tallies in searched)
        write_map(job, _MAP_OUTPUTS[method], scene, tiling, store, method, peak, 0.99)

    return prepared, saliency, [partial(write, method) for method in wanted]


def _search_tile(
    source: Source, finder: TargetFinder, wanted: list[str], regions: RankedRegions, tile: Tile
) -> tuple[int, dict[str, MapTally]] | None:
    """Store a tile's own targets and maps. Returns its number of valid pixels, and the maps' tallies."""
    # A core with no data may still hold the centre of a target that lies around it.
    reach = replace(tile, core=tile.core.grown(finder.search.longest // 2).clipped(tile.window))
    if (window := read_planes(source, finder.model.components, reach)) is None:
        return None
    planes, valid = window
    maps = finder.model.maps(planes, valid, tile.window.origin)
    found = finder.find(planes, valid, maps, tile.window.origin)
    regions.keep(tile, found)
    tallies = keep_maps(regions.store, tile, {method: maps[method] for method in wanted}, valid)
    return int(np.count_nonzero(valid[tile.inner])), tallies


def _paint_ranks(regions: RankedRegions, image: Image, valid: Mask, window: Window) -> tuple[Labels, dict[str, Array]]:
    ranks = regions.read(window)
    return ranks, {"OUTPUT_MASK": ranks > 0}
