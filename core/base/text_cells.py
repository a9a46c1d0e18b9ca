"""Text in the cells of a CSV file, which a spreadsheet must not take for a formula. Standard library only."""

from __future__ import annotations

import re

#: A plain signed number is none. Texts that have apostrophes before one get another, so that all read back.
_FORMULA = re.compile(r"'*\s*(?![-+]\d+(\.\d+)?([eE][-+]?\d+)?\Z)[=+\-@]")


def as_text_cell(text: str) -> str:
    """A spreadsheet would run a text such as =A1 as a formula, so it gets the apostrophe that marks text there."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_text_cell(cell: str) -> str:
    """The text that `as_text_cell` was given."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
