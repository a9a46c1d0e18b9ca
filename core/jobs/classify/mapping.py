"""Each segment's probabilities, and from them the map: classes, confidence and patches."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.segments.graph import RegionGraph
from ...base.windows import Window
from ...io.geo.grid import Grid
from ...io.raster.source import Source
from ...io.raster.writer import RasterForm
from ...methods.classification.learner import Classifier
from ...methods.classification.legend import UNKNOWN, Legend
from ...methods.classification.links import Links
from ...pipeline.class_outputs import class_fields, class_raster_form
from ...pipeline.features.describing import Described
from ...pipeline.features.segments import compacted
from ...pipeline.features.tables import Tables, matches
from ...pipeline.reference.corrections import Corrections
from ...pipeline.segment import classify_tiles, plan_segments
from ...pipeline.write_segments import write_segments
from ...runtime.job import Job
from ...tiling.plan import Tile
from ...tiling.stitching import Segmentation

_BYTES_PER_PIXEL = 60


@dataclass(frozen=True)
class Sieve:
    """A map's patches, and the class that each has once the small ones are given away."""

    patches: Segmentation
    classes: Array

    def read(self, window: Window) -> Array:
        return np.asarray(self.classes[self.patches.read(window)])


@dataclass(frozen=True)
class PredictedMap(Source):
    """Its one band is the confidence. The steps that change the classifier's map apply in the order of the fields."""

    name: str
    grid: Grid
    tables: Tables
    small_patches: Sieve | None = None
    corrections: Corrections | None = None
    slivers: Sieve | None = None

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return (1,)

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        classes, confidence = self.read_classes(window)
        return confidence[..., None], classes > 0

    def read_classes(self, window: Window) -> tuple[Array, Array]:
        """Each pixel's place in the legend from 1, or 0, and that class's probability."""
        classes, confidence = np.zeros(window.shape, np.uint16), np.zeros(window.shape, np.float32)
        for tile in self.tables.tiling.tiles_over(window):
            part = tile.core.clipped(window)
            if (labels := self.tables.labels(tile, part)) is None:
                continue
            probabilities = _load_probabilities(self.tables, tile)
            if self.small_patches is None:
                places = labels.astype(np.intp)
                own = probabilities.argmax(axis=1).astype(np.uint16).take(places)
                sureness = probabilities.max(axis=1).take(places)
            else:
                own = self.small_patches.read(part)
                sureness = probabilities[labels, own]
            if self.corrections is not None:
                corrected = self.corrections.read(part, labels, np.asarray(self.tables.sums.ids(tile)))
                own, sureness = np.where(corrected, corrected, own), np.where(corrected, 1, sureness)
            classes[part.within(window)], confidence[part.within(window)] = own, sureness
        return classes if self.slivers is None else self.slivers.read(window), confidence


def predict(
    job: Job, described: Described, classifier: Classifier, legend: Legend, grid: Grid, until: float
) -> PredictedMap:
    """A segment in several tiles gets the mean of their answers, by its pixels in each. So it has one class."""
    tables, shared_ids = described.tables, described.shared_ids
    tables.sums.store.save("shared", shared_ids)
    task = partial(_predict_tile, tables, classifier, legend, job["SMOOTHING"], job["REJECT"] or 0)
    pooled, holders = np.zeros((len(shared_ids), len(legend.keys) + 1), np.float32), []
    for tile, (places, weighted) in job.map_tiles("Classifying", task, tables.tiling, until):
        if len(places):
            pooled[places] += weighted
            holders.append(tile)
    for tile in holders:
        own, places = matches(np.asarray(tables.sums.ids(tile)), shared_ids)
        probabilities = _load_probabilities(tables, tile)
        probabilities[own] = pooled[places] / pooled[places].sum(axis=1, keepdims=True)
        tables.sums.store.save(f"probabilities-{tile.number}", probabilities)
    return PredictedMap(job["INPUT"], grid, tables)


def without_small_patches(job: Job, classes: PredictedMap, until: float) -> PredictedMap:
    """A patch under `MIN_SIZE` takes the class of the neighbour with which it shares the longest border."""
    patches = _patches(job, classes, {}, until)
    return replace(classes, small_patches=Sieve(patches, _absorbed(job, patches, job["MIN_SIZE"], until)[0]))


def write_map(job: Job, classes: PredictedMap, legend: Legend, sliver_size: int, until: float) -> int:
    """Write those of the three outputs that were asked for. Returns the number of patches.

    The polygons have no patch under `sliver_size`. The rasters keep those, so that each object has one class there.
    """
    form = class_raster_form(legend)
    forms = {"OUTPUT_CLASSES": form, "OUTPUT_CONFIDENCE": RasterForm(("confidence",))}
    patches = _patches(job, classes, forms, until, np.array([0, *legend.numbers], form.dtype))
    if sliver_size > 1:
        kinds, sizes, merged_sizes = _absorbed(job, patches, sliver_size, until)
        if count := np.count_nonzero(sizes[1:] < sliver_size):
            alone = np.count_nonzero(merged_sizes[1:] < sliver_size)
            job.log(
                f"The objects leave {count} slivers of under {sliver_size} pixels. In OUTPUT, {count - alone} join a "
                f"neighbour and {alone} with no neighbour are left out. The other outputs keep them."
            )
            classes = replace(classes, slivers=Sieve(patches, kinds * (merged_sizes >= sliver_size)))
            patches = _patches(job, classes, {}, until)
    write_segments(job, patches, classes, partial(_fields, legend))
    return patches.count


def _absorbed(job: Job, patches: Segmentation, min_size: int, until: float) -> tuple[Array, Array, Array]:
    """For each patch: its class once the small ones have joined a neighbour, and its pixels before and after."""
    sizes, kinds, parts = np.zeros(patches.count + 1, np.int64), np.zeros(patches.count + 1, np.uint16), []
    for _, found in job.map_tiles("Removing small patches", partial(_patch_links, patches), patches.tiling, until):
        if found is not None:
            ids, counts, own_kinds, links = found
            sizes[ids] += counts
            kinds[ids] = own_kinds
            parts.append(links)
    links = Links(*map(np.concatenate, zip(*parts))).summed()
    numbers = np.arange(len(sizes), dtype=np.uint32)
    graph = RegionGraph(
        sizes.copy(),
        np.zeros((len(sizes), 0)),
        links.first,
        links.second,
        links.length.astype(np.int64),
        links.contrast,
        numbers,
    )
    graph.absorb_small(min_size, lambda graph: 1 / graph.length)
    by_size = np.lexsort((kinds, -sizes))
    largest = by_size[np.unique(graph.node_of_label[by_size], return_index=True)[1]]
    return kinds[largest][graph.node_of_label], sizes, graph.size[graph.node_of_label]


def _load_probabilities(tables: Tables, tile: Tile) -> Array:
    """(the tile's ids, 1 + classes). The first row and column stand for no data, and are 0."""
    return tables.sums.store.first(f"probabilities-{tile.number}")


def _predict_tile(
    tables: Tables, classifier: Classifier, legend: Legend, smoothing: float, reject: float, tile: Tile
) -> tuple[Array, Array]:
    """Save a tile's probabilities. Gives the places of its shared segments, and theirs times their pixels."""
    own, labels, store = tables.sums.ids(tile), tables.labels(tile, tile.core), tables.sums.store
    if own is None or labels is None:
        return np.empty(0), np.empty(0)
    probabilities = np.zeros((len(own), len(legend.keys) + 1), np.float32)
    if len(own) > 1:
        ids, features = tables.features(tile)
        found, rows = classifier.probabilities(features, smoothing), np.searchsorted(ids, own[1:])
        probabilities[1:, 1 : 1 + found.shape[1]] = found[rows]
        if reject and (unknown := legend.place_of(UNKNOWN)) is not None:
            shares = classifier.unknown_shares(features, found.argmax(axis=1), reject)[rows]
            probabilities[1:] *= 1 - shares[:, None]
            probabilities[1:, 1 + unknown] += shares
    store.save(f"probabilities-{tile.number}", probabilities)
    rows, places = matches(own, store.first("shared"))
    return places, probabilities[rows] * np.bincount(labels.ravel(), minlength=len(own))[rows, None]


def _patches(
    job: Job, classes: PredictedMap, forms: dict[str, RasterForm], until: float, numbers: Array | None = None
) -> Segmentation:
    tiling = plan_segments(job, classes, _BYTES_PER_PIXEL, 0, largest=1024)
    method = partial(_classes_in, classes, numbers)
    return classify_tiles(job, classes, method, tiling, stage="Mapping", rasters=forms, until=until)


def _classes_in(
    classes: PredictedMap, numbers: Array | None, confidence: Image, valid: Mask, window: Window
) -> tuple[Labels, dict[str, Array]]:
    own = classes.read_classes(window)[0]
    return own, {} if numbers is None else {"OUTPUT_CLASSES": numbers[own], "OUTPUT_CONFIDENCE": confidence}


def _patch_links(patches: Segmentation, tile: Tile) -> tuple[Array, Array, Array, Links] | None:
    """The ids, pixels and classes of a tile's patches, and its share of their borders."""
    if (found := patches.segments_in(tile)) is None:
        return None
    frame = Window(*tile.core.origin, tile.core.height + 1, tile.core.width + 1).clipped(patches.tiling.whole)
    ids, framed = compacted(patches.read(frame))
    links = Links.of_tile(framed, np.zeros(frame.shape, np.float32), tile.core.shape).renumbered(ids)
    return found.ids[1:], np.bincount(found.labels.ravel(), minlength=len(found.ids))[1:], found.classes[1:], links


def _fields(legend: Legend, fields: dict[str, Array], classes: Array) -> dict[str, Any]:
    named = class_fields(legend, classes)
    first = {"id": fields["id"], "class": named.pop("class"), "confidence": fields["mean_1"]}
    return first | {"pixels": fields["pixels"], "area": fields["area"]} | named
