"""Picking: the outline of the object that clicks or a box mark, from the tree of merges or from Segment Anything."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Mask
from ..base.windows import Window
from ..io.geo.grid import Grid
from ..io.geo.ground import Ground
from ..jobs.wholeobjects import fit_trees
from ..methods.objects.tree import ObjectTree
from ..methods.picking.choice import PickedObject, likeliest
from ..methods.picking.prompts import Prompt, is_cut_off
from ..pipeline.inputs import open_input
from ..pipeline.picking import outline, tree_nodes
from ..pipeline.tree_steps import mended, steps_around
from . import inks
from .encoding import encoder_of
from .session import Session
from .view import View, borders


class _Answer(NamedTuple):
    picked: PickedObject | None
    #: The steps from the first answer that could be taken.
    steps: int
    method: str
    window: Window


def draw_objects(session: Session, request: Mapping[str, Any]) -> dict[str, Any]:
    grid, view, tree = _tree(session)
    if tree is None:
        return {"picture": view.packed(np.zeros_like(view.ground)), "partial": view.is_partial}
    labels = session.cache.get_or_compute(("whole objects", view.tile), tree.cut)
    # The first pick should find its kernels and libraries loaded.
    speck = PickedObject(Window(0, 0, 1, 1), np.ones((1, 1), bool))
    session.cache.get_or_compute(("first outline",), lambda: rings_of(session, grid, speck, "smooth"))
    return {"picture": view.packed(borders(view.shown(labels)) * inks.FAINT_OUTLINE), "partial": view.is_partial}


def outline_object(session: Session, request: Mapping[str, Any]) -> dict[str, Any]:
    grid = _scene(session)[0].grid
    prompt = _prompt(request, grid)
    answer = _from_sam(session, prompt, request["steps"]) if request["method"] == "sam" else None
    picked, steps, method, window = answer or _from_tree(session, prompt, request["steps"])
    if picked is None:
        return {"rings": []}
    return {
        "rings": rings_of(session, grid, picked, request["shape"]),
        "steps": steps,
        "method": method,
        "pixels": picked.pixels,
        "cut_off": is_cut_off(picked.place, window, grid.whole),
    }


def rings_of(session: Session, grid: Grid, picked: PickedObject, shape: str) -> list[Any]:
    """As the panel takes an outline."""
    ground = session.cache.get_or_compute(("ground",), lambda: Ground.of(grid))
    return [ring.tolist() for ring in outline(picked, ground, shape)[0]]


def _prompt(request: Mapping[str, Any], grid: Grid) -> Prompt:
    inside, outside, corners = (
        np.column_stack(grid.to_pixels(*np.reshape(request[part], (-1, 2)).T.astype(float)))
        for part in ("inside", "outside", "box")
    )
    corners = corners.clip(0, grid.shape[::-1])
    box = (*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist()) if len(corners) else None
    return Prompt(tuple(map(tuple, inside.tolist())), tuple(map(tuple, outside.tolist())), box)


def _from_sam(session: Session, prompt: Prompt, steps: int) -> _Answer | None:
    """None until a view that holds the prompt is encoded. The steps go round its answers."""
    encoder = encoder_of(session)
    if (view := encoder.view_holding(prompt)) is None:
        return None
    key = ("alternatives", view.window, prompt)
    if not (answers := session.cache.get_or_compute(key, lambda: encoder.picker.alternatives(view, prompt))):
        return _Answer(None, 0, "sam", view.window)
    (best,) = likeliest([answers], [prompt])
    first = [one is best for one in answers].index(True)
    return _Answer(answers[(first + steps) % len(answers)], steps, "sam", view.window)


def _from_tree(session: Session, prompt: Prompt, steps: int) -> _Answer:
    _, view, tree = _tree(session)
    window, first = view.tile.window, Prompt(box=prompt.box) if prompt.box else Prompt(prompt.inside[:1])
    if tree is None or not (node := tree_nodes(tree, window, [first])[0]):
        return _Answer(None, 0, "tree", window)
    inside, outside = (_leaves_under(tree, window, points) for points in (prompt.inside, prompt.outside))
    nodes = steps_around(tree, node, _central_leaf(tree, tree.mask(node)) if prompt.box else inside[0])
    at = min(max(nodes.index(node) + steps, 0), len(nodes) - 1)
    picked = PickedObject.of(mended(tree, nodes[at], inside, outside), tree.leaves > 0, window, prompt)
    return _Answer(picked, at - nodes.index(node), "tree", window)


def _leaves_under(tree: ObjectTree, window: Window, points: Any) -> list[int]:
    return [leaf for leaf in tree.leaves[Prompt(points).within(window).pixels_inside(window.shape)].tolist() if leaf]


def _central_leaf(tree: ObjectTree, mask: Mask) -> int:
    pixels = np.argwhere(mask)
    return int(tree.leaves[tuple(pixels[np.abs(pixels - pixels.mean(axis=0)).sum(axis=1).argmin()])])


def _scene(session: Session) -> Any:
    """The image, and what grows its trees."""

    def fit() -> Any:
        job = session.job("wholeobjects", {})
        scene = open_input(job)
        return scene, fit_trees(job, scene)

    return session.cache.get_or_compute(("trees",), fit)


def _tree(session: Session) -> tuple[Grid, View, ObjectTree | None]:
    scene, trees = _scene(session)
    view = session.view(scene.grid, session.prepared("wholeobjects", {}).tiling.halo)

    def grow() -> ObjectTree | None:
        image, valid = scene.read(view.tile.window)
        return trees.of(image, valid, view.tile.window) if valid.any() else None

    return scene.grid, view, session.cache.get_or_compute(("picked tree", view.tile), grow)
