"""Tables of figures as CSV files that QGIS and spreadsheets read as they were meant."""

from __future__ import annotations

import csv
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..base.text_cells import as_text_cell


def write_csv_table(path: Path, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Each column holds texts or numbers, and there is at least one row. NaN gives an empty cell."""
    cells = [[_cell(value) for value in row] for row in rows]
    is_plain = all(cell.isascii() for row in cells for cell in row)
    # Excel takes a file for UTF-8 only by its mark.
    with path.open("w", encoding="ascii" if is_plain else "utf-8-sig", newline="") as file:
        csv.writer(file).writerows([header, *cells])
    if path.suffix.lower() == ".csv":  # For QGIS, which would read the class 1.10 as 1.1.
        types = ("String" if isinstance(value, str) else "Real" for value in rows[0])
        path.with_suffix(".csvt").write_text(",".join(types) + "\n", "ascii")


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return as_text_cell(value)
    return "" if math.isnan(value) else f"{value:.12g}"
