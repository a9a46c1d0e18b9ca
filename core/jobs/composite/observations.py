"""Opens the inputs of `composite` as single dates on one grid."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ...base.arrays import Array
from ...base.errors import GirihError
from ...base.time_series import find_time_series, split_date
from ...base.windows import Window
from ...io.geo.grid import Grid
from ...io.raster.aligned import align
from ...io.raster.bands import RasterBand
from ...io.raster.date_stack import dated_name_of
from ...io.raster.scene import Scene
from ...io.raster.source import Source
from ...pipeline.dates import BandLabel, acquisition_date, footprint, shared_bands
from ...pipeline.inputs import open_file
from ...runtime.job import Job

#: Images whose box is this many times their own area lie apart, and are of other places.
_MOST_EMPTY = 8


@dataclass(frozen=True)
class Observation:
    """One date of one input."""

    name: str
    day: date | None
    #: On the composite's uncropped grid, with the places of the shared bands and the window of its data.
    source: Source
    bands: tuple[int, ...]
    window: Window

    def read(self, window: Window) -> Array | None:
        """(pixels, bands) with NaN in the gaps, or None if no pixel is clear."""
        if not window.clipped(self.window).pixels:
            return None
        image, valid = self.source.read(window)
        values = image.take(self.bands, axis=2)
        values[~valid] = np.nan
        return values.reshape(window.pixels, -1) if valid.any() else None


@dataclass(frozen=True)
class CompositeInputs:
    #: In the order of time, where it is known.
    dates: tuple[Observation, ...]
    grid: Grid
    #: The first input, and its bands that all share.
    first: Scene
    bands: tuple[RasterBand, ...]


def open_observations(job: Job) -> CompositeInputs:
    names = list(dict.fromkeys(job["INPUTS"]))
    if len(names) < len(job["INPUTS"]):
        job.warn("An image is listed more than once in INPUTS, and counts once.")
    scenes = []
    for name in names:
        job.stage("Opening the images")
        scenes += _dates_in(job, name)
    first = scenes[0][0]
    if first.grid.caution:
        job.warn(first.name + first.grid.caution)
    places = shared_bands([(scene.name, _labels(scene)) for scene, _ in scenes], job.warn)
    grid, dates = _covering_grid([scene for scene, _ in scenes]), []
    notes: list[str] = []
    for (scene, day), bands in zip(scenes, places):
        aligned = align(scene, grid, "bilinear", notes.append)
        dates.append(Observation(scene.name, day, aligned, bands, footprint(scene, grid)))
    for note in dict.fromkeys(notes):
        job.log(note)
    dates.sort(key=lambda one: one.day or date.min)
    return CompositeInputs(tuple(dates), grid, first, tuple(_shown_bands(first)[place] for place in places[0]))


def _dates_in(job: Job, name: str) -> list[tuple[Scene, date | None]]:
    scene = open_file(job, name, "INPUTS", job["BANDS"], detect=False)
    names = [dated_name_of(band) for band in scene.bands]
    if not find_time_series(names):
        scene = scene if scene.declares_fill else open_file(job, name, "INPUTS", job["BANDS"])
        return [(scene, acquisition_date(name, scene.metadata, names))]
    dates: dict[tuple[date, int], list[RasterBand]] = {}
    repeats: Counter[tuple[str, date]] = Counter()
    for band, (variable, day) in zip(scene.bands, map(split_date, names)):
        if day is None:
            job.warn(f"Band {band.number} of {name} has no date in its name, as the others do, and is left out.")
            continue
        repeats[variable, day] += 1
        dates.setdefault((day, repeats[variable, day]), []).append(band)
    return [(replace(scene, bands=tuple(bands)), day) for (day, _), bands in dates.items()]


def _shown_bands(scene: Scene) -> list[RasterBand]:
    """A palette's one band is read as three."""
    if scene.palette is None:
        return list(scene.bands)
    return [replace(scene.bands[0], description="", colour=colour) for colour in ("red", "green", "blue")]


def _labels(scene: Scene) -> list[BandLabel]:
    return [BandLabel.of(band.given_name, band.metadata) for band in _shown_bands(scene)]


def _covering_grid(scenes: list[Scene]) -> Grid:
    """The first one's pixels, continued as far as the others reach."""
    grid = scenes[0].grid
    if grid.curves is not None or not grid.is_placed:
        return grid
    boxes = list({grid.whole, *(footprint(scene, grid) for scene in scenes)})
    top, left = min(box.row for box in boxes), min(box.column for box in boxes)
    whole = Window(top, left, max(box.bottom for box in boxes) - top, max(box.right for box in boxes) - left)
    if whole.pixels > _MOST_EMPTY * sum(box.pixels for box in boxes):
        far = max(scenes, key=lambda scene: sum(map(abs, footprint(scene, grid).origin)))
        raise GirihError(f"{far.name} lies far from {scenes[0].name}; check that both show one place, and their CRSs.")
    if whole == grid.whole:
        return grid
    return replace(Grid.plain(*whole.shape, grid.cropped(whole).transform, grid.crs), in_degrees=grid.in_degrees)
