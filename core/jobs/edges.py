"""Edge detection, from a file to files."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..base.arrays import Array, Image, Mask
from ..base.windows import Window
from ..io.edge_models import load_edge_model
from ..io.polsar.radar import Radar
from ..io.raster_writer import FLOAT, MASK
from ..io.source import Source
from ..methods.edges.brightness import Brightness
from ..methods.edges.classic import ClassicDetector
from ..methods.edges.detector import BYTES_PER_PIXEL, HALO, ForestDetector
from ..runtime.job import Job
from ..runtime.radar_input import holds_radar, open_radar_input, reading_bytes, sample_patches
from ..runtime.tiled_rasters import RasterMethod, map_rasters


def run(job: Job) -> dict[str, Any]:
    source = _open(job)
    patches = sample_patches(source)
    brightness = Brightness.fit(patches, job["RADIOMETRY"], source.layout if isinstance(source, Radar) else None)
    if not isinstance(source, Radar):
        coding = brightness.coding
        job.log("The image is read as " + (f"radar, in {coding.scale.replace('db', 'dB')}." if coding else "optical."))
    method: RasterMethod
    thresholds: tuple[float, ...] = ()
    if job["METHOD"] == "forest":
        pixels = brightness.sample(patches) if brightness.coding else job.sample(source)
        forest = ForestDetector.fit(load_edge_model(job["EDGE_MODEL"]), pixels)
        method = partial(_forest_edges, forest, brightness)
        halo, bytes_per_pixel = HALO + brightness.halo, BYTES_PER_PIXEL
    else:
        if brightness.coding is None:
            job.note_glare(brightness.sample(patches))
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
    map_rasters(job, "Finding edges", source, method, tiling, {"OUTPUT_EDGES": FLOAT, "OUTPUT_MASK": MASK})
    return {"THRESHOLD_VALUES": ", ".join(f"{value:.6g}" for value in thresholds)}


def _open(job: Job) -> Source:
    """As radar where the file is a radar product, a matrix or complex. Other rasters are judged by their speckle."""
    if job["RADIOMETRY"] != "optical" and holds_radar(job):
        return open_radar_input(job)
    return job.open_input()


def _forest_edges(
    detector: ForestDetector, brightness: Brightness, image: Image, valid: Mask, window: Window
) -> dict[str, Array]:
    strength = detector.strength(brightness.channels(image, valid), valid, window.origin)
    return {"OUTPUT_EDGES": strength, "OUTPUT_MASK": detector.lines(strength)}


def _classic_edges(detector: ClassicDetector, image: Image, valid: Mask, window: Window) -> dict[str, Array]:
    strength = detector.strength(image, valid)
    return {"OUTPUT_EDGES": strength, "OUTPUT_MASK": strength > 0}
