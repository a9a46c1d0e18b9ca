"""Sentinel-1's calibration tables, as the product holds them and as SNAP copies them."""

from __future__ import annotations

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
    def of(cls, vectors: Node, path: Path) -> GainTable:
        """The table that gives sigma-nought, from a `calibrationVectorList`."""
        try:
            rows, columns, lines = zip(*map(_vector, vectors.all("calibrationVector")))
            table = cls(np.array(rows), columns[0], np.array([np.interp(columns[0], *v) for v in zip(columns, lines)]))
            is_consistent = (np.isfinite(table.divisors) & (table.divisors > 0)).all()
            if is_consistent and all((np.diff(axis) >= 0).all() for axis in (table.rows, *columns)):
                return table
        except ValueError:
            pass
        raise GirihError(f"The calibration table in {path} is damaged; download or export the product again.")

    def read(self, window: Window) -> Array:
        columns = np.arange(window.column, window.right)
        lines = np.array([np.interp(columns, self.columns, line) for line in self.divisors], np.float32)
        place = np.interp(np.arange(window.row, window.bottom), self.rows, np.arange(len(self.rows)))
        above, share = place.astype(int), (place % 1).astype(np.float32)[:, None]
        return (lines[above] * (1 - share) + lines[np.minimum(above + 1, len(lines) - 1)] * share) ** -2


def _vector(vector: Node) -> tuple[float, Array, Array]:
    # SNAP wraps each list in a second element of the same name.
    lists = (vector.first(name) for name in ("pixel", "sigmaNought"))
    columns, divisors = (np.array((node.first(node.name).text or node.text).split(), float) for node in lists)
    return float(vector.first("line").text), columns, divisors
