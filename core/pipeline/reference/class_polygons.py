"""A map of polygons, read as a raster of classes on a fine grid of its own."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base.arrays import Array, Mask
from ...base.classes import ClassKey, class_keys, whole_number
from ...base.errors import GirihError
from ...base.windows import Window
from ...io.geo.grid import Grid
from ...io.raster.legends import RasterLegend
from ...io.raster.source import Source
from ...io.vector.object_layer import ObjectLayer
from ...io.vector.overlaps import conflicting_pixels, shapes_at
from ...io.vector.shapes import Shapes
from ...methods.classification.legend import Legend
from ...runtime.job import Job
from ...tiling.plan import LARGEST_SIDE, Tile
from .training import USUAL_FIELD, warn_of_spellings

#: The polygons get at least so many cells in all, and so many each, unless the grid would then pass the last figure.
_LEAST_CELLS, _CELLS_PER_POLYGON, _MOST_CELLS = 4_000_000, 200, 400_000_000
#: Names that have no code are numbered from here, so that no number in a reference matches one by chance.
_FIRST_SPARE_VALUE = 1_000_001


@dataclass(frozen=True)
class PolygonMap(Source):
    """Where polygons overlap the later one counts, which is the one that QGIS draws on top."""

    name: str
    grid: Grid
    shapes: Shapes
    #: Each polygon's value.
    values: Array
    area: Shapes | None

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return (1,)

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        numbers = self.shapes.burn(window)
        if self.area is not None:
            numbers *= self.area.burn(window) > 0
        return np.r_[0, self.values][numbers][..., None], numbers > 0

    def look_up_points(self, positions: Array, window: Window, values: Array, valid: Mask) -> None:
        """Give the cell under each (row, column) the value at that very point, in a window's `values` and `valid`."""
        cells = np.floor(positions).astype(np.int64) - window.origin
        is_inside = ((cells >= 0) & (cells < window.shape)).all(axis=1)
        if not is_inside.any():
            return
        found, (rows, columns) = shapes_at(self.shapes, positions[is_inside], window), cells[is_inside].T
        values[rows, columns] = self.values[found]
        valid[rows, columns] = (found >= 0) & (self.area is None or self.area.burn(window)[rows, columns] > 0)


def open_polygon_map(job: Job) -> tuple[PolygonMap, RasterLegend]:
    """`MAP` by its `MAP_FIELD`, with `EXTENT` and `AREA` applied."""
    name, field = job["MAP"], job["MAP_FIELD"] or USUAL_FIELD
    if job["BAND"]:
        job.warn("The map is one of polygons, so BAND is not used.")
    layer = ObjectLayer.read(name)
    grid, codes = _fine_grid(job, layer), layer.features.fields.get("code")
    del layer
    try:
        shapes = job.open_shapes("MAP", grid, field)
    except GirihError as error:
        raise (GirihError(f"{error} Set MAP_FIELD.") if "no field" in str(error) else error) from None
    keys = class_keys(shapes.values)
    labelled = [key for key in keys if key is not None]
    if not labelled:
        raise GirihError(f"No polygon of {name} has a class in {field!r}; choose another MAP_FIELD.")
    if blank := len(keys) - len(labelled):
        job.warn(f"Polygons of {name} with no class in {field!r}, left out as no data: {blank}.")
    shapes, legend = shapes.chosen(np.array([key is not None for key in keys])), Legend.of(labelled)
    warn_of_spellings(legend, job.warn)
    values = _values(legend, labelled, [] if codes is None else [whole_number(codes[row]) for row in shapes.rows])
    area = job.open_shapes("AREA", grid) if job["AREA"] else None
    source = PolygonMap(name, grid, shapes, np.array([values[key] for key in labelled], np.int64), area)
    _check_polygons(job, source, values)
    return source, RasterLegend({value: str(key) for key, value in values.items() if key != value})


def _fine_grid(job: Job, layer: ObjectLayer) -> Grid:
    west, south, east, north = layer.form.box
    rings = [part.paths[0] - part.paths[0][0] for parts in layer.polygons for part in parts]
    covered = sum(abs(ring[:-1, 0] @ ring[1:, 1] - ring[1:, 0] @ ring[:-1, 1]) for ring in rings) / 2
    box = (east - west) * (north - south)
    if not covered:
        raise GirihError(f"The polygons of {job['MAP']} have no area; check the layer.")
    cell = math.sqrt(max(min(covered, box) / max(_LEAST_CELLS, _CELLS_PER_POLYGON * len(rings)), box / _MOST_CELLS))
    height, width = (min(math.ceil(length / cell), LARGEST_SIDE) for length in (north - south, east - west))
    transform = (west, (east - west) / width, 0, north, 0, (south - north) / height)
    grid = Grid.plain(height, width, transform, layer.form.crs)
    if not job["EXTENT"]:
        return grid
    if not (window := grid.within_extent(*job["EXTENT"])).pixels:
        raise GirihError(f"EXTENT lies outside {job['MAP']}; check the rectangle and its CRS.")
    return grid.cropped(window)


def _values(legend: Legend, keys: list[ClassKey], codes: list[int | None]) -> dict[ClassKey, int]:
    """A whole number is its own value. A name takes the `code` that most of its polygons have, as in Girih's maps."""
    values: dict[ClassKey, int] = {key: key for key in legend.keys if isinstance(key, int)}
    for (key, code), _ in Counter(zip(keys, codes)).most_common():
        if key not in values and code is not None and code not in values.values():
            values[key] = code
    return {key: values.get(key, _FIRST_SPARE_VALUE + place) for place, key in enumerate(legend.keys)}


def _check_polygons(job: Job, source: PolygonMap, values: dict[ClassKey, int]) -> None:
    tiles = job.map_tiles("Reading the map", partial(_survey, source), job.plan(source.grid, 40, largest=1024), 0.2)
    conflicts, cells, seen = zip(*(found for _, found in tiles))
    if not sum(cells):
        raise GirihError(f"No polygon of {source.name} lies where it is read; check EXTENT and AREA.")
    if sum(conflicts):
        job.warn(
            f"Polygons of {source.name} with different classes overlap in {sum(conflicts) / sum(cells):.3%} of the "
            "map. The later one counts there, as QGIS draws it on top."
        )
    present = set().union(*seen)
    if not (job["EXTENT"] or job["AREA"]) and (lost := [str(key) for key in values if values[key] not in present]):
        job.warn(f"These classes are covered by other polygons or are too small to measure: {', '.join(lost)}.")


def _survey(source: PolygonMap, tile: Tile) -> tuple[int, int, set[int]]:
    """A tile's cells in polygons of different classes, its cells with a class, and its values."""
    values, valid = source.read_exact(tile.core)
    conflicts = conflicting_pixels(source.shapes, source.values, tile.core, valid)
    known = values[valid, 0]
    return conflicts, len(known), set(known[np.diff(known, prepend=known[:1] - 1) != 0].tolist())
