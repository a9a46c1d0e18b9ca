"""Features on their way to a file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import Array

WKB_POINT, WKB_POLYGON, WKB_MULTIPOLYGON = 1, 3, 6


@dataclass(frozen=True)
class Features:
    """Geometries as WKB, one after another, and their attributes by field name.

    A field's type follows its array's. NULL is NaN among reals, None among texts, and a masked value in any array.
    """

    wkb: Array
    #: Where each geometry's bytes start, and the end of the last.
    offsets: Array
    fields: Mapping[str, Array]
    #: Whole numbers above 0, each unique in its layer. A layer of parts needs them as its feature ids.
    numbers: Array | None = None

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @classmethod
    def of_points(cls, x: Array, y: Array, fields: Mapping[str, Array]) -> Features:
        points = np.zeros(len(x), [("little_endian", "u1"), ("kind", "<u4"), ("x", "<f8"), ("y", "<f8")])
        points["little_endian"], points["kind"], points["x"], points["y"] = 1, WKB_POINT, x, y
        return cls(points.view(np.uint8), np.arange(len(x) + 1, dtype=np.int64) * points.itemsize, fields)


def plain_values(column: Array) -> list[Any]:
    """Python's own numbers and texts, with None for NULL."""
    if column.dtype.kind == "b":
        column = column.astype(np.int64)
    elif column.dtype.kind == "f" and not np.isfinite(column).all():
        column = np.ma.masked_invalid(column)
    values = column.tolist()
    if column.dtype.kind == "O":
        return [value if value is None or isinstance(value, bytes) else str(value) for value in values]
    return list(values)
