"""Felzenszwalb's segmentation, from a file to files."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..base.arrays import Image, Labels, Mask
from ..base.colour import ColourSpace
from ..base.smoothing import gaussian_radius
from ..base.windows import Window
from ..methods.regions.felzenszwalb import felzenszwalb_window
from ..runtime.job import Job
from ..pipeline.write_segments import write_segments
from ..pipeline.segment import plan_segments, segment_tiles

_HALO = 96


def run(job: Job) -> dict[str, Any]:
    scene = job.open_input()
    colours = ColourSpace.fit(job.sample(scene), scene.band_groups)
    # With no minimum size and a scale of 0, every pixel is a segment.
    segment_pixels = max(min(job["MIN_SIZE"], 50), min(job["SCALE"] / 4, 8), 1)
    bytes_per_pixel = 44 + 5 * scene.band_count + 10 * colours.components
    tiling = plan_segments(job, scene, bytes_per_pixel, _HALO + gaussian_radius(job["SIGMA"]), segment_pixels)
    segmenter = partial(_segment, colours, job["SCALE"], job["SIGMA"], job["MIN_SIZE"])
    return write_segments(job, segment_tiles(job, scene, segmenter, tiling, min_size=job["MIN_SIZE"]), scene)


def _segment(
    colours: ColourSpace, scale: float, sigma: float, min_size: int, image: Image, valid: Mask, window: Window
) -> Labels:
    return felzenszwalb_window(image, valid, colours, scale, sigma, min_size)
