"""Describes the segments of a label raster: one pass measures each tile, and a second looks at the neighbours."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.errors import GirihError
from ...base.segments.moments import add_moments
from ...base.segments.outlines import Corners, Rings
from ...base.windows import Window
from ...io.geo.ground import Ground
from ...io.raster.ids import IdRaster, read_padded
from ...io.raster.source import Source
from ...io.vector.features import Features
from ...io.vector.geometry import as_multipolygons, shapes_of_wholes, to_polygons
from ...io.vector.shards import Delivery, LayerParts, deliver, take
from ...methods.metrics.description import Description
from ...methods.metrics.surroundings import Borders, neighbour_counts
from ...methods.metrics.tally import group_rows
from ...pipeline.outlines import Outlines, plan_outlines
from ...pipeline.segment import classify_tiles, plan_segments
from ...runtime.job import Job
from ...tiling.plan import Tile
from ...tiling.stitching import Segmentation
from ...tiling.store import Store
from .context import Parents
from .fields import Attributes

_BYTES_PER_FEATURE, _BYTES_PER_BAND = 280, 56


@dataclass(frozen=True)
class _TileMeasures:
    """One tile's share of one connected piece of a segment."""

    piece: int
    corners: Array
    description: Description
    pairs: Array
    around: Array


@dataclass(frozen=True)
class _LabelDescriber:
    attributes: Attributes
    #: What was added to the file's ids.
    shift: int
    ground: Ground
    outlines: Outlines
    store: Store
    #: The ids, in order, that have several parts, and the last tile of each.
    split_ids: Array
    last_tiles: Array
    multipart: bool
    parents: Parents | None

    def describe(self, tile: Tile) -> tuple[Features | None, list[tuple[int, int, _TileMeasures]]]:
        """The features that this tile holds whole, and (last tile, id, part) for the rest."""
        found, stored = self.outlines.segmentation.segments_in(tile), self.store.load(f"measures-{tile.number}", 6)
        if found is None or stored is None:
            return None, []
        ids, description, borders = stored[0], Description(*stored[1:3]), Borders(*stored[3:])
        corners, pairs = self.outlines.corners(tile, found), borders.pairs(ids)
        around = borders.sums(len(ids), self._traits_of(borders.neighbours, tile))
        whole = ~np.isin(ids, self.split_ids)
        counts, firsts = neighbour_counts(pairs, ids), np.searchsorted(pairs, ids.astype(np.uint64) << np.uint64(32))
        parts, told = [], set()
        for at, last_tile in zip(np.flatnonzero(~whole), self.last_tiles[np.searchsorted(self.split_ids, ids[~whole])]):
            # The pairs are those of the id, so one of its parts in a tile carries them all.
            own_pairs = pairs[firsts[at] : firsts[at] + counts[at] * (ids[at] not in told)].copy()
            told.add(ids[at])
            row = description.select(np.array([at]))
            part = _TileMeasures(int(found.ids[at + 1]), corners.points_of(at), row, own_pairs, around[at].copy())
            parts.append((int(last_tile), int(ids[at]), part))
        one_each = np.ones(np.count_nonzero(whole), np.int64)
        return self._features(
            ids[whole], corners.select(whole), one_each, description.select(whole), counts[whole], around[whole]
        ), parts

    def join(self, segments: dict[int, list[_TileMeasures]]) -> Features:
        """The features of segments, by id, whose parts have all come in."""
        outlines: list[list[Array]] = []
        piece_counts = []
        for parts in segments.values():
            by_piece = defaultdict(list)
            for part in parts:
                by_piece[part.piece].append(part.corners)
            outlines += by_piece.values()
            piece_counts.append(len(by_piece))
        ids = np.array(list(segments), np.uint32)
        description = Description.of_wholes([[part.description for part in parts] for parts in segments.values()])
        pairs = np.unique(np.concatenate([part.pairs for parts in segments.values() for part in parts]))
        around = np.array([sum(part.around for part in parts) for parts in segments.values()])
        corners, counts = Corners.of_wholes(outlines), neighbour_counts(pairs, ids)
        return self._features(ids, corners, np.array(piece_counts), description, counts, around)

    def _traits_of(self, wanted: Array, tile: Tile) -> Array:
        """A row for each id. One that touches this tile has several parts, or lies whole in it or right beside it."""
        tiles = self.outlines.segmentation.tiling.tiles_over(tile.core.grown(1))
        distinct, inverse = np.unique(wanted, return_inverse=True)
        moments = np.zeros((len(distinct), 1 + 3 * len(self.attributes.band_numbers)))
        # The rows of whole segments come last, and replace those of their parts.
        for name in (*(f"measures-{near.number}" for near in tiles), "split"):
            if (stored := self.store.load(name, 2)) is not None:
                is_wanted = np.isin(stored[0], distinct)
                moments[np.searchsorted(distinct, stored[0][is_wanted])] = stored[1][is_wanted]
        return self.attributes.traits(moments)[inverse]

    def _features(
        self, ids: Array, corners: Corners, piece_counts: Array, description: Description, counts: Array, around: Array
    ) -> Features:
        """Each segment takes the next `piece_counts` of the pieces in `corners`."""
        wkb, offsets, shapes = to_polygons(Rings.of(corners), self.ground, self.outlines.are_smoothed)
        if self.multipart:
            firsts = np.cumsum(piece_counts) - piece_counts
            wkb, offsets = as_multipolygons(wkb, offsets, firsts, piece_counts)
            shapes = shapes_of_wholes(shapes, firsts)
        fields = self.attributes.fields(ids.astype(np.int64) - self.shift, shapes, description, counts, around)
        return Features(wkb, offsets, fields | (self.parents.fields(ids) if self.parents else {}), ids)


def describe_labels(job: Job, labels: IdRaster, image: Source, attributes: Attributes) -> int:
    """Write `OUTPUT` for an image that is on the labels' grid. Returns the number of segments."""
    tiling, store = plan_segments(job, image, 70 + 36 * image.band_count, halo=0, largest=1024), job.new_store()
    parents = Parents.find(job, image.grid, tiling, partial(_sheets, labels), None) if job["PARENTS"] else None
    pieces = classify_tiles(job, labels.source, partial(_read_ids, labels), tiling, stage="Reading labels", until=0.2)
    if not pieces.count:
        raise GirihError(f"{job['LABELS']} holds no segment; choose a raster of ids above 0.")
    job.require_space(pieces.count * (_BYTES_PER_FEATURE + 2 * _BYTES_PER_BAND * image.band_count))
    task = partial(_measure_tile, labels, image, pieces, store)
    tile_ids, balances = zip(*(found for _, found in job.map_tiles("Measuring", task, tiling, 0.6)))
    count, split_ids, last_tiles = _census(tile_ids)
    del tile_ids
    _pool_split(store, tiling.count, split_ids, image.band_count)
    has_background = sum(balances) > 0
    if has_background and job["OUTLINE_TOLERANCE"]:
        job.log(f"Most of {job['LABELS']} is an undeclared 0, so outlines against it are smoothed too.")
    outlines = plan_outlines(job, pieces, labels.source if has_background else None)
    ground, multipart = Ground.of(image.grid, job.log), pieces.count > count
    describer = _LabelDescriber(
        attributes, labels.shift, ground, outlines, store, split_ids, last_tiles, multipart, parents
    )
    if (writer := job.outputs.polygons("OUTPUT", image.grid, multipart=multipart)) is not None:
        unfinished: dict[int, dict[int, list[_TileMeasures]]] = {}
        describe = partial(_describe_tile, describer, writer.parts)
        for tile, (whole, parts) in job.map_tiles("Describing", describe, tiling, 0.99):
            if whole is not None:
                take(writer, whole)
            for last_tile, segment, part in parts:
                unfinished.setdefault(last_tile, {}).setdefault(segment, []).append(part)
            if tile.number in unfinished:
                writer.write(describer.join(unfinished.pop(tile.number)))
    return count


def _describe_tile(
    describer: _LabelDescriber, layer: LayerParts | None, tile: Tile
) -> tuple[Delivery | None, list[tuple[int, int, _TileMeasures]]]:
    whole, parts = describer.describe(tile)
    return None if whole is None else deliver(layer, f"tile-{tile.number}", whole), parts


def _sheets(labels: IdRaster, tile: Tile) -> list[Labels]:
    return [labels.read(tile.core)[0]]


def _read_ids(labels: IdRaster, image: Image, valid: Mask, window: Window) -> Labels:
    # The image is in single precision, which would merge ids above 2 ** 24.
    return labels.read(window)[0]


def _measure_tile(labels: IdRaster, image: Source, pieces: Segmentation, store: Store, tile: Tile) -> tuple[Array, int]:
    """Store the measures of a tile's parts. Returns their ids, and how far pixels of 0 outnumber those of segments."""
    framed, known = labels.read(tile.core.grown(1))
    balance = np.count_nonzero(known[1:-1, 1:-1]) - 2 * np.count_nonzero(framed[1:-1, 1:-1])
    if (found := pieces.segments_in(tile)) is None or len(found.ids) == 1:
        return np.empty(0, np.uint32), int(balance)
    ids = found.classes[1:]
    description = Description.of(found.labels, len(ids), framed, *read_padded(image, tile.core.grown(1)))
    borders = Borders.of(found.labels, framed, framed)
    store.save(f"measures-{tile.number}", ids, description.moments, description.tallies, *borders)
    return ids, int(balance)


def _census(tile_ids: Sequence[Array]) -> tuple[int, Array, Array]:
    """From the id of each part in each tile: the number of ids, those with several parts, and their last tiles."""
    ids = np.concatenate(tile_ids)
    order, starts = group_rows(ids)
    ends = np.r_[starts[1:], len(ids)]
    last_parts = order[ends[ends - starts > 1] - 1]
    return len(starts), ids[last_parts], np.searchsorted(np.cumsum(list(map(len, tile_ids))), last_parts, "right")


def _pool_split(store: Store, tile_count: int, split_ids: Array, bands: int) -> None:
    """Store the moments of the segments in several parts, which their neighbours need before they are written."""
    moments = np.zeros((len(split_ids), 1 + 3 * bands))
    for number in range(tile_count):
        if (stored := store.load(f"measures-{number}", 2)) is not None:
            is_split = np.isin(stored[0], split_ids)
            add_moments(moments, np.searchsorted(split_ids, stored[0][is_split]), stored[1][is_split])
    store.save("split", split_ids, moments)
