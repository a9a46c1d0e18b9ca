"""Picking: the outline of the object under a click, and of the larger and smaller ones in its tree."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.segments.pieces import connected_pieces
from ..base.segments.smooth_outlines import smoothed_rings
from ..base.windows import Window
from ..io.geo.grid import Grid
from ..jobs.wholeobjects import fit_trees
from ..methods.objects.tree import ObjectTree
from ..pipeline.inputs import open_input
from . import inks
from .screen import inside
from .session import Session
from .view import View, borders

#: A step changes the object's size by at least this factor, so that each one can be seen.
_STEP = 1.15
_TOLERANCE = 1.0
_MARGIN = 3


def draw_objects(session: Session, request: Mapping[str, Any]) -> dict[str, Any]:
    _, view, tree = _tree(session)
    if tree is None:
        return {"picture": view.packed(np.zeros_like(view.ground)), "partial": view.is_partial}
    labels = session.cache.get_or_compute(("whole objects", view.tile), tree.cut)
    # The first pick should find its kernels loaded.
    session.cache.get_or_compute(("first outline",), lambda: _rings(tree.mask(1), view.tile.window))
    return {"picture": view.packed(borders(view.shown(labels)) * inks.FAINT_OUTLINE), "partial": view.is_partial}


def outline_object(session: Session, request: Mapping[str, Any]) -> dict[str, Any]:
    grid, view, tree = _tree(session)
    window, core = view.tile.window, view.tile.core
    column, row = (float(at[0]) for at in grid.to_pixels(*np.reshape(request["point"], (2, 1))))
    if tree is None or not inside(row, column, core):
        return {"rings": []}
    if not (leaf := int(tree.leaves[int(row) - window.row, int(column) - window.column])):
        return {"rings": []}
    smaller, whole, larger = _ladder(tree, leaf)
    steps = min(max(request["steps"], -len(smaller)), len(larger))
    mask = tree.mask([*smaller, whole, *larger][len(smaller) + steps])
    rings = [np.column_stack(grid.to_map(*ring.T)).tolist() for ring in _rings(mask, window)]
    sides = zip(
        (mask[0], mask[-1], mask[:, 0], mask[:, -1]),
        (window.row > 0, window.bottom < grid.height, window.column > 0, window.right < grid.width),
    )
    cut_off = any(side.any() and goes_on for side, goes_on in sides)
    return {"rings": rings, "steps": steps, "pixels": int(np.count_nonzero(mask)), "cut_off": cut_off}


def _tree(session: Session) -> tuple[Grid, View, ObjectTree | None]:
    def fit() -> Any:
        job = session.job("wholeobjects", {})
        scene = open_input(job)
        return scene, fit_trees(job, scene)

    scene, trees = session.cache.get_or_compute(("trees",), fit)
    view = session.view(scene.grid, session.prepared("wholeobjects", {}).tiling.halo)

    def grow() -> ObjectTree | None:
        image, valid = scene.read(view.tile.window)
        return trees.of(image, valid, view.tile.window) if valid.any() else None

    return scene.grid, view, session.cache.get_or_compute(("picked tree", view.tile), grow)


def _ladder(tree: ObjectTree, leaf: int) -> tuple[list[int], int, list[int]]:
    """The nodes that hold a leaf, from small to large: those below its whole object, that one, and those above."""
    chain, whole = [leaf], tree.node_at(leaf)
    while tree.parent[chain[-1]]:
        chain.append(int(tree.parent[chain[-1]]))

    def rungs(nodes: list[int]) -> list[int]:
        kept = [whole]
        for node in nodes:
            if not 1 / _STEP < tree.size[node] / tree.size[kept[-1]] < _STEP or node == nodes[-1]:
                kept.append(node)
        return kept[1:]

    at = chain.index(whole)
    return rungs(chain[:at][::-1])[::-1], whole, rungs(chain[at + 1 :])


def _rings(mask: Array, window: Window) -> list[Array]:
    """Smoothed (column, row) vertices in the scene, the outer ring first."""
    (top, bottom), (left, right) = (np.flatnonzero(mask.any(axis=axis))[[0, -1]].tolist() for axis in (1, 0))
    whole = Window(0, 0, *mask.shape)
    box = Window(top, left, bottom + 1 - top, right + 1 - left).grown(_MARGIN).clipped(whole)
    near = mask[box.within(whole)]
    pieces, _ = connected_pieces(near, np.ones(near.shape, bool))
    rings, own = smoothed_rings(pieces, _TOLERANCE), int(pieces[near][0]) - 1
    starts = rings.ring_starts[rings.polygon_starts[own] : rings.polygon_starts[own + 1] + 1]
    corner = np.array([window.column + box.column, window.row + box.row])
    return [rings.vertices[start:end] + corner for start, end in zip(starts, starts[1:])]
