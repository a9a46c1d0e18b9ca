"""The corners of each tile's segments, marked so that neighbours get the same vertices, smoothed or not."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..base.arrays import Array
from ..base.segments.arcs import FIXED
from ..base.segments.outlines import KEPT, Corners
from ..base.segments.smooth_outlines import BLOCK, block_marks
from ..base.windows import Window
from ..io.raster.source import Source
from ..runtime.job import Job
from ..specs.common import MEMORY
from ..tiling.plan import RESERVED_MB, Tile, Tiling
from ..tiling.stitching import Segmentation, TileSegments
from ..tiling.store import Store

#: What smoothing a block peaks at, where every pixel is a segment.
_BYTES_PER_TASK = 400 * BLOCK**2


@dataclass(frozen=True)
class Outlines:
    segmentation: Segmentation
    #: The marks of each block where outlines are smoothed, and otherwise the ids along each tile's rim.
    store: Store
    are_smoothed: bool

    def corners(self, tile: Tile, segments: TileSegments) -> Corners:
        if self.are_smoothed:
            blocks = _blocks(self.segmentation).tiles_over(tile.core.grown(1))
            marks = [found[0] for block in blocks if (found := self.store.load(f"marks-{block.number}", 1))]
        else:
            marks = self._junctions_around(tile.core)
        return Corners.of(segments.labels, len(segments.ids) - 1, tile.core.origin, np.concatenate(marks))

    def _junctions_around(self, core: Window) -> list[Array]:
        """The marks of the junctions on the lines between this tile and others, which it cannot see by itself."""
        framed, marks = core.grown(1), []
        rims = [
            (line, ids)
            for tile in self.segmentation.tiling.tiles_over(framed)
            for line, ids in zip(_rim(tile.core), self.store.load(f"rim-{tile.number}", 4) or ())
        ]
        strips = [framed._replace(row=row - 1, height=2) for row in (core.row, core.bottom)]
        strips += [framed._replace(column=column - 1, width=2) for column in (core.column, core.right)]
        for strip in strips:
            ids = np.zeros(strip.shape, np.uint32)
            for line, line_ids in rims:
                if (part := line.clipped(strip)).pixels:
                    ids[part.within(strip)] = line_ids[part.within(line)]
            a, b, c, d = ids[:-1, :-1], ids[:-1, 1:], ids[1:, :-1], ids[1:, 1:]
            rows, columns = np.nonzero(np.sum([a != b, b != d, d != c, c != a], axis=0) > 2)
            marks.append(np.column_stack([rows + strip.row + 1, columns + strip.column + 1, np.full(len(rows), KEPT)]))
        return marks


def plan_outlines(job: Job, segmentation: Segmentation, ground: Source | None) -> Outlines:
    """Smooth the borders by `OUTLINE_TOLERANCE`, if the job has one.

    Pixels of no segment are a background where `ground` is valid. Elsewhere they are no data, whose border stays.
    """
    store, tiling = job.new_store(), segmentation.tiling
    if tolerance := job.values.get("OUTLINE_TOLERANCE"):
        budget = (job.values.get("MEMORY", MEMORY.default) - RESERVED_MB) << 20
        at_once = max(min(budget // _BYTES_PER_TASK, 2 * tiling.at_once), 1)
        task = partial(_smooth_blocks, segmentation, ground, tolerance, store)
        list(job.map_tiles("Smoothing", task, Tiling(tiling.whole, 2 * BLOCK, 2 * BLOCK, 0, at_once), 0))
    elif tiling.count > 1:
        list(job.map_tiles("Outlining", partial(_save_rim, segmentation, store), tiling, 0))
    return Outlines(segmentation, store, bool(tolerance))


def _rim(core: Window) -> list[Window]:
    rows = [core._replace(row=row, height=1) for row in (core.row, core.bottom - 1)]
    return rows + [core._replace(column=column, width=1) for column in (core.column, core.right - 1)]


def _save_rim(segmentation: Segmentation, store: Store, tile: Tile) -> None:
    if (found := segmentation.segments_in(tile)) is not None:
        store.save(f"rim-{tile.number}", *(found.ids[found.labels[line.within(tile.core)]] for line in _rim(tile.core)))


def _blocks(segmentation: Segmentation) -> Tiling:
    return Tiling(segmentation.tiling.whole, BLOCK, BLOCK, 0, 1)


def _smooth_blocks(
    segmentation: Segmentation, ground: Source | None, tolerance: float, store: Store, square: Tile
) -> None:
    """Four blocks make a task, since reading any part of a tile loads all of it."""
    ids = segmentation.read(square.core)
    if not ids.any():
        return
    # Reading by tiles keeps to the memory that was planned for the bands.
    for part in (tile.core.clipped(square.core) for tile in segmentation.tiling.tiles_over(square.core)):
        if not (own := ids[part.within(square.core)]).all():
            own[(own == 0) & (ground is None or ~ground.read_exact(part)[1])] = FIXED
    for block in _blocks(segmentation).tiles_over(square.core):
        store.save(f"marks-{block.number}", block_marks(ids[block.core.within(square.core)], block.core, tolerance))
