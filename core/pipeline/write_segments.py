"""Writes a segmentation as labels, and as polygons with their shapes and band values.

One pass writes the segments that lie in one tile, and stores each tile's shares of the others. A second joins those.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.parallel import side_by_side
from ..base.segments.moments import add_moments, band_moments, means_and_deviations
from ..base.segments.outlines import Corners, Rings
from ..io.geo.ground import Ground
from ..io.raster.source import Source
from ..io.raster.writer import LABELS, RasterSink
from ..io.vector.features import Features
from ..io.vector.geometry import to_polygons
from ..io.vector.shards import Delivery, LayerParts, deliver, take
from ..runtime.job import Job
from ..tiling.plan import Tile
from ..tiling.stitching import Segmentation, TileSegments
from .object_polygons import SquaringWriter, object_layer
from .outlines import Outlines, plan_outlines
from .segment import Prepared

#: From a batch's fields, and its segments' classes, to the fields that are written. It runs in the tasks.
FieldMaker = Callable[[dict[str, Array], Array], Mapping[str, Array]]

_BYTES_PER_FEATURE = 200
#: The shares that one task joins, unless a single segment has more.
_BYTES_PER_BATCH = 2 << 20


class _Shares(NamedTuple):
    """A tile's parts of the segments that lie in several."""

    ids: Array
    last_tiles: Array
    classes: Array
    moments: Array
    points: Array
    corner_counts: Array

    def ending_in(self, tiles: range) -> _Shares:
        chosen = (self.last_tiles >= tiles.start) & (self.last_tiles < tiles.stop)
        points = self.points[np.repeat(chosen, self.corner_counts)]
        return _Shares(*(values[chosen] for values in self[:4]), points, self.corner_counts[chosen])  # type: ignore[call-arg]

    def bytes_by_last_tile(self) -> list[tuple[int, int]]:
        tiles, which = np.unique(self.last_tiles, return_inverse=True)
        sizes = np.bincount(which, 16 * self.corner_counts + 8 * self.moments.shape[1], len(tiles))
        return list(zip(tiles.tolist(), sizes.astype(np.int64).tolist()))


@dataclass
class _Batch:
    """The segments whose last tiles lie in a range, and the tiles that have shares of them."""

    last_tiles: range
    sources: set[int] = field(default_factory=set)
    size: int = 0


class _Written(NamedTuple):
    #: What the label raster's sink gave, if it was asked.
    labels: tuple[Array | None, ...] = ()
    features: Delivery | None = None
    bytes_by_last_tile: Sequence[tuple[int, int]] = ()


@dataclass(frozen=True)
class _PolygonMaker:
    source: Source
    ground: Ground
    outlines: Outlines
    fields: FieldMaker | None
    parts: LayerParts | None

    def no_features(self) -> Features:
        nothing = np.empty(0, np.uint32)
        return self._features(nothing, nothing, Corners.none(), np.empty((0, 1 + 3 * self.source.band_count)))

    def within(self, tile: Tile, segments: TileSegments) -> tuple[Delivery, list[tuple[int, int]]]:
        ids, last_tiles, classes = segments.ids[1:], segments.last_tile[1:], segments.classes[1:]
        moments, corners = side_by_side(
            lambda: band_moments(segments.labels, len(ids), *self.source.read_exact(tile.core)),
            partial(self.outlines.corners, tile, segments),
        )
        alone, sizes = last_tiles < 0, []
        if not alone.all():
            cut, corners = corners.select(~alone), corners.select(alone)
            shares = _Shares(
                ids[~alone], last_tiles[~alone], classes[~alone], moments[~alone], cut.points, np.diff(cut.starts)
            )
            self.outlines.store.save(f"shares-{tile.number}", *shares)
            sizes = shares.bytes_by_last_tile()
        features = self._features(ids[alone], classes[alone], corners, moments[alone])
        return deliver(self.parts, f"tile-{tile.number}", features), sizes

    def across(self, batch: _Batch) -> Delivery:
        stored = (self.outlines.store.load(f"shares-{tile}", 6) or () for tile in sorted(batch.sources))
        shares = _Shares(*map(np.concatenate, zip(*(_Shares(*one).ending_in(batch.last_tiles) for one in stored))))
        ids, firsts, rows = np.unique(shares.ids, return_index=True, return_inverse=True)
        moments = np.zeros((len(ids), shares.moments.shape[1]))
        add_moments(moments, rows, shares.moments)
        corners = Corners.summed(shares.points, np.repeat(rows, shares.corner_counts), len(ids))
        features = self._features(ids, shares.classes[firsts], corners, moments)
        return deliver(self.parts, f"seams-{batch.last_tiles.start}", features)

    def _features(self, ids: Array, classes: Array, corners: Corners, moments: Array) -> Features:
        wkb, offsets, shape = to_polygons(Rings.of(corners), self.ground, self.outlines.are_smoothed)
        fields = {"id": ids.astype(np.int64), "pixels": moments[:, 0].astype(np.int64), **shape}
        means, deviations = means_and_deviations(moments)
        for prefix, values in (("mean", means), ("std", deviations)):
            fields |= {f"{prefix}_{number}": values[:, at] for at, number in enumerate(self.source.band_numbers)}
        return Features(wkb, offsets, self.fields(fields, classes) if self.fields else fields, ids)


def segment_and_write(job: Job, prepared: Prepared, until: float = 0.75) -> dict[str, Any]:
    """The whole run of a plain segmenter."""
    return {**write_segments(job, prepared.segments(job, until), prepared.source), **prepared.results}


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
    They are then squared if its `SHAPE` says so.
    """
    raster, vector = job.outputs.raster(labels, source.grid, LABELS), object_layer(job, polygons, source.grid)
    describer, tiling = None, segmentation.tiling
    if vector is not None:
        job.require_space(segmentation.count * (_BYTES_PER_FEATURE + 16 * source.band_count))
        ground, outlines = Ground.of(source.grid, job.log), plan_outlines(job, segmentation, source)
        describer = _PolygonMaker(source, ground, outlines, fields, vector.parts)
        vector.write(describer.no_features())
    shares: dict[int, _Batch] = {}
    if raster is not None or vector is not None:
        task = partial(_write_tile, segmentation, describer, None if raster is None else raster.sink)
        for tile, written in job.map_tiles("Writing", task, tiling, 0.98):
            if raster is not None and written.labels:
                raster.take(tile.core, written.labels[0])
            if vector is not None and written.features is not None:
                take(vector, written.features)  # type: ignore[arg-type]
            for last_tile, size in written.bytes_by_last_tile:
                batch = shares.setdefault(last_tile, _Batch(range(last_tile, last_tile + 1)))
                batch.sources.add(tile.number)
                batch.size += size
    if vector is not None and describer is not None and shares:
        for features in job.map("Writing", describer.across, list(_pooled(shares)), tiling.at_once, 0.99):
            take(vector, features)  # type: ignore[arg-type]
    if isinstance(vector, SquaringWriter):
        vector.finish()
    return {"SEGMENT_COUNT": segmentation.count}


def _write_tile(
    segmentation: Segmentation, describer: _PolygonMaker | None, sink: RasterSink | None, tile: Tile
) -> _Written:
    segments = segmentation.segments_in(tile)
    if segments is None or len(segments.ids) == 1:
        return _Written()
    labels = () if sink is None else (sink.put(tile.core, segments.ids[segments.labels]),)
    return _Written(labels) if describer is None else _Written(labels, *describer.within(tile, segments))


def _pooled(batches: Mapping[int, _Batch]) -> Iterator[_Batch]:
    pool, *others = (batches[last_tile] for last_tile in sorted(batches))
    for batch in others:
        if pool.size + batch.size > _BYTES_PER_BATCH:
            yield pool
            pool = batch
        else:
            last_tiles = range(pool.last_tiles.start, batch.last_tiles.stop)
            pool = _Batch(last_tiles, pool.sources | batch.sources, pool.size + batch.size)
    yield pool
