"""A scene's segments once its tiles are joined."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, Labels
from ..base.windows import Window
from .plan import Tile, Tiling
from .store import Store, from_runs


@dataclass(frozen=True)
class TileSegments:
    """The segments in one tile's core."""

    #: Numbers from 1, for this tile alone. The arrays below are indexed by them.
    labels: Labels
    ids: Array
    #: For a segment that is in several tiles, the number of the last; otherwise -1.
    last_tile: Array
    #: Where the segments are pieces of classes, each one's class.
    classes: Array


@dataclass(frozen=True)
class Segmentation:
    """A whole scene's segments, kept on disk. It can go to other threads and computers."""

    store: Store
    tiling: Tiling
    count: int

    def read(self, window: Window) -> Labels:
        """The ids in any window."""
        labels = np.zeros(window.shape, np.uint32)
        for tile in self.tiling.tiles_over(window):
            if (saved := self._load(tile)) is not None:
                starts, ends, pieces, _, ids, _ = saved
                part = tile.core.clipped(window)
                labels[part.within(window)] = from_runs(starts, ends, ids[pieces], part.within(tile.core))
        return labels

    def segments_in(self, tile: Tile) -> TileSegments | None:
        if (saved := self._load(tile)) is None:
            return None
        starts, ends, pieces, classes, ids, last_tile = saved
        ids, first, number = np.unique(ids, return_index=True, return_inverse=True)
        labels = from_runs(starts, ends, number.astype(np.uint32)[pieces], tile.core.within(tile.core))
        return TileSegments(labels, ids, last_tile[first], classes[first])

    def _load(self, tile: Tile) -> list[Array] | None:
        pieces, table = self.store.load(f"pieces-{tile.number}", 4), self.store.load(f"ids-{tile.number}", 4)
        if pieces is None or table is None:
            return None
        (offset,), joined, joined_ids, joined_last_tile = table
        is_new = np.ones(len(pieces[3]), bool)
        is_new[0], is_new[joined[joined_ids < 0]] = False, False
        ids, last_tile = offset + np.cumsum(is_new, dtype=np.int64), np.full(len(is_new), -1)
        ids[0], ids[joined], last_tile[joined] = 0, np.abs(joined_ids), joined_last_tile
        return [*pieces, ids.astype(np.uint32), last_tile]
