"""The segments that are classified: the user's labels or polygons, or else E-SLIC's."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from ...base.arrays import Array, Labels
from ...base.time_series import find_time_series
from ...base.windows import Window, spread_windows
from ...io.raster.ids import IdRaster
from ...io.vector.shapes import Shapes
from ...methods.classification.describing import Describer
from ...methods.edges.detector import BYTES_PER_PIXEL, HALO
from ...runtime.job import Job
from ...specs.classify import SERIES_SIZE, USUAL_SIZE
from ..imagery import Imagery
from ..inputs import open_raster
from ..segment import kept_between_runs, plan_segments, segment_tiles
from ..superpixels import superpixel_halo

#: The histograms of E-SLIC's start, for each final segment.
_BYTES_PER_SEGMENT = 1800
_PROBE_SIDE, _PROBES = 256, 32
_LEAST_DATES = 3


@dataclass(frozen=True)
class Segments:
    #: The ids in any window of the scene.
    read: Callable[[Window], Labels]
    #: The mean size of a segment where they are densest.
    pixels: float
    #: Whether they are the user's, in which one id may have several pieces.
    are_given: bool
    #: What was added to the ids of `LABELS`.
    shift: int = 0
    #: The polygons of `OBJECTS`, whose numbers are the ids.
    objects: Shapes | None = None


def given_segments(job: Job, imagery: Imagery) -> Segments | None:
    grid, shift, objects = imagery.source.grid, 0, None
    if job["LABELS"]:
        ids = IdRaster.of(open_raster(job, "LABELS", categorical=True), job.log)
        read: Callable[[Window], Labels] = partial(_read_ids, replace(ids, source=job.align(ids.source, grid)))
        shift = ids.shift
    elif job["OBJECTS"]:
        objects = job.open_shapes("OBJECTS", grid)
        read = objects.burn
    else:
        return None
    probes = islice(spread_windows(imagery.source.data_window, _PROBE_SIDE), _PROBES)
    densest = max(len(compacted(read(window))[0]) for window in probes)
    return Segments(read, min(_PROBE_SIDE**2, grid.whole.pixels) / densest, True, shift, objects)


def usual_size(imagery: Imagery) -> int:
    """The side of a segment where `SIZE` is unset."""
    is_series = any(len(series.bands) >= _LEAST_DATES for series in find_time_series(imagery.band_titles))
    return SERIES_SIZE if is_series else USUAL_SIZE


def made_segments(job: Job, imagery: Imagery, describer: Describer, size: int, until: float) -> Segments:
    segmenter = imagery.segmenter(describer, size)
    peak = BYTES_PER_PIXEL + imagery.bytes_per_pixel + 10 * segmenter.edges.space.components
    tiling = plan_segments(
        job, imagery.seen, peak + _BYTES_PER_SEGMENT / size**2, max(superpixel_halo(size), HALO), size**2
    )
    found = segment_tiles(job, imagery.seen, kept_between_runs(job, segmenter.segment), tiling, until=until)
    return Segments(found.read, size**2, False)


def compacted(labels: Labels) -> tuple[Array, Labels]:
    """The ids in order, always with 0 first, and each pixel's place among them."""
    flat = labels.ravel()
    starts = np.flatnonzero(np.r_[True, flat[1:] != flat[:-1]])
    ids, places = np.unique(np.r_[np.uint32(0), flat[starts]], return_inverse=True)
    lengths = np.diff(np.r_[starts, len(flat)])
    return ids.astype(np.uint32), np.repeat(places[1:].astype(np.uint32), lengths).reshape(labels.shape)


def _read_ids(ids: IdRaster, window: Window) -> Labels:
    return ids.read(window)[0]
