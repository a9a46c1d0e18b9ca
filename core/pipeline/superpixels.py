"""The preparation that SLIC, DBSCAN and entropy-rate superpixels have in common."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

from ..base.arrays import Image, Labels, Mask, Origin
from ..base.colour import MAX_COMPONENTS, ColourSpace
from ..base.windows import Window
from ..io.raster.source import Source
from ..runtime.job import Job
from .inputs import sample_scene_pixels
from .segment import Prepared, plan_segments, scene_step

#: From a window's features, mask, grid step and origin to its labels.
Superpixels = Callable[[Image, Mask, float, Origin], Labels]

_HALO_STEPS, _LEAST_HALO, _MOST_HALO = 3, 24, 512


def superpixel_halo(step: float) -> int:
    """The margin that lets a tile see the superpixels on its edge whole."""
    return min(max(math.ceil(_HALO_STEPS * step), _LEAST_HALO), _MOST_HALO)


def prepare_superpixels(
    job: Job, scene: Source, method: Superpixels, bytes_per_pixel: float, bytes_per_feature: float
) -> Prepared:
    """The method peaks at `bytes_per_pixel`, and `bytes_per_feature` more for each feature of a pixel."""
    space, step = ColourSpace.fit(sample_scene_pixels(job, scene), scene.band_groups), scene_step(job, scene)
    peak = (
        bytes_per_pixel
        + bytes_per_feature * max(min(scene.band_count, MAX_COMPONENTS), space.components)
        + 12 * scene.band_count
    )
    tiling = plan_segments(job, scene, peak, superpixel_halo(step), step**2)
    return Prepared(scene, partial(_segment, method, space, step), tiling)


def _segment(method: Superpixels, space: ColourSpace, step: float, image: Image, valid: Mask, window: Window) -> Labels:
    return method(space.apply(image), valid, step, window.origin)
