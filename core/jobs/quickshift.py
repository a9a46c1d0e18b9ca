"""Quickshift segmentation, from file to file."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from ..base.arrays import Image, Labels, Mask
from ..base.colour import ColourSpace
from ..base.windows import Window
from ..methods.regions.quickshift import quickshift_features, window_radius
from ..pipeline.inputs import open_input, sample_scene_pixels
from ..pipeline.segment import Prepared, plan_segments
from ..pipeline.write_segments import segment_and_write
from ..runtime.job import Job


def run(job: Job) -> dict[str, Any]:
    return segment_and_write(job, prepare(job))


def prepare(job: Job) -> Prepared:
    scene = open_input(job)
    space, min_size = ColourSpace.fit(sample_scene_pixels(job, scene), scene.band_groups), job["MIN_SIZE"]
    halo = 6 * window_radius(job["KERNEL_SIZE"]) + min(2 * math.isqrt(min_size), 256)
    tiling = plan_segments(job, scene, 130 + 20 * space.components + 4 * scene.band_count, halo, min_size, largest=1024)
    segmenter = partial(_segment, space, (job["KERNEL_SIZE"], job["MAX_DISTANCE"], job["RATIO"], min_size))
    return Prepared(scene, segmenter, tiling, min_size)


def _segment(
    space: ColourSpace, settings: tuple[float, float, float, int], image: Image, valid: Mask, window: Window
) -> Labels:
    return quickshift_features(space.apply(image), valid, *settings, window.origin)
