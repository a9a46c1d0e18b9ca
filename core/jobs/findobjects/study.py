"""Learns from the user's marks, wherever in the scene they lie, and from a sample of the scene."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.errors import GirihError
from ...base.windows import Window
from ...io.vector.shapes import Shapes
from ...methods.finding.finder import MOST_MARKS, Finder, studied_marks
from ...methods.finding.marks import observe_example
from ...methods.finding.observations import SCENE_ROWS, Observations
from ...methods.finding.proposals import Proposals
from ...pipeline.object_marks import single_parts, window_around
from ...runtime.cache import cached
from ...runtime.job import Job
from .search import SearchedScene

#: The pixels that are seen around an outline, a click and a mark of what is not wanted.
_OUTLINE_MARGIN, _CLICK_MARGIN, _OTHER_MARGIN = 80, 192, 64
#: The IoU of an example with its best proposal, below which that proposal would not count as the object.
_POOR_MATCH = 0.5
_SAMPLE_SIDE, _SAMPLE_WINDOWS = 448, 4


class SeenWindow(NamedTuple):
    window: Window
    proposals: Proposals


@dataclass(frozen=True)
class UserMarks:
    """Each part of a feature is a mark of its own."""

    examples: Shapes | None
    others: Shapes | None

    @classmethod
    def open(cls, job: Job, scene: SearchedScene) -> UserMarks:
        def opened(name: str) -> Shapes | None:
            if not job[name]:
                return None
            shapes = job.open_shapes(name, scene.source.grid)
            if left_out := shapes.missed + shapes.unplaced:
                job.warn(f"{left_out} of the features of {name} lie outside the image or nowhere, and are left out.")
            return single_parts(shapes)

        return cls(opened("EXAMPLES"), opened("OTHERS"))

    def burn(self, window: Window) -> tuple[Array, Array]:
        """The numbers of the examples and of the other marks in each pixel."""
        blank = np.zeros(window.shape, np.uint32)
        examples, others = (blank if shapes is None else shapes.burn(window) for shapes in (self.examples, self.others))
        return examples, others


def learn(
    job: Job, scene: SearchedScene, marks: UserMarks, saved: Observations | None, seen: SeenWindow | None
) -> Finder:
    """`seen` stands for the scene, and serves the marks that lie in it. Without it, the scene is sampled."""
    job.stage("Studying the examples")
    examples = _study(job, scene, marks.examples, "EXAMPLES", seen)
    if not examples and saved is None:
        raise GirihError(
            f"No feature of {job['EXAMPLES']} lies on a pixel that has data; "
            "mark objects of this image, within EXTENT and AREA and off the MASK."
        )
    if examples and np.median([one.matches[0, 0] for one in examples]) < _POOR_MATCH:
        job.warn(
            "Most of the examples do not stand out as separate objects in this image, so the result will be poor. "
            "Check that each outline holds one whole object, or add bands or heights with EXTRA."
        )
    others = _study(job, scene, marks.others, "OTHERS", seen)
    samples = [seen.proposals] if seen else list(_sample(job, scene))
    ground = [Observations.of_scene(one, SCENE_ROWS // len(samples)) for one in samples] if examples else []
    return Finder.fit(Observations.joined([*examples, *others, *ground, *([saved] if saved else [])]), samples)


def _study(
    job: Job, scene: SearchedScene, shapes: Shapes | None, parameter: str, seen: SeenWindow | None
) -> list[Observations]:
    """The features of each mark that lies on data."""
    if shapes is None:
        return []
    count, found = len(shapes.geometries), []
    places = studied_marks(count)
    if len(places) < count:
        job.log(f"{len(places)} of the {count} features of {parameter} are learned from, spread through the layer.")
    for place in places:
        job.check_cancelled()
        mark = shapes.chosen(np.arange(count) == place)
        box = window_around(mark.boxes[0], 0, scene.source.grid.whole)
        around = seen if seen and box.clipped(seen.window) == box else None
        key = ("object mark", parameter, mark.geometries, scene.source.name, scene.band_names, scene.weights)
        read = partial(_read_mark, scene, mark, parameter == "EXAMPLES", around)
        if observed := cached((*key, around and around.window), read, 4 * MOST_MARKS):
            found.append(observed)
    if lost := len(places) - len(found):
        job.warn(f"{lost} of the features of {parameter} cover no pixel that has data, and are left out.")
    return found


def _read_mark(scene: SearchedScene, mark: Shapes, is_example: bool, seen: SeenWindow | None) -> Observations | None:
    whole = scene.source.grid.whole
    if seen is None:
        margin = _OTHER_MARGIN if not is_example else _OUTLINE_MARGIN if mark.dimensions[0] else _CLICK_MARGIN
        window = window_around(mark.boxes[0], margin, whole)
        if (proposals := scene.proposals(window)) is None:
            return None
        seen = SeenWindow(window, proposals)
    box = window_around(mark.boxes[0], 1, whole).clipped(seen.window)
    leaves = seen.proposals.tree.leaves[box.within(seen.window)]
    inside = leaves[(mark.burn(box) > 0) & (leaves > 0)]
    if not len(inside):
        return None
    return (observe_example if is_example else Observations.of_other)(seen.proposals, inside)


def _sample(job: Job, scene: SearchedScene) -> Iterator[Proposals]:
    for window, _, _ in scene.source.sample_blocks(_SAMPLE_SIDE, _SAMPLE_WINDOWS):
        job.check_cancelled()
        if (proposals := scene.proposals(window)) is not None:
            yield proposals
