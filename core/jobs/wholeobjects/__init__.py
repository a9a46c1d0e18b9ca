"""Whole objects, from file to file."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.errors import GirihError
from ...base.windows import Window
from ...io.raster.source import Source
from ...io.raster.writer import RasterForm
from ...io.vector.shapes import Shapes
from ...methods.objects.examples import Examples
from ...methods.objects.finder import BYTES_PER_PIXEL, HALO, Candidates
from ...methods.objects.leaves import LEAF_SIDE, LeafMaker
from ...methods.objects.tree import WHOLE, ObjectTree
from ...methods.regions.walls import walls_of_lines
from ...pipeline.inputs import open_input, sample_scene_pixels
from ...pipeline.object_marks import single_parts, window_around
from ...pipeline.segment import Prepared, plan_segments
from ...pipeline.write_segments import segment_and_write, write_segments
from ...runtime.cache import cached
from ...runtime.job import Job
from ...tiling.store import Store
from .levels import at_level, save_tree

_MOST_EXAMPLES = 24
_EXAMPLE_MARGIN = 64
_LEAST_EXAMPLE_PIXELS = 4


@dataclass(frozen=True)
class ObjectTrees:
    """Gives the tree of any window of one scene."""

    maker: LeafMaker
    min_size: int
    barriers: Shapes | None
    outlines: Shapes | None = None
    examples: Examples | None = None

    def of(self, image: Image, valid: Mask, window: Window) -> ObjectTree:
        barriers, outlines = (shapes and shapes.geometries for shapes in (self.barriers, self.outlines))

        def tree() -> ObjectTree:
            found = cached(("candidates", window, barriers), partial(self.candidates, image, valid, window))
            return found.tree(self.min_size, self.examples, self.outlines.burn(window) if self.outlines else None)

        return cached(("tree", window, barriers, outlines, self.min_size), tree)

    def candidates(self, image: Image, valid: Mask, window: Window) -> Candidates:
        walls = walls_of_lines(self.barriers.lines(window), window.shape, window.origin) if self.barriers else None
        return Candidates.of(self.maker, image, valid, window.origin, walls)


def run(job: Job) -> dict[str, Any]:
    prepared, trees = _prepare(job)
    if job["LEVEL"] == WHOLE or prepared.tiling.count == 1:
        return segment_and_write(job, prepared, until=0.78)
    # Other levels of a tiled scene are cut from the trees of its whole objects, so that they nest across tiles.
    store = job.new_store()
    wholes = replace(prepared, method=partial(_segment, trees, WHOLE, store, bool(job["OUTPUT_EDGES"])))
    segmentation = at_level(job, prepared.source, wholes.segments(job, 0.78), store, job["LEVEL"], trees.min_size, 0.88)
    return write_segments(job, segmentation, prepared.source)


def prepare(job: Job) -> Prepared:
    return _prepare(job)[0]


def _prepare(job: Job) -> tuple[Prepared, ObjectTrees]:
    scene = open_input(job)
    trees = fit_trees(job, scene)
    peak = BYTES_PER_PIXEL + 8 * scene.band_count + 14 * trees.maker.space.components
    tiling = plan_segments(job, scene, peak, HALO, LEAF_SIDE**2)
    segmenter = partial(_segment, trees, job["LEVEL"], None, bool(job["OUTPUT_EDGES"]))
    return Prepared(scene, segmenter, tiling, trees.min_size, {"OUTPUT_EDGES": RasterForm(("border level",))}), trees


def fit_trees(job: Job, scene: Source) -> ObjectTrees:
    maker = cached(
        ("leaf maker",), lambda: LeafMaker.fit(sample_scene_pixels(job, scene), scene.grid.shape, scene.band_groups)
    )
    trees = ObjectTrees(maker, job["MIN_SIZE"], job.open_shapes("BARRIERS", scene.grid) if job["BARRIERS"] else None)
    if not job["EXAMPLES"]:
        return trees
    outlines = single_parts(job.open_shapes("EXAMPLES", scene.grid))
    key = ("examples", outlines.geometries, trees.barriers and trees.barriers.geometries)
    return replace(trees, outlines=outlines, examples=cached(key, partial(_study, job, scene, trees, outlines)))


def _study(job: Job, scene: Source, trees: ObjectTrees, outlines: Shapes) -> Examples:
    job.stage("Studying the examples")
    near, found = outlines.near(scene.data_window), []
    stride = len(near) // _MOST_EXAMPLES + 1
    for index in (index for start in range(stride) for index in near[start::stride]):
        job.check_cancelled()
        outline = outlines.chosen(np.arange(len(outlines.geometries)) == index)
        window = window_around(outline.boxes[0], _EXAMPLE_MARGIN, scene.grid.whole)
        image, valid = scene.read(window)
        if np.count_nonzero(inside := valid & (outline.burn(window) > 0)) >= _LEAST_EXAMPLE_PIXELS:
            candidates = trees.candidates(image, valid, window)
            found.append(Examples.of(candidates.leaves, candidates.merges, inside))
        if len(found) == _MOST_EXAMPLES:
            break
    if not found:
        raise GirihError(
            f"No polygon of {job['EXAMPLES']} covers {_LEAST_EXAMPLE_PIXELS} pixels that have data; "
            "outline objects of this image, within EXTENT and AREA."
        )
    job.log(f"The cut is fitted to {len(found)} of the {len(outlines.geometries)} examples.")
    return Examples.joined(found)


def _segment(
    trees: ObjectTrees, level: float, store: Store | None, wants_edges: bool, image: Image, valid: Mask, window: Window
) -> tuple[Labels, dict[str, Array]]:
    tree = trees.of(image, valid, window)
    if store is not None:
        save_tree(store, window, tree)
    return tree.cut(level), {"OUTPUT_EDGES": tree.edges()} if wants_edges else {}
