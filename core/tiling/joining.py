"""Joins the pieces of all tiles into segments with scene-wide ids, a row of tiles at a time.

Pieces are numbered through the scene from 1, and a segment's root is its lowest piece. Only the pieces on a seam are
looked at, and they are held only while a later row can still change their segment. So the memory follows the scene's
width, and not its area.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import GirihError
from ..base.kernels import kernel
from ..base.segments.pieces import find_root, unite
from .plan import Tiling
from .seams import Seam
from .stitching import Segmentation
from .store import Store

LARGEST_SEGMENT_COUNT = 2**32 - 2

# Types are named, since on Windows NumPy 1's own integer has 32 bits.
_NONE = np.empty(0, np.int64)


class _Unsettled(NamedTuple):
    """The fields of a `Seam`, in scene-wide numbers."""

    pieces: Array = _NONE
    sizes: Array = _NONE
    uncut_sizes: Array = _NONE
    joins: Array = _NONE.reshape(0, 2)
    false_borders: Array = _NONE.reshape(0, 3)


def join_seams(store: Store, tiling: Tiling, seams: Iterable[Seam | None], min_size: int) -> Segmentation:
    """Takes each tile's seam in raster order, and stores each tile's ids."""
    firsts, present = np.zeros(tiling.count + 1, np.int64), np.zeros(tiling.count, bool)
    bottoms: list[Array | None] = [None] * tiling.columns
    held, beside, absorbed = [_Unsettled()], None, 0
    batches_of_row: dict[int, list[str]] = defaultdict(list)
    for number, seam in enumerate(seams):
        row, column = divmod(number, tiling.columns)
        firsts[number + 1], present[number] = firsts[number] + (seam.count if seam else 0), seam is not None
        if seam is not None:
            core = tiling.tile(number).core
            rim = [_line(bottoms[column], core.width * (row > 0)), _line(beside, core.height * (column > 0))]
            held.append(_in_scene(seam, firsts[number], np.concatenate(rim)))
        bottoms[column] = None if seam is None else _numbered(seam.bottom, firsts[number])
        beside = None if seam is None else _numbered(seam.right, firsts[number])
        if column + 1 < tiling.columns:
            continue
        open_lines = [line for line in bottoms if line is not None and number + 1 < tiling.count]
        pieces, roots, rest = _settle(held, np.concatenate([_NONE, *open_lines]), tiling, min_size)
        held, absorbed = [rest], absorbed + int(np.count_nonzero(roots != pieces))
        tiles = np.searchsorted(firsts[: number + 2], pieces) - 1
        last_tiles = _last_tiles(np.searchsorted(pieces, roots), tiles)
        for own_row in np.unique(tiles // tiling.columns).tolist():
            own = slice(*np.searchsorted(tiles, [own_row * tiling.columns, (own_row + 1) * tiling.columns]))
            batches_of_row[own_row].append(f"settled-{own_row}-{row}")
            store.save(batches_of_row[own_row][-1], np.column_stack([pieces[own], roots[own], last_tiles[own]]))
    count = int(firsts[-1]) - absorbed
    if count > LARGEST_SEGMENT_COUNT:
        raise GirihError(f"There are {count} segments, more than a label raster can number; make them larger.")
    _store_ids(store, tiling, firsts, present, batches_of_row)
    return Segmentation(store, tiling, count)


def _numbered(line: Array, first: np.int64) -> Array:
    return np.where(line > 0, line.astype(np.int64) + first, 0)


def _line(pieces: Array | None, length: int) -> Array:
    return np.zeros(length, np.int64) if pieces is None else pieces[:length]


def _in_scene(seam: Seam, first: np.int64, rim: Array) -> _Unsettled:
    names = np.concatenate([first + np.arange(seam.count + 1, dtype=np.int64), rim])
    borders = np.column_stack([names[seam.false_borders[:, :2]], seam.false_borders[:, 2]])
    return _Unsettled(names[seam.pieces], seam.sizes, seam.uncut_sizes, names[seam.joins], borders)


def _settle(
    held: Sequence[_Unsettled], frontier: Array, tiling: Tiling, min_size: int
) -> tuple[Array, Array, _Unsettled]:
    """The pieces that nothing beyond the `frontier` can change, their roots, and the rest."""
    pieces, sizes, uncut_sizes, joins, borders = (np.concatenate(field) for field in zip(*held))
    # From here on, a piece goes by its place in the sorted list.
    roots = _join(np.arange(len(pieces), dtype=np.int64), np.searchsorted(pieces, joins))
    borders[:, :2] = np.searchsorted(pieces, borders[:, :2])
    is_open = np.zeros(len(pieces), bool)
    is_open[roots[np.searchsorted(pieces, np.unique(frontier[frontier > 0]))]] = True
    view_pixels = (tiling.tile_height + 2 * tiling.halo) * (tiling.tile_width + 2 * tiling.halo)
    may_be_scrap = _scraps(roots, sizes, uncut_sizes, min_size)
    may_be_scrap |= is_open & (np.bincount(roots, sizes, len(roots)) < view_pixels)
    borders = borders[may_be_scrap[roots[borders[:, 0]]]]
    groups, waits = _join(roots, borders[:, :2]), np.zeros(len(pieces), bool)
    waits[groups[is_open]] = True
    waits = waits[groups]
    waiting_borders = borders[waits[borders[:, 0]]]
    waiting_borders[:, :2] = pieces[waiting_borders[:, :2]]
    waiting_joins = np.column_stack([pieces[waits], pieces[roots[waits]]])
    rest = _Unsettled(pieces[waits], sizes[waits], uncut_sizes[waits], waiting_joins, waiting_borders)
    roots = _absorb_scraps(roots, borders[~waits[borders[:, 0]]], sizes, uncut_sizes, min_size)
    return pieces[~waits], pieces[roots[~waits]], rest


def _scraps(roots: Array, sizes: Array, uncut_sizes: Array, min_size: int) -> Array:
    """Which roots hold only what is left of a segment that mostly went to another tile's segments."""
    size, uncut = np.bincount(roots, sizes, len(roots)), np.zeros(len(roots), np.int64)
    np.maximum.at(uncut, roots, uncut_sizes)
    return np.asarray((2 * size < uncut) | (size < np.minimum(uncut, min_size)))


def _absorb_scraps(roots: Array, borders: Array, sizes: Array, uncut_sizes: Array, min_size: int) -> Array:
    """A scrap follows the rest of its segment, across its longest false border."""
    while len(borders):
        own, facing = roots[borders[:, :2].T].astype(np.int64)
        kept = _scraps(roots, sizes, uncut_sizes, min_size)[own] & (own != facing)
        borders = borders[kept]
        keys, inverse = np.unique(own[kept] << 32 | facing[kept], return_inverse=True)
        keys = keys[np.lexsort((-np.bincount(inverse, borders[:, 2], len(keys)), keys >> 32))]
        longest = keys[np.unique(keys >> 32, return_index=True)[1]]
        roots = _join(roots, np.column_stack([longest >> 32, longest & 0xFFFFFFFF]))
    return roots


def _last_tiles(roots: Array, tiles: Array) -> Array:
    """For each piece, the last tile of its segment; -1 where that lies in one tile."""
    last = np.zeros(len(roots), np.int64)
    np.maximum.at(last, roots, tiles)
    return np.where(last[roots] > tiles[roots], last[roots], -1)


def _store_ids(store: Store, tiling: Tiling, firsts: Array, present: Array, batches: dict[int, list[str]]) -> None:
    """An id is the number of the segment's root, less the pieces before it that are no roots."""
    earlier_roots, absorbed = _NONE.reshape(0, 3), 0
    for row, start in enumerate(range(0, tiling.count, tiling.columns)):
        settled = np.concatenate([_NONE.reshape(0, 3), *(store.take(name, 1)[0] for name in batches.pop(row, ()))])
        pieces, roots, last_tiles = settled[np.argsort(settled[:, 0])].T
        is_absorbed = roots != pieces
        absorbed_before = absorbed + np.r_[0, np.cumsum(is_absorbed, dtype=np.int64)]
        own_roots = np.column_stack([pieces, pieces - absorbed_before[:-1], last_tiles])[~is_absorbed]
        known = np.concatenate([earlier_roots, own_roots])
        ids = known[np.searchsorted(known[:, 0], roots), 1]
        # A negative id marks a piece that takes another's number.
        ids[is_absorbed] *= -1
        for number in start + np.flatnonzero(present[start : start + tiling.columns]):
            own = slice(*np.searchsorted(pieces, firsts[number : number + 2], "right"))
            offset = np.array([firsts[number] - absorbed_before[own.start]])
            store.save(f"ids-{number}", offset, pieces[own] - firsts[number], ids[own], last_tiles[own])
            store.discard(f"view-{number}")
        earlier_roots, absorbed = known[known[:, 2] >= start + tiling.columns], int(absorbed_before[-1])


def _join(roots: Array, pairs: Array) -> Array:
    return _join_pairs(roots.astype(np.int64), np.ascontiguousarray(pairs, np.int64)) if len(pairs) else roots


@kernel
def _join_pairs(parent: Array, pairs: Array) -> Array:
    for pair in range(len(pairs)):
        unite(parent, pairs[pair, 0], pairs[pair, 1])
    for node in range(len(parent)):
        parent[node] = find_root(parent, node)
    return parent
