"""Statistics of any raster for any labels, from file to file."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array, Image, Labels, Mask
from ..base.errors import GirihError
from ..base.segments.outlines import Corners, Rings
from ..base.windows import Window
from ..io.geometry import WKB_MULTIPOLYGON, to_polygons
from ..io.ids import IdRaster, read_padded
from ..io.source import Source
from ..io.vector_writer import Features
from ..methods.metrics.description import Description, neighbour_counts, neighbour_pairs
from ..methods.metrics.tally import group_rows
from ..runtime.job import Job
from ..runtime.tiled_segments import classify_tiles, plan_segments
from ..tiling.plan import Tile
from ..tiling.stitching import Segmentation

_BYTES_PER_FEATURE, _BYTES_PER_BAND = 200, 48


@dataclass(frozen=True)
class _Part:
    """One tile's share of one connected piece of a segment."""

    piece: int
    corners: Array
    description: Description
    neighbours: Array


@dataclass(frozen=True)
class _Describer:
    labels: IdRaster
    image: Source
    pieces: Segmentation
    metres: tuple[float, float, float]
    #: The ids, in order, that have several parts, and the last tile of each.
    split_ids: Array
    last_tiles: Array
    multipart: bool

    def describe(self, tile: Tile) -> tuple[Features | None, list[tuple[int, int, _Part]]]:
        """The features that this tile holds whole, and (last tile, id, part) for the rest."""
        found = self.pieces.segments_in(tile)
        if found is None or len(found.ids) == 1:
            return None, []
        ids, framed = found.classes[1:], self.labels.read(tile.core.grown(1))[0]
        description = Description.of(found.labels, len(ids), framed, *read_padded(self.image, tile.core.grown(1)))
        corners, pairs = Corners.of(found.labels, len(ids), tile.core.origin), neighbour_pairs(framed)
        whole = ~np.isin(ids, self.split_ids)
        counts, firsts = neighbour_counts(pairs, ids), np.searchsorted(pairs, ids.astype(np.uint64) << np.uint64(32))
        parts, told = [], set()
        for at, last_tile in zip(np.flatnonzero(~whole), self.last_tiles[np.searchsorted(self.split_ids, ids[~whole])]):
            # The pairs are those of the id, so one of its parts in a tile carries them all.
            neighbours = pairs[firsts[at] : firsts[at] + counts[at] * (ids[at] not in told)].copy()
            told.add(ids[at])
            part = _Part(int(found.ids[at + 1]), corners.points_of(at), description.select(np.array([at])), neighbours)
            parts.append((int(last_tile), int(ids[at]), part))
        one_each = np.ones(np.count_nonzero(whole), np.int64)
        return self.features(
            ids[whole], corners.select(whole), one_each, description.select(whole), counts[whole]
        ), parts

    def join(self, segments: dict[int, list[_Part]]) -> Features:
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
        pairs = np.unique(np.concatenate([part.neighbours for parts in segments.values() for part in parts]))
        corners = Corners.of_wholes(outlines)
        return self.features(ids, corners, np.array(piece_counts), description, neighbour_counts(pairs, ids))

    def features(
        self, ids: Array, corners: Corners, piece_counts: Array, description: Description, neighbours: Array
    ) -> Features:
        """Each segment takes the next `piece_counts` of the pieces in `corners`."""
        wkb, offsets, shape = to_polygons(Rings.of(corners), self.image.grid, self.metres)
        if self.multipart:
            firsts = np.cumsum(piece_counts) - piece_counts
            wkb, offsets = _as_multipolygons(wkb, offsets, firsts, piece_counts)
            shape = _shape_of_wholes(shape, firsts)
        fields = {"id": ids.astype(np.int64) - self.labels.shift, "pixels": description.pixels, **shape}
        fields["neighbours"] = neighbours
        return Features(wkb, offsets, fields | description.band_fields(self.image.band_numbers))


def run(job: Job) -> dict[str, Any]:
    labels = IdRaster.of(job.open("LABELS", categorical=True))
    grid = labels.source.grid
    image = job.align(job.open_input(), grid)
    image.require_data()
    tiling = plan_segments(job, image, 70 + 28 * image.band_count, halo=0, largest=1024)
    pieces = classify_tiles(job, labels.source, partial(_read_ids, labels), tiling, stage="Reading labels", until=0.2)
    if not pieces.count:
        raise GirihError(f"{job['LABELS']} holds no segment; choose a raster of ids above 0.")
    tile_ids = [ids for _, ids in job.map_tiles("Listing segments", partial(_ids_in, pieces), tiling, 0.25)]
    count, split_ids, last_tiles = _census(tile_ids)
    del tile_ids
    describer = _Describer(labels, image, pieces, grid.metres(), split_ids, last_tiles, pieces.count > count)
    job.require_space(count * (_BYTES_PER_FEATURE + _BYTES_PER_BAND * image.band_count))
    if (writer := job.outputs.polygons("OUTPUT", grid, multipart=describer.multipart)) is not None:
        unfinished: dict[int, dict[int, list[_Part]]] = {}
        for tile, (whole, parts) in job.map_tiles("Describing", describer.describe, tiling, 0.99):
            if whole is not None:
                writer.write(whole)
            for last_tile, segment, part in parts:
                unfinished.setdefault(last_tile, {}).setdefault(segment, []).append(part)
            if tile.number in unfinished:
                writer.write(describer.join(unfinished.pop(tile.number)))
    return {"SEGMENT_COUNT": count}


def _read_ids(labels: IdRaster, image: Image, valid: Mask, window: Window) -> Labels:
    # The image is in single precision, which would merge ids above 2 ** 24.
    return labels.read(window)[0]


def _ids_in(pieces: Segmentation, tile: Tile) -> Array:
    found = pieces.segments_in(tile)
    return np.empty(0, np.uint32) if found is None else found.classes[1:]


def _census(tile_ids: Sequence[Array]) -> tuple[int, Array, Array]:
    """From the id of each part in each tile: the number of ids, those with several parts, and their last tiles."""
    ids = np.concatenate(tile_ids)
    order, starts = group_rows(ids)
    ends = np.r_[starts[1:], len(ids)]
    last_parts = order[ends[ends - starts > 1] - 1]
    return len(starts), ids[last_parts], np.searchsorted(np.cumsum(list(map(len, tile_ids))), last_parts, "right")


def _as_multipolygons(wkb: Array, offsets: Array, firsts: Array, counts: Array) -> tuple[Array, Array]:
    headers = np.zeros(len(firsts), [("little_endian", "u1"), ("kind", "<u4"), ("count", "<u4")])
    headers["little_endian"], headers["kind"], headers["count"] = 1, WKB_MULTIPOLYGON, counts
    wrapped = np.insert(wkb, np.repeat(offsets[firsts], headers.itemsize), headers.view(np.uint8))
    return wrapped, np.r_[offsets[firsts] + headers.itemsize * np.arange(len(firsts)), len(wrapped)]


def _shape_of_wholes(pieces: dict[str, Array], firsts: Array) -> dict[str, Array]:
    """Areas and perimeters add up. Elongation is the pieces' mean, weighted by area."""
    area, perimeter = np.add.reduceat(pieces["area"], firsts), np.add.reduceat(pieces["perimeter"], firsts)
    elongation = np.add.reduceat(pieces["elongation"] * pieces["area"], firsts) / area
    return {"area": area, "perimeter": perimeter, "compact": 4 * np.pi * area / perimeter**2, "elongation": elongation}
