"""Ranked target regions of a scene.

Each tile finds the targets whose centre it holds, whole, in its halo too. Neighbours then settle any overlap,
all are ranked together, and the ranks are painted and traced.
"""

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
from ..methods.targets.selection import Target, paint, yield_to_better
from ..methods.targets.targets import Search, TargetFinder
from ..pipeline.inputs import open_input
from ..pipeline.segment import Prepared
from ..pipeline.write_segments import write_segments
from ..runtime.job import Job
from ..tiling.plan import Tile, Tiling
from ..tiling.store import Store
from .saliency import MapTally, keep_maps, read_planes, sample_scene, write_map

_MAP_OUTPUTS = {"aws": "OUTPUT_AWS", "wmap": "OUTPUT_WMAP"}


def run(job: Job) -> dict[str, Any]:
    prepared, saliency, map_writers = _prepare(job)
    ranks = prepared.patches(job, "Outlining", 0.9)
    write_segments(job, ranks, prepared.source, partial(_with_rank, to_score(saliency)))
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

    task = partial(_search_tile, scene, finder, wanted, store)
    searched = [found for _, found in job.map_tiles("Searching", task, tiling, 0.8) if found]
    settled = job.map_tiles("Ranking", partial(_settle_tile, store, tiling, search.least_area), tiling, 0.81)
    saliency, marked = _rank(store, [table for _, table in settled])

    # Painting needs no halo, and the targets that reach a tile are found through the search's tiling.
    painter = partial(_paint_ranks, store, tiling)
    searched_pixels = sum(pixels for pixels, _ in searched)
    results = {"TARGET_COUNT": len(saliency), "TARGET_AREA": marked / max(searched_pixels, 1)}
    prepared = Prepared(scene, painter, replace(tiling, halo=0), rasters={"OUTPUT_MASK": MASK}, results=results)

    def write(method: str) -> None:
        peak = max(tallies[method].peak for _, tallies in searched)
        write_map(job, _MAP_OUTPUTS[method], scene, tiling, store, method, peak, 0.99)

    return prepared, saliency, [partial(write, method) for method in wanted]


def _search_tile(
    source: Source, finder: TargetFinder, wanted: list[str], store: Store, tile: Tile
) -> tuple[int, dict[str, MapTally]] | None:
    """Store a tile's own targets and maps. Returns its number of valid pixels, and the maps' tallies."""
    # A core with no data may still hold the centre of a target that lies around it.
    reach = replace(tile, core=tile.core.grown(finder.search.longest // 2).clipped(tile.window))
    if (window := read_planes(source, finder.model.components, reach)) is None:
        return None
    planes, valid = window
    maps = finder.model.maps(planes, valid, tile.window.origin)
    found = finder.find(planes, valid, maps, tile.window.origin)
    _save(store, f"found-{tile.number}", [target for target in found if target.centre.clipped(tile.core).pixels])
    tallies = keep_maps(store, tile, {method: maps[method] for method in wanted}, valid)
    return int(np.count_nonzero(valid[tile.inner])), tallies


def _settle_tile(store: Store, tiling: Tiling, min_area: int, tile: Tile) -> Array:
    """Store a tile's final targets. Returns a row for each: its order, then its area."""
    own = _load(store, f"found-{tile.number}")
    others = [other for other in tiling.tiles_over(tile.window) if own and other.number != tile.number]
    rivals = [target for other in others for target in _load(store, f"found-{other.number}")]
    targets = yield_to_better(own, rivals, min_area)
    _save(store, f"settled-{tile.number}", targets)
    return np.array([(*target.order, target.area) for target in targets]).reshape(-1, 4)


def _rank(store: Store, tables: list[Array]) -> tuple[Array, int]:
    """Store each tile's scene-wide ranks. Returns the saliencies, best first, and the pixels in all targets."""
    table = np.concatenate(tables)
    order = np.lexsort(table.T[2::-1])
    ranks = np.argsort(order) + 1
    for number, own in enumerate(np.split(ranks, np.cumsum([len(rows) for rows in tables[:-1]], dtype=int))):
        if len(own):
            store.save(f"ranks-{number}", own)
    return -table[order, 0], int(table[:, 3].sum())


def _paint_ranks(
    store: Store, tiling: Tiling, image: Image, valid: Mask, window: Window
) -> tuple[Labels, dict[str, Array]]:
    targets: list[Target] = []
    ranks: list[int] = []
    for tile in tiling.tiles_over(window.grown(tiling.halo)):
        if (stored := store.load(f"ranks-{tile.number}", 1)) is not None:
            targets += _load(store, f"settled-{tile.number}")
            ranks += stored[0].tolist()
    labels = paint(targets, ranks, window)
    return labels, {"OUTPUT_MASK": labels > 0}


def _with_rank(scores: Array, fields: dict[str, Array], ranks: Array) -> dict[str, Array]:
    ranks = ranks.astype(np.int64)
    return {"id": fields.pop("id"), "rank": ranks, "score": scores[ranks - 1], **fields}


def _save(store: Store, name: str, targets: list[Target]) -> None:
    if targets:
        saliency, boxes, shapes = zip(*targets)
        bits = np.packbits(np.concatenate([shape.ravel() for shape in shapes]))
        store.save(name, np.array(saliency), np.array(boxes), bits)


def _load(store: Store, name: str) -> list[Target]:
    if (stored := store.load(name, 3)) is None:
        return []
    boxes = [Window(*box) for box in stored[1].tolist()]
    shapes = np.split(np.unpackbits(stored[2]).view(bool), np.cumsum([box.pixels for box in boxes]))
    return [
        Target(value, box, shape.reshape(box.shape)) for value, box, shape in zip(stored[0].tolist(), boxes, shapes)
    ]
