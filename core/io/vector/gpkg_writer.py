"""Fills the one layer of a GeoPackage that GDAL has made, by SQL: OGR costs a Python call for each value."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from functools import cache
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.kernels import inline_kernel, kernel
from .features import WKB_MULTIPOLYGON
from .gpkg_index import PackedIndex, quoted

#: The standard's header of a geometry: "GP", version 0, flags for little-endian with a box, the CRS, and that box.
_HEADER = np.dtype([("start", "S4"), ("crs", "<i4"), ("box", "<f8", 4)])
#: Larger pages halve the time of writing, and make a small file four times as large.
_MANY_BYTES = 4 << 20
_OTHERS_EXTENT = "SELECT min_x, max_x, min_y, max_y FROM other.gpkg_contents"


@cache
def is_available() -> bool:
    """Whether this Python's SQLite can fill a spatial index."""
    with closing(sqlite3.connect(":memory:")) as database:
        return ("ENABLE_RTREE",) in database.execute("PRAGMA compile_options").fetchall()


class PackageRows:
    """Raises `sqlite3.Error`. The file is scratch until it is closed, so it needs no journal."""

    def __init__(self, path: Path, clear: bool = False) -> None:
        """The layer must be empty, unless `clear` says to empty it."""
        self._database = database = sqlite3.connect(path, isolation_level=None)
        self._count, self._low, self._high = 0, np.full(2, np.inf), np.full(2, -np.inf)
        database.execute("PRAGMA journal_mode = OFF")
        database.execute("BEGIN")
        self._table, column, self._crs = database.execute(
            "SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns"
        ).fetchone()
        self._index = f"rtree_{self._table}_{column}"
        # The triggers call functions that only GDAL has. Their work is done here, and they are put back at the end.
        self._triggers = database.execute(
            "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?", (self._table,)
        ).fetchall()
        for name, _ in self._triggers:
            database.execute(f"DROP TRIGGER {quoted(name)}")
        if clear:
            self._clear()
        self._packed: PackedIndex | None = None
        with suppress(sqlite3.OperationalError):
            self._packed = PackedIndex(database, self._index)

    def add(
        self, wkb: Array, offsets: Sequence[int], columns: Sequence[Iterable[object]], numbers: Sequence[int]
    ) -> None:
        """Polygons at these offsets, with their fields in the layer's order, and their feature ids."""
        if not self._count and wkb.size > _MANY_BYTES:
            for statement in ("COMMIT", "PRAGMA page_size = 16384", "VACUUM", "BEGIN"):
                self._database.execute(statement)
        headers = np.zeros(len(offsets) - 1, _HEADER)
        boxes = _boxes(wkb, np.array(offsets[:-1], np.int64))
        headers["start"], headers["crs"], headers["box"] = b"GP\0\3", self._crs, boxes
        data = wkb.data
        blobs = (
            header + data[start:end]
            for header, start, end in zip(headers.view(f"V{_HEADER.itemsize}").tolist(), offsets, offsets[1:])
        )
        self._insert(self._table, numbers, blobs, *columns)
        self._add_to_index(numbers, boxes)
        self._count += len(headers)
        self._widen(boxes)

    def copy_from(self, path: Path) -> None:
        """Add the features of a GeoPackage that has the same layer, with their ids and without decoding them."""
        database, table = self._database, quoted(self._table)
        database.execute("COMMIT")  # SQLite attaches and detaches a file only between transactions.
        database.execute("PRAGMA synchronous = OFF")
        database.execute("ATTACH ? AS other", (str(path),))
        database.execute("BEGIN")
        self._count += database.execute(f"INSERT INTO {table} SELECT * FROM other.{table}").rowcount  # nosec B608
        if cells := database.execute(f"SELECT * FROM other.{quoted(self._index)}").fetchall():  # nosec B608
            self._add_to_index([cell[0] for cell in cells], np.array(cells)[:, 1:])
            self._widen(np.array(database.execute(_OTHERS_EXTENT).fetchall()))
        for statement in ("COMMIT", "DETACH other", "PRAGMA synchronous = FULL", "BEGIN"):
            database.execute(statement)

    def close(self) -> None:
        with closing(self._database) as database:
            if self._packed is not None:
                self._packed.close()
            for _, statement in self._triggers:
                database.execute(statement)
            database.execute("UPDATE gpkg_ogr_contents SET feature_count = ?", (self._count,))
            if np.isfinite(self._low).all():
                extent = (*self._low.tolist(), *self._high.tolist())
                database.execute("UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?", extent)
            database.execute("COMMIT")

    def _clear(self) -> None:
        """A new index is much quicker to make than the old one is to empty."""
        database = self._database
        (creation,) = database.execute("SELECT sql FROM sqlite_master WHERE name = ?", (self._index,)).fetchone()
        database.execute(f"DELETE FROM {quoted(self._table)}")  # nosec B608
        database.execute(f"DROP TABLE {quoted(self._index)}")
        database.execute(creation)

    def _add_to_index(self, numbers: Sequence[int], boxes: Array) -> None:
        if self._packed is None:
            self._insert(self._index, numbers, *boxes.T.tolist())
        else:
            self._packed.add(np.array(numbers, np.int64), boxes)

    def _widen(self, boxes: Array) -> None:
        self._low = np.minimum(self._low, boxes[:, ::2].min(axis=0))
        self._high = np.maximum(self._high, boxes[:, 1::2].max(axis=0))

    def _insert(self, table: str, *columns: Iterable[object]) -> None:
        statement = f"INSERT INTO {quoted(table)} VALUES ({', '.join('?' * len(columns))})"  # nosec B608
        self._database.executemany(statement, zip(*columns))


@inline_kernel
def _count_at(wkb: Array, at: int) -> int:
    return wkb[at] + 0x100 * wkb[at + 1] + 0x10000 * wkb[at + 2] + 0x1000000 * wkb[at + 3]


@kernel
def _boxes(wkb: Array, starts: Array) -> Array:
    """The least and greatest x, and then y, of little-endian polygons or multipolygons."""
    boxes = np.empty((len(starts), 4))
    for feature in range(len(starts)):
        at, polygons = starts[feature], 1
        if wkb[at + 1] == WKB_MULTIPOLYGON:
            at, polygons = at + 9, _count_at(wkb, at + 5)
        west, east, south, north = np.inf, -np.inf, np.inf, -np.inf
        for _ in range(polygons):
            rings, at = _count_at(wkb, at + 5), at + 9
            for _ in range(rings):
                end = at + 4 + 16 * _count_at(wkb, at)
                points = wkb[at + 4 : end].copy().view(np.float64)  # The copy is aligned.
                for x in range(0, len(points), 2):
                    west, east = min(west, points[x]), max(east, points[x])
                    south, north = min(south, points[x + 1]), max(north, points[x + 1])
                at = end
        boxes[feature, 0], boxes[feature, 1], boxes[feature, 2], boxes[feature, 3] = west, east, south, north
    return boxes
