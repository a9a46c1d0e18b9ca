"""Entropy-rate superpixels, from file to file."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..arrays import Image, Labels, Mask, Origin
from ..superpixels.entropy_rate import entropy_rate_segments
from .job import Job
from .superpixel_tiles import run_superpixels


def run(job: Job) -> dict[str, Any]:
    return run_superpixels(job, partial(_segment, job["BALANCE"], job["SIGMA"]), 40, 4)


def _segment(balance: float, sigma: float, features: Image, valid: Mask, step: float, origin: Origin) -> Labels:
    return entropy_rate_segments(features, valid, step, balance, sigma)
