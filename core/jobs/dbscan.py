"""DBSCAN superpixels, from file to file."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..base.arrays import Image, Labels, Mask, Origin
from ..methods.superpixels.dbscan import dbscan_segments
from ..runtime.job import Job
from ..pipeline.superpixels import run_superpixels


def run(job: Job) -> dict[str, Any]:
    method = partial(_segment, job["THRESHOLD"], job["COMPACTNESS"])
    return run_superpixels(job, job.open_input(), method, bytes_per_pixel=130, bytes_per_feature=22)


def _segment(threshold: float, compactness: float, features: Image, valid: Mask, step: float, origin: Origin) -> Labels:
    return dbscan_segments(features, valid, step, threshold, compactness)
