"""Sentinel-1's calibration tables, as the product holds them and as SNAP copies them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import GirihError
from ...base.windows import Window
from .documents import Node


@dataclass(frozen=True)
class GainTable:
    """A factor on power, given at some rows and columns and interpolated between them."""

    rows: Array
    columns: Array
    #: (rows, columns) divisors of the amplitude.
    divisors: Array

    @classmethod
    def of(cls, vectors: Node, path: Path, quantity: str = "sigmaNought") -> GainTable:
        """The table that gives a quantity, from a `calibrationVectorList`."""
        try:
            rows, columns, lines = zip(*(table_row(vector, quantity) for vector in vectors.all("calibrationVector")))
            table = cls(np.array(rows), columns[0], np.array([np.interp(columns[0], *v) for v in zip(columns, lines)]))
            is_consistent = (np.isfinite(table.divisors) & (table.divisors > 0)).all()
            if is_consistent and all((np.diff(axis) >= 0).all() for axis in (table.rows, *columns)):
                return table
        except ValueError:
            pass
        raise GirihError(f"The calibration table in {path} is damaged; download or export the product again.")

    def read(self, window: Window) -> Array:
        return between_rows(self.rows, [(self.columns, line) for line in self.divisors], window) ** -2


def between_rows(rows: Array, lines: Sequence[tuple[Array, Array]], window: Window) -> Array:
    """Bilinear values for a window, from the (columns, values) that are given for some rows."""
    columns = np.arange(window.column, window.right)
    values = np.array([np.interp(columns, *line) for line in lines], np.float32)
    place = np.interp(np.arange(window.row, window.bottom), rows, np.arange(len(rows)))
    above, share = place.astype(int), (place % 1).astype(np.float32)[:, None]
    return np.asarray(values[above] * (1 - share) + values[np.minimum(above + 1, len(values) - 1)] * share)


def table_row(vector: Node, quantity: str) -> tuple[float, Array, Array]:
    """A vector's line, its pixels and their values. Raises `ValueError` for text that is no number."""
    return float(vector.first("line").text), listed_numbers(vector, "pixel"), listed_numbers(vector, quantity)


def listed_numbers(parent: Node, name: str) -> Array:
    node = parent.first(name)
    # SNAP wraps each list in a second element of the same name.
    return np.array((node.first(name).text or node.text).split(), float)
