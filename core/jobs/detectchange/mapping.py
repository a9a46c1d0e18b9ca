"""From the segments' scores to the map of change, its areas, its rasters and its polygons."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.class_colours import Colour, class_colours
from ...base.radar.matrices import decibels
from ...base.windows import Window
from ...io.geo.grid import Grid
from ...io.geo.ground import Ground
from ...io.raster.source import Source
from ...io.raster.writer import MASK, RasterForm
from ...methods.classification.legend import Legend
from ...pipeline.class_outputs import class_fields, class_raster_form
from ...pipeline.features.segments import Segments, compacted
from ...pipeline.segment import classify_tiles, plan_segments
from ...pipeline.write_segments import write_segments
from ...runtime.job import Job
from ...tiling.plan import Tile
from ...tiling.stitching import Segmentation
from .opening import Dates
from .scoring import Scores, reading_bytes
from .transitions import Transitions

_BYTES_PER_PIXEL = 60
_UNCHANGED_COLOUR = (225, 225, 220)
_COLOURS = {"changed": (220, 40, 60), "darker": (40, 110, 220), "brighter": (240, 150, 30)}


@dataclass(frozen=True)
class ChangeLegend(Legend):
    """Its first class is unchanged ground."""

    palette: tuple[Colour, ...] = ()
    #: With a model: each change's class on the earlier and on the later date.
    transitions: tuple[tuple[str, str], ...] = ()

    @property
    def colours(self) -> list[Colour]:
        return [_UNCHANGED_COLOUR, *self.palette]


@dataclass(frozen=True)
class ChangeMap(Source):
    """Its one band is the score."""

    name: str
    grid: Grid
    segments: Segments
    scores: Scores
    transitions: Transitions | None
    #: The place in the legend of each class. It leaves out the transitions that do not occur.
    places: Array | None = None

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return (1,)

    @property
    def class_count(self) -> int:
        return len(self.scores.keys) if self.transitions is None else 1 + len(self.transitions.legend.keys) ** 2

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        classes, scores = self.read_classes(window)
        return scores[..., None], classes > 0

    def read_classes(self, window: Window) -> tuple[Array, Array]:
        """Each pixel's class, where 0 is no data and 1 is unchanged, and its score."""
        ids, labels = compacted(self.segments.read(window))
        scores, kinds = self.scores.of(ids, window)
        if self.transitions is not None:
            kinds = np.where(kinds, 1 + self.transitions.of(ids, window), 0)
        classes = (kinds + 1) * (ids > 0)
        classes = classes if self.places is None else self.places[classes]
        return classes.astype(np.uint16)[labels], (scores * (ids > 0)).astype(np.float32)[labels]


@dataclass(frozen=True)
class Areas:
    legend: ChangeLegend
    #: For each class of the legend. The areas are in square metres, or in the map's units where it has no CRS.
    pixels: Array
    areas: Array


def measure_classes(job: Job, change: ChangeMap, until: float) -> tuple[ChangeMap, Areas]:
    """The map with its final classes, and their areas."""
    sums, tiling = np.zeros((2, change.class_count + 1)), job.plan(change.grid, _BYTES_PER_PIXEL, largest=1024)
    for _, part in job.map_tiles(
        "Measuring areas", partial(_class_sums, change, Ground.of(change.grid)), tiling, until
    ):
        sums += part
    keys = change.scores.keys
    if change.transitions is None:
        palette = [_COLOURS.get(str(key), colour) for key, colour in zip(keys[1:], class_colours(keys[1:]))]
        return change, Areas(ChangeLegend(keys, palette=tuple(palette)), *sums[:, 1:])
    occurring = np.flatnonzero(sums[0, 2:])
    names, colours = change.transitions.legend.names, np.array(change.transitions.legend.colours)
    pairs = [divmod(number, len(names)) for number in occurring.tolist()]
    legend = ChangeLegend(
        (str(keys[0]), *(f"{names[before]} to {names[after]}" for before, after in pairs)),
        palette=tuple(tuple(((colours[before] + 3 * colours[after]) // 4).tolist()) for before, after in pairs),
        transitions=tuple((names[before], names[after]) for before, after in pairs),
    )
    kept, places = np.r_[0, 1, occurring + 2], np.zeros(change.class_count + 1, np.uint16)
    places[kept] = np.arange(len(kept))
    return replace(change, places=places), Areas(legend, *sums[:, kept[1:]])


def write_map(job: Job, dates: Dates, change: ChangeMap, legend: ChangeLegend, until: float) -> int:
    """Write the rasters and the polygons that were asked for. Returns the number of changed patches."""
    classes = class_raster_form(legend)
    forms = {"OUTPUT_CLASSES": classes, "OUTPUT_MASK": MASK, "OUTPUT_SCORE": RasterForm(("score",))}
    tiling = plan_segments(job, dates.pair, _BYTES_PER_PIXEL + reading_bytes(dates), 0, largest=1024)
    method = partial(_changes_in, change, np.array([0, *legend.numbers], classes.dtype))
    patches = classify_tiles(job, change, method, tiling, stage="Mapping", rasters=forms, until=until)
    if job["OUTPUT"]:
        numbers = [dates.earlier.source.band_numbers[place] for place in dates.pair.bands[0]]
        fields = partial(_fields, legend, *_ranked(job, change, patches), numbers, dates.earlier.layout is not None)
        write_segments(job, patches, dates.pair, fields)
    return patches.count


def _class_sums(change: ChangeMap, ground: Ground, tile: Tile) -> Array:
    classes = change.read_classes(tile.core)[0].ravel()
    measures = None, ground.pixel_areas(tile.core).ravel()
    return np.array([np.bincount(classes, measure, change.class_count + 1) for measure in measures])


def _changes_in(
    change: ChangeMap, numbers: Array, score: Image, valid: Mask, window: Window
) -> tuple[Labels, dict[str, Array]]:
    classes = change.read_classes(window)[0]
    rasters = {"OUTPUT_CLASSES": numbers[classes], "OUTPUT_MASK": classes > 1, "OUTPUT_SCORE": score}
    return np.where(classes > 1, classes, 0), rasters


def _ranked(job: Job, change: ChangeMap, patches: Segmentation) -> tuple[Array, Array]:
    """By id, each patch's mean score and its rank from 1. Of equal scores the larger patch comes first."""
    sizes, totals = np.zeros((2, patches.count + 1))
    for _, found in job.map_tiles("Ranking", partial(_patch_sums, change, patches), patches.tiling, 0.95):
        if found is not None:
            sizes[found[0]] += found[1]
            totals[found[0]] += found[2]
    scores, ranks = (totals / np.maximum(sizes, 1)).astype(np.float32), np.zeros(len(sizes), np.uint32)
    ranks[1 + np.lexsort((-sizes[1:], -scores[1:]))] = np.arange(1, len(sizes))
    return scores, ranks


def _patch_sums(change: ChangeMap, patches: Segmentation, tile: Tile) -> tuple[Array, ...] | None:
    if (found := patches.segments_in(tile)) is None or len(found.ids) == 1:
        return None
    measures = None, change.read_classes(tile.core)[1].ravel()
    return found.ids, *(np.bincount(found.labels.ravel(), measure, len(found.ids)) for measure in measures)


def _fields(
    legend: ChangeLegend,
    scores: Array,
    ranks: Array,
    band_numbers: list[int],
    is_radar: bool,
    fields: dict[str, Array],
    classes: Array,
) -> dict[str, Any]:
    ids, named = fields["id"], class_fields(legend, classes)
    written = {"id": ids, "class": named["class"]}
    if legend.transitions:
        written["from_class"], written["to_class"] = np.array(legend.transitions, object)[classes.astype(int) - 2].T
    written |= {"score": scores[ids].astype(np.float64), "rank": ranks[ids].astype(np.int64)}
    written |= {"pixels": fields["pixels"], "area": fields["area"]}
    names = [f"{date}_{number}" for date in ("before", "after") for number in band_numbers]
    for place, name in enumerate(names, 1):
        means = fields[f"mean_{place}"]
        written[name] = decibels(means, 1e-30).astype(np.float64) if is_radar else means
    return written | {"code": named["code"], "colour": named["colour"]}
