"""What each tile keeps of the overlapping segmentations around it, and which of its pieces go on next door.

Each tile segments its core and a halo: its view. A segment that a view sees whole, and that reaches the view's core,
is kept whole, halo and all; where two tiles want a pixel, the earlier has it. So the boundary between two tiles'
segments is one that the image drew. Only a segment that runs out of its view is cut at the tile line, and then joined
to the segment that the next view has in its place.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, Labels
from ..base.kernels import kernel
from ..base.segments.pieces import connected_pieces
from ..base.windows import Window
from .plan import Tile, Tiling
from .store import Store, from_runs, to_runs

#: Two views mean the same segment when it shares this much of the smaller one, where both see.
_SAME_SEGMENT = 0.5


@dataclass(frozen=True)
class Seam:
    """One tile's report. Its pieces count from 1, and its rim's pixels go on from there.

    The rim is the row above the core and then the column to its left, where the scene has them.
    """

    count: int
    #: (pairs, 2) that are one segment.
    joins: Array
    #: (pairs, 3): a piece, one that its own view took for the same segment, and the length of their boundary.
    false_borders: Array
    #: The pieces named here or in a later rim, their sizes, and the sizes of the segments that they are cut from.
    pieces: Array
    sizes: Array
    uncut_sizes: Array
    bottom: Array
    right: Array


@dataclass(frozen=True)
class _TileView:
    tile: Tile
    #: The part of the view that was loaded, and its labels, made unique among the views by adding `base`.
    window: Window
    labels: Labels
    base: int
    sizes: Array
    is_open: Array
    is_kept_whole: Array


def save_view(store: Store, tile: Tile, whole: Window, labels: Labels) -> None:
    labels, count = connected_pieces(labels)
    starts, ends, values = to_runs(labels)
    is_open, in_core = np.zeros(count + 1, bool), np.zeros(count + 1, bool)
    window = tile.window
    cut = (window.row > 0, window.bottom < whole.height, window.column > 0, window.right < whole.width)
    for is_cut, border in zip(cut, (labels[0], labels[-1], labels[:, 0], labels[:, -1])):
        is_open[border] |= is_cut
    sizes = _measure(starts, ends, values, *tile.core.moved(-window.row, -window.column), in_core)
    store.save(f"view-{tile.number}", starts, ends, values, sizes, is_open, in_core & ~is_open)


def save_classes(store: Store, tile: Tile, classes: Labels) -> None:
    store.save(f"view-{tile.number}", *to_runs(classes))


def cut_segments(store: Store, tiling: Tiling, atoms: Callable[[Window], Labels] | None, tile: Tile) -> Seam | None:
    """Save a tile's share of the views as pieces. No segment of `atoms` is left in two."""
    if tiling.count == 1 and atoms is None:
        return _keep_whole_view(store, tile)
    region = _with_rim(tile.core)
    reach = tile.window.grown(1).clipped(tiling.whole)
    near = [other for other in tiling.tiles_over(region.grown(tiling.halo)) if other.number <= tile.number]
    views = _load_views(store, near, reach)
    if not views or views[-1].tile != tile:
        return None
    owners = np.zeros(region.shape, np.uint32)
    for view in views:
        _claim(view, region, owners)
    nodes, sizes, owner_of = _cut(store, tile, region, owners)
    count = len(sizes) - 1
    joins = [_rim_joins(owners, nodes, count)]
    if atoms is not None:
        joins.append(_split_atoms(atoms(region), nodes))
    borders = [np.empty((0, 3), np.int64)]
    for view in views if len(views) > 1 else ():
        part = view.window.clipped(region)
        seen, inside = view.labels[part.within(view.window)], part.within(region)
        pairs, lengths = _count_pairs(_false_borders(seen, view.base, owners[inside], nodes[inside], count))
        borders.append(np.column_stack([pairs, lengths]))
        joins.append(_open_joins(view, views, pairs, owner_of))
    uncut = np.concatenate([view.sizes for view in views])[owner_of]
    return _report(nodes[tile.core.within(region)], sizes, np.concatenate(joins), np.concatenate(borders), uncut)


def cut_classes(store: Store, tiling: Tiling, tile: Tile) -> Seam | None:
    """Save a tile's pieces of equal class."""
    region = _with_rim(tile.core)
    classes = np.zeros(region.shape, np.uint32)
    for other in reversed(tiling.tiles_over(region)):
        if (runs := store.load(f"view-{other.number}", 3)) is not None:
            part = other.core.clipped(region)
            classes[part.within(region)] = from_runs(runs[0], runs[1], runs[2], part.within(other.core))
        elif other == tile:
            return None
    nodes, sizes, class_of = _cut(store, tile, region, classes)
    no_borders, uncut = np.empty((0, 3), np.int64), np.zeros(len(class_of), np.int64)
    joins = _rim_joins(classes, nodes, len(sizes) - 1)
    return _report(nodes[tile.core.within(region)], sizes, joins, no_borders, uncut)


def _keep_whole_view(store: Store, tile: Tile) -> Seam | None:
    if (view := store.load(f"view-{tile.number}", 4)) is None:
        return None
    count, none = len(view[3]) - 1, np.empty(0, np.int64)
    store.save(f"pieces-{tile.number}", *view[:3], np.arange(count + 1, dtype=np.uint32))
    bottom, right = (np.zeros(length, np.uint32) for length in tile.core.shape[::-1])
    return Seam(count, none.reshape(0, 2), none.reshape(0, 3), none, none, none, bottom, right)


def _with_rim(core: Window) -> Window:
    up, left = min(core.row, 1), min(core.column, 1)
    return Window(core.row - up, core.column - left, core.height + up, core.width + left)


def _load_views(store: Store, tiles: list[Tile], reach: Window) -> list[_TileView]:
    views, base = [], 0
    for tile in tiles:
        if (saved := store.load(f"view-{tile.number}", 6)) is not None:
            part = tile.window.clipped(reach)
            labels = from_runs(saved[0], saved[1], saved[2], part.within(tile.window))
            views.append(_TileView(tile, part, labels, base, saved[3], saved[4], saved[5]))
            base += len(saved[3])
    return views


def _claim(view: _TileView, region: Window, owners: Labels) -> None:
    part = view.window.clipped(region)
    labels, free = view.labels[part.within(view.window)], owners[part.within(region)]
    core = view.tile.core.clipped(part)
    wanted = np.ones(part.shape, bool) if core == part else view.is_kept_whole[labels]
    if core.pixels:
        wanted[core.within(part)] = True
    np.add(labels, np.uint32(view.base), out=free, where=wanted & (free == 0) & (labels != 0))


def _cut(store: Store, tile: Tile, region: Window, owners: Labels) -> tuple[Labels, Array, Array]:
    """(the region as pieces and rim pixels, the size of each piece, the owner of each piece and rim pixel)."""
    core = tile.core.within(region)
    pieces, count = connected_pieces(owners[core])
    nodes = np.zeros(region.shape, np.uint32)
    nodes[core] = pieces
    up, left = core[0].start, core[1].start
    above, beside = up * tile.core.width, left * tile.core.height
    nodes[:up, left:] = (count + 1 + np.arange(above)).reshape(up, tile.core.width)
    nodes[up:, :left] = (count + 1 + above + np.arange(beside)).reshape(tile.core.height, left)
    nodes[:up][owners[:up] == 0] = 0
    nodes[:, :left][owners[:, :left] == 0] = 0
    owner_of = _owner_of(nodes, owners, count + 1 + above + beside)
    runs = to_runs(pieces)
    store.save(f"pieces-{tile.number}", *runs, owner_of[: count + 1])
    return nodes, _measure(*runs, 0, 0, 0, 0, np.zeros(count + 1, bool)), owner_of


def _rim_joins(owners: Labels, nodes: Labels, count: int) -> Array:
    pairs = [np.empty((0, 2), np.uint32)]
    for own, ids in ((owners, nodes), (owners.T, nodes.T)):
        if len(own) > 1:
            same = (own[0] == own[1]) & (ids[0] > count) & (ids[1] > 0) & (ids[1] <= count)
            same[1:] &= ~(same[:-1] & (own[0, 1:] == own[0, :-1]))  # One pixel speaks for a run.
            pairs.append(ids[:2, same].T)
    return np.concatenate(pairs).astype(np.int64)


def _split_atoms(atoms: Labels, nodes: Labels) -> Array:
    pairs = []
    for own, ids in ((atoms, nodes), (atoms.T, nodes.T)):
        split = (own[1:] == own[:-1]) & (own[1:] > 0) & (ids[1:] != ids[:-1]) & (ids[1:] > 0) & (ids[:-1] > 0)
        pairs.append(np.column_stack([ids[:-1][split], ids[1:][split]]))
    return np.concatenate(pairs).astype(np.int64)


def _open_joins(view: _TileView, views: list[_TileView], pairs: Array, owner_of: Array) -> Array:
    """Of a view's false borders, those that cut an open segment from what another view has in its place."""
    pairs = pairs[view.is_open[owner_of[pairs[:, 0]] - view.base]]
    joins = [np.empty((0, 2), np.int64)]
    for other in views:
        theirs = owner_of[pairs[:, 1]].astype(np.int64) - other.base
        facing = (theirs >= 0) & (theirs < len(other.sizes))
        common = view.window.clipped(other.window)
        if other is view or not facing.any() or not common.pixels:
            continue
        own_labels, their_labels = (np.ascontiguousarray(v.labels[common.within(v.window)]) for v in (view, other))
        keys = (own_labels.astype(np.int64) << 32 | their_labels).ravel()
        firsts = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]])
        keys, inverse = np.unique(keys[firsts], return_inverse=True)
        shared = np.bincount(inverse, np.diff(np.r_[firsts, common.pixels]))
        own_size = np.bincount(keys >> 32, shared, len(view.sizes))
        their_size = np.bincount(keys & 0xFFFFFFFF, shared, len(other.sizes))
        same = keys[shared >= _SAME_SEGMENT * np.minimum(own_size[keys >> 32], their_size[keys & 0xFFFFFFFF])]
        ours = owner_of[pairs[facing, 0]].astype(np.int64) - view.base
        joins.append(pairs[facing][np.isin(ours << 32 | theirs[facing], same)])
    return np.concatenate(joins)


def _count_pairs(keys: Array) -> tuple[Array, Array]:
    keys, counts = np.unique(keys, return_counts=True)
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF]), counts


def _report(pieces: Labels, sizes: Array, joins: Array, borders: Array, uncut_sizes: Array) -> Seam:
    count, bottom, right = len(sizes) - 1, pieces[-1].copy(), pieces[:, -1].copy()
    named = np.unique(np.concatenate([joins.ravel(), borders[:, :2].ravel(), bottom, right]))
    named = named[(named > 0) & (named <= count)]
    return Seam(count, joins, borders, named, sizes[named], uncut_sizes[named], bottom, right)


def _false_borders(seen: Labels, base: int, owners: Labels, nodes: Labels, count: int) -> Array:
    """A key for each pixel side where a piece from this view ends though the view's segment goes on."""
    keys = []
    for one, other in (np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1]):
        at = np.nonzero((seen[one] == seen[other]) & (owners[one] != owners[other]))
        label = seen[one][at].astype(np.int64)
        for own, facing in ((one, other), (other, one)):
            first, second = nodes[own][at].astype(np.int64), nodes[facing][at].astype(np.int64)
            kept = (label > 0) & (owners[own][at] == label + base) & (first > 0) & (second > 0)
            keys.append((first << 32 | second)[kept & (np.minimum(first, second) <= count)])
    return np.concatenate(keys)


@kernel
def _measure(
    starts: Array, ends: Array, values: Array, top: int, left: int, height: int, width: int, in_core: Array
) -> Array:
    sizes = np.zeros(len(in_core), np.int64)
    for y in range(len(starts) - 1):
        begin = 0
        for run in range(starts[y], starts[y + 1]):
            end = np.int64(ends[run])
            sizes[values[run]] += end - begin
            if top <= y < top + height and end > left and begin < left + width:
                in_core[values[run]] = True
            begin = end  # type: ignore[assignment]
    return sizes


@kernel
def _owner_of(nodes: Labels, owners: Labels, count: int) -> Array:
    owner_of = np.zeros(count, np.uint32)
    for y in range(nodes.shape[0]):
        for x in range(nodes.shape[1]):
            owner_of[nodes[y, x]] = owners[y, x]
    owner_of[0] = 0
    return owner_of
