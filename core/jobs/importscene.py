"""An optical product to one GeoTIFF of reflectances."""

from __future__ import annotations

from typing import Any

from ..base.arrays import Array, Image, Mask
from ..base.errors import GirihError
from ..base.windows import Window
from ..io.products.finding import SENTINEL_1
from ..io.products.opening import read_product, require_product
from ..io.products.scene import DATE_ITEM, PRODUCT_ITEM, RADIOMETRY_ITEM
from ..io.raster.writer import RasterForm
from ..pipeline.inputs import select_ground
from ..pipeline.product_input import product_request, report_product
from ..pipeline.rasters import map_rasters
from ..runtime.job import Job
from ..specs.kinds import Band


def run(job: Job) -> dict[str, Any]:
    found = require_product(job["INPUT"])
    if found.mission == SENTINEL_1:
        raise GirihError(f"{found.name} is Sentinel-1 radar, which has no reflectance; run importpolsar on it.")
    numbers = [Band("BANDS", "Bands", "").check(number) for number in job["BANDS"] or ()]
    scene = read_product(product_request(job, found, numbers, job["MASK_CLOUDS"]))
    report_product(job, scene, "INPUT")
    if job["RESOLUTION"]:
        if job["RESOLUTION"] < 1:
            raise GirihError(
                f"RESOLUTION is {job['RESOLUTION']:g}; give it in metres, from 1, or 0 for the finest band's."
            )
        scene = scene.at_resolution(job["RESOLUTION"])
    part = select_ground(job, scene)
    colours = [band.colour for band in scene.bands]
    form = RasterForm(
        [band.description for band in scene.bands],
        colours=colours if {"red", "green", "blue"} <= set(colours) else (),
        metadata={
            item: scene.metadata[item] for item in (PRODUCT_ITEM, RADIOMETRY_ITEM, DATE_ITEM) if item in scene.metadata
        },
        band_metadata=[band.metadata for band in scene.bands],
    )
    tiling = job.plan(part.grid, 32 + 16 * scene.band_count, largest=1024, multiple=256)
    map_rasters(job, "Importing", part, _as_read, tiling, {"OUTPUT_RASTER": form})
    return {"CONTENT": scene.metadata[PRODUCT_ITEM], "CALIBRATION": scene.metadata[RADIOMETRY_ITEM]}


def _as_read(image: Image, valid: Mask, window: Window) -> dict[str, Array]:
    return {"OUTPUT_RASTER": image}
