"""What the radar jobs share: opening `INPUT` as a product, and the forms of their rasters."""

from __future__ import annotations

from ..base.patches import PATCH_SIDE, Patch, patch_count
from ..io.polsar.products import RADIOMETRY_ITEM, SCALE_ITEM, files_read, open_radar
from ..io.polsar.radar import Radar
from ..io.raster_writer import RasterForm
from ..io.scene import open_scene
from ..io.source import Source
from ..methods.polsar.pauli import Composite
from ..specs.kinds import Band
from .job import Job

_RGB = ("red", "green", "blue")


def open_radar_input(job: Job, siblings: bool = False) -> Radar:
    """`INPUT` with `BANDS`, `EXTENT` and `AREA` applied. Logs what was found."""
    radar = open_radar(
        job["INPUT"],
        [Band("BANDS", "Bands", "").check(number) for number in job["BANDS"] or ()],
        radiometry=job["RADIOMETRY"],
        siblings=siblings,
        open_raster=lambda name: job.open("INPUT") if name == job["INPUT"] else open_scene(name, log=job.log),
        warn=job.warn,
    )
    job.outputs.refuse_to_replace(files_read(radar), "INPUT")
    job.log(f"Format: {radar.product.format}. Content: {radar.content}.")
    job.log(f"Radiometry: {radar.product.radiometry}.")
    return job.select(radar)


def findings(radar: Radar) -> dict[str, str]:
    return {"CONTENT": radar.content, "CALIBRATION": radar.product.radiometry}


def reading_bytes(radar: Radar) -> int:
    """The peak bytes a pixel of `radar.read`."""
    return 24 + 14 * max(2 * len(radar.terms), len(radar.product.planes)) + (150 if radar.form == "channels" else 0)


def sample_patches(source: Source) -> list[Patch]:
    return [(image, valid) for _, image, valid in source.sample_blocks(PATCH_SIDE, patch_count(source.band_count))]


def stack_form(radar: Radar, scales: list[str]) -> RasterForm:
    """Band names and metadata from which the stack is read again without a guess."""
    metadata = {RADIOMETRY_ITEM: radar.product.radiometry}
    if len(set(scales)) == 1:
        return RasterForm(radar.names, metadata={**metadata, SCALE_ITEM: scales[0]})
    marks = {"db": "{}_db", "amplitude": "Amplitude_{}", "power": "{}"}
    return RasterForm([marks[scale].format(name) for name, scale in zip(radar.names, scales)], metadata=metadata)


def composite_form(composite: Composite, radar: Radar) -> RasterForm:
    names = composite.band_names(radar.names)
    return RasterForm(names, colours=_RGB) if composite.limits is None else RasterForm(names, "uint8", 0, colours=_RGB)
