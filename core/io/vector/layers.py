"""A vector layer or a table, as its features' places and one field's values."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from osgeo import gdal, ogr

from ...base.classes import folded
from ...base.errors import GirihError
from ...base.text_cells import from_text_cell
from ..gdal_env import reason
from ..geo.crs import crs_text
from .geometry_parts import parts_of
from .tables import Reading, Table
from .text_tables import SUFFIXES, Row, read_text, splittings

MOST_FEATURES = 1_000_000


@dataclass(frozen=True)
class Layer:
    #: The ways to take the places, the likeliest first. A layer with geometries has one.
    readings: Iterable[Reading]
    #: Each feature's value in the field that was asked for. A text file's are text, or None where empty.
    values: list[Any]
    field_names: list[str]


def split_layer_name(name: str) -> tuple[str, str | None]:
    """`path|layername=NAME` as (path, NAME)."""
    path, _, layer = name.partition("|layername=")
    return path, layer or None


def read_layer(name: str, field: str | None, hints: Sequence[str], log: Callable[[str], None]) -> Layer:
    """Needs `gdal_session`. `hints` are words that a text file may hold, which tell its code page."""
    path = split_layer_name(name)[0]
    if path.lower().endswith(SUFFIXES) and not _is_mapinfo(path):
        text = read_text(path, [field or "", *hints], log)
        check_feature_count(name, text.count("\n") - 1)
        return _of_table(Table.find(name, splittings(text)), field, crs_beside(path))
    dataset, layer = open_layer(name)
    try:
        definition = layer.GetLayerDefn()
        names = [definition.GetFieldDefn(index).GetName() for index in range(definition.GetFieldCount())]
        if layer.GetGeomType() == ogr.wkbNone:
            return _of_table(Table.find(name, [_rows(layer, names)]), field, "")
        index = None if field is None else _field_index(name, [*names, layer.GetFIDColumn()], field)
        check_feature_count(name, layer.GetFeatureCount())
        features, values = [], []
        for feature in layer:
            features.append(parts_of(feature.GetGeometryRef()))
            values.append(
                None if index is None else feature.GetFID() if index == len(names) else _value(feature, index)
            )
        crs = layer.GetSpatialRef()
        return Layer([Reading(features, crs=crs.ExportToWkt() if crs else "")], values, names)
    finally:
        del dataset


def open_layer(name: str) -> tuple[Any, Any]:
    """The dataset, which must be kept while its layer is in use, and the layer."""
    path, layer_name = split_layer_name(name)
    try:
        dataset = gdal.OpenEx(path, gdal.OF_VECTOR)
    except RuntimeError as error:
        if not os.path.exists(path):
            raise GirihError(f"{path} does not exist; check the path.") from None
        raise GirihError(f"{path} cannot be opened as a vector layer ({reason(error)}); choose one.") from None
    layers = layers_of(dataset)
    matching = [layer for layer in layers if layer_name is None or layer.GetName().lower() == layer_name.lower()]
    matching = [layer for layer in matching if layer.GetGeomType() != ogr.wkbNone] or matching
    if len(matching) > 1:  # A workbook may have empty sheets.
        matching = [layer for layer in matching if layer.GetGeomType() != ogr.wkbNone or layer.GetFeatureCount()]
    if len(matching) != 1:
        names = ", ".join(layer.GetName() for layer in layers) or "none"
        raise GirihError(f"{name} does not name one layer; append |layername= and one of its layers ({names}).")
    return dataset, matching[0]


def check_feature_count(name: str, count: int) -> None:
    if count > MOST_FEATURES:
        raise GirihError(
            f"{name} has {count:,} features, and a layer may have {MOST_FEATURES:,}, since it is held in memory; "
            "clip it to the image, or give it as a raster."
        )


def layers_of(dataset: Any) -> list[Any]:
    """Without the table in which QGIS keeps styles."""
    layers = (dataset.GetLayer(index) for index in range(dataset.GetLayerCount()))
    return [layer for layer in layers if layer.GetName() != "layer_styles"]


def _of_table(table: Table, field: str | None, crs: str) -> Layer:
    values: list[Any] = [None] * len(table.rows)
    header = [from_text_cell(name) for name in table.header]
    if field is not None:
        values = [from_text_cell(cell) or None for cell in table.column(_field_index(table.name, header, field))]
    readings = (
        replace(reading, crs=crs) if reading.axes == "map" and not reading.crs else reading
        for reading in table.readings()
    )
    return Layer(readings, values, header)


def _rows(layer: Any, names: list[str]) -> list[Row]:
    rows = [
        ["" if (value := _value(feature, at)) is None else str(value).strip() for at in range(len(names))]
        for feature in layer
    ]
    return [(line, cells) for line, cells in enumerate([names, *rows], 1) if any(cells)]


def _value(feature: Any, index: int) -> Any:
    value = feature.GetField(index)
    return plain_text(value) if isinstance(value, (str, bytes, bytearray)) else value


def plain_text(text: str | bytes | bytearray) -> str:
    """From a file that names no encoding, GDAL hands on what is not UTF-8 as bytes or as surrogates."""
    content = text.encode(errors="surrogateescape") if isinstance(text, str) else bytes(text)
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def _field_index(name: str, names: Sequence[str], field: str) -> int:
    for spelling in (str, folded, lambda text: folded(text.replace("_", " "))):
        if matching := [index for index, own in enumerate(names) if spelling(own) == spelling(field)]:
            return matching[0]
    listed = ", ".join(own for own in names[:30] if own) or "none"
    raise GirihError(f"{name} has no field {field!r}; choose one of its fields ({listed}).")


def _is_mapinfo(path: str) -> bool:
    return path.lower().endswith(".tab") and gdal.IdentifyDriverEx(path, allowed_drivers=["MapInfo File"]) is not None


def crs_beside(path: str) -> str:
    sidecar = f"{os.path.splitext(path)[0]}.prj"
    if not os.path.isfile(sidecar):
        return ""
    try:
        return crs_text(read_text(sidecar, (), lambda _: None).strip())
    except RuntimeError:
        raise GirihError(f"{sidecar} does not hold a CRS; correct or remove it.") from None
