"""The bands that shadows are found in."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import Array, Mask
from ...base.errors import GirihError
from ...base.pixels.roles import ROLE_NAMES, choose_roles, stated_roles
from ...base.windows import Window
from ...io.raster.scene import Scene
from ...io.raster.scene_roles import roles_stated_in
from ...pipeline.inputs import open_raster, select_ground
from ...runtime.job import Job


def open_bands(job: Job) -> tuple[Scene, tuple[str, ...]]:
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
