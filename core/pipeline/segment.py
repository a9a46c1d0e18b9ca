"""Segments a scene tile by tile, and stitches the result."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Union

import numpy as np

from ..base.arrays import Array, Image, Labels, Mask
from ..base.windows import Window
from ..io.raster.source import Source
from ..io.raster.writer import RasterForm, RasterSink
from ..methods.superpixels.spacing import grid_step
from ..runtime.disk_cache import DiskCache
from ..runtime.job import Job
from ..tiling.joining import join_seams
from ..tiling.plan import Tile, Tiling
from ..tiling.seams import cut_classes, cut_segments, save_classes, save_view
from ..tiling.stitching import Segmentation
from ..tiling.store import Store, from_runs, to_runs
from .rasters import Cores, TileRasters, cores_of, read_tile

#: From a window's pixels to its labels, or to its labels and further rasters by output name.
Segmenter = Callable[[Image, Mask, Window], Union[Array, tuple[Array, Mapping[str, Array]]]]

_CUTTING_SHARE = 0.04


@dataclass(frozen=True)
class Prepared:
    """What a job's `prepare(job)` gives: its method, fitted to the scene.

    A run applies the method to every tile, and the panel applies it to the view.
    """

    source: Source
    method: Segmenter
    tiling: Tiling
    min_size: int = 0
    #: The rasters that the method gives beside its labels, by output name.
    rasters: Mapping[str, RasterForm] = field(default_factory=dict)
    #: The job's results that the fitting settles.
    results: Mapping[str, Any] = field(default_factory=dict)
    #: What the panel says beside its preview.
    note: str = ""

    def segments(self, job: Job, until: float = 0.75, atoms: Callable[[Window], Labels] | None = None) -> Segmentation:
        return segment_tiles(
            job,
            self.source,
            self.method,
            self.tiling,
            min_size=self.min_size,
            rasters=self.rasters,
            atoms=atoms,
            until=until,
        )

    def patches(self, job: Job, stage: str, until: float) -> Segmentation:
        """For a method that gives classes or a mask."""
        return classify_tiles(
            job, self.source, self.method, self.tiling, stage=stage, rasters=self.rasters, until=until
        )


def kept_between_runs(job: Job, segmenter: Callable[[Image, Mask, Window], Labels]) -> Segmenter:
    """The same segmenter, with its labels in the disk cache. It may read nothing but its arguments."""
    return partial(_recalled_labels, job.disk_cache, segmenter)


def _recalled_labels(
    cache: DiskCache, segmenter: Callable[[Image, Mask, Window], Labels], image: Image, valid: Mask, window: Window
) -> Labels:
    runs = cache.get_or_compute((segmenter, image, valid, window), lambda: to_runs(segmenter(image, valid, window)))
    return from_runs(*runs, window.within(window))


def plan_segments(
    job: Job, source: Source, bytes_per_pixel: float, halo: int, segment_pixels: float = 50, largest: int = 2048
) -> Tiling:
    """Tiles for a segmenter that peaks at `bytes_per_pixel`, with room to stitch and trace segments of this size."""
    bands = source.band_count
    tracing = 48 + 12 * bands + (600 + 64 * bands) / max(segment_pixels, 1)
    return job.plan(source.grid, max(bytes_per_pixel, tracing), halo, largest)


def scene_step(job: Job, source: Source) -> float:
    """The side of a typical superpixel, from `SIZE` or `SEGMENTS`."""
    return grid_step(job["SIZE"], job["SEGMENTS"], job.count_valid(source) if job["SEGMENTS"] else 0)


def segment_tiles(
    job: Job,
    source: Source,
    segmenter: Segmenter,
    tiling: Tiling,
    *,
    min_size: int = 0,
    rasters: Mapping[str, RasterForm] | None = None,
    atoms: Callable[[Window], Labels] | None = None,
    until: float = 0.75,
) -> Segmentation:
    """Run a segmenter on overlapping windows. The halo should hold a typical segment twice over.

    Seams leave no segment under `min_size`, and cut no segment of the labels that `atoms` reads.
    """
    store = _run(job, "Segmenting", source, segmenter, tiling, rasters, False, until - _CUTTING_SHARE)
    seams = job.map_tiles("Joining tiles", partial(cut_segments, store, tiling, atoms), tiling, until)
    return join_seams(store, tiling, (seam for _, seam in seams), min_size)


def classify_tiles(
    job: Job,
    source: Source,
    classifier: Segmenter,
    tiling: Tiling,
    *,
    stage: str = "Classifying",
    rasters: Mapping[str, RasterForm] | None = None,
    until: float = 0.75,
) -> Segmentation:
    """The connected pieces of equal value of scene-wide classes, ids or a mask. Value 0 gives no segment."""
    store = _run(job, stage, source, classifier, tiling, rasters, True, until - _CUTTING_SHARE)
    seams = job.map_tiles("Joining tiles", partial(cut_classes, store, tiling), tiling, until)
    return join_seams(store, tiling, (seam for _, seam in seams), 0)


def _run(
    job: Job,
    stage: str,
    source: Source,
    method: Segmenter,
    tiling: Tiling,
    forms: Mapping[str, RasterForm] | None,
    are_classes: bool,
    until: float,
) -> Store:
    if tiling.count > 1:
        job.log(f"Working in {tiling.count} tiles of {tiling.tile_width} x {tiling.tile_height} pixels.")
    job.require_space(source.data_window.pixels // 20)
    store, rasters = job.new_store(), TileRasters(job, source.grid, forms or {})
    task = partial(_label_tile, source, method, store, rasters.sinks, are_classes)
    any_data = False
    for tile, cores in job.map_tiles(stage, task, tiling, until):
        any_data |= cores is not None
        rasters.write(tile, cores or {})
    if not any_data:
        raise source.no_data_error()
    return store


def _label_tile(
    source: Source, method: Segmenter, store: Store, sinks: Mapping[str, RasterSink], are_classes: bool, tile: Tile
) -> Cores | None:
    if (pixels := read_tile(source, tile)) is None:
        return None
    result, valid = method(*pixels, tile.window), pixels[1]
    del pixels
    labels, arrays = result if isinstance(result, tuple) else (result, {})
    labels = np.asarray(labels if valid.all() else labels * valid, np.uint32)
    if are_classes:
        save_classes(store, tile, labels[tile.inner])
    else:
        save_view(store, tile, source.grid.whole, labels)
    return cores_of(arrays, valid, tile, sinks)
