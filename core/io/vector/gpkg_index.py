"""A GeoPackage's spatial index, packed in bulk: SQLite's own insert takes as long as writing the feature.

The R-tree keeps its nodes in three ordinary tables, whose layout is part of SQLite's file format.
"""

from __future__ import annotations

import math
import sqlite3
from itertools import repeat

import numpy as np

from ...base.arrays import Array

#: A feature's id or a node's number, and its least and greatest x, and then y.
_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])
_ROOT = 1


class PackedIndex:
    """Fills an empty R-tree. Leaves are written as they fill, so it holds one box for about fifty features."""

    def __init__(self, database: sqlite3.Connection, name: str) -> None:
        """Raises `sqlite3.Error` where SQLite guards those tables."""
        self._database = database
        self._nodes, self._rows, self._parents = (quoted(f"{name}_{part}") for part in ("node", "rowid", "parent"))
        database.execute(f"DELETE FROM {self._parents}")  # nosec B608
        (self._size,) = database.execute(f"SELECT length(data) FROM {self._nodes}").fetchone()  # nosec B608
        self._capacity, self._last = (self._size - 4) // _CELL.itemsize, _ROOT
        self._loose, self._leaves = np.empty(0, _CELL), [np.empty(0, _CELL)]

    def add(self, numbers: Array, boxes: Array) -> None:
        cells = np.empty(len(numbers), _CELL)
        cells["id"], cells["box"] = numbers, _rounded_outwards(boxes)
        self._loose = _joined([self._loose, cells])
        if len(self._loose) > self._capacity:
            self._leaves.append(self._pack(self._loose, self._rows))
            self._loose = self._loose[:0]

    def close(self) -> None:
        cells, owners, depth = self._loose, self._rows, 0
        if len(self._leaves) > 1:
            cells = _joined([*self._leaves, *([self._pack(cells, owners)] if len(cells) else [])])
            owners, depth = self._parents, 1
        while len(cells) > self._capacity:
            cells, depth = self._pack(cells, owners), depth + 1
        self._write(_ROOT, cells, owners, depth)

    def _pack(self, cells: Array, owners: str) -> Array:
        """Write cells as nodes, near ones together, and return the nodes' own cells."""
        count, middles = math.ceil(len(cells) / self._capacity), cells["box"][:, ::2] / 2 + cells["box"][:, 1::2] / 2
        strips = np.argsort(np.argsort(middles[:, 0])) // (self._capacity * math.ceil(math.sqrt(count)))
        cells, firsts = cells[np.lexsort((middles[:, 1], strips))], np.arange(count) * self._capacity
        nodes = np.empty(count, _CELL)
        nodes["id"], self._last = self._last + 1 + np.arange(count), self._last + count
        nodes["box"][:, ::2] = np.minimum.reduceat(cells["box"][:, ::2], firsts)
        nodes["box"][:, 1::2] = np.maximum.reduceat(cells["box"][:, 1::2], firsts)
        for number, first in zip(nodes["id"].tolist(), firsts.tolist()):
            self._write(number, cells[first : first + self._capacity], owners)
        return nodes

    def _write(self, number: int, cells: Array, owners: str, depth: int = 0) -> None:
        """`owners` is the table that says which node holds each cell. Only the root states its depth."""
        data = (depth.to_bytes(2, "big") + len(cells).to_bytes(2, "big") + cells.tobytes()).ljust(self._size, b"\0")
        self._database.execute(f"INSERT OR REPLACE INTO {self._nodes} VALUES (?, ?)", (number, data))  # nosec B608
        members = zip(cells["id"].tolist(), repeat(number))
        self._database.executemany(f"INSERT INTO {owners} VALUES (?, ?)", members)  # nosec B608


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _joined(parts: list[Array]) -> Array:
    return np.concatenate(parts).astype(_CELL)  # Newer NumPy turns the bytes round when it joins.


def _rounded_outwards(boxes: Array) -> Array:
    near, outwards = boxes.astype(np.float32), np.array([-np.inf, np.inf] * 2, np.float32)
    return np.where((boxes - near) * np.sign(outwards) > 0, np.nextafter(near, outwards), near)
