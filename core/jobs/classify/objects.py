"""Writes each segment, or each of the user's objects, with the class that most of it has on the map."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.windows import Window
from ...io.vector.object_layer import ObjectLayer
from ...io.vector.shapes import Shapes
from ...methods.classification.legend import Legend
from ...methods.metrics.tally import sum_by_key
from ...pipeline.class_outputs import class_fields
from ...pipeline.features.segments import Segments
from ...pipeline.segment import classify_tiles, plan_segments
from ...pipeline.write_segments import write_segments
from ...runtime.job import Job
from ...tiling.plan import Tile
from .mapping import PredictedMap

_BYTES_PER_PIXEL = 60
_ADDED_FIELDS = ("class", "confidence", "colour")


class _Majority(NamedTuple):
    """For sorted ids: the class of most pixels, and their mean confidence."""

    ids: Array
    classes: Array
    confidence: Array


def write_objects(job: Job, classes: PredictedMap, legend: Legend, segments: Segments, until: float) -> None:
    majority = _majority(job, classes, segments.read, until)
    if segments.objects is not None:
        _write_own_objects(job, classes, legend, segments.objects, majority, until)
        return
    tiling = plan_segments(job, classes, _BYTES_PER_PIXEL, 0, segments.pixels, largest=1024)
    pieces = classify_tiles(job, classes, partial(_ids_in, segments), tiling, stage="Outlining", until=until)
    fields = partial(_segment_fields, legend, majority, segments.shift)
    write_segments(job, pieces, classes, fields, polygons="OUTPUT_OBJECTS")


def _write_own_objects(
    job: Job, classes: PredictedMap, legend: Legend, objects: Shapes, majority: _Majority, until: float
) -> None:
    layer, rows = ObjectLayer.read(job["OBJECTS"]), np.array(objects.rows)
    places, confidence = np.zeros(len(layer.keys), np.int64), np.full(len(layer.keys), np.nan)
    places[rows[majority.ids - 1]], confidence[rows[majority.ids - 1]] = majority.classes, majority.confidence
    # An object that lies under later ones, or between the pixels' centres, takes the class of the pixels it touches.
    while (is_left := places[rows] == 0).any():
        found = _majority(job, classes, partial(objects.chosen(is_left).burn, all_touched=True), until)
        if not len(found.ids):
            break
        at = rows[is_left][found.ids - 1]
        places[at], confidence[at] = found.classes, found.confidence
    if empty := np.count_nonzero(places == 0):
        job.warn(f"{empty} of {len(places)} objects have no pixel with data, so their class is empty.")
    named = class_fields(legend, places) | {"confidence": confidence}
    form, own = layer.copy_beside(_ADDED_FIELDS, classes.grid, job.log)
    if (writer := job.outputs.vector("OUTPUT_OBJECTS", form)) is not None:
        writer.write(replace(layer.features, fields=own | {name: named[name] for name in _ADDED_FIELDS}))


def _majority(job: Job, classes: PredictedMap, read_ids: Callable[[Window], Labels], until: float) -> _Majority:
    parts = job.map_tiles("Classifying the objects", partial(_tally, classes, read_ids), classes.tables.tiling, until)
    keys, sums = sum_by_key(*map(np.concatenate, zip(*(part for _, part in parts))))
    by_size = np.argsort(-sums[:, 0], kind="stable")
    ids, firsts = np.unique(keys[by_size] >> 16, return_index=True)
    best = by_size[firsts]
    return _Majority(ids, keys[best] & 0xFFFF, sums[best, 1] / sums[best, 0])


def _tally(classes: PredictedMap, read_ids: Callable[[Window], Labels], tile: Tile) -> tuple[Array, Array]:
    """Each pair of an id and a class as one number, with its pixels and their summed confidence."""
    ids, (places, confidence) = read_ids(tile.core), classes.read_classes(tile.core)
    kept = (ids > 0) & (places > 0)
    keys, which = np.unique(ids[kept].astype(np.int64) << 16 | places[kept], return_inverse=True)
    return keys, np.column_stack([np.bincount(which, weights, len(keys)) for weights in (None, confidence[kept])])


def _ids_in(segments: Segments, confidence: Image, valid: Mask, window: Window) -> Labels:
    return segments.read(window)


def _segment_fields(
    legend: Legend, majority: _Majority, shift: int, fields: dict[str, Array], ids: Array
) -> dict[str, Array]:
    at = np.searchsorted(majority.ids, ids)
    named = class_fields(legend, majority.classes[at])
    first = {"id": ids.astype(np.int64) - shift, "class": named.pop("class"), "confidence": majority.confidence[at]}
    return first | {"pixels": fields["pixels"], "area": fields["area"]} | named
