"""Mean-shift segmentation, from file to file."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from ..arrays import Image, Labels, Mask
from ..colour import ColourSpace
from ..regions.mean_shift import mean_shift_features
from ..regions.mode_filter import filter_reach
from ..windows import Window
from .job import Job
from .segment_outputs import write_segments
from .tiled_segments import plan_segments, segment_tiles


def run(job: Job) -> dict[str, Any]:
    scene = job.open_input()
    space = ColourSpace.fit(scene.sample()) if job["RANGE_UNITS"] == "colour" else None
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
