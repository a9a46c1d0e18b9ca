"""One layer of polygons or points, in any format that can hold it."""

from __future__ import annotations

import json
import math
import sqlite3
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, ogr

from ...base.arrays import Array
from ...base.errors import GirihError
from ...base.text_cells import as_text_cell
from ..files.staging import write_error
from ..gdal_env import reason
from ..geo.crs import crs_change, spatial_reference
from ..geo.grid import Grid
from . import gpkg_writer
from .features import WKB_MULTIPOLYGON, WKB_POINT, WKB_POLYGON, Features, plain_values
from .formats import (
    NEED_GEOMETRY,
    NOWHERE,
    Box,
    field_limit,
    layer_options,
    new_dataset,
    require_place,
    stored_crs,
    vector_driver,
)

_BATCH = 8192
_NAMELESS = "?" * 100


@dataclass(frozen=True)
class LayerForm:
    crs: str
    #: West, south, east and north.
    box: Box
    #: OGR's geometry type.
    geometry: int
    #: For a copy of another layer, OGR's type and subtype of the fields that it brings. Their values come as texts.
    copied_fields: Mapping[str, tuple[int, int]] | None = None

    @classmethod
    def on(cls, grid: Grid, geometry: str) -> LayerForm:
        """For a "point", "polygon" or "multipolygon" layer over a grid."""
        x, y = grid.to_map(np.array([0, 1, 0, 1]) * grid.width, np.array([0, 0, 1, 1]) * grid.height)
        kind = {"point": WKB_POINT, "polygon": WKB_POLYGON, "multipolygon": WKB_MULTIPOLYGON}[geometry]
        box = float(x.min()), float(y.min()), float(x.max()), float(y.max())
        return cls(grid.crs if grid.is_placed else "", box, kind)


class VectorWriter:
    """One layer in a new file. The first batch, which may be empty, sets the fields."""

    #: Only the job itself can write to one file.
    parts = None

    def __init__(self, path: Path, target: Path, layer_name: str, form: LayerForm, log: Callable[[str], None]) -> None:
        require_place(target, form.crs)
        self._path, self._target, self._form, self._log, self._has_fields = path, target, form, log, False
        self._rows: gpkg_writer.PackageRows | None = None
        self._driver, self._left_out = vector_driver(target), 0
        self._format, self._count = self._driver.ShortName, 0
        crs, self._to_degrees = stored_crs(target, form.crs, form.box), None
        with self._writing():
            if (change := crs_change(form.crs, crs)) is not None:
                log(f"{target.name} cannot state the input's CRS, so it is written in WGS 84 longitude and latitude.")
                self._to_degrees = ogr.GeomTransformer(change, ["WRAPDATELINE=YES"])
                form = replace(form, box=(-60, -60, 60, 60))
            options = layer_options(self._driver, form.box)
            self._lacks_crs = self._format == "GeoJSON" and (not crs or bool(spatial_reference(crs).IsLocal()))
            if self._lacks_crs:
                crs, options = "", [*options, f"DESCRIPTION={_NAMELESS}"]
            elif self._format == "GPKG":
                crs = crs or NOWHERE
            self._dataset = new_dataset(self._driver, path)
            self._layer = self._dataset.CreateLayer(layer_name, spatial_reference(crs), form.geometry, options)
            self._in_transaction = bool(self._dataset.TestCapability(ogr.ODsCTransactions))
            if self._in_transaction:
                self._dataset.StartTransaction()

    def write(self, features: Features, keep_numbers: bool = False) -> None:
        """A GeoPackage can keep the features' own numbers as their ids."""
        first, self._count = self._count + 1, self._count + len(features)
        numbers = (
            features.numbers if keep_numbers and features.numbers is not None else np.arange(first, self._count + 1)
        )
        with self._writing():
            if not self._has_fields:
                self._create_fields(features.fields)
                is_plain = self._form.geometry in (WKB_POLYGON, WKB_MULTIPOLYGON) and self._form.copied_fields is None
                if self._format == "GPKG" and is_plain and gpkg_writer.is_available():
                    self._close_dataset()
                    self._rows = gpkg_writer.PackageRows(self._path)
            write_rows = self._rows.add if self._rows else self._write_rows
            for start in range(0, len(features), _BATCH):
                columns = [plain_values(values[start : start + _BATCH]) for values in features.fields.values()]
                offsets = features.offsets[start : start + _BATCH + 1].tolist()
                write_rows(features.wkb, offsets, columns, numbers[start : start + _BATCH].tolist())

    def close(self) -> None:
        with self._writing():
            self._close_dataset()
            if rows := self._rows:
                self._rows = None
                rows.close()
        if self._left_out:
            self._log(f"{self._target.name} cannot hold features with no geometry; {self._left_out} are left out.")
        if self._lacks_crs and self._path.exists():
            self._lacks_crs = False
            _state_no_crs(self._path)

    def _close_dataset(self) -> None:
        if self._dataset is not None:
            if self._in_transaction:
                self._in_transaction = False
                self._dataset.CommitTransaction()
            self._layer.SyncToDisk()
        self._layer = self._dataset = None

    def _create_fields(self, fields: Mapping[str, Array]) -> None:
        if len(fields) > (most := field_limit(self._target)):
            raise GirihError(f"{self._target.name} cannot hold {len(fields)} fields, only {most}; choose fewer BANDS.")
        known = (self._driver.GetMetadataItem("DMD_CREATIONFIELDDATATYPES") or "Integer64 Real").split()
        if self._format == "MapInfo File":  # Only its reals can be empty.
            known = [name for name in known if not name.startswith("Integer")]
        # Reals hold whole numbers exactly, where 32 bits might not.
        whole = ogr.OFTInteger64 if "Integer64" in known else ogr.OFTReal
        self._setters, copied = [], self._form.copied_fields or {}
        for name, values in fields.items():
            kind = whole if values.dtype.kind in "biu" else ogr.OFTReal if values.dtype.kind == "f" else ogr.OFTString
            self._setters.append(_field_setter(kind))
            kind, subtype = copied.get(name, (kind, ogr.OFSTNone))
            if name in copied and ogr.GetFieldTypeName(kind) not in known:
                kind, subtype = whole if kind in (ogr.OFTInteger, ogr.OFTInteger64) else ogr.OFTString, ogr.OFSTNone
            if self._format == "CSV":
                name = as_text_cell(name)
                if kind == ogr.OFTString:
                    self._setters[-1] = _set_text_cell
            definition = ogr.FieldDefn(name, kind)
            definition.SetSubType(subtype)
            self._layer.CreateField(definition)
        self._has_fields = True

    def _write_rows(
        self, wkb: Array, offsets: Sequence[int], columns: Sequence[list[Any]], numbers: Sequence[int]
    ) -> None:
        feature, setters = ogr.Feature(self._layer.GetLayerDefn()), self._setters
        first = feature.GetFieldCount() - len(columns)  # KML has fields of its own.
        for start, end, number, row in zip(offsets, offsets[1:], numbers, zip(*columns)):
            if start == end and self._format in NEED_GEOMETRY:
                self._left_out += 1
                continue
            for index, value in enumerate(row):
                if value is None:
                    self._leave_empty(feature, first + index)
                else:
                    setters[index](feature, first + index, value)
            geometry = ogr.CreateGeometryFromWkb(wkb[start:end].tobytes()) if end > start else None
            if self._form.copied_fields is not None and geometry is not None and self._form.geometry:
                geometry = ogr.ForceTo(geometry, self._form.geometry)
            if self._to_degrees is not None and geometry is not None:
                geometry = self._to_degrees.Transform(geometry)
            feature.SetGeometryDirectly(geometry)
            feature.SetFID(number if self._format == "GPKG" else ogr.NullFID)
            self._layer.CreateFeature(feature)

    def _leave_empty(self, feature: Any, index: int) -> None:
        # MapInfo has no NULL, and would write a 0 that passes for a measurement.
        if self._format == "MapInfo File" and feature.GetFieldType(index) == ogr.OFTReal:
            feature.SetField(index, math.nan)
        else:
            feature.SetFieldNull(index)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        gdal.ErrorReset()
        try:
            yield
        except (RuntimeError, sqlite3.Error) as error:
            raise write_error(self._target, reason(error)) from None
        if gdal.GetLastErrorType() >= gdal.CE_Failure:  # Closing raises nothing.
            raise write_error(self._target, gdal.GetLastErrorMsg())


def _state_no_crs(path: Path) -> None:
    """GeoJSON that names no CRS is in degrees. GDAL reads a name that is WKT, but writes none: so it took up room."""
    member = f'"crs": {{"type": "name", "properties": {{"name": {json.dumps(NOWHERE)}}}}}'
    placeholder = f'"description": "{_NAMELESS}"'
    with path.open("r+b") as file:
        if (at := file.read(4096).find(placeholder.encode())) >= 0:
            file.seek(at)
            file.write(member.ljust(len(placeholder)).encode())


def _set_text_cell(feature: Any, index: int, value: Any) -> None:
    feature.SetField(index, as_text_cell(value) if isinstance(value, str) else value)


def _field_setter(kind: int) -> Any:
    """The wrapper's SetField spends most of its time in finding out the value's type."""
    direct = {
        ogr.OFTInteger64: ("Feature_SetFieldInteger64",),
        ogr.OFTReal: ("Feature__SetFieldDouble", "Feature_SetField"),
    }
    found = [getattr(ogr._ogr, name) for name in direct.get(kind, ()) if hasattr(ogr._ogr, name)]
    return found[0] if found else ogr.Feature.SetField
