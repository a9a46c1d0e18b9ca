"""Shadow detection, from files to a mask and polygons."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array, Image, Mask
from ..base.errors import GirihError
from ..base.pixels.roles import ROLE_NAMES, choose_roles, stated_roles
from ..base.windows import Window
from ..io.raster.scene import Scene
from ..io.raster.scene_roles import roles_stated_in
from ..io.raster.source import Source
from ..io.raster.writer import FLOAT, MASK
from ..methods.regions.merging_start import peak_bytes
from ..methods.shadows.detection import Detector, Pixels, fusion_for, sample_scene, sampled_pixels
from ..methods.shadows.indices import WITH_NIR, WITH_PAN
from ..pipeline.inputs import note_bright_outliers, open_raster, select_ground
from ..pipeline.segment import Prepared, plan_segments
from ..pipeline.write_segments import write_segments
from ..runtime.job import Job
from .pansharpen import Sharpened

_FORMS = {"OUTPUT_MASK": MASK, "OUTPUT_INDEX": replace(FLOAT, band_names=("index",))}
_SHADOW_PIXELS = 100
#: Where sunlit ground lies in 11-bit data.
_ELEVEN_BITS = (256, 2047)


def run(job: Job) -> dict[str, Any]:
    prepared = prepare(job)
    shadows = prepared.patches(job, "Finding shadows", 0.85)
    write_segments(job, shadows, prepared.source)
    return {"SHADOW_COUNT": shadows.count, **prepared.results}


def prepare(job: Job) -> Prepared:
    scene, band_set = _open_bands(job)
    source: Source = scene
    pan = None
    if job["PAN"]:
        source = sharpened = Sharpened.fit(job, scene, *fusion_for(job["INDEX"], len(band_set)))
        pan = sharpened.pan if job["INDEX"] in WITH_PAN else None

    job.stage("Measuring the light")
    sample = sample_scene(source.data_window, lambda window: _pixels(pan, *source.read(window), window))
    if not sample:
        raise source.no_data_error()
    note_bright_outliers(job, sampled_pixels(sample))
    settings = (job[name] for name in ("INDEX", "SCALE", "SHAPE", "COMPACTNESS", "VOTE", "VEGETATION"))
    detector = Detector.fit(sample, band_set, *settings)
    _log_stand_ins(job, band_set)
    lowest, highest = _ELEVEN_BITS
    if job["INDEX"] == "published" and not job["SCALE"] and not lowest <= detector.levels.lit.max() <= highest:
        job.warn("The paper's scale of 100 is for 11-bit values, unlike this image's; set SCALE, or use the INDEX si.")

    tiling = plan_segments(job, source, peak_bytes(len(band_set)) + 30, detector.halo, _SHADOW_PIXELS)
    classifier = partial(_classify, detector, pan, bool(job["OUTPUT_INDEX"]))
    results = {"SCALE": detector.merging.scale, "THRESHOLD": detector.threshold}
    return Prepared(source, classifier, tiling, rasters=_FORMS, results=results)


def _open_bands(job: Job) -> tuple[Scene, tuple[str, ...]]:
    """`INPUT` with just the bands that detection uses, and their roles."""
    scene = open_raster(job, "INPUT")
    if scene.palette is not None:
        return _PaletteScene(**vars(select_ground(job, scene))), ROLE_NAMES[:3]
    bands = {band.number: band for band in scene.bands}
    # Empty bands keep their places in the usual order.
    every = sorted((*scene.bands, *scene.other_bands), key=lambda band: band.number)
    if scene.empty_places:
        places = stated_roles([b.description for b in every], [b.colour for b in every], [b.metadata for b in every])
        stated = {role: every[place - 1].number for role, place in places.items()}
    else:
        stated = roles_stated_in(scene)
    given = {role: job[role.upper()] for role in ROLE_NAMES}
    empty = {band.number for band in scene.other_bands}
    if role := next((role for role, number in given.items() if number in empty), None):
        raise GirihError(f"Band {given[role]} of {scene.name} has no data; choose another as {role.upper()}.")
    allowed = [number for number in job["BANDS"] or (bands if empty else ()) if number not in empty]
    roles = choose_roles([band.number for band in every], given, stated, allowed)
    if empty & set(roles.values()):
        raise scene.no_data_error()
    job.log("Bands: " + ", ".join(f"{_role_name(role)} is {number}" for role, number in roles.items()) + ".")
    guessed = [role.upper() for role in given if role in roles and roles[role] not in (given[role], stated.get(role))]
    if guessed:
        job.log(f"The file does not state {', '.join(guessed)}, so the usual order is assumed; set any that is wrong.")
    return select_ground(job, replace(scene, bands=tuple(bands[number] for number in roles.values()))), tuple(roles)


class _PaletteScene(Scene):
    """A palette's colours in the order that detection takes: blue, green, red."""

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return (3, 2, 1)

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        colours, valid = super().read_exact(window)
        return np.ascontiguousarray(colours[..., ::-1]), valid


def _role_name(role: str) -> str:
    return "near infrared" if role == "nir" else role


def _log_stand_ins(job: Job, band_set: tuple[str, ...]) -> None:
    if job["INDEX"] in WITH_PAN and not job["PAN"]:
        job.log("With no PAN, the mean of the bands stands in for it.")
    if job["INDEX"] in WITH_NIR and "nir" not in band_set:
        job.log("With no near-infrared band, red stands in for it.")
    if "nir" not in band_set and (job["INDEX"] != "learnt" or job["VEGETATION"] is not None):
        job.log("With no near-infrared band, there is no vegetation test.")


def _pixels(pan: Source | None, image: Image, valid: Mask, window: Window) -> Pixels:
    return Pixels(image, valid, pan.read(window)[0][..., 0] if pan else None)


def _classify(
    detector: Detector, pan: Source | None, with_index: bool, image: Image, valid: Mask, window: Window
) -> tuple[Array, dict[str, Array]]:
    found = detector.detect(_pixels(pan, image, valid, window), window.origin, with_index)
    rasters = {"OUTPUT_MASK": MASK.filled(found.shadow, found.valid)}
    if with_index:
        rasters["OUTPUT_INDEX"] = FLOAT.filled(found.index, found.valid)
    return found.shadow, rasters
