"""Other levels of a tiled scene's objects.

Stitching each level by itself would not nest them. So only the whole objects are stitched, and every other level
splits or joins those: within a tile by its own tree, and across a tile line by joins that no level changes.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ...base.arrays import Array, Labels
from ...base.segments.graph import RegionGraph
from ...base.segments.pieces import connected_pieces, group_numbers
from ...base.windows import Window
from ...io.raster.source import Source
from ...methods.objects.tree import WHOLE, ObjectTree
from ...pipeline.relabel import SIDES, Pieces, facing_sides
from ...runtime.job import Job
from ...tiling.plan import Tile
from ...tiling.stitching import Segmentation
from ...tiling.store import Store, from_runs, to_runs

#: The rows of a side: each pixel's piece, object and atom, and whether its atom goes on over the tile line.
_PIECE, _OBJECT, _ATOM, _GOES_ON = range(4)


def save_tree(store: Store, window: Window, tree: ObjectTree) -> None:
    store.save(_name(window), *to_runs(tree.leaves), tree.parent, tree.level, tree.size)


def at_level(
    job: Job, source: Source, objects: Segmentation, trees: Store, level: float, min_size: int, until: float
) -> Segmentation:
    """`trees` holds what `save_tree` was given for each tile's window."""
    tiling, pieces = objects.tiling, Pieces(job.new_store())
    task = partial(_cut_tile, objects, trees, pieces, level, min_size)
    counts, sides = np.zeros(tiling.count, np.int64), {}
    for tile, report in job.map_tiles("Cutting at the level", task, tiling, until - 0.06):
        if report is not None:
            counts[tile.number], sides[tile.number] = report
    firsts, joins = np.cumsum(counts) - counts, [np.empty((0, 2), np.int64)]
    for number, own, other, facing in facing_sides(tiling, sides):
        joined = (own[_OBJECT] == facing[_OBJECT]) & (own[_OBJECT] > 0)
        if level < WHOLE:
            joined &= _is_best_partner(own, facing, joined) | _is_best_partner(facing, own, joined)
        pairs = np.column_stack([firsts[number] + own[_PIECE, joined], firsts[other] + facing[_PIECE, joined]])
        joins.append(np.unique(pairs, axis=0))
    named, nodes = np.unique(np.concatenate(joins), return_inverse=True)
    groups = group_numbers(nodes.ravel()[::2], nodes.ravel()[1::2], len(named))[0]
    leaders = named[np.unique(groups, return_index=True)[1]][groups]
    for number in sides:
        classes = firsts[number] + np.arange(counts[number] + 1)
        start, end = np.searchsorted(named, classes[[0, -1]], "right")
        classes[named[start:end] - firsts[number]], classes[0] = leaders[start:end], 0
        pieces.assign(tiling.tile(number).core, classes)
    return pieces.segments(job, source, tiling, until)


def _name(window: Window) -> str:
    return "tree-{}-{}-{}-{}".format(*window)


def _cut_tile(
    objects: Segmentation, trees: Store, pieces: Pieces, level: float, min_size: int, tile: Tile
) -> tuple[int, list[Array]] | None:
    if (saved := trees.load(_name(tile.window), 6)) is None:
        return None
    leaves = from_runs(saved[0], saved[1], saved[2], tile.window.within(tile.window))
    tree, ids = ObjectTree(leaves, *saved[3:]), objects.read(tile.window)
    if level < WHOLE:
        atoms, nodes = _leaves_within(ids, leaves, min_size)
        keys = _combined(ids, tree.nodes(level)[nodes][atoms])
    else:
        atoms = connected_pieces(ids)[0]
        keys = tree.nodes(level)[_commonest(atoms, tree.nodes(WHOLE)[leaves])][atoms]
    core, count = connected_pieces(keys[tile.inner], ids[tile.inner] > 0)
    pieces.save(tile.core, core)
    rows, columns = tile.inner
    framed = np.pad(atoms, 1)[rows.start : rows.stop + 2, columns.start : columns.stop + 2]
    beyond = (framed[0, 1:-1], framed[-1, 1:-1], framed[1:-1, 0], framed[1:-1, -1])
    own_ids, own_atoms = ids[tile.inner], atoms[tile.inner]
    return count, [
        np.stack([core[side], own_ids[side], own_atoms[side], own_atoms[side] == line])
        for side, line in zip(SIDES, beyond)
    ]


def _combined(one: Array, other: Array) -> Array:
    return one.astype(np.int64) << 32 | other


def _commonest(groups: Array, values: Array) -> Array:
    """By group: the value that most of its members have."""
    keys = _combined(groups, values).ravel()
    starts = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]])
    pairs, inverse = np.unique(keys[starts], return_inverse=True)
    pairs = pairs[np.argsort(-np.bincount(inverse, np.diff(np.r_[starts, len(keys)])), kind="stable")]
    present, first = np.unique(pairs >> 32, return_index=True)
    commonest = np.zeros(present[-1] + 1, np.int64)
    commonest[present] = pairs[first] & 0xFFFFFFFF
    return commonest


def _leaves_within(ids: Labels, leaves: Labels, min_size: int) -> tuple[Labels, Array]:
    """(atoms, the leaf of each). An object that another tile drew may cut a leaf: its scraps join a neighbour."""
    atoms = connected_pieces(_combined(ids, leaves), ids > 0)[0]
    graph, owner = RegionGraph.from_labels(atoms), _commonest(atoms, ids)

    def cost(graph: RegionGraph) -> Array:
        owners = np.zeros(len(graph.size), np.int64)
        owners[graph.node_of_label] = owner
        return np.where(owners[graph.first] == owners[graph.second], -graph.length, np.inf)

    graph.absorb_small(min_size, cost)
    atoms = graph.relabel(atoms)
    return atoms, _commonest(atoms, leaves)


def _is_best_partner(own: Array, facing: Array, allowed: Array) -> Array:
    """Where an atom that goes on meets the atom that it shares most of the line with."""
    asking = allowed & (own[_GOES_ON] > 0)
    if asking.any():
        atoms, partners = own[_ATOM, asking], facing[_ATOM, asking]
        asking[asking.copy()] = _commonest(atoms, partners)[atoms] == partners
    return asking
