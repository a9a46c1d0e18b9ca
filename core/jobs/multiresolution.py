"""Multiresolution segmentation, from file to file."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..base.arrays import Image, Labels, Mask
from ..base.errors import GirihError
from ..base.segments.pieces import connected_pieces
from ..base.windows import Window
from ..io.raster.ids import IdRaster
from ..io.raster.source import Source
from ..io.vector.shapes import Shapes
from ..methods.regions.criterion import Criterion
from ..methods.regions.merging_start import peak_bytes
from ..methods.regions.multiresolution import Merging, finer_pieces
from ..methods.regions.scales import Block, sample_blocks, scale_curve
from ..methods.regions.walls import walls_of_lines
from ..pipeline.inputs import open_input, open_raster, sample_scene_pixels
from ..pipeline.segment import Prepared, plan_segments
from ..pipeline.write_segments import write_segments
from ..runtime.job import Job

_HALO_SIDES, _LEAST_HALO, _MOST_HALO = 4, 48, 384
_EXTRA_SHARE = 1 / 3


def run(job: Job) -> dict[str, Any]:
    prepared, finer = _prepare(job)
    segmentation = prepared.segments(job, atoms=finer.read if finer else None)
    if not segmentation.count:
        raise _no_finer_error(job)
    return {**write_segments(job, segmentation, prepared.source), **prepared.results}


def prepare(job: Job) -> Prepared:
    return _prepare(job)[0]


def _prepare(job: Job) -> tuple[Prepared, _Finer | None]:
    scene = open_input(job)
    criterion = fit_criterion(job, scene)
    finer = _Finer.open(job, scene) if job["FINER"] else None
    barriers = job.open_shapes("BARRIERS", scene.grid) if job["BARRIERS"] else None
    merging = Merging(criterion, job["SCALE"] or _estimate(job, scene, criterion, finer), job["MIN_SIZE"])
    side = merging.typical_side
    halo = min(max(math.ceil(_HALO_SIDES * side), _LEAST_HALO), _MOST_HALO)
    tiling = plan_segments(job, scene, peak_bytes(scene.band_count), halo, max(side**2 / 8, 1))
    if note := "" if job["SCALE"] else f"The estimated scale is {merging.scale:g}.":
        job.log(note)
    segmenter = partial(_segment, merging, finer, barriers)
    return Prepared(scene, segmenter, tiling, job["MIN_SIZE"], results={"SCALE": merging.scale}, note=note), finer


def fit_criterion(job: Job, scene: Source) -> Criterion:
    settings = job["SHAPE"], job["COMPACTNESS"], _band_weights(job, scene), job["BALANCE"]
    criterion = Criterion.fit(sample_scene_pixels(job, scene), *settings, scene.band_groups)
    for band, gain in zip(criterion.bands, criterion.units):
        if gain != 1:
            job.log(
                f"Band {scene.band_numbers[band]} seems to be in other units than the rest, so it counts {gain:.3g} "
                "times; set unequal BAND_WEIGHTS to weigh it yourself."
            )
    return criterion


def _band_weights(job: Job, scene: Source) -> Sequence[float] | None:
    """Further rasters that `BAND_WEIGHTS` does not reach each get a fixed share of the image's weight."""
    weights, (own, *further) = scene.for_bands_in_use(job["BAND_WEIGHTS"]), scene.band_groups
    if not further or (weights is not None and len(weights) != own):
        return weights
    weights = [1.0] * own if weights is None else weights
    return [*weights, *(_EXTRA_SHARE * sum(weights) / count for count in further for _ in range(count))]


@dataclass(frozen=True)
class _Finer:
    labels: Source
    zero_is_id: bool

    @classmethod
    def open(cls, job: Job, scene: Source) -> _Finer:
        labels = open_raster(job, "FINER", categorical=True)
        if labels.band_count != 1:
            raise GirihError(f"FINER has {labels.band_count} bands; choose the label raster of an earlier run.")
        return cls(job.align(labels, scene.grid), bool(IdRaster.of(labels, job.log).shift))

    def read(self, window: Window, valid: Mask | None = None) -> Labels:
        ids, known = self.labels.read_exact(window)
        known = known if valid is None else known & valid
        return connected_pieces(ids[..., 0], known)[0] if self.zero_is_id else finer_pieces(ids[..., 0], known)


def _estimate(job: Job, scene: Source, criterion: Criterion, finer: _Finer | None) -> float:
    def read(window: Window) -> Block:
        image, valid = scene.read(window)
        return image, finer.read(window, valid) if finer else valid

    job.stage("Estimating the scale")
    if not (blocks := sample_blocks(scene.data_window, read, scene.band_count)):
        raise _no_finer_error(job)
    scale = scale_curve(blocks, criterion).best
    job.progress(0.05)
    return scale


def _no_finer_error(job: Job) -> GirihError:
    return GirihError(f"{job['FINER']} has no segment where the image has data; choose labels of this image.")


def _segment(
    merging: Merging, finer: _Finer | None, barriers: Shapes | None, image: Image, valid: Mask, window: Window
) -> Labels:
    walls = walls_of_lines(barriers.lines(window), window.shape, window.origin) if barriers else None
    return merging.segment(image, finer.read(window, valid) if finer else valid, window.origin, walls)
