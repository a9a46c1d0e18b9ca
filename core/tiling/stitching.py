"""Joins the pieces of all tiles into segments with scene-wide ids."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, Labels
from ..base.errors import GirihError
from ..base.kernels import kernel
from ..base.segments.pieces import find_root, unite
from ..base.windows import Window
from .plan import Tile, Tiling
from .seams import Seam
from .store import Store, from_runs

LARGEST_SEGMENT_COUNT = 2**32 - 2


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


def join_seams(store: Store, tiling: Tiling, seams: Sequence[Seam | None], min_size: int) -> Segmentation:
    """Only pieces on a seam are held here, so the memory grows with the length of the tile lines."""
    present = {number: seam for number, seam in enumerate(seams) if seam is not None}
    if not present:
        return Segmentation(store, tiling, 0)
    # Types are named, since on Windows NumPy 1's own integer has 32 bits.
    firsts = np.cumsum([0] + [seam.count if seam else 0 for seam in seams], dtype=np.int64)
    # Pieces are numbered through the scene from 1; a node is a place in this sorted list of those on a seam.
    pieces = np.concatenate([firsts[number] + seam.pieces.astype(np.int64) for number, seam in present.items()])
    joins, borders = [], []
    for number, seam in present.items():
        own = firsts[number] + np.arange(seam.count + 1, dtype=np.int64)
        names = np.concatenate([own, *_rim(tiling, tiling.tile(number), seams, firsts)])
        joins.append(np.searchsorted(pieces, names[seam.joins]))
        ends = np.searchsorted(pieces, names[seam.false_borders[:, :2]])
        borders.append(np.column_stack([ends, seam.false_borders[:, 2]]))
    sizes = np.concatenate([seam.sizes for seam in present.values()])
    uncut_sizes = np.concatenate([seam.uncut_sizes for seam in present.values()])
    roots = _join(np.arange(len(pieces), dtype=np.int64), np.concatenate(joins))
    roots = _absorb_scraps(roots, np.concatenate(borders), sizes, uncut_sizes, min_size)

    is_absorbed = roots != np.arange(len(pieces))
    count = int(firsts[-1] - is_absorbed.sum())
    if count > LARGEST_SEGMENT_COUNT:
        raise GirihError(f"There are {count} segments, more than a label raster can number; make them larger.")
    ids = (pieces - np.cumsum(is_absorbed))[roots]
    tiles = np.searchsorted(firsts, pieces) - 1
    last_tile = np.zeros(len(pieces), np.int64)
    np.maximum.at(last_tile, roots, tiles)
    last_tile = np.where(last_tile[roots] > tiles[roots], last_tile[roots], -1)
    absorbed_before = np.r_[0, np.cumsum(is_absorbed)]
    for number, seam in present.items():
        start = int(np.searchsorted(tiles, number))
        own_nodes = slice(start, start + len(seam.pieces))
        offset = np.array([firsts[number] - absorbed_before[start]])
        # A negative id marks a piece that takes another's number.
        signed_ids = np.where(is_absorbed[own_nodes], -ids[own_nodes], ids[own_nodes])
        store.save(f"ids-{number}", offset, seam.pieces, signed_ids, last_tile[own_nodes])
        store.discard(f"view-{number}")
    return Segmentation(store, tiling, count)


def _rim(tiling: Tiling, tile: Tile, seams: Sequence[Seam | None], firsts: Array) -> list[Array]:
    """The scene-wide piece of each pixel in a tile's rim."""
    rim = []
    if tile.core.row:
        number = tile.number - tiling.columns
        above = seams[number]
        rim.append(np.zeros(tile.core.width, "i8") if above is None else firsts[number] + above.bottom.astype("i8"))
    if tile.core.column:
        number = tile.number - 1
        left = seams[number]
        rim.append(np.zeros(tile.core.height, "i8") if left is None else firsts[number] + left.right.astype("i8"))
    return rim


def _absorb_scraps(roots: Array, borders: Array, sizes: Array, uncut_sizes: Array, min_size: int) -> Array:
    """What is left of a segment that mostly went to another tile's segments follows it there."""
    while len(borders):
        size, uncut = np.bincount(roots, sizes, len(roots)), np.zeros(len(roots), np.int64)
        np.maximum.at(uncut, roots, uncut_sizes)
        is_scrap = (2 * size < uncut) | (size < np.minimum(uncut, min_size))
        own, facing = roots[borders[:, 0]].astype(np.int64), roots[borders[:, 1]].astype(np.int64)
        kept = is_scrap[own] & (own != facing)
        borders = borders[kept]
        keys, inverse = np.unique(own[kept] << 32 | facing[kept], return_inverse=True)
        keys = keys[np.lexsort((-np.bincount(inverse, borders[:, 2], len(keys)), keys >> 32))]
        longest = keys[np.unique(keys >> 32, return_index=True)[1]]
        roots = _join(roots, np.column_stack([longest >> 32, longest & 0xFFFFFFFF]))
    return roots


def _join(roots: Array, pairs: Array) -> Array:
    return _join_pairs(roots.astype(np.int64), np.ascontiguousarray(pairs, np.int64)) if len(pairs) else roots


@kernel
def _join_pairs(parent: Array, pairs: Array) -> Array:
    for pair in range(len(pairs)):
        unite(parent, pairs[pair, 0], pairs[pair, 1])
    for node in range(len(parent)):
        parent[node] = find_root(parent, node)
    return parent
