"""Finds the segments under the corrections, tile by tile."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...base.arrays import Array
from ...methods.classification.legend import Legend
from ...methods.classification.training import Touches
from ...pipeline.features.tables import Tables
from ...pipeline.reference.corrections import Corrections
from ...pipeline.reference.training import Samples, counted
from ...runtime.job import Job
from ...tiling.plan import Tile


def place_corrections(
    job: Job, given: Samples, tables: Tables, whole_objects: bool, legend: Legend, until: float
) -> tuple[Corrections, Legend]:
    """The corrections on the scene's segments, and the legend with the classes that only they have."""
    parts = job.map_tiles("Placing the corrections", partial(_touches, given, tables), tables.tiling, until)
    nothing = Touches(*np.zeros((len(Touches._fields), 0), np.int64))
    touches = Touches(*map(np.concatenate, zip(nothing, *(part for _, part in parts if part is not None)))).summed()
    if lost := len(np.setdiff1d(touches.sample, touches.sample[touches.segment > 0])):
        job.warn(f"{counted(lost, 'correction')} on no data or on no segment, and left out.")
    extended = legend.extended(given.legend.keys)
    if added := extended.names[len(legend.keys) :]:
        job.warn(f"Only the corrections have these classes, which are added to the map: {', '.join(added)}.")
    return Corrections.of(given, touches, partial(_pixels, tables) if whole_objects else None, extended), extended


def _touches(given: Samples, tables: Tables, tile: Tile) -> Touches | None:
    if not given.shapes.near(tile.core):
        return None
    labels, ids = tables.labels(tile, tile.core), tables.sums.ids(tile)
    if labels is None or ids is None:
        labels, ids = np.zeros(tile.core.shape, np.uint32), np.zeros(1, np.uint32)
    touches = given.touches(tile.core, labels)
    return touches and touches._replace(segment=ids[touches.segment].astype(np.int64))


def _pixels(tables: Tables, segments: Array) -> Array:
    ids, which = np.unique(segments, return_inverse=True)
    sums = np.zeros((len(ids), tables.describer.width))
    tables.sums.summed(ids, tables.tiling.whole, sums)
    return np.asarray(sums[which, 0])
