"""The watershed, from file to file."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.colour import ColourSpace
from ...base.errors import GirihError
from ...base.windows import Window
from ...io.geo.ground import pixel_side
from ...io.raster.source import Source
from ...io.vector.points import point_positions
from ...methods.edges import detector
from ...methods.objects.watershed import edge_surface, found_basins, height_surface, marked_basins, surface_reach
from ...pipeline.inputs import open_input, sample_scene_pixels
from ...pipeline.segment import Prepared, plan_segments
from ...pipeline.write_segments import write_segments
from ...runtime.cache import cached
from ...runtime.job import Job
from ...specs.watershed import EDGE_SPACING, crown_spacing
from .markers import Markers, flood_tiles

_HALO_SPACINGS, _MOST_HALO = 12, 512
_HEIGHT_BYTES_PER_PIXEL = 110


@dataclass(frozen=True)
class _Edges:
    space: ColourSpace

    def __call__(self, image: Image, valid: Mask, window: Window) -> tuple[Array, Mask]:
        return cached(("surface", window), lambda: edge_surface(self.space.apply(image), valid, window.origin)), valid


@dataclass(frozen=True)
class _Heights:
    scene: Source
    band: int
    least: float
    spacing: int

    def __call__(self, image: Image, valid: Mask, window: Window) -> tuple[Array, Mask]:
        heights = self.scene.read_exact(window)[0][..., self.band].astype(np.float32)
        return height_surface(heights, valid & np.isfinite(heights), self.least, self.spacing)


def run(job: Job) -> dict[str, Any]:
    prepared, surface, markers = _prepare(job)
    scene, fields = prepared.source, None
    if markers is None:
        segmentation = prepared.segments(job)
    else:
        over_edges = isinstance(surface, _Edges)
        segmentation = flood_tiles(
            job, scene, surface, markers, prepared.tiling, prepared.min_size, keep_unreached=over_edges
        )
        fields = partial(_with_marker, int(markers.numbers.max()))
    if not segmentation.count:
        where = "at any marker" if markers else "anywhere"
        raise GirihError(
            f"The heights do not reach MIN_HEIGHT ({job['MIN_HEIGHT']:g}) {where}; lower it, or check their unit."
        )
    return write_segments(job, segmentation, scene, fields)


def prepare(job: Job) -> Prepared:
    return _prepare(job)[0]


def _prepare(job: Job) -> tuple[Prepared, _Edges | _Heights, Markers | None]:
    scene, min_size = open_input(job), job["MIN_SIZE"]
    surface: _Edges | _Heights
    if job["SURFACE"] == "edges":
        surface, spacing = (
            _Edges(ColourSpace.fit(sample_scene_pixels(job, scene), scene.band_groups)),
            job["SPACING"] or EDGE_SPACING,
        )
        peak, reach = detector.BYTES_PER_PIXEL + 10 * surface.space.components, detector.HALO
    else:
        spacing = job["SPACING"] or _crown_spacing(job, scene)
        surface = _Heights(scene, _height_band(job, scene), job["MIN_HEIGHT"], spacing)
        peak, reach = _HEIGHT_BYTES_PER_PIXEL, surface_reach(spacing)
    markers = _open_markers(job, scene) if job["MARKERS"] else None
    halo = reach + (0 if markers else min(max(_HALO_SPACINGS * spacing, 2 * math.isqrt(min_size)), _MOST_HALO))
    tiling = plan_segments(job, scene, peak + 16 * scene.band_count, halo, spacing**2)
    return Prepared(scene, partial(_segment, surface, markers, spacing, min_size), tiling, min_size), surface, markers


def _crown_spacing(job: Job, scene: Source) -> int:
    spacing = crown_spacing(pixel_side(scene.grid))
    if not job["MARKERS"]:
        job.log(f"Tops are sought at least {spacing} pixels apart.")
    return spacing


def _height_band(job: Job, scene: Source) -> int:
    own, *extras = scene.band_groups
    if not extras and own > 1:
        job.warn(f"The first of {own} bands is taken for heights. Choose one in BANDS, or give the heights as EXTRA.")
    return own if extras else 0


def _open_markers(job: Job, scene: Source) -> Markers:
    shapes, (height, width) = job.open_shapes("MARKERS", scene.grid), scene.grid.shape
    points = [
        (*place, index + 1) for index in range(len(shapes.geometries)) for place in point_positions(shapes, index)
    ]
    rows, columns, numbers = np.floor(points).reshape(-1, 3).T
    inside = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
    if not inside.any():
        raise GirihError(f"No point of {job['MARKERS']} lies on the image; check the layer, its CRS and EXTENT.")
    return Markers(*(values[inside].astype(np.int64) for values in (rows, columns, numbers)))


def _with_marker(count: int, fields: dict[str, Array], classes: Array) -> dict[str, Array]:
    return {**fields, "marker": np.ma.masked_greater(classes.astype(np.int64), count)}


def _segment(
    surface: _Edges | _Heights,
    markers: Markers | None,
    spacing: int,
    min_size: int,
    image: Image,
    valid: Mask,
    window: Window,
) -> Labels:
    values, floodable = surface(image, valid, window)
    if markers:
        return marked_basins(values, floodable, markers.image(window), min_size)
    return found_basins(values, floodable, spacing, min_size, blur=isinstance(surface, _Edges))
