"""A user's own polygons, kept as they are so that they can be written again with more fields."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from osgeo import ogr

from ...base.arrays import Array
from ...base.errors import GirihError
from ...base.segments.outlines import Rings
from ...base.text_cells import from_text_cell
from ..gdal_env import reason
from ..geo.crs import crs_change, is_known
from ..geo.grid import Grid
from ..geo.ground import Ground
from ..geo.reprojection import GeometryPart, Reprojection, vertices_of
from .features import Features
from .geometry import shapes_of_wholes
from .geometry_parts import parts_of
from .layers import check_feature_count, open_layer, plain_text
from .writer import LayerForm

#: Names that formats keep for their own columns.
_RESERVED = ("fid", "ogc_fid", "geom", "geometry", "wkt")
_PLAIN_TYPES = (ogr.OFTInteger, ogr.OFTInteger64, ogr.OFTReal, ogr.OFTDate, ogr.OFTTime, ogr.OFTDateTime)
_MEASURING_SIDE = 1024


@dataclass(frozen=True)
class ObjectLayer:
    #: Every feature, in the layer's order, with its own geometry and fields.
    features: Features
    form: LayerForm
    #: The numbers in the layer's key column or, if it has none, the rows from 1.
    keys: Array
    #: The flat polygons of each feature, in the layer's CRS.
    polygons: list[list[GeometryPart]]

    @classmethod
    def read(cls, name: str) -> ObjectLayer:
        dataset, layer = open_layer(name)
        try:
            check_feature_count(name, layer.GetFeatureCount())
            return cls._of(name, layer, from_text_cell if dataset.GetDriver().ShortName == "CSV" else str)
        except RuntimeError as error:
            raise GirihError(f"{name} cannot be read ({reason(error)}); check the file.") from None
        finally:
            del dataset

    @classmethod
    def _of(cls, name: str, layer: Any, as_typed: Callable[[str], str]) -> ObjectLayer:
        types = {as_typed(plain_text(field.GetName())): _type_of(field) for field in layer.schema}
        geometries, polygons, rows, keys, kinds, width = [], [], [], [], set(), len(layer.schema)
        for feature in layer:
            geometry = feature.GetGeometryRef()
            geometries.append(b"" if geometry is None else bytes(geometry.ExportToIsoWkb(ogr.wkbNDR)))
            kinds |= set() if geometry is None else {geometry.GetGeometryType()}
            polygons.append([_closed(part) for part in parts_of(geometry) if part.dimension == 2])
            rows.append([_value(feature, index, as_typed) for index in range(width)])
            keys.append(feature.GetFID() if layer.GetFIDColumn() else len(rows))
        if not any(polygons):
            raise GirihError(f"{name} has no polygon feature; choose a layer that has some.")
        fields = {field: np.array([row[at] for row in rows], object) for at, field in enumerate(types)}
        offsets = np.cumsum([0, *map(len, geometries)], dtype=np.int64)
        vertices, crs = vertices_of(polygons), layer.GetSpatialRef()
        box = (*vertices.min(axis=0).tolist(), *vertices.max(axis=0).tolist())
        wkt = crs.ExportToWkt() if crs else ""
        form = LayerForm(wkt if is_known(wkt) else "", box, _common_type(kinds), types)
        features = Features(np.frombuffer(b"".join(geometries), np.uint8), offsets, fields)
        return cls(features, form, np.array(keys, np.int64), polygons)

    def on(self, grid: Grid) -> list[list[GeometryPart]]:
        """Each feature's polygons as (column, row). Those far from the grid may be left out."""
        return [
            [_closed(part) for part in parts] for parts in Reprojection(self.form.crs, grid).to_pixels(self.polygons)
        ]

    def shapes(self, image: Grid) -> dict[str, Array]:
        """The shape fields of the geometries themselves. Where they are in the image's coordinates, by its units."""
        west, south, east, north = self.form.box
        side = (max(east - west, north - south) or 1.0) / _MEASURING_SIDE
        height, width = (max(round(length / side), 1) for length in (north - south, east - west))
        is_apart = crs_change(self.form.crs, image.ground_crs) is not None
        grid = Grid.plain(
            height, width, (west, side, 0, north, 0, -side), self.form.crs if is_apart else image.ground_crs
        )
        parts = [part for parts in self.polygons for part in parts]
        rings = [_clockwise(path) for part in parts for path in part.paths]
        vertices = np.column_stack(grid.to_pixels(*np.concatenate(rings).T))
        starts = _starts(list(map(len, rings))), _starts([len(part.paths) for part in parts])
        counts = np.array(list(map(len, self.polygons)))
        found = shapes_of_wholes(Ground.of(grid).shapes(Rings(vertices, *starts)), _starts(counts[counts > 0])[:-1])
        shapes = {name: np.full(len(counts), np.nan) for name in found}
        for name, values in found.items():
            shapes[name][counts > 0] = values
        return shapes

    def copy_beside(
        self, taken: Sequence[str], image: Grid, log: Callable[[str], None]
    ) -> tuple[LayerForm, dict[str, Array]]:
        """The form and the own fields of a copy that also has the fields `taken`."""
        names = self._names_beside(taken)
        if renamed := [f"{old} as {new}" for old, new in names.items() if old != new]:
            log(f"Some field names are taken, so the objects keep their {', '.join(renamed)}.")
        types = {names[old]: kind for old, kind in (self.form.copied_fields or {}).items()}
        form = replace(self.form, crs=self.form.crs or image.crs * image.is_placed, copied_fields=types)
        return form, {names[old]: values for old, values in self.features.fields.items()}

    def _names_beside(self, taken: Sequence[str]) -> dict[str, str]:
        """The name that each own field gets beside these. Formats do not tell capitals apart."""
        used, names = {name.lower() for name in (*taken, *_RESERVED)}, {}
        own = {name.lower() for name in self.features.fields}
        for name in self.features.fields:
            names[name] = name
            while names[name].lower() in used or (names[name] != name and names[name].lower() in own):
                names[name] = f"old_{names[name]}"
            used.add(names[name].lower())
        return names


def _type_of(field: Any) -> tuple[int, int]:
    """Lists and blobs, which few formats hold, are copied as text."""
    return (field.GetType(), field.GetSubType()) if field.GetType() in _PLAIN_TYPES else (ogr.OFTString, ogr.OFSTNone)


def _value(feature: Any, index: int, as_typed: Callable[[str], str]) -> str | None:
    if not feature.IsFieldSetAndNotNull(index):
        return None
    if feature.GetFieldType(index) == ogr.OFTReal:  # GDAL's own text would lose digits.
        return repr(feature.GetFieldAsDouble(index))
    return as_typed(plain_text(feature.GetFieldAsString(index)))


def _common_type(kinds: set[int]) -> int:
    """A shapefile mixes polygons with multipolygons."""
    collections = {ogr.GT_GetCollection(kind) if ogr.GT_Flatten(kind) == ogr.wkbPolygon else kind for kind in kinds}
    return int(next(iter(kinds)) if len(kinds) == 1 else collections.pop() if len(collections) == 1 else ogr.wkbUnknown)


def _closed(part: GeometryPart) -> GeometryPart:
    return GeometryPart(2, [path if (path[0] == path[-1]).all() else np.r_[path, path[:1]] for path in part.paths])


def _clockwise(ring: Array) -> Array:
    x, y = (ring - ring[0]).T
    return ring if x[:-1] @ y[1:] < x[1:] @ y[:-1] else ring[::-1]


def _starts(counts: Any) -> Array:
    return np.r_[0, np.cumsum(counts)].astype(np.int64)
