"""PolSAR segmentation, from a product to files."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array, Image, Labels, Mask
from ..base.radar.matrices import T3, decibels, entropy_anisotropy_alpha, mix_bands, span
from ..base.windows import Window
from ..io.geo.grid import Grid
from ..io.polsar.radar import Radar
from ..io.raster.source import Source
from ..io.raster.writer import FLOAT
from ..methods.polsar.pauli import Composite
from ..methods.polsar.segments import PolsarSegmenter, PolsarSettings
from ..pipeline.radar_input import (
    composite_form,
    findings,
    open_radar_input,
    reading_bytes,
    sample_patches,
    with_noise_floor,
)
from ..pipeline.segment import Prepared, plan_segments
from ..pipeline.write_segments import write_segments
from ..runtime.job import Job

_HALO = 128


def run(job: Job) -> dict[str, Any]:
    prepared, described, fields = _prepare(job)
    return {**write_segments(job, prepared.segments(job), described, fields), **prepared.results}


def prepare(job: Job) -> Prepared:
    return _prepare(job)[0]


def _prepare(job: Job) -> tuple[Prepared, Source, Callable[..., dict[str, Array]]]:
    """Also what the polygons describe, and how their fields follow from that."""
    radar = open_radar_input(job)
    settings = PolsarSettings(
        job["SCALE"],
        job["MIN_SIZE"],
        job["THRESHOLD_VALUES"] or job["THRESHOLDS"],
        job["REGION_METHOD"],
        job["WINDOW"],
        job["DAMPING"],
        job["REFINE"] and not job["PUBLISHED"],
        job["PUBLISHED"],
    )
    job.stage("Measuring the speckle")
    noisy = with_noise_floor(job, radar)
    segmenter, composite = _fit(noisy, settings, bool(job["OUTPUT_PAULI"]))
    thresholds = ", ".join(f"{value:.4g}" for value in segmenter.edge_scale.thresholds)
    job.log(f"Effective looks: {segmenter.speckle.looks:.2g}. Entropy thresholds (dB): {thresholds or 'none'}.")
    rasters = {"OUTPUT_EDGES": FLOAT} | ({"OUTPUT_PAULI": composite_form(composite, radar)} if composite else {})
    described = _StoredUnits(radar.name, radar.grid, radar.in_stored_basis())
    segment_pixels = min(max(settings.min_size, 1), 50)
    working = 70 + 14 * radar.band_count + (200 + 50 * radar.band_count) / min(segment_pixels, 8)
    tiling = plan_segments(job, described, max(working, reading_bytes(radar)), _HALO, segment_pixels)
    method = partial(_segment, segmenter, composite)
    results = {"LOOKS": segmenter.speckle.looks, "THRESHOLD_VALUES": thresholds, **findings(radar)}
    prepared = Prepared(noisy, method, tiling, settings.min_size, rasters, results)
    return prepared, described, partial(_fields, radar, segmenter.speckle.floor)


def _fit(radar: Radar, settings: PolsarSettings, wants_colours: bool) -> tuple[PolsarSegmenter, Composite | None]:
    patches = sample_patches(radar)
    segmenter = PolsarSegmenter.fit(patches, radar.layout, settings)
    if not wants_colours:
        return segmenter, None
    pixels = np.concatenate([segmenter.filter(stack, valid)[valid][::8] for stack, valid in patches])
    return segmenter, Composite.fit(pixels, radar.layout)


def _segment(
    segmenter: PolsarSegmenter, composite: Composite | None, stack: Image, valid: Mask, window: Window
) -> tuple[Labels, dict[str, Array]]:
    labels, edges = segmenter.segment(stack, valid, window.origin)
    colours = {"OUTPUT_PAULI": composite.apply(segmenter.filter(stack, valid))} if composite else {}
    return labels, {"OUTPUT_EDGES": edges, **colours}


@dataclass(frozen=True)
class _StoredUnits(Source):
    """The bands in the input's own units. Where those are not power, power follows under negative band numbers."""

    name: str
    grid: Grid
    radar: Radar

    @property
    def band_numbers(self) -> tuple[int, ...]:
        numbers = self.radar.band_numbers
        return numbers if set(self.radar.scales) == {"power"} else (*numbers, *(-number for number in numbers))

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        stack, valid = self.radar.read(window)
        stored = self.radar.in_stored_scale(stack)
        return stack if stored is stack else np.dstack([stored, stack]), valid


def _fields(radar: Radar, floor: float, fields: dict[str, Array], classes: Array) -> dict[str, Array]:
    """Add what follows from each segment's mean matrix."""
    means = np.column_stack([fields.get(f"mean_{-band}", fields[f"mean_{band}"]) for band in radar.band_numbers])
    if radar.content == "C3" and radar.mixture is not None:
        means = mix_bands(means, radar.mixture)
    layout = radar.layout
    powers = decibels(means[:, layout.powers], floor).T
    added = {"span_db": decibels(span(means, layout), floor)}
    if layout == T3:
        added |= zip(("pauli_surf", "pauli_dbl", "pauli_vol"), powers)
    elif layout.channels == 2:
        added["ratio_db"] = powers[0] - powers[1]
    if layout.coherent:
        added |= zip(("entropy", "anisotropy", "alpha"), entropy_anisotropy_alpha(means, layout))
    kept = {name: values for name, values in fields.items() if "_-" not in name}
    return kept | {name: values.astype(np.float64) for name, values in added.items()}
