"""A vector layer, brought onto a raster's grid."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from osgeo import gdal, ogr

from ...base.arrays import Array, Labels, Mask
from ...base.errors import GirihError
from ...base.windows import Window
from ..gdal_env import gdal_session, reason
from ..geo.crs import WGS84, crs_text, is_known, spatial_reference, turn_of
from ..geo.grid import Grid
from ..geo.reprojection import GeometryPart, Reprojection, vertices_of, with_vertices
from .geometry_parts import parts_in, wkb_of
from .layers import Layer, read_layer, split_layer_name
from .tables import Reading

__all__ = ["Shapes", "open_shapes", "split_layer_name"]

_KINDS = ("point", "line", "polygon")
#: The features that decide between the ways to read a layer's coordinates.
_PROBES = 256

Features = list[list[GeometryPart]]


@dataclass(frozen=True)
class Shapes:
    """The features that reach a grid, as WKB with x = column and y = row. They count from 1, in the layer's order."""

    geometries: tuple[bytes, ...]
    #: (features, 4): left, right, top and bottom.
    boxes: Array
    #: 0 for points, 1 for lines and 2 for polygons.
    dimensions: Array
    #: Each feature's value in the field that was asked for.
    values: tuple[Any, ...]
    #: The pixels that the features can touch.
    window: Window
    #: How many features of the kinds asked for lie off the grid.
    missed: int = 0
    #: How many have no geometry, or no coordinates in a table.
    unplaced: int = 0
    #: How many are of a kind that was not asked for, such as lines among polygons.
    other_kinds: int = 0
    #: Each feature's place in its layer, from 0.
    rows: tuple[int, ...] = ()

    def chosen(self, kept: Mask) -> Shapes:
        """Some of the features, which count from 1 again."""
        at = np.flatnonzero(kept).tolist()
        geometries, values = (tuple(column[index] for index in at) for column in (self.geometries, self.values))
        boxes, dimensions = self.boxes[at], self.dimensions[at]
        rows = tuple(self.rows[index] for index in at) if self.rows else ()
        return replace(self, geometries=geometries, boxes=boxes, dimensions=dimensions, values=values, rows=rows)

    def near(self, window: Window) -> list[int]:
        """The indices of the features that may reach a window."""
        left, right, top, bottom = self.boxes.T
        near = (right >= window.column) & (left <= window.right) & (bottom >= window.row) & (top <= window.bottom)
        return np.flatnonzero(near).tolist()

    def lines(self, window: Window) -> list[Array]:
        """The (column, row) vertices of each line and each polygon's ring that may reach a window."""
        parts = (part for index in self.near(window) for part in parts_in(self.geometries[index]))
        return [path.copy() for part in parts if part.dimension for path in part.paths]

    def burn(self, window: Window, *, all_touched: bool = False, outlines: bool = False) -> Labels:
        """The number of the last feature over each pixel's centre, or 0. `outlines` burns polygons as lines."""
        if not (near := self.near(window)):
            return np.zeros(window.shape, np.uint32)
        with gdal_session():
            store = (gdal.GetDriverByName("Memory") or gdal.GetDriverByName("MEM")).Create(
                "", 0, 0, 0, gdal.GDT_Unknown
            )
            pixels = spatial_reference('LOCAL_CS["pixels"]')  # With no CRS, GDAL prints a warning for each window.
            layer = store.CreateLayer("shapes", pixels)
            layer.CreateField(ogr.FieldDefn("number", ogr.OFTInteger))
            for index in near:
                geometry = ogr.CreateGeometryFromWkb(self.geometries[index])
                if outlines and self.dimensions[index] == 2:
                    geometry = ogr.ForceToMultiLineString(geometry)
                feature = ogr.Feature(layer.GetLayerDefn())
                feature.SetField(0, index + 1)
                feature.SetGeometry(geometry)
                layer.CreateFeature(feature)
            canvas = gdal.GetDriverByName("MEM").Create("", window.width, window.height, 1, gdal.GDT_UInt32)
            canvas.SetGeoTransform((window.column, 1, 0, window.row, 0, 1))
            canvas.SetSpatialRef(pixels)
            options = ["ATTRIBUTE=number"] + ["ALL_TOUCHED=TRUE"] * all_touched
            gdal.RasterizeLayer(canvas, [1], layer, options=options)
            return np.frombuffer(canvas.ReadRaster(), np.uint32).reshape(window.shape).copy()


def open_shapes(
    name: str,
    grid: Grid,
    kinds: tuple[str, ...] = _KINDS,
    field: str | None = None,
    *,
    log: Callable[[str], None] = lambda _: None,
    warn: Callable[[str], None] | None = None,
    hints: Sequence[str] = (),
) -> Shapes:
    """Read the features of these kinds, in any CRS, from a layer or a table. Refuses one that has none over the grid.

    `hints` are values that the field may hold. They tell the code page of a text file. Features of other kinds
    are counted in a message, which goes to `warn` if that is given.
    """
    try:
        with gdal_session():
            layer = read_layer(name, field, hints, log)
            way = _best_way(name, layer, grid, kinds)
            wanted = [at for at, parts in enumerate(way.reading.features) if _is_of(parts, kinds)]
            carried = way.to_pixels([way.reading.features[at] for at in wanted], grid)
    except RuntimeError as error:
        raise GirihError(f"{name} cannot be read ({reason(error)}); check the file and its CRS.") from None
    boxes, is_over = _boxes(carried, grid)
    if not is_over.any():
        x, y = way.reading.features[wanted[0]][0].paths[0][0].tolist()
        raise GirihError(
            f"No feature of {name} lies over the image (the first is at {x:.10g}, {y:.10g}); "
            "check the layer, its CRS and EXTENT."
        )
    if way.words:
        log(f"{name} is placed by {way.reading.columns or 'its coordinates'}, {way.words}.")
    if unplaced := sum(not parts for parts in way.reading.features):
        entries = "rows" if way.reading.columns else "features"
        log(f"{unplaced} of the {entries} of {name} give no place, and are left out.")
    if other_kinds := len(way.reading.features) - len(wanted) - unplaced:
        others = {_KINDS[max(part.dimension for part in parts)] for parts in way.reading.features if parts} - set(kinds)
        (warn or log)(
            f"{other_kinds} of the features of {name} are {' or '.join(f'{kind}s' for kind in sorted(others))}, and "
            f"are left out; turn them into {' or '.join(f'{kind}s' for kind in kinds)} if they should count."
        )
    kept, boxes = np.flatnonzero(is_over).tolist(), boxes[is_over]
    return Shapes(
        tuple(wkb_of(carried[at]) for at in kept),
        boxes,
        np.array([max(part.dimension for part in carried[at]) for at in kept]),
        tuple(layer.values[wanted[at]] for at in kept),
        grid.covering(boxes[:, :2], boxes[:, 2:]),
        len(wanted) - len(kept),
        unplaced,
        other_kinds,
        tuple(wanted[at] for at in kept),
    )


@dataclass(frozen=True)
class _Way:
    """A reading, and what its numbers are taken to be."""

    reading: Reading
    crs: str
    #: For the log; "" where nothing is guessed.
    words: str
    #: What makes x and y of the numbers, if they are not those.
    convert: Callable[[Array], Array] | None = None

    def to_pixels(self, features: Features, grid: Grid) -> Features:
        if self.convert is not None:
            features = with_vertices(features, self.convert(vertices_of(features)))
        return Reprojection(self.crs, grid).to_pixels(features)


def _best_way(name: str, layer: Layer, grid: Grid, kinds: tuple[str, ...]) -> _Way:
    """The first that puts features on the file, unless a later one puts twice as many there."""
    whole = replace(grid, window=Window(0, 0, *grid.file_shape))
    best, most, is_named = None, 0.0, False
    for reading in layer.readings:
        is_named |= not reading.is_guess
        if not (features := [parts for parts in reading.features if _is_of(parts, kinds)]):
            continue
        ways, probes = list(_ways(reading, features, whole)), features[:: max(len(features) // _PROBES, 1)]
        if len(ways) == 1 and not reading.columns:
            return ways[0]
        for way in ways:
            share = 0.0
            with contextlib.suppress(RuntimeError):  # WGS 84 leads nowhere on another planet.
                share = _boxes(way.to_pixels(probes, whole), whole)[1].mean() * len(features) / len(reading.features)
            if (best is None or share > 2 * most) and (share > 0.5 or not reading.is_guess):
                best, most = way, share
            if best is not None and most > 0.5:
                return best
    if best is None and not is_named:
        raise GirihError(
            f"{name} has no columns of coordinates on the image among its own ({', '.join(layer.field_names[:30])}); "
            "name two of them x and y, or lon and lat, or give a column of WKT."
        )
    if best is None:
        raise GirihError(f"{name} has no {' or '.join(kinds)} feature; choose a layer that has some.")
    return best


def _ways(reading: Reading, features: Features, grid: Grid) -> Iterator[_Way]:
    """A declared CRS holds, unless it is one of degrees and the numbers cannot be."""
    x, y = np.median(np.abs(vertices_of(features)), axis=0)
    crs = crs_text(reading.crs) if reading.crs.startswith("EPSG:") else reading.crs
    if is_known(crs) and not (turn_of(crs) == 360 and (x > 720 or y > 360)):
        yield _Way(reading, crs, "in the CRS that it declares" if reading.columns else "")
        return
    if reading.axes == "pixels":
        yield _Way(reading, "", "as pixels from 0", lambda at: np.column_stack(grid.to_map(*(at + 0.5).T)))
        return
    if reading.is_guess and not grid.is_placed:  # Any small numbers would fall on a picture.
        return
    systems = [("", "in the image's own coordinates")]
    if is_known(grid.ground_crs) and max(x, y) <= 360:
        systems.insert(int(reading.axes == "map"), (WGS84, "as longitude and latitude on WGS 84"))
    for crs, words in systems:
        yield _Way(reading, crs, words if crs or reading.columns or is_known(grid.crs) else "")
    if not grid.is_placed:
        yield _Way(reading, "", "with y counted down from the top", lambda at: at * (1, -1))
    elif reading.columns:
        for crs, words in systems:
            yield _Way(reading, crs, f"swapped, {words}", lambda at: at[:, ::-1])


def _is_of(parts: Sequence[GeometryPart], kinds: tuple[str, ...]) -> bool:
    return bool(parts) and _KINDS[max(part.dimension for part in parts)] in kinds


def _boxes(features: Features, grid: Grid) -> tuple[Array, Mask]:
    """Each feature's left, right, top and bottom, and whether that box meets the grid."""
    counts = np.array([sum(len(path) for part in parts for path in part.paths) for parts in features])
    boxes, vertices = np.full((len(features), 2, 2), np.nan), vertices_of(features)
    if len(vertices):
        starts = (counts.cumsum() - counts)[counts > 0]
        boxes[counts > 0] = np.dstack([np.minimum.reduceat(vertices, starts), np.maximum.reduceat(vertices, starts)])
    left, right, top, bottom = boxes.reshape(-1, 4).T
    return boxes.reshape(-1, 4), (right >= 0) & (left < grid.width) & (bottom >= 0) & (top < grid.height)
