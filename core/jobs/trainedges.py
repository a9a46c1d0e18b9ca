"""An edge model from an image and polygons."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..base.colour import ColourSpace
from ..base.errors import GirihError
from ..base.windows import spread_windows
from ..io.raster.source import Source
from ..io.vector.shapes import Shapes
from ..methods.edges.detector import without_holes
from ..methods.edges.forest.features import PATCH
from ..methods.edges.forest.model import Forest
from ..methods.edges.forest.storage import forest_to_bytes, shipped_forest
from ..methods.edges.forest.training import BYTES_PER_PATCH, Example
from ..methods.edges.holdout_training import (
    THRESHOLDS,
    TREES,
    border_pixels,
    f_scores,
    hold_out,
    near_polygons,
    tree_from,
)
from ..pipeline.inputs import open_input, sample_scene_pixels
from ..runtime.job import Job
from ..tiling.plan import RESERVED_MB

_BLOCK = 384
_MOST_BLOCKS = 48
_LEAST_BORDER_PIXELS = 200


def run(job: Job) -> dict[str, Any]:
    scene = open_input(job)
    space = ColourSpace.fit(sample_scene_pixels(job, scene))
    polygons = job.open_shapes("REFERENCE", scene.grid)
    block_bytes = (_BLOCK + 2 * PATCH) ** 2 * (8 + 4 * space.components)
    budget, tree_bytes = (job["MEMORY"] - RESERVED_MB) << 20, job["PATCHES"] * BYTES_PER_PATCH + (64 << 20)
    blocks = min(_MOST_BLOCKS, budget // 4 // block_bytes)
    if tree_bytes > budget - blocks * block_bytes:
        needed = RESERVED_MB + (tree_bytes * 4 // 3 >> 20) + 1
        raise GirihError(f"{job['PATCHES']} patches need a MEMORY of {needed} MB; raise it, or lower PATCHES.")
    job.stage("Reading examples")
    training, scoring = hold_out(_examples(scene, polygons, space, job["COMPLETE"], blocks))
    if not scoring or border_pixels(training) < _LEAST_BORDER_PIXELS:
        raise GirihError(
            f"The polygons of {job['REFERENCE']} have too little outline over the image to learn from and to test on; "
            "add polygons, until they spread over a hundred pixels or more each way."
        )
    at_once = (budget - blocks * block_bytes) // tree_bytes
    trees = job.map("Training", partial(tree_from, training, job["PATCHES"]), range(TREES), at_once, 0.92)
    forest = Forest.of_trees(list(trees), 0.0)
    job.stage("Scoring")
    own, shipped = f_scores(forest, scoring), f_scores(shipped_forest(), scoring)
    job.log(f"Boundary F on held-out ground: {own.max():.3f}, against {shipped.max():.3f} for Girih's own model.")
    if own.max() <= shipped.max():
        job.warn("The new model is no better than Girih's own; give it more polygons, or more exact ones.")
    if path := job.outputs.file("OUTPUT_MODEL"):
        path.write_bytes(forest_to_bytes(replace(forest, line_threshold=float(THRESHOLDS[own.argmax()]))))
    return {"F": own.max(), "SHIPPED_F": shipped.max()}


def _examples(scene: Source, polygons: Shapes, space: ColourSpace, complete: bool, count: int) -> list[Example]:
    """Blocks from all over the reference, each with a rim for the patches at its border to see."""
    examples: list[Example] = []
    whole = scene.grid.whole
    for core in spread_windows(whole if complete else polygons.window.grown(PATCH).clipped(whole), _BLOCK):
        window = core.grown(PATCH).clipped(whole)
        labels = polygons.burn(window)
        if not complete and not labels.any():
            continue
        image, valid = scene.read(window)
        usable = np.zeros(window.shape, bool)
        usable[core.within(window)] = (valid if complete else valid & near_polygons(labels > 0))[core.within(window)]
        if usable.any():
            examples.append(Example(without_holes(space.apply(image), valid), labels, usable))
        if len(examples) == count:
            break
    return examples
