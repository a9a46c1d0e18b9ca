"""Gathers what the report of `findobjects` shows."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.segments.scored_regions import ScoredRegion, paint
from ...base.windows import Window
from ...methods.finding.finder import Finder
from ...pipeline.ranked_regions import RankedRegions
from ...reports.found_objects import SHOWN, THUMBNAIL_SIDE, Thumbnail, found_objects_report
from ...runtime.job import Job
from .search import SearchedScene

_LEAST_SIDE, _MOST_SIDE, _CONTEXT = 48, 1024, 1.7


def write_report(
    job: Job, path: Path, scene: SearchedScene, finder: Finder, regions: RankedRegions, scores: Array, threshold: float
) -> None:
    job.stage("Writing the report")
    shown, count = int(np.count_nonzero(scores >= 1)), int(np.count_nonzero(scores >= threshold))
    best = range(shown + 1, min(shown + SHOWN, count) + 1)
    doubtful = range(max(count - SHOWN + 1, best.stop), count + 1)
    refused = range(count + 1, min(count + SHOWN, len(scores)) + 1)
    chosen = regions.with_ranks({*best, *doubtful, *refused})
    galleries = [[_thumbnail(scene, rank, chosen[rank]) for rank in ranks] for ranks in (best, doubtful, refused)]
    facts = [
        ("Image", Path(scene.source.name).name),
        ("Examples learned from", len(finder.observations.examples.sizes)),
        ("Features", "deep" if scene.weights else "standard"),
        ("Objects", count),
        ("Threshold", threshold),
    ]
    path.write_text(found_objects_report(facts, job.warnings, scores, *galleries).html(), encoding="ascii")


def _thumbnail(scene: SearchedScene, rank: int, region: ScoredRegion) -> Thumbnail:
    side = min(max(round(_CONTEXT * max(region.box.shape)), _LEAST_SIDE), _MOST_SIDE)
    square = Window(region.centre.row - side // 2, region.centre.column - side // 2, side, side)
    window, rgb = square.clipped(scene.source.grid.whole), np.ones((side, side, 3), np.float32)
    rgb[window.within(square)] = scene.proposer.rgb_stretch.apply(*scene.source.read(window))
    steps = np.arange(THUMBNAIL_SIDE) * side // THUMBNAIL_SIDE
    nearest = np.ix_(steps, steps)
    return Thumbnail(
        rank, region.score, (255 * rgb[nearest]).astype(np.uint8), paint([region], [1], square)[nearest] > 0
    )
