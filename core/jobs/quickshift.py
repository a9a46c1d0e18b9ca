"""Quickshift segmentation, from file to file."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from ..base.arrays import Image, Labels, Mask
from ..base.colour import ColourSpace
from ..base.windows import Window
from ..methods.regions.quickshift import quickshift_features, window_radius
from ..runtime.job import Job
from ..pipeline.write_segments import write_segments
from ..pipeline.segment import plan_segments, segment_tiles


def run(job: Job) -> dict[str, Any]:
    scene = job.open_input()
    space, min_size = ColourSpace.fit(job.sample(scene), scene.band_groups), job["MIN_SIZE"]
    halo = 6 * window_radius(job["KERNEL_SIZE"]) + min(2 * math.isqrt(min_size), 256)
    tiling = plan_segments(job, scene, 130 + 20 * space.components + 4 * scene.band_count, halo, min_size, largest=1024)
    segmenter = partial(_segment, space, (job["KERNEL_SIZE"], job["MAX_DISTANCE"], job["RATIO"], min_size))
    return write_segments(job, segment_tiles(job, scene, segmenter, tiling, min_size=min_size), scene)


def _segment(
    space: ColourSpace, settings: tuple[float, float, float, int], image: Image, valid: Mask, window: Window
) -> Labels:
    return quickshift_features(space.apply(image), valid, *settings, window.origin)
