"""Shadow detection, from files to a mask and polygons."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from ...base.arrays import Array, Image, Mask
from ...base.errors import GirihError
from ...base.windows import Window
from ...io.raster.writer import FLOAT, MASK
from ...methods.regions.merging_start import peak_bytes
from ...pipeline.segment import Prepared, plan_segments
from ...pipeline.write_segments import write_segments
from ...runtime.job import Job
from .finder import Finder, fit_finder
from .samples import Mending

_FORMS = {"OUTPUT_MASK": MASK, "OUTPUT_INDEX": replace(FLOAT, band_names=("index",))}
_SHADOW_PIXELS = 100


def run(job: Job) -> dict[str, Any]:
    prepared = prepare(job)
    shadows = prepared.patches(job, "Finding shadows", 0.85)
    write_segments(job, shadows, prepared.source)
    return {"SHADOW_COUNT": shadows.count, **prepared.results}


def prepare(job: Job) -> Prepared:
    if job["SAMPLES"] and job["INDEX"] != "learnt":
        raise GirihError("SAMPLES correct the learnt index only; set INDEX to learnt, or leave SAMPLES out.")
    finder = fit_finder(job)
    source, detector = finder.source, finder.detector
    tiling = plan_segments(job, source, peak_bytes(source.band_count) + 30, detector.halo, _SHADOW_PIXELS)
    mending = Mending.fit(job, finder) if job["SAMPLES"] else None
    classifier = partial(_classify, finder, mending, bool(job["OUTPUT_INDEX"]))
    results = {"SCALE": detector.merging.scale, "THRESHOLD": detector.threshold}
    return Prepared(source, classifier, tiling, rasters=_FORMS, results=results)


def _classify(
    finder: Finder, mending: Mending | None, with_index: bool, image: Image, valid: Mask, window: Window
) -> tuple[Array, dict[str, Array]]:
    found = finder.find(image, valid, window)
    if mending is not None:
        found = mending.apply(image, found, window)
    rasters = {"OUTPUT_MASK": MASK.filled(found.shadow, found.valid)}
    if with_index:
        rasters["OUTPUT_INDEX"] = FLOAT.filled(found.index, found.valid)
    return found.shadow, rasters
