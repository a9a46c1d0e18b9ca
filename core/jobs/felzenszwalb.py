"""Felzenszwalb's segmentation, from a file to files."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..base.arrays import Image, Labels, Mask
from ..base.colour import ColourSpace
from ..base.smoothing import gaussian_radius
from ..base.windows import Window
from ..methods.regions.felzenszwalb import felzenszwalb_window
from ..pipeline.inputs import open_input, sample_scene_pixels
from ..pipeline.segment import Prepared, plan_segments
from ..pipeline.write_segments import segment_and_write
from ..runtime.job import Job

_HALO = 96


def run(job: Job) -> dict[str, Any]:
    return segment_and_write(job, prepare(job))


def prepare(job: Job) -> Prepared:
    scene = open_input(job)
    colours = ColourSpace.fit(sample_scene_pixels(job, scene), scene.band_groups)
    # With no minimum size and a scale of 0, every pixel is a segment.
    segment_pixels = max(min(job["MIN_SIZE"], 50), min(job["SCALE"] / 4, 8), 1)
    bytes_per_pixel = 44 + 5 * scene.band_count + 10 * colours.components
    tiling = plan_segments(job, scene, bytes_per_pixel, _HALO + gaussian_radius(job["SIGMA"]), segment_pixels)
    segmenter = partial(_segment, colours, job["SCALE"], job["SIGMA"], job["MIN_SIZE"])
    return Prepared(scene, segmenter, tiling, job["MIN_SIZE"])


def _segment(
    colours: ColourSpace, scale: float, sigma: float, min_size: int, image: Image, valid: Mask, window: Window
) -> Labels:
    return felzenszwalb_window(image, valid, colours, scale, sigma, min_size)
