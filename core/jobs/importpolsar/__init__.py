"""A radar product to a stack of named bands: multilooked, or denoised and terrain-corrected."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...base.arrays import Array, Image, Mask
from ...base.errors import GirihError
from ...base.windows import Window
from ...io.polsar.looks import multilooked
from ...io.polsar.products import calibrated_radar
from ...io.polsar.radar import Radar
from ...io.products.scene import RADIOMETRY_ITEM
from ...io.products.sentinel1 import DENOISED
from ...io.products.sentinel1_noise import denoised
from ...pipeline.radar_input import findings, open_radar_files, open_sentinel1, reading_bytes, select_radar, stack_form
from ...pipeline.rasters import map_rasters
from ...runtime.job import Job
from ...specs.importpolsar import COUNTS
from .terrain import correct_terrain


def run(job: Job) -> dict[str, Any]:
    _check_needs_of_dem(job)
    if (product := open_sentinel1(job, "INPUT", siblings=True)) is None:
        radar = open_radar_files(job, "INPUT", siblings=True)
        if asked := [name for name in ("DEM", "DENOISE") if job[name]]:
            raise GirihError(
                f"Only a Sentinel-1 GRD product as it was downloaded holds what is needed for {' and '.join(asked)}, "
                f"and {radar.name} is none; choose the product's zip or manifest.safe, or leave {asked[0]} unset."
            )
        return _import(job, replace(radar, zero_is_fill=True))
    found, scene = product
    if job["DENOISE"]:
        scene = denoised(found, scene, job.log)
    elif not scene.metadata[RADIOMETRY_ITEM].endswith(DENOISED):
        job.log("Thermal noise is left in, and shows over water and in VH or HV; set DENOISE to remove it.")
    if job["DEM"]:
        return correct_terrain(job, found.package, scene)
    job.log("The image stays in radar geometry; give a DEM to put it on the map.")
    return _import(job, calibrated_radar(scene))


def _check_needs_of_dem(job: Job) -> None:
    if job["DEM"]:
        return
    if job["FLATTEN"]:
        raise GirihError("FLATTEN needs the slopes of the ground; give a DEM, or turn FLATTEN off.")
    if job["RESOLUTION"]:
        raise GirihError("RESOLUTION is the pixel size after terrain correction; give a DEM, or use the looks instead.")


def _import(job: Job, radar: Radar) -> dict[str, Any]:
    radar = select_radar(job, radar, "INPUT")
    rows, columns = job["AZIMUTH_LOOKS"], job["RANGE_LOOKS"]
    if rows > radar.grid.height or columns > radar.grid.width:
        raise GirihError(
            f"{radar.name} has only {radar.grid.height} rows and {radar.grid.width} columns; take fewer looks."
        )
    source = multilooked(radar, rows, columns)
    if not radar.grid.is_placed:
        job.log("The product has no georeferencing, so the stack has none.")
    largest = 1024 if rows * columns < 4 else 256
    tiling = job.plan(
        source.grid, reading_bytes(radar) * min(rows * columns, 8) + 12 * radar.band_count, largest=largest
    )
    map_rasters(job, "Importing", source, _as_read, tiling, {"OUTPUT_RASTER": stack_form(radar, ["power"])})
    return findings(radar) | {count.name: 0 for count in COUNTS}


def _as_read(stack: Image, valid: Mask, window: Window) -> dict[str, Array]:
    return {"OUTPUT_RASTER": stack}
