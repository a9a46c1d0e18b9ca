"""The names and colours of a raster's classes, wherever the tool that made it keeps them."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from osgeo import gdal

from ...base.classes import whole_number
from ..gdal_env import gdal_session
from ..vector.layers import plain_text
from .writer import CLASS_KEY

#: A table with more rows describes objects, not classes.
_MOST_ROWS = 65536
_NAMING = re.compile(r"name|class|label|cover|categor|descr|legend|type|lulc|use", re.IGNORECASE)
_MEASURES = re.compile(r"count|histo|area|percent|opacity|alpha|^(red|green|blue|r|g|b|a)$")
_VALUE_NAMES = re.compile(r"val|code|class|(?<![a-z])(dn|pixel)(?![a-z])")
_ROW_NUMBER = "row number"


@dataclass(frozen=True)
class RasterLegend:
    """By pixel value."""

    names: dict[int, str] = field(default_factory=dict)
    colours: dict[int, tuple[int, int, int]] = field(default_factory=dict)
    #: The column of an attribute table that is taken to hold the values, where the table does not say so.
    guessed_column: str = ""


def read_legend(location: str, band_number: int, seen: Collection[int] = ()) -> RasterLegend:
    """`seen` are values that the band holds. They tell which column of an attribute table holds its values."""
    with gdal_session():
        dataset = gdal.Open(location)
        band = dataset.GetRasterBand(band_number)
        metadata = band.GetMetadata() or {}  # First: GDAL 3.6 reads a GeoTIFF's sidecar for this, and not for names.
        metadata = {**(dataset.GetMetadata() or {}), **metadata}  # rioxarray writes them on the dataset.
        table = _table_legend(_attribute_table(band) or _dbase_table(f"{location}.vat.dbf"), set(seen))
        colours = table.colours
        if (palette := band.GetColorTable()) is not None:
            colours = {value: tuple(palette.GetColorEntry(value)[:3]) for value in range(palette.GetCount())}
        for names in (dict(enumerate(band.GetCategoryNames() or ())), table.names, _metadata_names(metadata)):
            if named := {value: plain_text(name).strip() for value, name in names.items() if name and name.strip()}:
                return RasterLegend(named, colours, table.guessed_column if names is table.names else "")
    return RasterLegend({}, colours)


def _metadata_names(metadata: Mapping[str, str]) -> dict[int, str]:
    """Girih's own items, or the CF conventions' flags."""
    if "flag_values" in metadata and "flag_meanings" in metadata:
        values = (int(float(value)) for value in re.findall(r"-?\d+(?:\.\d*)?", metadata["flag_values"]))
        return dict(zip(values, metadata["flag_meanings"].split()))
    found = ((re.fullmatch(rf"{CLASS_KEY}(\d+)", key), name) for key, name in metadata.items())
    return {int(match[1]): name for match, name in found if match}


def _attribute_table(band: Any) -> dict[str, list[Any]]:
    """Columns by their names in lower case. Those whose use is declared go by that."""
    table = band.GetDefaultRAT()
    if table is None or not 0 < table.GetRowCount() <= _MOST_ROWS:
        return {}
    uses = {gdal.GFU_MinMax: "value", gdal.GFU_Red: "red", gdal.GFU_Green: "green", gdal.GFU_Blue: "blue"}
    uses |= {gdal.GFU_Min: "least value", gdal.GFU_PixelCount: "count"}
    rows, columns = range(table.GetRowCount()), {}
    for index in range(table.GetColumnCount()):
        use, name = table.GetUsageOfCol(index), table.GetNameOfCol(index).lower()
        read = table.GetValueAsString if table.GetTypeOfCol(index) == gdal.GFT_String else table.GetValueAsDouble
        columns[uses.get(use, f"name {name}" if use == gdal.GFU_Name else name)] = [read(row, index) for row in rows]
    is_binned, first, step = table.GetLinearBinning()
    if is_binned and (first, step) != (0, 1):  # Some formats report the rows' own numbers as a binning.
        columns.setdefault("value", [first + step * row for row in rows])
    return columns


def _dbase_table(path: str) -> dict[str, list[Any]]:
    """ArcGIS's attribute table, which older GDALs pass over."""
    if gdal.VSIStatL(path) is not None:
        with contextlib.suppress(RuntimeError):
            dataset = gdal.OpenEx(path, gdal.OF_VECTOR)
            if 0 < dataset.GetLayer(0).GetFeatureCount() <= _MOST_ROWS:
                rows = [feature.items() for feature in dataset.GetLayer(0)]
                return {name.lower(): [row[name] for row in rows] for name in rows[0]}
    return {}


def _value_column(columns: Mapping[str, Sequence[Any]], seen: set[int]) -> tuple[str, Sequence[int | None]]:
    """The column named Value. Otherwise the one that lists most of the values `seen`, and then the best named."""
    numbers = {name: [whole_number(cell) for cell in cells] for name, cells in columns.items()}
    if "value" in numbers or not numbers:
        return "value", numbers.get("value", ())
    numbers[_ROW_NUMBER] = list(range(len(next(iter(numbers.values())))))

    def merit(name: str) -> tuple[int, bool, bool, bool]:
        # An unnamed 0 or 255 is often the background, which a table may or may not list.
        listed = len((seen - {0, 255}).intersection(numbers[name]))
        return listed, "val" in name, bool(_VALUE_NAMES.search(name)), name == _ROW_NUMBER

    distinct = [name for name, cells in numbers.items() if len(set(cells) - {None}) == len(cells)]
    best = max((name for name in distinct if not _MEASURES.search(name)), key=merit)
    return best, numbers[best]


def _table_legend(columns: Mapping[str, Sequence[Any]], seen: set[int]) -> RasterLegend:
    column, values = _value_column(columns, seen)
    texts = [name for name, cells in columns.items() if any(isinstance(cell, (str, bytes)) and cell for cell in cells)]
    texts = [name for name in texts if name != column]
    naming = [name for name in texts if _NAMING.search(name)] or [name for name in texts if "colo" not in name]
    # Of a legend with several levels, the finest.
    names = max((columns[name] for name in naming), key=lambda cells: len(set(cells)), default=())
    colours: list[Any] = []
    with contextlib.suppress(KeyError, TypeError, ValueError):
        planes = [[float(cell) for cell in columns[name]] for name in ("red", "green", "blue")]
        scale = 255 if max(map(max, planes)) <= 1 else 1
        colours = [tuple(min(max(round(part * scale), 0), 255) for part in colour) for colour in zip(*planes)]
    return RasterLegend(
        {value: name for value, name in zip(values, names) if value is not None},
        {value: colour for value, colour in zip(values, colours) if value is not None},
        "" if column == "value" else column,
    )
