"""A vector layer, brought onto a raster's grid."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from osgeo import gdal, ogr

from ..base.arrays import Array, Labels
from ..base.errors import GirihError
from ..base.windows import Window
from .grid import Grid
from .library import crs_change, gdal_session, reason, spatial_reference

_KINDS = ("point", "line", "polygon")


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

    def near(self, window: Window) -> list[int]:
        """The indices of the features that may reach a window."""
        left, right, top, bottom = self.boxes.T
        near = (right >= window.column) & (left <= window.right) & (bottom >= window.row) & (top <= window.bottom)
        return np.flatnonzero(near).tolist()

    def lines(self, window: Window) -> list[Array]:
        """The (column, row) vertices of each line and each polygon's ring that may reach a window."""
        geometries = (ogr.CreateGeometryFromWkb(self.geometries[index]) for index in self.near(window))
        return [line for geometry in geometries for line in _lines(geometry)]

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


def split_layer_name(name: str) -> tuple[str, str | None]:
    """`path|layername=NAME` as (path, NAME)."""
    path, _, layer = name.partition("|layername=")
    return path, layer or None


def open_shapes(name: str, grid: Grid, kinds: tuple[str, ...] = _KINDS, field: str | None = None) -> Shapes:
    """Read the features of these kinds, in any CRS. Refuses a layer that has none over the grid."""
    with gdal_session():
        dataset, layer = _open_layer(name)
        if field is not None and layer.GetLayerDefn().GetFieldIndex(field) < 0:
            raise GirihError(f"{name} has no field {field!r}; choose one of its fields.")
        crs = layer.GetSpatialRef()
        geometries, values, right_kind = [], [], False
        try:
            change = crs_change(crs.ExportToWkt() if crs else "", grid.crs if grid.is_placed else "")
            for feature in layer:
                geometry = feature.GetGeometryRef()
                if geometry is None or geometry.IsEmpty() or _KINDS[geometry.GetDimension()] not in kinds:
                    continue
                right_kind = True
                geometry = _on_grid(geometry, change, grid)
                if geometry is not None:
                    geometries.append((bytes(geometry.ExportToWkb()), geometry.GetEnvelope(), geometry.GetDimension()))
                    values.append(None if field is None else feature.GetField(field))
        except RuntimeError as error:
            raise GirihError(f"{name} cannot be read ({reason(error)}); check the file and its CRS.") from None
        del dataset
    if not right_kind:
        raise GirihError(f"{name} has no {' or '.join(kinds)} feature; choose a layer that has some.")
    if not geometries:
        raise GirihError(f"No feature of {name} lies over the image; check the layer, its CRS and EXTENT.")
    wkb, boxes, dimensions = (tuple(column) for column in zip(*geometries))
    window = grid.covering(np.array(boxes)[:, :2], np.array(boxes)[:, 2:])
    return Shapes(wkb, np.array(boxes), np.array(dimensions), tuple(values), window)


def _open_layer(name: str) -> tuple[Any, Any]:
    path, layer_name = split_layer_name(name)
    try:
        dataset = gdal.OpenEx(path, gdal.OF_VECTOR)
    except RuntimeError as error:
        if not os.path.exists(path):
            raise GirihError(f"{path} does not exist; check the path.") from None
        raise GirihError(f"{path} cannot be opened as a vector layer ({reason(error)}); choose one.") from None
    layers = [dataset.GetLayer(index) for index in range(dataset.GetLayerCount())]
    layers = [layer for layer in layers if layer.GetGeomType() != ogr.wkbNone]
    matching = [layer for layer in layers if layer_name is None or layer.GetName().lower() == layer_name.lower()]
    if len(matching) != 1:
        names = ", ".join(layer.GetName() for layer in layers) or "none"
        raise GirihError(f"{name} does not name one layer; append |layername= and one of its layers ({names}).")
    return dataset, matching[0]


def _on_grid(geometry: Any, change: Any, grid: Grid) -> Any:
    """A copy in pixel coordinates, or None if it is off the grid."""
    geometry = geometry.GetLinearGeometry()
    geometry.FlattenTo2D()
    if change is not None:
        try:
            geometry.Transform(change)
        except RuntimeError:  # It lies where the image's CRS does not reach.
            return None
    _move_points(geometry, grid)
    left, right, top, bottom = geometry.GetEnvelope()
    return geometry if right >= 0 and left < grid.width and bottom >= 0 and top < grid.height else None


def _move_points(geometry: Any, grid: Grid) -> None:
    for index in range(geometry.GetGeometryCount()):
        _move_points(geometry.GetGeometryRef(index), grid)
    if not geometry.GetGeometryCount() and not geometry.IsEmpty():
        columns, rows = grid.to_pixels(*np.array(geometry.GetPoints())[:, :2].T)
        for index, (column, row) in enumerate(zip(columns.tolist(), rows.tolist())):
            geometry.SetPoint_2D(index, column, row)


def _lines(geometry: Any) -> list[Array]:
    parts = [line for index in range(geometry.GetGeometryCount()) for line in _lines(geometry.GetGeometryRef(index))]
    return parts or ([np.array(geometry.GetPoints())] if geometry.GetDimension() and not geometry.IsEmpty() else [])
