"""SLIC superpixels, from file to file."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..arrays import Image, Labels, Mask, Origin
from ..superpixels.slic import slic_segments
from .job import Job
from .superpixel_tiles import run_superpixels


def run(job: Job) -> dict[str, Any]:
    return run_superpixels(job, partial(_segment, job["COMPACTNESS"], job["ITERATIONS"]), 90, 12)


def _segment(compactness: float, iterations: int, features: Image, valid: Mask, step: float, origin: Origin) -> Labels:
    return slic_segments(features, valid, step, compactness, iterations, origin)
