"""A job that is run only up to its pass over the tiles, so that the panel can apply its method to a view."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..io.raster.source import Source
from .job import Job


class Rehearsal(Job):
    """`segment_tiles` and `classify_tiles` end such a job by raising `Prepared`."""


@dataclass
class Prepared(Exception):
    source: Source
    #: A `Segmenter`, fitted to the whole scene.
    method: Any
    halo: int
