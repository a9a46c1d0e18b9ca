"""DBSCAN superpixels, from file to file."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..base.arrays import Image, Labels, Mask, Origin
from ..methods.superpixels.dbscan import dbscan_segments
from ..pipeline.inputs import open_input
from ..pipeline.segment import Prepared
from ..pipeline.superpixels import prepare_superpixels
from ..pipeline.write_segments import segment_and_write
from ..runtime.job import Job


def run(job: Job) -> dict[str, Any]:
    return segment_and_write(job, prepare(job))


def prepare(job: Job) -> Prepared:
    method = partial(_segment, job["THRESHOLD"], job["COMPACTNESS"])
    return prepare_superpixels(job, open_input(job), method, bytes_per_pixel=130, bytes_per_feature=22)


def _segment(threshold: float, compactness: float, features: Image, valid: Mask, step: float, origin: Origin) -> Labels:
    return dbscan_segments(features, valid, step, threshold, compactness)
