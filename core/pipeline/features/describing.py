"""The passes that turn pixels into tables, and note which segments lie under the samples."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.errors import GirihError
from ...base.fingerprints import fingerprint
from ...base.windows import Window
from ...io.pretrained import read_weights
from ...io.raster.source import Source
from ...learning.pretrained import embedding
from ...learning.pretrained.dinov2 import CHECKPOINT
from ...methods.classification.describing import HALO, Describer
from ...methods.classification.features import HOPS
from ...methods.classification.links import Links
from ...methods.classification.training import Touches
from ...runtime.disk_cache import DiskCache
from ...runtime.job import Job
from ...specs.common import MEMORY
from ...tiling.plan import RESERVED_MB, Tile, Tiling
from ..imagery import Imagery
from ..rasters import read_tile
from ..reference.training import Samples
from .segments import Segments, compacted
from .tables import Rows, Tables, matches

#: The scene's features are sampled under this many points. More are laid out, as some fall on no data.
_SCENE_POINTS, _POINTS_LAID = 3000, 1 << 16
_BYTES_PER_PIXEL, _BYTES_PER_COMPONENT = 90, 8
#: At the peak of classifying a tile, for each of a segment's sums, deep features and classes. Its surroundings are
#: counted in.
_BYTES_PER_SUM, _BYTES_PER_TOKEN, _BYTES_PER_CLASS = 90, 16, 60
_MEGABYTES_PER_BLOCK = 90


@dataclass(frozen=True)
class _TileSummary:
    count: int
    pixels: int
    #: The segments that may go on in another tile, and their pixels in this one.
    open_ids: Array
    open_pixels: Array
    #: (points, 2): the number of each point of the scene's sample that lies on a segment, and that segment.
    points: Array
    touches: Touches | None
    touched_pixels: Array
    #: The fingerprint of what was saved.
    contents: bytes


@dataclass(frozen=True)
class Described:
    tables: Tables
    count: int
    pixels: int
    #: The sorted ids of the segments that lie in several tiles.
    shared_ids: Array
    #: (points, 2): a segment and a tile of it, for points spread evenly over the ground.
    scene_sample: Array
    #: What the samples touch, and for each row its segment's pixels and a tile of it.
    touches: Touches | None
    touched_pixels: Array
    touched_tiles: Array


def describe(
    job: Job,
    imagery: Imagery,
    describer: Describer,
    segments: Segments,
    tokens: Rows | None,
    samples: Samples | None,
    until: float,
    class_count: int = 0,
) -> Described:
    """The tiles leave room to classify into the samples' classes, or into `class_count` where there are no samples."""
    source = imagery.source
    per_segment = _BYTES_PER_SUM * describer.width + _BYTES_PER_TOKEN * embedding.DEEP_COLUMNS * (tokens is not None)
    per_segment += _BYTES_PER_CLASS * (len(samples.legend.keys) if samples else class_count)
    working = _BYTES_PER_PIXEL + _BYTES_PER_COMPONENT * describer.space.components + imagery.bytes_per_pixel
    peak = max(working + 24 * describer.width / segments.pixels, per_segment / segments.pixels)
    tiling = job.plan(source.grid, peak, HALO, largest=1024)
    job.require_space(int(source.data_window.pixels / max(segments.pixels, 50) * describer.width))
    reach = max(math.ceil(2 * HOPS * math.sqrt(segments.pixels)), 256)
    sums = Rows(job.new_store(), tiling)
    tables = Tables(describer, tuple(imagery.band_titles), sums, tokens, min(reach, 1024), job.disk_cache)
    task = partial(_describe_tile, source, segments, tables, samples)
    found = {tile.number: one for tile, one in job.map_tiles("Describing", task, tiling, until) if one is not None}
    if not any(one.count for one in found.values()):
        given = job.values.get("LABELS") or job.values.get("OBJECTS") or "The segmentation"
        raise GirihError(f"{given} has no segment on the data of {source.name}; check that both show one place.")
    return _gathered(replace(tables, contents=fingerprint([one.contents for one in found.values()])), found)


def describe_deeply(
    job: Job,
    imagery: Imagery,
    describer: Describer,
    rgb_stretch: embedding.RGBStretch,
    segments: Segments,
    weights: Path,
    until: float,
) -> Rows:
    """The blocks lie on the scene's own grid, so neither tiles nor memory have a say in the result."""
    source, store = imagery.source, job.new_store()
    block_mb = _MEGABYTES_PER_BLOCK + (imagery.bytes_per_pixel >> 2)
    at_once = (job.values.get("MEMORY", MEMORY.default) - RESERVED_MB - (CHECKPOINT.bytes >> 20)) // block_mb
    rows = Rows(store, Tiling(source.grid.whole, embedding.BLOCK, embedding.BLOCK, 0, max(at_once, 1)))
    job.require_space(int(source.data_window.pixels / max(segments.pixels, 50) * embedding.DEEP_COLUMNS))
    task = partial(_describe_block, source, describer, rgb_stretch, segments, weights, rows, job.disk_cache)
    try:
        for _ in job.map_tiles("Describing with DINOv2", task, rows.tiling, until):
            pass
    finally:
        read_weights.cache_clear()
    return rows


def _describe_block(
    source: Source,
    describer: Describer,
    rgb_stretch: embedding.RGBStretch,
    segments: Segments,
    weights: Path,
    rows: Rows,
    cache: DiskCache,
    tile: Tile,
) -> None:
    view = embedding.view_of(tile.core, source.grid.whole)
    if (pixels := read_tile(source, Tile(tile.number, tile.core, view))) is None:
        return
    ids, labels = compacted(segments.read(view) * pixels[1])
    inner = tile.core.within(view)

    def token_means() -> tuple[Array, Array]:
        rgb = rgb_stretch.apply(describer.levels(*pixels), pixels[1])
        shares, means = embedding.token_means(read_weights(weights), rgb, labels, inner)
        return shares.astype(np.float32), means.astype(np.float16)

    if labels[inner].any():
        key = ("token means", CHECKPOINT, describer, rgb_stretch, pixels, labels, inner)
        rows.save(tile, ids, *cache.get_or_compute(key, token_means))


def _describe_tile(
    source: Source, segments: Segments, tables: Tables, samples: Samples | None, tile: Tile
) -> _TileSummary | None:
    if (pixels := read_tile(source, tile)) is None:
        return None
    image, valid = pixels
    core = tile.core
    frame = Window(*core.origin, core.height + 1, core.width + 1).clipped(tile.window)
    ids, framed = compacted(segments.read(frame) * valid[frame.within(tile.window)])
    own = np.ascontiguousarray(framed[core.within(frame)])
    sizes, sums, links = tables.cache.call(_sum_tile, tables.describer, image, valid, framed, frame, tile)
    contents = tables.save(tile, ids, own, sums, links)
    rim = np.concatenate([own[0], own[-1], own[:, 0], own[:, -1]])
    open_rows = np.flatnonzero(sizes) if segments.are_given else np.unique(rim[rim > 0])
    touches = samples and samples.touches(core, own)
    touched_pixels = sizes[touches.segment] if touches else sizes[:0]
    return _TileSummary(
        int(np.count_nonzero(sizes)),
        int(sizes.sum()),
        ids[open_rows],
        sizes[open_rows].astype(np.uint32),
        _points_on(source.data_window, core, ids, own),
        touches._replace(segment=ids[touches.segment].astype(np.int64)) if touches else None,
        touched_pixels,
        contents,
    )


def _sum_tile(
    describer: Describer, image: Image, valid: Mask, framed: Labels, frame: Window, tile: Tile
) -> tuple[Array, Array, Links]:
    """The pixels and the sums of each label in a tile's core, and the links. `framed` has the labels of the `frame`."""
    labels = np.zeros(valid.shape, np.uint32)
    labels[tile.inner] = framed[tile.core.within(frame)]
    sums, contrast = describer.sums(image, valid, labels, int(framed.max()) + 1, tile.window.origin)
    links = Links.of_tile(framed, contrast[frame.within(tile.window)], tile.core.shape)
    return np.r_[0, sums[1:, 0]].astype(np.int64), sums.astype(np.float32), links


def _points_on(whole: Window, core: Window, ids: Array, labels: Labels) -> Array:
    rows, columns = _laid_points(whole) - np.array(core.origin)[:, None]
    numbers = np.flatnonzero((rows >= 0) & (rows < core.height) & (columns >= 0) & (columns < core.width))
    points = np.column_stack([numbers, ids[labels[rows[numbers], columns[numbers]]]])
    return np.asarray(points[points[:, 1] > 0][:_SCENE_POINTS])


@lru_cache(maxsize=1)
def _laid_points(whole: Window) -> Array:
    """Rows and columns. The plastic number's multiples are spread evenly, however few of the first are taken."""
    shares = (np.arange(_POINTS_LAID)[:, None] * np.array([0.5698402909980532, 0.7548776662466927]) + 0.5) % 1
    return np.ascontiguousarray(((shares * whole.shape).astype(np.int64) + whole.origin).T)


def _gathered(tables: Tables, found: dict[int, _TileSummary]) -> Described:
    ids, which, parts = np.unique(
        np.concatenate([one.open_ids for one in found.values()]), return_inverse=True, return_counts=True
    )
    totals = np.bincount(which, np.concatenate([one.open_pixels for one in found.values()]), len(ids))
    count = sum(one.count for one in found.values()) - int((parts - 1).sum())
    points = np.vstack([np.insert(one.points, 2, number, axis=1) for number, one in found.items()])
    scene_sample = points[np.argsort(points[:, 0])[:_SCENE_POINTS], 1:]
    pixels = sum(one.pixels for one in found.values())
    touching = {number: one.touches for number, one in found.items() if one.touches}
    if not touching:
        return Described(tables, count, pixels, ids[parts > 1], scene_sample, None, np.empty(0), np.empty(0))
    touches = Touches(*map(np.concatenate, zip(*touching.values())))
    tiles = np.repeat(list(touching), [len(one.sample) for one in touching.values()])
    sizes = np.concatenate([one.touched_pixels for one in found.values()])
    is_open, places = matches(touches.segment, ids)
    sizes[is_open] = totals[places]
    segments, firsts = np.unique(touches.segment, return_index=True)
    touches = touches.summed()
    rows = firsts[np.searchsorted(segments, touches.segment)]
    return Described(tables, count, pixels, ids[parts > 1], scene_sample, touches, sizes[rows], tiles[rows])
