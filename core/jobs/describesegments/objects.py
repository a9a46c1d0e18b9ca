"""Describes a user's own polygons, which keep their geometry and fields. They may share pixels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...base.arrays import Array, Labels
from ...base.errors import GirihError
from ...base.segments.scanlines import paint_runs, pixel_runs, sheets
from ...base.windows import Window
from ...io.geo.reprojection import GeometryPart, vertices_of
from ...io.raster.ids import read_padded
from ...io.raster.source import Source
from ...io.vector.object_layer import ObjectLayer
from ...methods.metrics.description import Description
from ...methods.metrics.surroundings import Borders, neighbour_counts
from ...methods.metrics.tally import sum_by_key
from ...runtime.job import Job
from ...tiling.plan import RESERVED_MB, Tile
from ...tiling.store import Store
from .context import ObjectClasses, Parents, context_names
from .fields import Attributes

#: What a feature's row of the table, its borders and its fields take for each band.
_BYTES_PER_BAND = 240
_BYTES_PER_CONTEXT_FIELD = 24
_BATCH = 8192


@dataclass(frozen=True)
class _Polygons:
    """Flat arrays of all polygons in pixels."""

    vertices: Array
    #: For each vertex, as `pixel_runs` takes it.
    polygon_of: Array
    #: For each polygon: its first vertex and the end of the last, its feature from 1, and its least and most corner.
    starts: Array
    numbers: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, features: Sequence[Sequence[GeometryPart]]) -> _Polygons:
        parts, vertices = [part for parts in features for part in parts], vertices_of(features)
        starts = np.cumsum([0, *(sum(map(len, part.paths)) for part in parts)], dtype=np.int64)
        polygon_of = np.repeat(np.arange(len(parts), dtype=np.int64), np.diff(starts))
        polygon_of[np.cumsum([len(path) for part in parts for path in part.paths], dtype=np.int64) - 1] = -1
        numbers = np.repeat(np.arange(1, len(features) + 1), list(map(len, features)))
        low, high = (extreme.reduceat(vertices, starts[:-1]) for extreme in (np.minimum, np.maximum))
        return cls(vertices, polygon_of, starts, numbers, low, high)

    def near(self, window: Window) -> list[Array]:
        """The vertices, their polygons counted anew, and the features of those that may reach a window."""
        is_near = ((self.high > window.origin[::-1]) & (self.low < (window.right, window.bottom))).all(axis=1)
        sizes = np.diff(self.starts)[is_near]
        chosen = np.repeat(self.starts[:-1][is_near] - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
        polygon_of = np.where(self.polygon_of[chosen] < 0, -1, np.repeat(np.arange(len(sizes)), sizes))
        return [self.vertices[chosen], polygon_of.astype(np.int64), self.numbers[is_near]]


def describe_objects(
    job: Job, layer: ObjectLayer, image: Source, attributes: Attributes, classes: ObjectClasses | None
) -> int:
    """Write `OUTPUT`, with a row for each feature of the layer. Returns their number."""
    count, tiling = len(layer.keys), job.plan(image.grid, 70 + 36 * image.band_count, largest=1024)
    added = context_names(job, classes)
    row_bytes = image.band_count * _BYTES_PER_BAND + len(added) * _BYTES_PER_CONTEXT_FIELD
    if (needed := RESERVED_MB + (count * row_bytes >> 20)) > job["MEMORY"]:
        raise GirihError(f"Describing {count} objects needs a MEMORY of {needed} MB; raise it, or use fewer BANDS.")
    form, own = layer.copy_beside([name for name in attributes.names if name != "id"] + added, image.grid, job.log)
    writer = job.outputs.vector("OUTPUT", form)
    polygons, store = _Polygons.of(layer.on(image.grid)), job.new_store()
    for tile in tiling.tiles:
        if len((near := polygons.near(tile.core.grown(1)))[0]):
            store.save(f"polygons-{tile.number}", *near)
    parents = Parents.find(job, image.grid, tiling, partial(_sheets, store), classes) if job["PARENTS"] else None
    description, found = Description.empty(count, image.band_count), []
    for _, measured in job.map_tiles("Describing", partial(_measure_tile, image, store), tiling, 0.8):
        for numbers, part, part_borders in measured:
            description.add(numbers - 1, part)
            found.append(((numbers[part_borders.owners] - 1) << 32 | part_borders.neighbours, part_borders.lengths))
    if not found:
        raise GirihError(f"No polygon of {job['OBJECTS']} holds a pixel of {image.name}; check the layer and its CRS.")
    if empty := np.count_nonzero(description.pixels == 0):
        job.warn(f"{empty} of {count} objects hold no pixel's centre, so their band fields are empty.")
    keys, lengths = sum_by_key(*map(np.concatenate, zip(*found)))
    borders, numbers = Borders(keys >> 32, keys & 0xFFFFFFFF, lengths), np.arange(1, count + 1)
    around = _sums_around(borders, attributes.traits(description.moments))
    neighbours = neighbour_counts(borders.pairs(numbers), numbers)
    fields = attributes.fields(layer.keys, layer.shapes(image.grid), description, neighbours, around)
    if classes is not None:
        job.stage("Measuring the distances")
        owners = np.repeat(polygons.numbers - 1, np.diff(polygons.starts))
        distances = classes.distances(borders, image.grid, polygons.vertices, polygons.polygon_of >= 0, owners)
        fields |= classes.named("border", classes.border_shares(borders)) | classes.named("dist", distances)
    if parents is not None:
        fields |= parents.fields(numbers, classes)
        if orphans := count - len(parents.children):
            job.warn(f"{orphans} of {count} objects lie in no parent, so their parent's fields are empty.")
    first = {} if "id" in map(str.lower, own) else {"id": fields["id"]}
    del fields["id"]
    if writer is not None:
        job.stage("Writing")
        writer.write(replace(layer.features, fields=first | own | fields))
    return count


def _sheets(store: Store, tile: Tile) -> Iterator[Labels]:
    if (stored := store.load(f"polygons-{tile.number}", 3)) is not None:
        runs = pixel_runs(stored[0], stored[1], tile.core)
        runs[:, 0] = stored[2][runs[:, 0]]
        yield from sheets(runs, tile.core.shape)


def _measure_tile(image: Source, store: Store, tile: Tile) -> list[tuple[Array, Description, Borders]]:
    """For each sheet of features that do not overlap: their numbers, and their measures in this tile."""
    if (stored := store.load(f"polygons-{tile.number}", 3)) is None:
        return []
    frame = tile.core.grown(1)
    inside = frame.clipped(image.grid.whole)
    runs = pixel_runs(stored[0], stored[1], inside) + (0, inside.row - frame.row, *[inside.column - frame.column] * 2)
    if not len(runs):
        return []
    runs[:, 0] = stored[2][runs[:, 0]]
    (values, valid), uppermost, measured = read_padded(image, frame), np.zeros(frame.shape, np.uint32), []
    paint_runs(runs, uppermost, True)
    for ids in sheets(runs, frame.shape):
        rows, columns = (np.flatnonzero(ids[1:-1, 1:-1].any(axis=axis)) for axis in (1, 0))
        if len(rows):
            box = np.s_[rows[0] : rows[-1] + 3, columns[0] : columns[-1] + 3]
            ids, places = np.ascontiguousarray(ids[box]), np.zeros(int(runs[-1, 0]) + 1, np.uint32)
            places[ids[1:-1, 1:-1]], places[0] = 1, 0
            numbers = np.flatnonzero(places).astype(np.int64)
            places[numbers] = np.arange(1, len(numbers) + 1)
            parts = places[ids[1:-1, 1:-1]]
            description = Description.of(parts, len(numbers), ids, values[box], valid[box])
            measured.append((numbers, description, Borders.of(parts, ids, np.ascontiguousarray(uppermost[box]))))
    return measured


def _sums_around(borders: Borders, traits: Array) -> Array:
    sums = np.zeros((len(traits), 2, traits.shape[1] + 1))
    for first in range(0, len(traits), _BATCH):
        rows = slice(*np.searchsorted(borders.owners, [first, first + _BATCH]))
        batch = Borders(borders.owners[rows] - first, borders.neighbours[rows], borders.lengths[rows])
        sums[first : first + _BATCH] = batch.sums(len(sums[first : first + _BATCH]), traits[batch.neighbours - 1])
    return sums
