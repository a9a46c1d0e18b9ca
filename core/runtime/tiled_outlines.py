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
from ..io.source import Source
from ..specs.common import MEMORY
from ..tiling.plan import RESERVED_MB, Tile, Tiling
from ..tiling.stitching import Segmentation, TileSegments
from ..tiling.store import Store
from .job import Job

#: What smoothing a block peaks at, where every pixel is a segment.
_BYTES_PER_BLOCK = 400 * BLOCK**2


@dataclass(frozen=True)
class Outlines:
    segmentation: Segmentation
    #: The marks of each block, where outlines are smoothed.
    store: Store | None

    @property
    def are_smoothed(self) -> bool:
        return self.store is not None

    def corners(self, tile: Tile, segments: TileSegments) -> Corners:
        if self.store is None:
            marks = self._junctions_around(tile.core)
        else:
            blocks = _blocks(self.segmentation).tiles_over(tile.core.grown(1))
            marks = [found[0] for block in blocks if (found := self.store.load(f"marks-{block.number}", 1))]
        return Corners.of(segments.labels, len(segments.ids) - 1, tile.core.origin, np.concatenate(marks))

    def _junctions_around(self, core: Window) -> list[Array]:
        """The marks of the junctions on the lines between this tile and others, which it cannot see by itself."""
        whole, marks = self.segmentation.tiling.whole, [np.empty((0, 3), np.int64)]
        framed = core.grown(1)
        strips = [framed._replace(row=row - 1, height=2) for row in (core.row, core.bottom) if 0 < row < whole.height]
        strips += [framed._replace(column=at - 1, width=2) for at in (core.column, core.right) if 0 < at < whole.width]
        for strip in strips:
            ids = self.segmentation.read(strip)
            a, b, c, d = ids[:-1, :-1], ids[:-1, 1:], ids[1:, :-1], ids[1:, 1:]
            rows, columns = np.nonzero(np.sum([a != b, b != d, d != c, c != a], axis=0) > 2)
            marks.append(np.column_stack([rows + strip.row + 1, columns + strip.column + 1, np.full(len(rows), KEPT)]))
        return marks


def plan_outlines(job: Job, segmentation: Segmentation, ground: Source | None) -> Outlines:
    """Smooth the borders by `OUTLINE_TOLERANCE`, if the job has one.

    Pixels of no segment are a background where `ground` is valid. Elsewhere they are no data, whose border stays.
    """
    if not (tolerance := job.values.get("OUTLINE_TOLERANCE")):
        return Outlines(segmentation, None)
    store, budget = job.new_store(), (job.values.get("MEMORY", MEMORY.default) - RESERVED_MB) << 20
    blocks = _blocks(segmentation, max(min(budget // _BYTES_PER_BLOCK, 4 * segmentation.tiling.at_once), 1))
    for _ in job.map_tiles("Smoothing", partial(_smooth_block, segmentation, ground, tolerance, store), blocks, 0):
        pass
    return Outlines(segmentation, store)


def _blocks(segmentation: Segmentation, at_once: int = 1) -> Tiling:
    return Tiling(segmentation.tiling.whole, BLOCK, BLOCK, 0, at_once)


def _smooth_block(
    segmentation: Segmentation, ground: Source | None, tolerance: float, store: Store, block: Tile
) -> None:
    ids = segmentation.read(block.core)
    if ids.any() and not ids.all():
        # Reading by tiles keeps to the memory that was planned for the bands.
        for part in (tile.core.clipped(block.core) for tile in segmentation.tiling.tiles_over(block.core)):
            own = ids[part.within(block.core)]
            own[(own == 0) & (True if ground is None or own.all() else ~ground.read_exact(part)[1])] = FIXED
    store.save(f"marks-{block.number}", block_marks(ids, block.core, tolerance))
