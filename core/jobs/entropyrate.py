"""Entropy-rate superpixels, from file to file."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..base.arrays import Image, Labels, Mask, Origin
from ..base.colour import ColourSpace
from ..methods.superpixels.entropy_rate import SAMPLE_BLOCKS, SAMPLE_SIDE, entropy_rate_segments, fit_sigma
from ..runtime.job import Job
from ..pipeline.superpixels import run_superpixels


def run(job: Job) -> dict[str, Any]:
    scene, sigma = job.open_input(), job["SIGMA"]
    if sigma is None:
        space = ColourSpace.fit(scene.sample(), scene.band_groups)
        blocks = scene.sample_blocks(SAMPLE_SIDE, SAMPLE_BLOCKS)
        sigma = fit_sigma((space.apply(image), valid) for _, image, valid in blocks)
    method = partial(_segment, job["BALANCE"], sigma)
    return {**run_superpixels(job, scene, method, bytes_per_pixel=40, bytes_per_feature=4), "SIGMA": sigma}


def _segment(balance: float, sigma: float, features: Image, valid: Mask, step: float, origin: Origin) -> Labels:
    return entropy_rate_segments(features, valid, step, balance, sigma)
