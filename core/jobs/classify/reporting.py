"""Gathers what the report of `classify` shows."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...io.geo.ground import Ground
from ...io.raster.source import Source
from ...learning.pretrained.embedding import DEEP_COLUMNS, RGBStretch
from ...methods.classification.features import SegmentFeatures
from ...methods.classification.legend import Legend
from ...methods.classification.model import Model
from ...methods.classification.training import cross_validation
from ...pipeline.features.examples import TrainingSet
from ...pipeline.imagery import Imagery
from ...pipeline.rasters import read_tile
from ...reports import classification
from ...reports.map_scale import map_scale
from ...reports.overview import Overview, thinned
from ...runtime.job import Job
from ...tiling.plan import Tile
from .mapping import PredictedMap


def write_report(
    job: Job,
    path: Path,
    imagery: Imagery,
    model: Model,
    legend: Legend,
    classes: PredictedMap,
    examples: TrainingSet | None,
    facts: Sequence[tuple[str, object]],
    warnings: Sequence[str],
    until: float,
) -> None:
    grid, count = classes.grid, len(legend.keys)
    overview, sums = Overview(grid.whole, 5, np.float32), np.zeros((3, count + 1))
    rgb_stretch = imagery.rgb_stretch(model.describer)
    task = partial(_survey_tile, imagery.source, rgb_stretch, classes, Ground.of(grid), overview.step, count)
    for tile, found in job.map_tiles("Drawing the report", task, classes.tables.tiling, until):
        if found is not None:
            overview.place(tile.core, found[0])
            sums += found[1]
    sample = None
    if examples is not None:
        job.stage("Cross-validating")
        confusion = cross_validation(
            examples.placed_rows, examples.classes, examples.groups, examples.weights, examples.scene
        )
        sample = classification.TrainingSample(examples.positions, examples.classes, examples.sample_counts, confusion)
    shown = overview.values
    image, drawn = (255 * shown[..., :3]).astype(np.uint8), shown[..., 3].astype(np.uint16)
    pixels, areas, confidence = sums[:, 1:]
    areas, unit = (areas / 1e4, "ha") if imagery.pixel_size else (pixels, "pixels")
    report = classification.start_report(facts, warnings)
    classification.add_map(
        report,
        legend,
        classification.Pictures(overview.step, image, drawn, shown[..., 4], map_scale(grid, overview.step)),
        sample,
    )
    classification.add_classes(report, legend, areas, confidence / np.where(pixels, pixels, np.nan), unit, sample)
    if sample is not None:
        classification.add_validation(report, model.legend, sample)
    names = SegmentFeatures.blank(
        model.describer, DEEP_COLUMNS * (model.rgb_stretch is not None), imagery.band_titles
    ).names
    classification.add_importance(report, names, model.classifier.importance)
    path.write_text(report.html(), encoding="ascii")


def _survey_tile(
    source: Source, rgb_stretch: RGBStretch, classes: PredictedMap, ground: Ground, step: int, count: int, tile: Tile
) -> tuple[Array, Array] | None:
    """A tile's part of the overview, and each class's pixels, area and summed confidence."""
    if (pixels := read_tile(source, tile)) is None:
        return None
    levels, valid = classes.tables.describer.levels(*pixels)[tile.inner], pixels[1][tile.inner]
    own, confidence = classes.read_classes(tile.core)
    small = [thinned(values, tile.core, step) for values in (levels, valid, own, confidence)]
    measures = (None, ground.pixel_areas(tile.core).ravel(), confidence.ravel())
    sums = np.array([np.bincount(own.ravel(), measure, count + 1) for measure in measures])
    return np.dstack([rgb_stretch.apply(small[0], small[1]), *small[2:]]), sums
