"""The refined Lee filter, from a file to a file."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..base.arrays import Array, Image, Mask
from ..base.windows import Window
from ..io.polsar.radar import Radar
from ..methods.polsar.refined_lee import RADIUS, measure_looks, refined_lee_window
from ..pipeline.radar_input import (
    findings,
    open_radar_input,
    reading_bytes,
    sample_patches,
    stack_form,
    with_noise_floor,
)
from ..pipeline.rasters import map_rasters
from ..runtime.job import Job


def run(job: Job) -> dict[str, Any]:
    radar = with_noise_floor(job, open_radar_input(job).in_stored_basis())
    looks = job["LOOKS"] or _measured_looks(job, radar)
    tiling = job.plan(radar.grid, reading_bytes(radar) + 24 + 16 * radar.band_count, RADIUS, largest=1024)
    method = partial(_filter, radar, looks)
    map_rasters(job, "Filtering", radar, method, tiling, {"OUTPUT_RASTER": stack_form(radar, radar.scales)})
    return {"LOOKS": looks, **findings(radar)}


def _measured_looks(job: Job, radar: Radar) -> float:
    job.stage("Measuring the speckle")
    if (looks := measure_looks(sample_patches(radar), radar.layout)) is None:
        job.warn(f"{radar.name} has too few pixels to measure its looks, so 1 is taken; set LOOKS if you know them.")
        return 1.0
    job.log(f"The image has about {looks:.3g} looks.")
    return looks


def _filter(radar: Radar, looks: float, stack: Image, valid: Mask, window: Window) -> dict[str, Array]:
    return {"OUTPUT_RASTER": radar.in_stored_scale(refined_lee_window(stack, valid, radar.layout, looks))}
