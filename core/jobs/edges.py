"""Edge detection, from a file to files."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array, Image, Mask
from ..base.windows import Window
from ..io.edge_models import load_edge_model
from ..io.polsar.radar import Radar
from ..io.raster.source import Source
from ..io.raster.writer import FLOAT, MASK, RasterSink
from ..methods.edges.brightness import Brightness
from ..methods.edges.classic import ClassicDetector
from ..methods.edges.detector import BYTES_PER_PIXEL, HALO, ForestDetector
from ..methods.edges.line_rule import CrestTally, crest_scores, scene_threshold
from ..pipeline.inputs import note_bright_outliers, open_input, sample_scene_pixels
from ..pipeline.radar_input import open_radar_input, reading_bytes, sample_patches
from ..pipeline.radiometry import known_radiometry, opens_as_radar
from ..pipeline.rasters import Cores, RasterMethod, TileRasters, cores_of, map_rasters, read_tile
from ..runtime.job import Job
from ..tiling.plan import Tile, Tiling
from ..tiling.store import Store


def run(job: Job) -> dict[str, Any]:
    source = _open(job)
    patches = sample_patches(source)
    brightness = Brightness.fit(patches, known_radiometry(job), source.layout if isinstance(source, Radar) else None)
    if not isinstance(source, Radar):
        coding = brightness.coding
        job.log("The image is read as " + (f"radar, in {coding.scale.replace('db', 'dB')}." if coding else "optical."))
    method: RasterMethod
    thresholds: tuple[float, ...] = ()
    if job["METHOD"] == "forest":
        pixels = brightness.sample(patches) if brightness.coding else sample_scene_pixels(job, source)
        forest = ForestDetector.fit(load_edge_model(job["EDGE_MODEL"]), pixels)
        method = partial(_forest_edges, forest, brightness)
        halo, bytes_per_pixel = HALO + brightness.halo, BYTES_PER_PIXEL
    else:
        if brightness.coding is None:
            note_bright_outliers(job, brightness.sample(patches))
        if brightness.units is not None and job["METHOD"] != "canny":
            odd = ", ".join(str(number) for number, gain in zip(source.band_numbers, brightness.units) if gain != 1)
            job.log(f"Brought to the range of the other bands, since they seem to be in other units: band {odd}.")
        cuts = job["THRESHOLD_VALUES"] or job["THRESHOLDS"]
        detector = ClassicDetector.fit(patches, brightness, job["METHOD"], job["SIGMA"], job["CONTRAST"], cuts)
        method, thresholds = partial(_classic_edges, detector), detector.scale.thresholds
        halo, bytes_per_pixel = detector.halo, 80
    del patches
    bytes_per_pixel += (reading_bytes(source) if isinstance(source, Radar) else 0) + 24 * source.band_count
    tiling = job.plan(source.grid, bytes_per_pixel, halo, largest=1024)
    # A model of the user's own has a threshold that was fitted to its own scene.
    if job["METHOD"] == "forest" and job["OUTPUT_MASK"] and not job["EDGE_MODEL"]:
        _write_by_scene(job, source, forest, brightness, tiling)
    else:
        map_rasters(job, "Finding edges", source, method, tiling, {"OUTPUT_EDGES": FLOAT, "OUTPUT_MASK": MASK})
    return {"THRESHOLD_VALUES": ", ".join(f"{value:.6g}" for value in thresholds)}


def _open(job: Job) -> Source:
    """As radar where the file is a radar product, a matrix or complex. Other rasters are judged by their speckle."""
    if opens_as_radar(job):
        return open_radar_input(job)
    return open_input(job)


def _write_by_scene(job: Job, source: Source, detector: ForestDetector, brightness: Brightness, tiling: Tiling) -> None:
    """The crests wait on disk until all tiles have had their say in the threshold."""
    job.require_space(source.data_window.pixels)
    store, rasters, tallies = job.new_store(), TileRasters(job, source.grid, {"OUTPUT_EDGES": FLOAT}), []
    task = partial(_score_tile, source, detector, brightness, store, rasters.sinks)
    for tile, found in job.map_tiles("Finding edges", task, tiling, 0.9):
        if found is not None:
            rasters.write(tile, found[0])
            tallies.append(found[1])
    if not tallies:
        raise source.no_data_error()
    masks = TileRasters(job, source.grid, {"OUTPUT_MASK": MASK})
    choose = partial(_lines, store, scene_threshold(tallies), masks.sinks["OUTPUT_MASK"])
    for tile, cores in job.map_tiles("Choosing lines", choose, tiling, 1.0):
        masks.write(tile, cores)


def _score_tile(
    source: Source,
    detector: ForestDetector,
    brightness: Brightness,
    store: Store,
    sinks: dict[str, RasterSink],
    tile: Tile,
) -> tuple[Cores, CrestTally] | None:
    if (pixels := read_tile(source, tile)) is None:
        return None
    channels, valid = brightness.channels(*pixels), pixels[1]
    colours = detector.space.apply(channels)
    strength = detector.strength(channels, valid, tile.window.origin, colours)
    scores, tally = crest_scores(strength, colours, valid, tile.inner)
    store.save(f"crests-{tile.number}", np.packbits([valid[tile.inner], scores > 0]), scores[scores > 0])
    return cores_of({"OUTPUT_EDGES": strength}, valid, tile, sinks), tally


def _lines(store: Store, threshold: float, sink: RasterSink, tile: Tile) -> Cores:
    if (stored := store.load(f"crests-{tile.number}", 2)) is None:
        return {}
    valid, lines = np.unpackbits(stored[0], count=2 * tile.core.pixels).view(bool).reshape(2, *tile.core.shape)
    lines[lines.copy()] = stored[1] >= threshold
    return {"OUTPUT_MASK": sink.put(tile.core, lines, valid)}


def _forest_edges(
    detector: ForestDetector, brightness: Brightness, image: Image, valid: Mask, window: Window
) -> dict[str, Array]:
    strength = detector.strength(brightness.channels(image, valid), valid, window.origin)
    return {"OUTPUT_EDGES": strength, "OUTPUT_MASK": detector.lines(strength)}


def _classic_edges(detector: ClassicDetector, image: Image, valid: Mask, window: Window) -> dict[str, Array]:
    strength = detector.strength(image, valid)
    return {"OUTPUT_EDGES": strength, "OUTPUT_MASK": strength > 0}
