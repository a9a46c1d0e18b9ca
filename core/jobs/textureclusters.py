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
from ..base.windows import Window
from ..io.raster.source import Source
from ..io.raster.writer import RasterForm
from ..methods.texture.clusters import TextureModel, TextureSettings, fit_texture_model
from ..pipeline.inputs import note_bright_outliers, open_input
from ..pipeline.segment import Prepared, plan_segments
from ..pipeline.write_segments import write_segments
from ..runtime.job import Job
from ..specs.textureclusters import RADIOMETRY

# Smoothing lets a class border depend on ground this far away; with less, tiles disagree along their lines.
_HALO = 224
_WHOLE_PIXELS = 1 << 19
_SAMPLE_VALUES = 1 << 23


def run(job: Job) -> dict[str, Any]:
    prepared = prepare(job)
    classes = prepared.patches(job, "Classifying", 0.9)
    return {**write_segments(job, classes, prepared.source, _with_class), **prepared.results}


def prepare(job: Job) -> Prepared:
    scene = open_input(job)
    bytes_per_pixel = 110 + 20 * min(scene.band_count, MAX_COMPONENTS) + 4 * scene.band_count
    tiling = plan_segments(job, scene, bytes_per_pixel, _HALO)

    job.stage("Finding the classes")
    names = ("RADIOMETRY", "ALPHA", "CLASSES", "SMOOTHING", "NEIGHBOURS", "VARIANT")
    patches = _sample(scene)
    model = fit_texture_model(patches, TextureSettings(*(job[name] for name in names)))[0]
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


def _with_class(fields: dict[str, Array], classes: Array) -> dict[str, Array]:
    return {"id": fields["id"], "class": classes.astype(np.int64), **fields}


def _palette(count: int) -> list[tuple[int, int, int]]:
    """Dark blue for class 1, which in radar is water, and then ever lighter hues that lie far apart."""
    colours = [
        colorsys.hls_to_rgb((0.6 - 0.276 * at) % 1, 0.3 + 0.45 * at / max(count - 1, 1), 0.6) for at in range(count)
    ]
    return [(0, 0, 0), *((round(255 * red), round(255 * green), round(255 * blue)) for red, green, blue in colours)]
