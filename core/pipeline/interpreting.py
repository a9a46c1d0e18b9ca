"""Makes the record of how an image is read, and has another image read as a saved record says."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..base.arrays import Array
from ..base.errors import GirihError
from ..base.pixels.interpretation import (
    DECLARED,
    GIVEN,
    GUESSED,
    OPTICAL,
    SAVED,
    BandMeaning,
    Interpretation,
    levels_of,
)
from ..base.pixels.roles import ROLE_NAMES, choose_roles
from ..base.time_series import split_date
from ..io.polsar.radar import Radar
from ..io.products.opening import locate
from ..io.raster.date_stack import dated_name_of
from ..io.raster.scene import Scene
from ..io.raster.scene_roles import roles_declared_in, roles_stated_in
from ..io.raster.survey import surveyed
from ..runtime.job import Job
from .radiometry import Decision, declared_radiometries, is_mixed, names_radar, plain_raster


def interpret_scene(job: Job, scene: Scene, decisions: Sequence[Decision], pixels: Array) -> Interpretation:
    """`pixels` is a (pixels, bands) sample in which radar is in linear power, or in dB if the stack is mixed."""
    is_radar = all(kind != OPTICAL for kind, _ in decisions)
    levels = levels_of(pixels, ["power" if is_radar else OPTICAL] * scene.band_count)
    roles = {} if is_radar else _roles(job, scene, any(kind != OPTICAL for kind, _ in decisions))
    meanings = []
    for place, number in enumerate(scene.band_numbers):
        band = scene.bands[0 if scene.palette is not None else place]
        day = split_date(dated_name_of(band))[1]
        role, date = roles.get(number, ("", "")), day.isoformat() if day else ""
        meanings.append(BandMeaning(number, band.given_name, *role, *decisions[place], band.unit, date, levels[place]))
    return _record(job, meanings, scene.file_bands)


def interpret_radar(job: Job, radar: Radar, parameter: str, pixels: Array) -> Interpretation:
    """`pixels` is a (pixels, bands) sample of what it reads."""
    scene, basis = plain_raster(job[parameter], job["BANDS"]), DECLARED
    if radar.form == "powers" and job["RADIOMETRY"] != "detect":
        basis = GIVEN
    elif radar.form == "powers" and scene is not None and not set(declared_radiometries(scene)) - {None, OPTICAL}:
        basis = GUESSED
    levels = levels_of(pixels, ["power"] * radar.band_count)
    meanings = [
        BandMeaning(number, name, "", "", "db" if scale.endswith("db") else scale, basis, "", "", level)
        for number, name, scale, level in zip(radar.band_numbers, radar.names, radar.scales, levels)
    ]
    return _record(job, meanings, scene.file_bands if scene else 0)


def read_as_saved(job: Job, parameter: str, saved: Interpretation) -> Job:
    """The job with `BANDS`, `FILL` and `RADIOMETRY` as in a model's scene, where the user has not set them."""
    name, values = job[parameter], dict[str, Any]()
    if saved.chosen_bands and not job["BANDS"] and _has_same_bands(name, saved):
        values["BANDS"] = list(saved.chosen_bands)
        job.log(f"BANDS is {','.join(map(str, saved.chosen_bands))}, as in the model's scene.")
    if saved.fill == "keep" and job["FILL"] != "keep":
        values["FILL"] = "keep"
        job.log("FILL is keep, as in the model's scene, so only what the file declares is no data.")
    scene = plain_raster(name, values.get("BANDS") or job["BANDS"])
    if job["RADIOMETRY"] == "detect" and scene is not None:
        values["RADIOMETRY"] = _saved_radiometry(scene, saved)
    return job.with_values(values)


def marked_as_saved(record: Interpretation) -> Interpretation:
    """For a job whose `RADIOMETRY` was set by `read_as_saved`, and not by the user."""
    bands = (replace(b, radiometry_basis=SAVED) if b.radiometry_basis == GIVEN else b for b in record.bands)
    return replace(record, bands=tuple(bands))


def _record(job: Job, bands: Sequence[BandMeaning], file_bands: int) -> Interpretation:
    chosen = tuple(dict.fromkeys(int(number) for number in job["BANDS"] or ()))
    return Interpretation(tuple(bands), file_bands, chosen, job["FILL"])


def _roles(job: Job, scene: Scene, has_radar: bool) -> dict[int, tuple[str, str]]:
    """By band number, the role and what it rests on."""
    if scene.palette is not None:
        return {number: (role, DECLARED) for number, role in enumerate(("red", "green", "blue"), 1)}
    given = {role: job.values.get(role.upper()) for role in ROLE_NAMES}
    declared, roles = roles_declared_in(scene), {}
    is_nameless = not any(band.given_name or band.unit for band in scene.bands)
    try:
        if any(given.values()) or (is_nameless and not has_radar):
            roles = choose_roles(scene.band_numbers, given, roles_stated_in(scene))
    except GirihError:  # No order is usual for so many bands.
        roles = {role: number for role, number in given.items() if number}
    return {
        number: (role, GIVEN if given[role] == number else DECLARED if declared.get(role) == number else GUESSED)
        for role, number in {**declared, **roles}.items()
        if role in ROLE_NAMES
    }


def _has_same_bands(name: str, saved: Interpretation) -> bool:
    if (scene := plain_raster(name)) is None:
        found = locate(name)
        return found is not None and found.is_whole
    names = {band.number: band.given_name.lower() for band in scene.bands}
    return scene.file_bands == saved.file_bands and all(
        band.number in names and (not band.name or names[band.number] in ("", band.name.lower()))
        for band in saved.bands
    )


def _saved_radiometry(scene: Scene, saved: Interpretation) -> str:
    """What the file declares holds, unless the user overruled the same for the model's scene."""
    declared = declared_radiometries(scene)
    if saved.radiometry == OPTICAL:
        is_overruled = saved.radiometry_basis in (GIVEN, SAVED)
        return OPTICAL if is_overruled or not names_radar(scene) else "detect"
    if saved.is_mixed and not is_mixed(scene):
        return OPTICAL
    if not (unknown := [place for place, kind in enumerate(declared) if kind is None]):
        return "detect"
    pixels = surveyed(scene, detect=True, log=lambda _: None, warn=lambda _: None, by_choice=True).sample(1 << 12)
    return saved.radiometry_of_next(pixels[:, unknown] if pixels.shape[1] == len(declared) else pixels)
