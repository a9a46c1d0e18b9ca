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
from ..pipeline.inputs import open_input, sample_scene_pixels
from ..pipeline.segment import Prepared, plan_segments
from ..pipeline.write_segments import segment_and_write
from ..runtime.job import Job


def run(job: Job) -> dict[str, Any]:
    return segment_and_write(job, prepare(job))


def prepare(job: Job) -> Prepared:
    scene = open_input(job)
    space = (
        ColourSpace.fit(sample_scene_pixels(job, scene), scene.band_groups) if job["RANGE_UNITS"] == "colour" else None
    )
    features, min_size = space.components if space else scene.band_count, job["MIN_SIZE"]
    halo = filter_reach(job["SPATIAL_RADIUS"]) + min(max(48, 3 * math.isqrt(min_size)), 256)
    # At worst no two pixels share a mode, and the region graph starts with a node for each.
    tiling = plan_segments(job, scene, 130 + 24 * features + 4 * scene.band_count, halo, min_size, largest=1024)
    segmenter = partial(_segment, space, job["SPATIAL_RADIUS"], job["RANGE_RADIUS"], min_size)
    return Prepared(scene, segmenter, tiling, min_size)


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
