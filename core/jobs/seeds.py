"""SEEDS superpixels, from file to file."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from ..base.arrays import Image, Labels, Mask
from ..base.colour import ColourSpace
from ..base.windows import Window
from ..methods.superpixels.lattice import Lattice
from ..methods.superpixels.seeds import fit_colours, seeds_segments
from ..pipeline.inputs import open_input, sample_scene_pixels
from ..pipeline.segment import Prepared, plan_segments, scene_step
from ..pipeline.superpixels import superpixel_halo
from ..pipeline.write_segments import segment_and_write
from ..runtime.job import Job

_BYTES_PER_HISTOGRAM = 512


def run(job: Job) -> dict[str, Any]:
    return segment_and_write(job, prepare(job))


def prepare(job: Job) -> Prepared:
    scene = open_input(job)
    space, palette = fit_colours(sample_scene_pixels(job, scene), job["BINS"], scene.band_groups)
    step = scene_step(job, scene)
    method = partial(
        seeds_segments,
        lattice=Lattice.of(step, scene.grid.shape),
        palette=palette,
        smoothness=job["SMOOTHNESS"],
        iterations=job["ITERATIONS"],
    )
    peak = 48 + 8 * scene.band_count + 4 * space.components + _BYTES_PER_HISTOGRAM / step**2
    tiling = plan_segments(job, scene, peak, superpixel_halo(step), step**2)
    return Prepared(scene, partial(_segment, method, space), tiling)


def _segment(method: Callable[..., Labels], space: ColourSpace, image: Image, valid: Mask, window: Window) -> Labels:
    return method(space.apply(image), valid, origin=window.origin)
