"""What the radar jobs share: opening `INPUT` as a product, and the forms of their rasters."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import partial

import numpy as np

from ..base.errors import GirihError
from ..base.patches import PATCH_SIDE, Patch, patch_count
from ..base.radar.stacks import removed_noise
from ..io.polsar.naming import polarisation_in
from ..io.polsar.products import SCALE_ITEM, calibrated_radar, files_read, is_product, is_radar_folder, open_radar
from ..io.polsar.radar import Radar
from ..io.products.finding import SENTINEL_1, Found
from ..io.products.opening import locate, read_as_named
from ..io.products.scene import RADIOMETRY_ITEM, ProductScene
from ..io.raster.scene import Scene, open_scene
from ..io.raster.source import Source
from ..io.raster.survey import surveyed
from ..io.raster.writer import RasterForm
from ..methods.polsar.pauli import Composite
from ..runtime.job import Job
from ..specs.kinds import Band
from .inputs import open_raster, select_ground
from .product_input import product_request

_RGB = ("red", "green", "blue")


def open_radar_input(job: Job, parameter: str = "INPUT") -> Radar:
    """The radar image with `BANDS`, `FILL`, `EXTENT` and `AREA` applied. Logs what was found."""
    product = open_sentinel1(job, parameter)
    radar = calibrated_radar(product[1]) if product else open_radar_files(job, parameter)
    return select_radar(job, radar, parameter)


def open_radar_files(job: Job, parameter: str, siblings: bool = False) -> Radar:
    """Any radar image but a Sentinel-1 download. With `siblings`, x_VV.tif brings in x_VH.tif and the like."""
    bands, detect = _bands(job), job["FILL"] == "detect"
    return open_radar(
        job[parameter],
        bands,
        radiometry=job["RADIOMETRY"],
        siblings=siblings,
        open_raster=partial(_open_raster, job, parameter),
        # A cross term may be 0 throughout, so the warning of empty bands waits until it is known what they are.
        survey=partial(
            surveyed, detect=detect, log=job.log, warn=lambda _: None, by_choice=bool(bands), warn_of_ground=job.warn
        ),
        warn=job.warn,
    )


def select_radar(job: Job, radar: Radar, parameter: str) -> Radar:
    """Log what was found, and apply `FILL`, `EXTENT` and `AREA`."""
    if job["FILL"] != "detect":
        radar = replace(radar, zero_is_fill=any(plane.nodata == 0 for plane in radar.product.planes))
    job.outputs.refuse_to_replace(files_read(radar), parameter)
    log_findings(job, radar)
    if radar.grid.caution:
        job.warn(radar.name + radar.grid.caution)
    return select_ground(job, radar.holding())


def log_findings(job: Job, radar: Radar) -> None:
    job.log(f"Format: {radar.product.format}. Content: {radar.content}.")
    job.log(f"Radiometry: {radar.product.radiometry}.")


def holds_radar(job: Job, parameter: str = "INPUT") -> bool:
    """Whether the input itself shows that it is radar."""
    name = job[parameter]
    if (found := _download(name)) is not None and found.is_whole:
        return found.mission == SENTINEL_1
    if found is not None and found.mission == SENTINEL_1 and found.member.lower().startswith("measurement/"):
        return True
    # Nameless signed bands are taken for complex parts only where the file's name hints at radar; "db" rules them out.
    radiometry = "power" if polarisation_in(os.path.basename(name)) else "db"
    return is_product(open_radar(name, job["BANDS"], radiometry=radiometry))


def _download(name: str) -> Found | None:
    return None if is_radar_folder(name) and not name.lower().rstrip("/\\").endswith(".safe") else locate(name)


def _open_raster(job: Job, parameter: str, name: str) -> Scene:
    return open_raster(job, parameter, detect=False) if name == job[parameter] else open_scene(name, log=job.log)


def _bands(job: Job) -> list[int]:
    return [Band("BANDS", "Bands", "").check(number) for number in job["BANDS"] or ()]


def open_sentinel1(job: Job, parameter: str, siblings: bool = False) -> tuple[Found, ProductScene] | None:
    """None for any other input. With `siblings`, one image of a product brings in the others."""
    if (found := _download(job[parameter])) is None:
        return None
    if found.mission != SENTINEL_1:
        if not found.is_whole:
            return None
        raise GirihError(f"{found.name} is an optical product, {found.mission}, and not radar; run importscene on it.")
    request = product_request(job, found, _bands(job))
    scene = read_as_named(replace(request, bands=None) if siblings and not found.is_whole else request)
    if siblings and not found.is_whole and (scene or found.member.lower().startswith(("preview/", "support/"))):
        scene = read_as_named(replace(request, found=replace(found, member="")))
    elif scene is not None and not found.is_whole:
        job.warn(
            f"{found.name} is one channel of a product, and is read alone, as sigma-nought and not as stored numbers. "
            f"For all channels, choose {found.package.path(found.header)}, or run importpolsar."
        )
    if scene is None:
        return None
    job.outputs.refuse_to_replace(list(scene.files), parameter)
    return found, scene


def findings(radar: Radar) -> dict[str, str]:
    return {"CONTENT": radar.content, "CALIBRATION": radar.product.radiometry}


def reading_bytes(radar: Radar) -> int:
    """The peak bytes a pixel of `radar.read`."""
    return 24 + 14 * max(2 * len(radar.terms), len(radar.product.planes)) + (150 if radar.form == "channels" else 0)


def sample_patches(source: Source) -> list[Patch]:
    return [(image, valid) for _, image, valid in source.sample_blocks(PATCH_SIDE, patch_count(source.band_count))]


def with_noise_floor(job: Job, radar: Radar) -> Radar:
    """Denoised intensities with their noise put back, for methods that take speckle to scale with the power.

    Without it, ground below the noise, such as calm water, looks full of detail.
    """
    if radar.form != "powers" or set(radar.scales) != {"power"}:
        return radar
    noise = removed_noise(np.concatenate([stack[valid] for stack, valid in sample_patches(radar)]))
    if not noise.any():
        return radar
    job.log("Some powers are negative, as they are after noise removal, so the speckle is judged with the noise in.")
    return replace(radar, noise_floor=noise)


def stack_form(radar: Radar, scales: list[str]) -> RasterForm:
    """Band names and metadata from which the stack is read again without a guess."""
    metadata = {**radar.product.acquisition, RADIOMETRY_ITEM: radar.product.radiometry}
    if len(set(scales)) == 1:
        return RasterForm(radar.names, metadata={**metadata, SCALE_ITEM: scales[0]})
    marks = {"db": "{}_db", "amplitude": "Amplitude_{}", "amplitude_db": "Amplitude_{}_db", "power": "{}"}
    return RasterForm([marks[scale].format(name) for name, scale in zip(radar.names, scales)], metadata=metadata)


def composite_form(composite: Composite, radar: Radar) -> RasterForm:
    names = composite.band_names(radar.names)
    return RasterForm(names, colours=_RGB) if composite.limits is None else RasterForm(names, "uint8", 0, colours=_RGB)
