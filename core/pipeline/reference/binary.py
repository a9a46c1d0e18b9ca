"""The forms in which yes and no come: rasters, polygons and points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...base.arrays import Array, Mask
from ...base.classes import folded, is_blank, whole_number
from ...base.errors import GirihError
from ...base.windows import Window
from ...io.geo.grid import Grid
from ...io.raster.ids import one_band
from ...io.raster.legends import read_legend
from ...io.raster.scene import Scene
from ...io.raster.source import Source
from ...io.vector.points import point_positions
from ...io.vector.shapes import Shapes, open_shapes
from ...runtime.job import Job
from ...tiling.plan import Tile
from ..inputs import open_raster

_YES_WORDS, _NO_WORDS = ("yes", "y", "true", "t"), ("no", "n", "false", "f")


@dataclass(frozen=True)
class RasterAnswers:
    source: Source
    #: None stands for anything above 0.
    yes_value: float | None = None

    def read(self, window: Window) -> tuple[Mask, Mask]:
        """Where the answer is yes, and where there is one."""
        values, known = self.source.read_exact(window)
        return known & (values[..., 0] > 0 if self.yes_value is None else values[..., 0] == self.yes_value), known


@dataclass(frozen=True)
class PolygonAnswers:
    #: The polygons that say yes. They are also the targets.
    yes: Shapes
    #: All the polygons that give an answer, or None if the answer outside `yes` is no.
    answered: Shapes | None

    def read(self, window: Window) -> tuple[Mask, Mask]:
        known = np.ones(window.shape, bool) if self.answered is None else self.answered.burn(window) > 0
        return self.yes.burn(window) > 0, known


@dataclass(frozen=True)
class PointAnswers:
    #: (points, 2): row and column.
    pixels: Array
    is_yes: Mask

    def inside(self, window: Window) -> PointAnswers:
        kept = ((self.pixels >= window.origin) & (self.pixels < (window.bottom, window.right))).all(axis=1)
        return PointAnswers(self.pixels[kept], self.is_yes[kept])


def open_mask(job: Job, parameter: str) -> Scene:
    """A raster of yes and no, with the two usual slips in its no-data value put right."""
    scene = one_band(open_raster(job, parameter, categorical=True), "yes and no")
    band = scene.bands[0]
    if band.nodata == 0:
        job.log(f"{scene.name} declares 0 as no data, which would leave it no way to say no; 0 is read as no.")
        return scene.with_nodata(None)
    if band.nodata is None and band.dtype == "u1":
        counts = sum(
            count for _, count in job.map_tiles("Reading", partial(_histogram, scene), job.plan(scene.grid, 16), 0)
        )
        if np.flatnonzero(np.asarray(counts)[1:]).tolist() == [0, 254]:
            job.log(f"{scene.name} holds both 1 and 255, so 255 is read as no data.")
            return scene.with_nodata(255)
    return scene


def open_answers(job: Job, parameter: str, class_parameter: str) -> tuple[Scene, float | None]:
    """A mask or a raster of classes, and the value that means yes in it. None stands for anything above 0."""
    if (wanted := job[class_parameter]) is None:
        scene = open_mask(job, parameter)
        _check_two_answers(job, scene, class_parameter)
        return scene, None
    scene = one_band(open_raster(job, parameter, categorical=True), "classes")
    names = read_legend(scene.location, scene.bands[0].number).names
    value = next((value for value, name in names.items() if folded(name) == folded(wanted)), _number(wanted))
    if value is None:
        remedy = f"give a number or one of {', '.join(list(names.values())[:20])}" if names else "give a number"
        raise GirihError(f"{class_parameter} is {wanted!r}, and {scene.name} has no class of that name; {remedy}.")
    return scene, value


def _check_two_answers(job: Job, scene: Scene, class_parameter: str) -> None:
    """Several values above 0 may be the ids of objects, or they may be classes of which only one is meant."""
    values = np.unique(scene.sample()[:, 0])
    if len(positive := values[values > 0].tolist()) < 2:
        return
    names = read_legend(scene.location, scene.bands[0].number).names
    listed = ", ".join(f"{value:g} {names.get(value, '')}".strip() for value in positive[:12]) + ", ..." * (
        len(positive) > 12
    )
    if len(positive) == len(values) or sum(value in names for value in positive) > 1:
        raise GirihError(
            f"{scene.name} holds several classes or values ({listed}), which would all count as yes; set "
            f"{class_parameter} to the class to score, or make a mask of 0 and 1 from it."
        )
    job.warn(f"{scene.name} holds several values ({listed}), and all count as yes. Set {class_parameter} to score one.")


def open_reference(job: Job, grid: Grid) -> RasterAnswers | PolygonAnswers | PointAnswers:
    if bool(job["REFERENCE"]) == bool(job["REFERENCE_MASK"]):
        raise GirihError("A mask is scored against one reference; set either REFERENCE_MASK or REFERENCE.")
    if job["REFERENCE_MASK"]:
        scene, yes_value = open_answers(job, "REFERENCE_MASK", "YES_VALUE")
        return RasterAnswers(job.align(scene, grid), yes_value)
    if job["YES_VALUE"] is not None and not job["FIELD"]:
        raise GirihError("YES_VALUE is set without a FIELD; name the field that holds it.")
    hints = [job["YES_VALUE"] or ""]
    shapes = open_shapes(
        job["REFERENCE"], grid, ("point", "polygon"), job["FIELD"], log=job.log, warn=job.warn, hints=hints
    )
    if shapes.missed:
        job.log(f"{shapes.missed} of the features of {job['REFERENCE']} lie off the mask, and are left out.")
    if len(set(shapes.dimensions.tolist())) > 1:
        raise GirihError(f"{job['REFERENCE']} mixes points and polygons; give a layer of one kind.")
    answers = _answers(job, shapes.values) if job["FIELD"] else [True] * len(shapes.values)
    is_yes, answered = np.array([bool(said) for said in answers]), np.array([said is not None for said in answers])
    if shapes.dimensions[0] == 2:
        return PolygonAnswers(shapes.chosen(is_yes), shapes.chosen(answered) if job["FIELD"] else None)
    points = [(*pixel, is_yes[at]) for at in np.flatnonzero(answered) for pixel in point_positions(shapes, at)]
    table = np.floor(np.reshape(points, (-1, 3))).astype(np.int64)
    return PointAnswers(table[:, :2], table[:, 2] > 0)


def _histogram(scene: Scene, tile: Tile) -> Array:
    return np.bincount(scene.read_stored(tile.core)[0].ravel(), minlength=256)


def _number(value: Any) -> float | None:
    try:
        return float(str(value).replace(",", "."))
    except ValueError:
        return None


def _answers(job: Job, values: Sequence[Any]) -> list[bool | None]:
    """What each of a field's values says; None where it is empty."""
    values, wanted = [str(value) if isinstance(value, list) else value for value in values], job["YES_VALUE"]
    distinct = {value for value in values if not is_blank(value) or (wanted is not None and value == wanted)}
    if wanted is None:
        said = {value: _yes_or_no(value) for value in distinct}
        return [said.get(value) for value in values]
    yes = {value for value in distinct if _is_same(value, wanted)}
    if not yes and whole_number(wanted) is not None:  # Where a table spells 1 as 1.0.
        yes = {value for value in distinct if whole_number(value) == whole_number(wanted)}
    if not yes:
        held = ", ".join(sorted(map(str, distinct))[:20]) or "nothing"
        job.warn(f"No feature has {wanted!r} in {job['FIELD']}, which holds {held}; check YES_VALUE.")
    return [value in yes if value in distinct else None for value in values]


def _is_same(value: Any, wanted: str) -> bool:
    """Text stays text: 1.10 is not 1.1, unless the field holds numbers."""
    return folded(value) == folded(wanted) or (not isinstance(value, str) and value == _number(wanted))


def _yes_or_no(value: Any) -> bool:
    word, number = folded(value), _number(value)
    if number is None and word not in _YES_WORDS + _NO_WORDS:
        raise GirihError(f"FIELD holds {value!r}, which is neither yes nor no; set YES_VALUE to the class to score.")
    return word in _YES_WORDS if number is None else number > 0
