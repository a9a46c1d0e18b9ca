"""Texture spectral clustering, from file to file."""

from __future__ import annotations

import colorsys
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array, Image, Mask
from ..base.colour import MAX_COMPONENTS
from ..base.patches import Patch
from ..base.pixels.tone import tone_sample
from ..base.radar.stacks import from_power, to_power
from ..base.segments.graph import sum_by_label
from ..base.windows import Window
from ..io.raster.source import Source
from ..io.raster.writer import RasterForm
from ..methods.texture.clusters import TextureModel, TextureSettings, fit_texture_model
from ..pipeline.inputs import note_bright_outliers, open_input
from ..pipeline.radiometry import known_radiometry
from ..pipeline.segment import Prepared, plan_segments
from ..pipeline.write_segments import write_segments
from ..runtime.job import Job
from ..specs.textureclusters import RADIOMETRY
from ..tiling.plan import Tile
from ..tiling.stitching import Segmentation

# Smoothing lets a class border depend on ground this far away; with less, tiles disagree along their lines.
_HALO = 224
_WHOLE_PIXELS = 1 << 19
_SAMPLE_VALUES = 1 << 23


def run(job: Job) -> dict[str, Any]:
    prepared = prepare(job)
    classes = prepared.patches(job, "Classifying", 0.9)
    source, means = prepared.source, {}
    if (radiometry := prepared.results["RADIOMETRY"]) != "optical":
        levels = _class_decibels(job, source, classes, radiometry, prepared.results["CLASS_COUNT"])
        means = dict(zip(source.band_numbers, levels.T))
        job.log(f"The mean backscatter of each class, band by band: {_means_text(means)}.")
    written = write_segments(job, classes, source, partial(_with_class, means))
    return {**written, **prepared.results, "CLASS_MEANS": _means_text(means)}


def prepare(job: Job) -> Prepared:
    scene = open_input(job)
    bytes_per_pixel = 110 + 20 * min(scene.band_count, MAX_COMPONENTS) + 4 * scene.band_count
    tiling = plan_segments(job, scene, bytes_per_pixel, _HALO)

    job.stage("Finding the classes")
    names = ("ALPHA", "CLASSES", "SMOOTHING", "NEIGHBOURS", "VARIANT")
    patches = _sample(scene)
    model = fit_texture_model(patches, TextureSettings(known_radiometry(job), *(job[name] for name in names)))[0]
    if model.radiometry == "optical":
        note_bright_outliers(job, tone_sample(patches))
    del patches
    _report(job, model)
    job.progress(0.1)

    count = model.classes.count
    forms = {"OUTPUT_CLASSES": RasterForm(("class",), "uint8", 0, _palette(count))}
    results = {"CLASS_COUNT": count, "ALPHA": model.alpha, "RADIOMETRY": model.radiometry}
    return Prepared(scene, partial(_classify, model), tiling, rasters=forms, results=results)


def _sample(scene: Source) -> list[Patch]:
    """A small scene whole, or else squares from all over it. Neither the tiles nor the memory have a say."""
    if scene.data_window.pixels <= min(_WHOLE_PIXELS, _SAMPLE_VALUES // scene.band_count):
        image, valid = scene.read(scene.data_window)
        if not valid.any():
            raise scene.no_data_error()
        return [(image, valid)]
    side = 160 if scene.band_count <= 8 else 96
    count = min(max(_SAMPLE_VALUES // (side**2 * scene.band_count), 8), 40)
    return [(image, valid) for _, image, valid in scene.sample_blocks(side, count)]


def _report(job: Job, model: TextureModel) -> None:
    if job["RADIOMETRY"] == "detect":
        job.log(f"Radiometry detected: {dict(RADIOMETRY.options)[model.radiometry]}. Set RADIOMETRY if that is wrong.")
    job.log(f"Classes: {model.classes.count}. Alpha: {model.alpha:g}.")
    if model.classes.count < job["CLASSES"]:
        job.warn(f"Only {model.classes.count} of {job['CLASSES']} classes won any pixels; lower SMOOTHING or CLASSES.")
    if job["VARIANT"] != "refined" and job["SMOOTHING"]:
        job.warn("SMOOTHING is ignored, since the published variant has none.")


def _classify(model: TextureModel, image: Image, valid: Mask, window: Window) -> tuple[Array, dict[str, Array]]:
    classes = model.classify(image, valid, window.origin)
    return classes, {"OUTPUT_CLASSES": classes}


def _class_decibels(job: Job, source: Source, patches: Segmentation, radiometry: str, count: int) -> Array:
    """(classes, bands): each class's mean power in dB, and NaN for a class with no pixel."""
    task = partial(_power_sums, source, patches, radiometry, count)
    sums = np.sum([part for _, part in job.map_tiles("Measuring the classes", task, patches.tiling, 0.92)], axis=0)[1:]
    with np.errstate(invalid="ignore"):
        return from_power(sums[:, 1:] / sums[:, :1], "db")


def _power_sums(source: Source, patches: Segmentation, radiometry: str, count: int, tile: Tile) -> Array:
    """For each class from 0: its pixels in a tile, and their summed power in each band."""
    if (found := patches.segments_in(tile)) is None:
        return np.zeros((count + 1, source.band_count + 1))
    power = np.ascontiguousarray(to_power(source.read(tile.core)[0], radiometry), np.float32)
    return np.column_stack(sum_by_label(found.classes.astype(np.uint32)[found.labels], power, count + 1))


def _means_text(means: dict[int, Array]) -> str:
    rows = enumerate(zip(*means.values()), 1)
    return "; ".join(
        f"class {at}: {', '.join(f'{db:.1f}' for db in row)} dB" for at, row in rows if np.isfinite(row[0])
    )


def _with_class(means: dict[int, Array], fields: dict[str, Array], classes: Array) -> dict[str, Array]:
    levels = {f"class_db_{number}": band[classes.astype(np.int64) - 1] for number, band in means.items()}
    return {"id": fields["id"], "class": classes.astype(np.int64), **fields, **levels}


def _palette(count: int) -> list[tuple[int, int, int]]:
    """Dark blue for class 1, which is the darkest, and then ever lighter hues that lie far apart."""
    colours = [
        colorsys.hls_to_rgb((0.6 - 0.276 * at) % 1, 0.3 + 0.45 * at / max(count - 1, 1), 0.6) for at in range(count)
    ]
    return [(0, 0, 0), *((round(255 * red), round(255 * green), round(255 * blue)) for red, green, blue in colours)]
