"""Entropy-rate superpixels, from file to file."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from ..base.arrays import Image, Labels, Mask, Origin
from ..base.colour import ColourSpace
from ..methods.superpixels.entropy_rate import SAMPLE_BLOCKS, SAMPLE_SIDE, entropy_rate_segments, fit_sigma
from ..pipeline.inputs import open_input
from ..pipeline.segment import Prepared
from ..pipeline.superpixels import prepare_superpixels
from ..pipeline.write_segments import segment_and_write
from ..runtime.job import Job


def run(job: Job) -> dict[str, Any]:
    return segment_and_write(job, prepare(job))


def prepare(job: Job) -> Prepared:
    scene, sigma = open_input(job), job["SIGMA"]
    if sigma is None:
        space = ColourSpace.fit(scene.sample(), scene.band_groups)
        blocks = scene.sample_blocks(SAMPLE_SIDE, SAMPLE_BLOCKS)
        sigma = fit_sigma((space.apply(image), valid) for _, image, valid in blocks)
    method = partial(_segment, job["BALANCE"], sigma)
    prepared = prepare_superpixels(job, scene, method, bytes_per_pixel=40, bytes_per_feature=4)
    return replace(prepared, results={"SIGMA": sigma})


def _segment(balance: float, sigma: float, features: Image, valid: Mask, step: float, origin: Origin) -> Labels:
    return entropy_rate_segments(features, valid, step, balance, sigma)
