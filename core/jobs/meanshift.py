"""Mean-shift segmentation, from file to file."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from ..base.arrays import Image, Labels, Mask
from ..base.colour import ColourSpace
from ..base.windows import Window
from ..methods.regions.mean_shift import mean_shift_features
from ..methods.regions.mode_filter import filter_reach
from ..runtime.job import Job
from ..pipeline.write_segments import write_segments
from ..pipeline.segment import plan_segments, segment_tiles


def run(job: Job) -> dict[str, Any]:
    scene = job.open_input()
    space = ColourSpace.fit(job.sample(scene), scene.band_groups) if job["RANGE_UNITS"] == "colour" else None
    features, min_size = space.components if space else scene.band_count, job["MIN_SIZE"]
    halo = filter_reach(job["SPATIAL_RADIUS"]) + min(max(48, 3 * math.isqrt(min_size)), 256)
    # At worst no two pixels share a mode, and the region graph starts with a node for each.
    tiling = plan_segments(job, scene, 130 + 24 * features + 4 * scene.band_count, halo, min_size, largest=1024)
    segmenter = partial(_segment, space, job["SPATIAL_RADIUS"], job["RANGE_RADIUS"], min_size)
    return write_segments(job, segment_tiles(job, scene, segmenter, tiling, min_size=min_size), scene)


def _segment(
    space: ColourSpace | None,
    spatial_radius: int,
    range_radius: float,
    min_size: int,
    image: Image,
    valid: Mask,
    window: Window,
) -> Labels:
    return mean_shift_features(space.apply(image) if space else image, valid, spatial_radius, range_radius, min_size)
