"""SLIC superpixels, from file to file."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..base.arrays import Image, Labels, Mask, Origin
from ..base.smoothing import smooth
from ..methods.superpixels.slic import slic_segments
from ..pipeline.inputs import open_input
from ..pipeline.segment import Prepared
from ..pipeline.superpixels import prepare_superpixels
from ..pipeline.write_segments import segment_and_write
from ..runtime.job import Job
from ..specs.slic import COMPACTNESS


def run(job: Job) -> dict[str, Any]:
    return segment_and_write(job, prepare(job))


def prepare(job: Job) -> Prepared:
    method = partial(_segment, job["METHOD"], job["COMPACTNESS"], job["SIGMA"], job["ITERATIONS"])
    if job["METHOD"] == "slico" and job["COMPACTNESS"] != COMPACTNESS.default:
        job.warn("SLICO sets the compactness of each segment itself, so COMPACTNESS is not used.")
    bytes_per_feature = 12 if job["METHOD"] == "slic" else 32
    return prepare_superpixels(job, open_input(job), method, bytes_per_pixel=130, bytes_per_feature=bytes_per_feature)


def _segment(
    method: str,
    compactness: float,
    sigma: float,
    iterations: int,
    features: Image,
    valid: Mask,
    step: float,
    origin: Origin,
) -> Labels:
    return slic_segments(smooth(features, valid, sigma), valid, step, compactness, iterations, origin, method)
