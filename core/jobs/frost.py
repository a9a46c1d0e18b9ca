"""The Frost filter, from a file to a file."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..base.arrays import Array, Image, Mask
from ..base.radar.frost import frost_window
from ..base.windows import Window
from ..io.polsar.radar import Radar
from ..pipeline.radar_input import findings, open_radar_input, reading_bytes, stack_form, with_noise_floor
from ..pipeline.rasters import map_rasters
from ..runtime.job import Job


def run(job: Job) -> dict[str, Any]:
    radar = with_noise_floor(job, open_radar_input(job).in_stored_basis())
    tiling = job.plan(radar.grid, reading_bytes(radar) + 12 * radar.band_count, job["WINDOW"] // 2, largest=1024)
    method = partial(_filter, radar, job["WINDOW"], job["DAMPING"])
    map_rasters(job, "Filtering", radar, method, tiling, {"OUTPUT_RASTER": stack_form(radar, radar.scales)})
    return findings(radar)


def _filter(radar: Radar, side: int, damping: float, stack: Image, valid: Mask, window: Window) -> dict[str, Array]:
    return {"OUTPUT_RASTER": radar.in_stored_scale(frost_window(stack, valid, radar.layout, side, damping))}
