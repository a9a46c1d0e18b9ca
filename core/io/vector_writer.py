"""Polygons in any OGR format."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, ogr

from ..base.arrays import Array
from ..base.errors import GirihError
from . import package_rows
from .library import reason, spatial_reference
from .staging import write_error

#: Where several drivers claim an extension.
_PREFERRED = {"gpkg": "GPKG", "json": "GeoJSON", "geojson": "GeoJSON", "kml": "KML", "sqlite": "SQLite", "gml": "GML"}
_FIELD_LIMITS = {"GPKG": 1998, "SQLite": 1998, "ESRI Shapefile": 2046}
_LAYER_OPTIONS = {"CSV": ["GEOMETRY=AS_WKT"], "ESRI Shapefile": ["2GB_LIMIT=YES", "ENCODING=UTF-8"]}
_BATCH = 8192


@dataclass(frozen=True)
class Features:
    """Polygons as WKB, one after another, and their attributes by field name."""

    wkb: Array
    #: Where each polygon's bytes start, and the end of the last.
    offsets: Array
    fields: Mapping[str, Array]


def vector_driver(path: Path) -> Any:
    extension = path.suffix.lower().lstrip(".")
    if extension in _PREFERRED:
        return gdal.GetDriverByName(_PREFERRED[extension])
    for index in range(gdal.GetDriverCount()):
        facts = gdal.GetDriver(index).GetMetadata()
        writes = facts.get("DCAP_VECTOR") == "YES" and facts.get("DCAP_CREATE") == "YES"
        if writes and extension in facts.get("DMD_EXTENSIONS", "").split() and facts.get("DCAP_NONSPATIAL") != "YES":
            return gdal.GetDriver(index)
    raise GirihError(f"No vector format is known for {path.name}; end the name in .gpkg, .shp or .geojson.")


class PolygonWriter:
    """One layer in a new file. The first batch, which may be empty, sets the fields."""

    def __init__(self, path: Path, target: Path, layer_name: str, crs: str, multipart: bool) -> None:
        self._path, self._target, self._has_fields = path, target, False
        self._rows: package_rows.PackageRows | None = None
        driver = vector_driver(target)
        self._driver_name = driver.ShortName
        with self._writing():
            self._dataset = driver.Create(str(path), 0, 0, 0, gdal.GDT_Unknown)
            options = _LAYER_OPTIONS.get(self._driver_name, [])
            kind = ogr.wkbMultiPolygon if multipart else ogr.wkbPolygon
            self._layer = self._dataset.CreateLayer(layer_name, spatial_reference(crs), kind, options)
            self._in_transaction = bool(self._dataset.TestCapability(ogr.ODsCTransactions))
            if self._in_transaction:
                self._dataset.StartTransaction()

    def write(self, features: Features) -> None:
        with self._writing():
            if not self._has_fields:
                self._create_fields(features.fields)
                if self._driver_name == "GPKG" and package_rows.is_available():
                    self._close_dataset()
                    self._rows = package_rows.PackageRows(self._path)
            write_rows = self._rows.add if self._rows else self._write_rows
            for start in range(0, len(features.offsets) - 1, _BATCH):
                columns = [values[start : start + _BATCH] for values in features.fields.values()]
                write_rows(features.wkb, features.offsets[start : start + _BATCH + 1].tolist(), columns)

    def close(self) -> None:
        with self._writing():
            self._close_dataset()
            if rows := self._rows:
                self._rows = None
                rows.close()

    def _close_dataset(self) -> None:
        if self._dataset is not None:
            if self._in_transaction:
                self._in_transaction = False
                self._dataset.CommitTransaction()
            self._layer.SyncToDisk()
        self._layer = self._dataset = None

    def _create_fields(self, fields: Mapping[str, Array]) -> None:
        if len(fields) > _FIELD_LIMITS.get(self._driver_name, len(fields)):
            raise GirihError(f"{self._target.name} cannot hold {len(fields)} fields; choose fewer BANDS.")
        for name, values in fields.items():
            definition = ogr.FieldDefn(name, ogr.OFTInteger64 if values.dtype.kind in "biu" else ogr.OFTReal)
            self._layer.CreateField(definition)
        self._has_fields = True

    def _write_rows(self, wkb: Array, offsets: Sequence[int], columns: Sequence[Array]) -> None:
        gaps = np.any([~np.isfinite(values) for values in columns], axis=0).tolist()
        feature, create = ogr.Feature(self._layer.GetLayerDefn()), self._layer.CreateFeature
        # The wrapper's SetField spends most of its time in finding out the value's type.
        setters = [_field_setter(feature, values.dtype.kind) for values in columns]
        lists = [values.astype(np.int64 if values.dtype.kind in "biu" else float).tolist() for values in columns]
        for start, end, has_gaps, row in zip(offsets, offsets[1:], gaps, zip(*lists)):
            for index, value in enumerate(row):
                setters[index](feature, index, value)
            if has_gaps:
                for index in np.flatnonzero(~np.isfinite(row)).tolist():
                    feature.SetFieldNull(index)
            feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(wkb[start:end].tobytes()))
            feature.SetFID(ogr.NullFID)
            create(feature)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        gdal.ErrorReset()
        try:
            yield
        except (RuntimeError, sqlite3.Error) as error:
            raise write_error(self._target, reason(error)) from None
        if gdal.GetLastErrorType() >= gdal.CE_Failure:  # Closing raises nothing.
            raise write_error(self._target, gdal.GetLastErrorMsg())


def _field_setter(feature: Any, kind: str) -> Any:
    direct = ("Feature_SetFieldInteger64",) if kind in "biu" else ("Feature__SetFieldDouble", "Feature_SetField")
    found = [getattr(ogr._ogr, name) for name in direct if hasattr(ogr._ogr, name)]
    return found[0] if found else type(feature).SetField
