"""The watershed of a tiled scene from the user's markers, whose water may run through many tiles.

Each tile floods from its markers and from every pixel of its rim. Of the passes between those basins it keeps a
spanning tree, and one flood over the trees of all tiles gives each basin its marker.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.errors import GirihError
from ...base.segments.pieces import connected_pieces
from ...base.windows import Window
from ...io.raster.source import Source
from ...methods.objects.flooding import flood
from ...methods.objects.watershed import lowest_first, passes_between, spanning_passes, spill, sunk
from ...pipeline.rasters import read_tile
from ...pipeline.relabel import SIDES, Pieces, facing_sides
from ...runtime.job import Job
from ...tiling.plan import Tile, Tiling
from ...tiling.stitching import Segmentation

#: From a window's pixels to the surface, and where water may run on it.
Surface = Callable[[Image, Mask, Window], tuple[Array, Mask]]


@dataclass(frozen=True)
class Markers:
    rows: Array
    columns: Array
    #: From 1. The points of one feature share a number.
    numbers: Array

    def image(self, window: Window) -> Labels:
        rows, columns = self.rows - window.row, self.columns - window.column
        inside = (rows >= 0) & (rows < window.height) & (columns >= 0) & (columns < window.width)
        image = np.zeros(window.shape, np.uint32)
        image[rows[inside], columns[inside]] = self.numbers[inside]
        return image


@dataclass(frozen=True)
class _Basins:
    """One tile's, numbered from 1."""

    markers: Array
    sizes: Array
    pairs: Array
    levels: Array
    #: For each of `SIDES`: a row of basins, and a row of the surface.
    sides: list[Array]


def flood_tiles(
    job: Job, source: Source, surface: Surface, markers: Markers, tiling: Tiling, min_size: int, keep_unreached: bool
) -> Segmentation:
    """Each segment's class is its marker's number. One that no marker reaches has a higher class, or is left out."""
    pieces = Pieces(job.new_store())
    results = job.map_tiles("Flooding", partial(_flood_tile, source, surface, markers, pieces, tiling), tiling, 0.7)
    tiles = {tile.number: basins for tile, basins in results if basins is not None}
    if not tiles:
        raise source.no_data_error()
    firsts = dict(zip(tiles, np.cumsum([0] + [len(basins.sizes) for basins in tiles.values()]).tolist()))
    pairs = [firsts[number] + basins.pairs for number, basins in tiles.items()]
    levels = [basins.levels for basins in tiles.values()]
    for number, own, other, facing in facing_sides(tiling, {number: tiles[number].sides for number in tiles}):
        wet = (own[0] > 0) & (facing[0] > 0)
        pairs.append(np.column_stack([firsts[number] + own[0, wet], firsts[other] + facing[0, wet]]).astype(np.int64))
        levels.append(np.sort(np.column_stack([own[1, wet], facing[1, wet]]))[:, ::-1].astype(np.float32))
    seeded, sizes = map(np.concatenate, zip(*((basins.markers, basins.sizes) for basins in tiles.values())))
    if keep_unreached and not seeded.any():
        raise GirihError(f"No point of {job['MARKERS']} lies on a pixel that has data; check the layer and AREA.")
    if unused := len(np.setdiff1d(markers.numbers, seeded)):
        job.warn(f"{unused} markers get no segment: they lie on no data, under MIN_HEIGHT, or in another's pixel.")
    classes = spill(np.concatenate(pairs)[lowest_first(np.concatenate(levels))], seeded, sizes, min_size)
    classes[classes == 0] = keep_unreached * (markers.numbers.max() + 1)
    for number, basins in tiles.items():
        pieces.assign(tiling.tile(number).core, np.r_[0, classes[firsts[number] :][1 : len(basins.sizes)]])
    return pieces.segments(job, source, tiling, 0.8)


def _flood_tile(
    source: Source, surface: Surface, markers: Markers, pieces: Pieces, tiling: Tiling, tile: Tile
) -> _Basins | None:
    if (pixels := read_tile(source, tile)) is None:
        return None
    core, whole = tile.core, tiling.whole
    values, valid = (part[tile.inner] for part in surface(*pixels, tile.window))
    marked = markers.image(core)
    values, is_seed = sunk(values, marked), marked > 0
    for side, goes_on in zip(SIDES, (core.row, core.bottom < whole.height, core.column, core.right < whole.width)):
        is_seed[side] |= bool(goes_on)
    is_seed &= valid
    seeds = np.zeros(core.shape, np.int32)
    seeds[is_seed] = 1 + np.arange(np.count_nonzero(is_seed))
    basins, count = connected_pieces(flood(values, valid, seeds), valid)
    pieces.save(core, basins)
    seeded = np.zeros(count + 1, np.int64)
    seeded[basins[is_seed]] = marked[is_seed]
    pairs, levels = passes_between(basins, values)
    order = lowest_first(levels)
    order = order[spanning_passes(pairs[order], count + 1)]
    sides = [np.stack([basins[side], values[side]]) for side in SIDES]
    return _Basins(seeded, np.bincount(basins.ravel(), minlength=count + 1), pairs[order], levels[order], sides)
