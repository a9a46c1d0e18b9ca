"""From an image and a few examples, or a saved model, to a layer of every object of their kind."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...base.arrays import Image, Labels, Mask
from ...base.blas import one_blas_thread
from ...base.errors import GirihError
from ...base.windows import Window
from ...io.geo.ground import pixel_metres
from ...io.pretrained import read_weights
from ...methods.finding.evidence import LEAST_PIXELS
from ...methods.finding.finder import BYTES_PER_PIXEL, Finder, chosen_threshold
from ...methods.finding.saved import FinderModel
from ...methods.objects.finder import HALO
from ...pipeline.ranked_regions import RankedRegions, with_rank
from ...pipeline.segment import classify_tiles, plan_segments
from ...pipeline.write_segments import write_segments
from ...runtime.job import Job
from ...tiling.plan import Tile, Tiling
from .reporting import write_report
from .saved_model import MODEL_FORMAT
from .search import SearchedScene
from .study import SeenWindow, UserMarks, learn

_MOST_HALO = 384
_DEEP_BYTES_PER_PIXEL = 60


def run(job: Job) -> dict[str, Any]:
    if not (job["EXAMPLES"] or job["MODEL"]):
        raise GirihError("There is nothing to learn from; set EXAMPLES, or a saved MODEL.")
    try:
        with one_blas_thread():
            return _find(job)
    finally:
        read_weights.cache_clear()


def _find(job: Job) -> dict[str, Any]:
    saved = MODEL_FORMAT.load(job["MODEL"], FinderModel.of) if job["MODEL"] else None
    scene = SearchedScene.open(job, saved)
    source, marks = scene.source, UserMarks.open(job, scene)
    tiling, seen = _plan(job, scene, HALO), None
    if tiling.count == 1:
        job.stage("Proposing objects")
        if (proposals := scene.proposals(tiling.whole)) is None:
            raise source.no_data_error()
        seen = SeenWindow(tiling.whole, proposals)
        job.progress(0.6)
    finder = learn(job, scene, marks, None if saved is None else saved.observations, seen)
    if (path := job.outputs.file("OUTPUT_MODEL")) is not None:
        space, size = scene.proposer.maker.space, pixel_metres(source.grid)
        model = FinderModel(scene.band_names, source.band_groups, size, space, finder.observations)
        MODEL_FORMAT.save(path, model.header(), model.arrays())

    if seen is not None:
        regions = RankedRegions(job.new_store(), tiling)
        regions.keep(tiling.tile(0), finder.find(seen.proposals, *marks.burn(seen.window)))
        finder = replace(finder, known=None)
        del seen, proposals  # Outlining needs their memory.
    else:
        # An object is seen whole if it reaches no further than the halo beyond the tile that holds its centre.
        reach = math.ceil(math.sqrt(finder.observations.examples.sizes.max()))
        regions = RankedRegions(job.new_store(), _plan(job, scene, min(max(reach, HALO), _MOST_HALO)))
        for _ in job.map_tiles("Searching", partial(_search, scene, finder, marks, regions), regions.tiling, 0.8):
            pass
    scores = regions.rank(job, LEAST_PIXELS, 0.82)[0]
    threshold = job["THRESHOLD"] or chosen_threshold(scores)
    count = int(np.count_nonzero(scores >= threshold))
    job.warn(
        f"The count, {count}, is an estimate: some objects are missed, joined or split, and some are wrong. "
        "Look at those with the lowest scores before you use it."
    )
    if job["OUTPUT"] or job["OUTPUT_LABELS"]:
        painter, plain = partial(_paint_ranks, regions, count), replace(regions.tiling, halo=0)
        objects = classify_tiles(job, source, painter, plain, stage="Outlining", until=0.9)
        write_segments(job, objects, source, partial(with_rank, scores))
    if (path := job.outputs.file("OUTPUT_REPORT")) is not None:
        write_report(job, path, scene, finder, regions, scores, threshold)
    return {"OBJECT_COUNT": count, "THRESHOLD": threshold}


def _plan(job: Job, scene: SearchedScene, halo: int) -> Tiling:
    peak = BYTES_PER_PIXEL + 8 * scene.source.band_count + 16 * scene.proposer.maker.space.components
    return plan_segments(job, scene.source, peak + _DEEP_BYTES_PER_PIXEL * bool(scene.weights), halo)


def _search(scene: SearchedScene, finder: Finder, marks: UserMarks, regions: RankedRegions, tile: Tile) -> None:
    if scene.source.may_hold(tile.core) and (proposals := scene.proposals(tile.window)) is not None:
        regions.keep(tile, finder.find(proposals, *marks.burn(tile.window), tile.window.origin))


def _paint_ranks(regions: RankedRegions, count: int, image: Image, valid: Mask, window: Window) -> Labels:
    ranks = regions.read(window)
    return np.asarray(ranks * (ranks <= count))
