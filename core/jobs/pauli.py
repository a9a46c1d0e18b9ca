"""The Pauli composite and the total power, from a file to files."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..base.arrays import Array, Image, Mask
from ..base.radar.matrices import T3, decibels, span
from ..base.windows import Window
from ..io.polsar.products import SCALE_ITEM
from ..io.raster.writer import RasterForm
from ..methods.polsar.pauli import Composite
from ..pipeline.radar_input import composite_form, findings, open_radar_input, reading_bytes
from ..pipeline.rasters import map_rasters
from ..runtime.job import Job


def run(job: Job) -> dict[str, Any]:
    radar = open_radar_input(job)
    composite = Composite.fit(radar.sample(), radar.layout, job["STRETCH"], job["CLIP"])
    if radar.layout != T3 and job["OUTPUT_RASTER"]:
        shown = ", ".join(composite.band_names(radar.names))
        job.warn(f"Pauli colours need quad-pol data with phase, so red, green and blue show {shown}.")
    forms = {
        "OUTPUT_RASTER": composite_form(composite, radar),
        "OUTPUT_SPAN": RasterForm(("SPAN",), metadata={SCALE_ITEM: "db" if job["SPAN_IN_DB"] else "power"}),
    }
    tiling = job.plan(radar.grid, reading_bytes(radar) + 48, largest=1024)
    map_rasters(job, "Colouring", radar, partial(_colour, composite, job["SPAN_IN_DB"]), tiling, forms)
    return findings(radar)


def _colour(composite: Composite, in_decibels: bool, stack: Image, valid: Mask, window: Window) -> dict[str, Array]:
    total = span(stack, composite.layout)
    return {
        "OUTPUT_RASTER": composite.apply(stack),
        "OUTPUT_SPAN": decibels(total, composite.floor) if in_decibels else total,
    }
