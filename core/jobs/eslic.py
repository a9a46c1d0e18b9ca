"""E-SLIC superpixels, from file to file."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array, Image, Labels, Mask
from ..base.colour import ColourSpace
from ..base.windows import Window
from ..io.edge_models import load_edge_model
from ..io.geo.grid import Grid
from ..io.raster.source import Source
from ..io.raster.writer import RasterForm
from ..methods.edges.detector import BYTES_PER_PIXEL, HALO, ForestDetector
from ..methods.superpixels.eslic import Eslic
from ..methods.superpixels.recipes import recipe_for
from ..methods.superpixels.seeds import fit_colours
from ..pipeline.inputs import open_input, open_raster, sample_scene_pixels
from ..pipeline.segment import Prepared, plan_segments, scene_step
from ..pipeline.superpixels import superpixel_halo
from ..pipeline.write_segments import segment_and_write
from ..runtime.cache import cached
from ..runtime.job import Job
from ..specs.seeds import BINS

#: The histogram of each cell of the start.
_BYTES_PER_CELL = 800


@dataclass(frozen=True)
class _OwnEdges:
    source: Source
    top: float

    def read(self, window: Window) -> Array:
        return (self.source.read(window)[0][..., 0] / np.float32(self.top)).clip(0, 1)


def run(job: Job) -> dict[str, Any]:
    return segment_and_write(job, prepare(job), until=0.85)


def prepare(job: Job) -> Prepared:
    scene = open_input(job)
    (space, palette), step = (
        fit_colours(sample_scene_pixels(job, scene), BINS.default, scene.band_groups),
        scene_step(job, scene),
    )
    settings = job["COMPACTNESS"], job["LAMBDA"], job["MERGE_THRESHOLD"], job["ADAPTIVE"]
    method = Eslic(palette, step, scene.grid.shape, *settings, recipe_for(job["VARIANT"], job["ADAPTIVE"]))
    edges = _own_edges(job, scene.grid) if job["EDGES"] else ForestDetector(load_edge_model(job["EDGE_MODEL"]), space)
    peak = BYTES_PER_PIXEL + 8 * scene.band_count + 10 * space.components + _BYTES_PER_CELL / method.start_step**2
    tiling = plan_segments(job, scene, peak, max(superpixel_halo(step), HALO), step**2)
    rasters = {"OUTPUT_EDGES": RasterForm(("edge strength",))}
    return Prepared(scene, partial(_segment, method, space, edges), tiling, rasters=rasters)


def _own_edges(job: Job, grid: Grid) -> _OwnEdges:
    if job["EDGE_MODEL"]:
        job.warn("EDGES is set, so EDGE_MODEL is not used.")
    edges = open_raster(job, "EDGES", categorical=True)
    if edges.band_count > 1:
        job.log(f"Only the first band of {edges.name} is used.")
    values = edges.sample()[:, 0]
    top = float(np.quantile(values[values > 0], 0.99)) if values.max() > 1 else 1.0
    if top != 1:
        job.log(f"The values of {edges.name} are divided by {top:g}, to lie from 0 to 1.")
    return _OwnEdges(job.align(edges, grid, "bilinear"), top)


def _segment(
    method: Eslic, space: ColourSpace, source: ForestDetector | _OwnEdges, image: Image, valid: Mask, window: Window
) -> tuple[Labels, dict[str, Array]]:
    colours = space.apply(image)
    if isinstance(source, _OwnEdges):
        edges = source.read(window)
    else:
        edges = cached(("edges", window), partial(source.strength, image, valid, window.origin, colours))
    return method.segment(colours, valid, edges, window.origin), {"OUTPUT_EDGES": edges}
