"""Outlines what points and boxes mark, from file to file. Only the ground around them is read."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Optional

import numpy as np

from ..base.blas import one_blas_thread
from ..base.errors import GirihError
from ..base.windows import Window
from ..io.geo.ground import Ground
from ..io.raster.scene import Scene
from ..io.vector.geometry_parts import parts_in
from ..io.vector.redrawing import features_of
from ..io.vector.shapes import Shapes
from ..methods.objects.finder import BYTES_PER_PIXEL, Candidates
from ..methods.objects.leaves import LeafMaker
from ..methods.picking.choice import PickedObject
from ..methods.picking.prompts import Prompt, holds, is_cut_off, view_for
from ..pipeline.inputs import open_image, sample_scene_pixels
from ..pipeline.object_polygons import SquaringWriter, object_layer
from ..pipeline.picking import SamPicker, object_polygon, tree_nodes
from ..runtime.job import Job
from ..specs.wholeobjects import MIN_SIZE
from ..tiling.plan import RESERVED_MB

_SMALLEST_SIDE, _FIRST_SIDE, _LARGEST_SIDE = 32, 512, 4096
#: What the network's weights and one encoding take, and each pixel of a view besides.
_SAM_MB, _SAM_BYTES_PER_PIXEL = 450, 40
_MOST_LISTED = 10

#: From a view and its prompts to their objects.
Picker = Callable[[Window, Sequence[Prompt]], list[Optional[PickedObject]]]


@dataclass(frozen=True)
class _Method:
    pick: Picker
    bytes_per_pixel: float
    fixed_bytes: int = 0

    def at_once(self, views: Sequence[Window], memory_mb: int) -> int:
        peak = self.fixed_bytes + self.bytes_per_pixel * max(view.pixels for view in views)
        return int(((memory_mb - RESERVED_MB) << 20) // peak)


def run(job: Job) -> dict[str, Any]:
    scene = open_image(job)
    scene.require_data()
    job.outputs.require_place(scene.grid)
    shapes = job.open_shapes("PROMPTS", scene.grid)
    if shapes.missed:
        job.warn(f"{shapes.missed} of the prompts lie outside the image, and have no outline.")
    prompts = {row + 1: _prompt(shapes, at, scene.grid.whole) for at, row in enumerate(shapes.rows)}
    with one_blas_thread():
        objects = _pick_all(job, _method(job, scene), prompts, scene.grid.whole)
    if not objects:
        raise GirihError(f"All the prompts lie where {scene.name} has no data; check the layer, AREA and FILL.")
    if empty := sorted(set(prompts) - set(objects)):
        job.warn(f"{len(empty)} of the prompts lie on no data or mark nothing, and have no outline: {_listed(empty)}.")
    _write(job, scene, dict(sorted(objects.items())))
    return {"OBJECT_COUNT": len(objects)}


def _prompt(shapes: Shapes, at: int, whole: Window) -> Prompt:
    """The points of a multipoint mark one object together."""
    if shapes.dimensions[at] == 0:
        points = np.concatenate([part.paths[0] for part in parts_in(shapes.geometries[at])])
        if (is_over := ((points >= 0) & (points < whole.shape[::-1])).all(axis=1)).any():
            points = points[is_over]
        return Prompt(tuple(map(tuple, points.tolist())))
    left, right, top, bottom = shapes.boxes[at].clip(0, np.repeat(whole.shape[::-1], 2)).tolist()
    return Prompt(box=(left, top, right, bottom))


def _method(job: Job, scene: Scene) -> _Method:
    if job["METHOD"] == "sam":
        poll = _carry_on if job["SCHEDULER"] else job.check_cancelled
        return _Method(partial(SamPicker.fit(job, scene, 0.1).pick, poll=poll), _SAM_BYTES_PER_PIXEL, _SAM_MB << 20)
    maker = LeafMaker.fit(sample_scene_pixels(job, scene), scene.grid.shape, scene.band_groups)
    peak = BYTES_PER_PIXEL + 8 * scene.band_count + 14 * maker.space.components
    return _Method(partial(_pick_in_tree, scene, maker), peak)


def _carry_on() -> None:
    """A cluster cancels its tasks itself."""


def _pick_in_tree(scene: Scene, maker: LeafMaker, view: Window, prompts: Sequence[Prompt]) -> list[PickedObject | None]:
    image, valid = scene.read(view)
    if not valid.any():
        return [None] * len(prompts)
    tree = Candidates.of(maker, image, valid, view.origin).tree(MIN_SIZE.default)
    return [
        PickedObject.of(tree.mask(node), valid, view, prompt) if node else None
        for prompt, node in zip(prompts, tree_nodes(tree, view, prompts))
    ]


def _pick_all(job: Job, method: _Method, prompts: Mapping[int, Prompt], whole: Window) -> dict[int, PickedObject]:
    """An object that its view cuts off is looked for again, in one of twice the side."""
    if (side := job["TILE_SIZE"] or _FIRST_SIDE) < _SMALLEST_SIDE:
        raise GirihError(f"TILE_SIZE is {side}; give {_SMALLEST_SIDE} or more, or 0 to have it chosen.")
    objects: dict[int, PickedObject] = {}
    waiting, until = list(prompts), 0.1
    while waiting:
        views = {number: view_for(prompts[number], whole, side) for number in waiting}
        if not (at_once := method.at_once(list(views.values()), job["MEMORY"])):
            raise GirihError(f"A view of {side} pixels does not fit in MEMORY; raise it, or lower TILE_SIZE.")
        side, larger = 2 * side, view_for(prompts[waiting[0]], whole, 2 * side)
        is_last = side > _LARGEST_SIDE or not method.at_once([larger], job["MEMORY"])
        groups: dict[Window, list[int]] = {}
        for number, view in views.items():
            if is_last or view == whole or holds(view, prompts[number]):
                groups.setdefault(view, []).append(number)
        tasks = [(view, [prompts[number] for number in numbers]) for view, numbers in groups.items()]
        until += 0.8 * (0.95 - until)
        settled = set()
        answers = list(job.map("Outlining", partial(_run_task, method.pick), tasks, at_once, until))
        for (view, numbers), found in zip(groups.items(), answers):
            for number, picked in zip(numbers, found):
                if picked is not None:
                    objects[number] = picked
                if number not in objects or (picked is not None and not is_cut_off(picked.place, view, whole)):
                    settled.add(number)
        waiting = [number for number in waiting if number not in settled and views[number] != whole]
        if waiting and is_last:
            job.warn(
                f"{len(waiting)} of the objects reach beyond the largest view, and are cut off there: "
                f"{_listed(waiting)}. Raise MEMORY, or pick them on a coarser copy of the image."
            )
            break
    return objects


def _run_task(pick: Picker, task: tuple[Window, list[Prompt]]) -> list[PickedObject | None]:
    return pick(*task)


def _listed(numbers: Sequence[int]) -> str:
    return ", ".join(map(str, numbers[:_MOST_LISTED])) + " and more" * (len(numbers) > _MOST_LISTED)


def _write(job: Job, scene: Scene, objects: Mapping[int, PickedObject]) -> None:
    job.stage("Writing")
    ground = Ground.of(scene.grid, job.log)
    polygons = [object_polygon(picked, ground, job["OUTLINE_TOLERANCE"]) for picked in objects.values()]
    fields = {"id": np.array(list(objects), np.int64), "pixels": np.array([one.pixels for one in objects.values()])}
    fields |= {name: np.concatenate([polygon.fields[name] for polygon in polygons]) for name in polygons[0].fields}
    if job["METHOD"] == "sam":
        fields["score"] = np.array([picked.score for picked in objects.values()])
    if (writer := object_layer(job, "OUTPUT", scene.grid)) is not None:
        writer.write(features_of([polygon.wkb.tobytes() for polygon in polygons], fields))
        if isinstance(writer, SquaringWriter):
            writer.finish()
