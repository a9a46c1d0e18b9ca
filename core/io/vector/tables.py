"""A table whose rows say where they lie: by two columns of coordinates, or by one of WKT or GeoJSON."""

from __future__ import annotations

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from osgeo import ogr

from ...base.errors import GirihError
from ..geo.reprojection import GeometryPart
from .coordinates import Axes, coordinate_columns, numbers_in
from .geometry_parts import parts_of
from .text_tables import Row

#: How far down the header may stand, below titles and notes.
_TOP_ROWS = 100
_MOST_GUESSED_COLUMNS = 8
_SHAPE = re.compile(
    r"(?:SRID=(\d+);\s*)?((?:MULTI|CURVE|COMPOUND|CIRCULAR|GEOMETRY)?(?:POINT|LINESTRING|POLYGON|CURVE|SURFACE|STRING|COLLECTION)"
    r'\s*Z?M?\s*\(|\{.*"coordinates")',
    re.IGNORECASE | re.DOTALL,
)


@dataclass(frozen=True)
class Reading:
    """One way to take the places of a layer's features."""

    #: Each feature's parts; none where it has no place.
    features: list[list[GeometryPart]]
    axes: Axes = "map"
    #: The CRS that is declared, as WKT or a code.
    crs: str = ""
    #: The columns that it is read from, in words.
    columns: str = ""
    #: Whether nothing but their numbers suggests that those columns are coordinates.
    is_guess: bool = False


@dataclass(frozen=True)
class Table:
    name: str
    header: list[str]
    rows: list[Row]

    @classmethod
    def find(cls, name: str, candidates: Iterable[list[Row]]) -> Table:
        """The table in some rows, below any title. Of several ways to split a file, the first that names places."""
        first: list[Row] | None = None
        for rows in candidates:
            first = rows if first is None else first
            if (top := _named_header(rows)) is not None:
                return cls._below(name, rows[top][1], rows[top + 1 :])
        if not first:
            raise GirihError(f"{name} is empty; choose a table with a row for each point.")
        width = Counter(_width(cells) for _, cells in first).most_common(1)[0][0]
        has_place = [_holds_place(cells) and _width(cells) >= width - 1 for _, cells in first[:_TOP_ROWS]]
        start = has_place.index(True) if any(has_place) else 1
        if start and _width(first[start - 1][1]) >= width:
            return cls._below(name, first[start - 1][1], first[start:])
        return cls(name, [f"field_{n + 1}" for n in range(max(len(cells) for _, cells in first))], first[start:])

    @classmethod
    def _below(cls, name: str, header: list[str], rows: list[Row]) -> Table:
        rows = [(line, cells) for line, cells in rows if cells != header and not _is_comment(cells)]
        for line, cells in rows:
            if _width(cells) > len(header):
                raise GirihError(
                    f"Line {line} of {name} has {_width(cells)} values under {len(header)} column names; put values "
                    "that hold the separator, such as decimal commas, in quotes."
                )
        return cls(name, [header[0].lstrip("# "), *header[1:]], rows)

    def column(self, index: int) -> list[str]:
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def readings(self) -> Iterator[Reading]:
        """The likeliest first."""
        shaped = [index for index in range(len(self.header)) if any(map(_SHAPE.match, self.column(index)[:_TOP_ROWS]))]
        yield from map(self._shapes, shaped)
        named = coordinate_columns(self.header)
        for order, (axes, x, y) in enumerate(named):
            yield self._points(axes, x, y, is_strict=not (order or shaped))
        if not (shaped or named):
            numeric = [index for index in range(len(self.header)) if _are_numbers(self.column(index))]
            for x, y in itertools.combinations(numeric[:_MOST_GUESSED_COLUMNS], 2):
                yield self._points("map", x, y, is_strict=False, is_guess=True)

    def _points(self, axes: Axes, x: int, y: int, *, is_strict: bool, is_guess: bool = False) -> Reading:
        cells = self.column(x) + self.column(y)
        numbers, count = numbers_in(cells), len(self.rows)
        for at, number in enumerate(numbers):
            if is_strict and number is not None and math.isnan(number) and numbers[at - count] is not None:
                raise self._bad_cell(at % count, (x, y)[at // count], "a coordinate")
        places = np.array(numbers, float).reshape(2, count).T
        known = np.isfinite(places).all(axis=1).tolist()
        features = [[GeometryPart(0, [place[None]])] if is_known else [] for place, is_known in zip(places, known)]
        return Reading(features, axes, "", f"the columns {self.header[x]!r} and {self.header[y]!r}", is_guess)

    def _shapes(self, index: int) -> Reading:
        features, crs = [], ""
        for at, cell in enumerate(self.column(index)):
            geometry = None
            if match := _SHAPE.match(cell):
                crs = f"EPSG:{match[1]}" if match[1] and int(match[1]) else crs
                create = ogr.CreateGeometryFromJson if cell.startswith("{") else ogr.CreateGeometryFromWkt
                try:
                    geometry = create(cell[match.start(2) :])
                except RuntimeError:
                    raise self._bad_cell(at, index, "a whole geometry") from None
            features.append(parts_of(geometry))
        return Reading(features, "map", crs, f"the column {self.header[index]!r}")

    def _bad_cell(self, row: int, column: int, wanted: str) -> GirihError:
        line, cells = self.rows[row]
        return GirihError(
            f"Line {line} of {self.name} has {cells[column][:60]!r} under {self.header[column]!r}, which is not "
            f"{wanted}; correct it, or empty the cell."
        )


def _named_header(rows: Sequence[Row]) -> int | None:
    """The row that names coordinates, or that stands over the first geometry. A title may hold such words too."""
    named = None
    for at, (_, cells) in enumerate(rows[:_TOP_ROWS]):
        if any(map(_SHAPE.match, cells)):
            is_whole = all(cell.count("(") == cell.count(")") for cell in cells if _SHAPE.match(cell))
            is_header = at and len(rows[at - 1][1]) >= _width(cells)
            return None if not is_whole else named if named is not None else at - 1 if is_header else None
        if named is not None:
            pairs = [pair for _, *pair in coordinate_columns(rows[named][1]) if max(pair) < len(cells)]
            if any(_are_numbers([cells[x]]) and _are_numbers([cells[y]]) for x, y in pairs):
                return named
        if coordinate_columns(cells) and (named is None or _width(cells) >= _width(rows[named][1])):
            named = at
    return named if named == len(rows) - 1 else None


def _width(cells: Sequence[str]) -> int:
    return max(index + 1 for index, cell in enumerate(cells) if cell)


def _is_comment(cells: Sequence[str]) -> bool:
    return cells[0].startswith("# ") or (cells[0].startswith("#") and not _holds_place(cells))


def _holds_place(cells: Sequence[str]) -> bool:
    return any(map(_SHAPE.match, cells)) or sum(_are_numbers([cell]) for cell in cells) >= 2


def _are_numbers(cells: Sequence[str]) -> bool:
    """Whether most are."""
    return 2 * np.isfinite(np.array(numbers_in(cells[:_TOP_ROWS]), float)).sum() > len(cells[:_TOP_ROWS])
