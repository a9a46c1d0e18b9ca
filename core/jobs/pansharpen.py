"""Pansharpening, from files to a file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array, Image, Mask
from ..base.errors import GirihError
from ..base.windows import Window
from ..io.geo.grid import Grid
from ..io.raster.aligned import Aligned, positions_in
from ..io.raster.scene import Scene
from ..io.raster.source import Source
from ..io.raster.writer import RasterForm
from ..methods.pansharpening.ihs import Pair, Sharpening, sample_pairs
from ..pipeline.inputs import open_image, open_raster
from ..pipeline.rasters import map_rasters
from ..runtime.job import Job
from ..specs.pansharpen import METHOD


def run(job: Job) -> dict[str, Any]:
    scene = open_image(job)
    sharpened = Sharpened.fit(job, scene, job["BAND_WEIGHTS"], job["METHOD"])
    weights = ", ".join(f"{weight:.3f}" for weight in sharpened.sharpening.weights)
    job.log(f"The band weights are {weights}.")
    tiling = job.plan(sharpened.grid, 60 + 28 * scene.band_count, largest=1024)
    map_rasters(job, "Sharpening", sharpened, _as_read, tiling, {"OUTPUT_RASTER": _form(scene)})
    return {"BAND_WEIGHTS": weights}


@dataclass(frozen=True)
class Sharpened(Source):
    """A scene's bands, sharpened as they are read on the grid of `PAN`."""

    name: str
    grid: Grid
    bands: Aligned
    pan: Scene
    sharpening: Sharpening
    #: The part of the grid that the bands cover.
    covered: Window

    @classmethod
    def fit(
        cls, job: Job, scene: Scene, band_weights: Sequence[float] | None = None, method: str = METHOD.default
    ) -> Sharpened:
        pan = open_raster(job, "PAN")
        if pan.band_count != 1:
            raise GirihError(f"PAN has {pan.band_count} bands; choose the panchromatic image, which has one.")
        if job["EXTENT"] and (window := _covered(scene.grid, pan.grid)).pixels:
            pan = pan.cropped(window)
        # The area is drawn on the finer grid instead.
        bands = job.align(replace(scene, area=None), pan.grid, "cubic")
        if bands.ratio > 1.1:
            job.warn("PAN has larger pixels than the image, so it blurs rather than sharpens.")
        covered = _covered(scene.grid, pan.grid)
        if job["AREA"]:
            pan = replace(pan, area=job.open_shapes("AREA", pan.grid))
            covered = covered.clipped(pan.data_window)
        job.stage("Fitting the bands to PAN")
        blocks = sample_pairs(covered, partial(_read_pair, bands, pan))
        if not blocks:  # Name a file that is empty by itself.
            scene.require_data()
            pan.require_data()
        sharpening = Sharpening.fit(blocks, 1 / bands.ratio, band_weights, method)
        return cls(scene.name, pan.grid, bands, pan, sharpening, covered)

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return self.bands.band_numbers

    @property
    def data_window(self) -> Window:
        return self.covered

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        pair = _read_pair(self.bands, self.pan, window)
        return self.sharpening.apply(*pair), pair[2]


def _read_pair(bands: Source, pan: Source, window: Window) -> Pair:
    (image, valid), (fine, fine_valid) = bands.read(window), pan.read(window)
    return image, fine[..., 0], valid & fine_valid


def _covered(grid: Grid, fine: Grid) -> Window:
    """The pixels of `fine` that lie over `grid`."""
    lattice = np.meshgrid(np.linspace(0, grid.width, 65), np.linspace(0, grid.height, 65))
    columns, rows = positions_in(grid, fine, *lattice)
    return fine.covering(columns, rows) if np.isfinite(columns + rows).all() else fine.whole


def _as_read(image: Image, valid: Mask, window: Window) -> dict[str, Array]:
    return {"OUTPUT_RASTER": image}


def _form(scene: Scene) -> RasterForm:
    if scene.palette is not None:
        return RasterForm(("red", "green", "blue"), colours=("red", "green", "blue"))
    colours = [band.colour if band.colour in ("red", "green", "blue") else "undefined" for band in scene.bands]
    wavelengths = [{k: v for k, v in band.metadata.items() if "wavelength" in k.lower()} for band in scene.bands]
    names = [band.description for band in scene.bands]
    return RasterForm(names, colours=colours if len(set(colours)) > 2 else (), band_metadata=wavelengths)
