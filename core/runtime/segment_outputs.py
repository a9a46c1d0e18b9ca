"""Writes a segmentation as labels, and as polygons with their shapes and band values."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..base.arrays import Array
from ..base.segments.moments import band_moments, means_and_deviations, pooled_moments
from ..base.segments.outlines import Corners, Rings
from ..io.features import Features
from ..io.geometry import to_polygons
from ..io.ground import Ground
from ..io.raster_writer import LABELS
from ..io.source import Source
from ..tiling.plan import Tile
from ..tiling.stitching import Segmentation
from .job import Job
from .tiled_outlines import Outlines, plan_outlines

#: From a batch's fields, and its segments' classes, to the fields that are written.
FieldMaker = Callable[[dict[str, Array], Array], Mapping[str, Array]]

_BYTES_PER_FEATURE = 200


@dataclass(frozen=True)
class _Part:
    """One tile's share of a segment that lies in several."""

    id: int
    last_tile: int
    segment_class: int
    corners: Array
    moments: Array


@dataclass(frozen=True)
class _Describer:
    source: Source
    ground: Ground
    outlines: Outlines

    def features(self, ids: Array, corners: Corners, moments: Array) -> Features:
        wkb, offsets, shape = to_polygons(Rings.of(corners), self.ground, self.outlines.are_smoothed)
        fields = {"id": ids.astype(np.int64), "pixels": moments[:, 0].astype(np.int64), **shape}
        means, deviations = means_and_deviations(moments)
        for prefix, values in (("mean", means), ("std", deviations)):
            fields |= {f"{prefix}_{number}": values[:, at] for at, number in enumerate(self.source.band_numbers)}
        return Features(wkb, offsets, fields)

    def no_features(self) -> Features:
        return self.features(np.empty(0), Corners.none(), np.empty((0, 1 + 3 * self.source.band_count)))


def write_segments(
    job: Job,
    segmentation: Segmentation,
    source: Source,
    fields: FieldMaker | None = None,
    polygons: str = "OUTPUT",
    labels: str = "OUTPUT_LABELS",
) -> dict[str, int]:
    """Write those of the two outputs that were asked for, with the statistics of `source`. Returns the count.

    Outlines are smoothed by the job's `OUTLINE_TOLERANCE`, except where they border on pixels that `source` lacks.
    """
    raster, vector = job.outputs.raster(labels, source.grid, LABELS), job.outputs.polygons(polygons, source.grid)
    describer = None

    def write(features: Features, classes: Array) -> None:
        if vector is not None:
            vector.write(replace(features, fields=fields(dict(features.fields), classes)) if fields else features)

    if vector is not None:
        job.require_space(segmentation.count * (_BYTES_PER_FEATURE + 16 * source.band_count))
        describer = _Describer(source, Ground.of(source.grid, job.log), plan_outlines(job, segmentation, source))
        write(describer.no_features(), np.empty(0, np.uint32))
    if raster is not None or vector is not None:
        task = partial(_describe_tile, segmentation, describer, raster is not None)
        unfinished: dict[int, dict[int, list[_Part]]] = {}
        for tile, (ids, whole, parts) in job.map_tiles("Writing", task, segmentation.tiling, 0.99):
            if raster is not None and ids is not None:
                raster.write(tile.core, ids)
            for part in parts:
                unfinished.setdefault(part.last_tile, {}).setdefault(part.id, []).append(part)
            if describer is not None and tile.number in unfinished:
                write(*_join_parts(describer, [parts for _, parts in sorted(unfinished.pop(tile.number).items())]))
            if whole is not None:
                write(*whole)
    return {"SEGMENT_COUNT": segmentation.count}


def _describe_tile(
    segmentation: Segmentation, describer: _Describer | None, wants_ids: bool, tile: Tile
) -> tuple[Array | None, tuple[Features, Array] | None, list[_Part]]:
    """(the ids, the features and classes of the segments that lie in this tile alone, the parts of the others)."""
    segments = segmentation.segments_in(tile)
    if segments is None or len(segments.ids) == 1:
        return None, None, []
    label_ids = segments.ids[segments.labels] if wants_ids else None
    if describer is None:
        return label_ids, None, []
    ids, last_tiles, classes = segments.ids[1:], segments.last_tile[1:], segments.classes[1:]
    moments = band_moments(segments.labels, len(ids), *describer.source.read_exact(tile.core))
    corners = describer.outlines.corners(tile, segments)
    alone = last_tiles < 0
    parts = [
        _Part(int(ids[at]), int(last_tiles[at]), int(classes[at]), corners.points_of(at), moments[at].copy())
        for at in np.flatnonzero(~alone).tolist()
    ]
    features = describer.features(ids[alone], corners.select(alone) if parts else corners, moments[alone])
    return label_ids, (features, classes[alone]), parts


def _join_parts(describer: _Describer, segments: list[list[_Part]]) -> tuple[Features, Array]:
    ids = np.array([parts[0].id for parts in segments])
    corners = Corners.of_wholes([[part.corners for part in parts] for parts in segments])
    moments = np.array([pooled_moments(np.array([part.moments for part in parts])) for parts in segments])
    return describer.features(ids, corners, moments), np.array(
        [parts[0].segment_class for parts in segments], np.uint32
    )
