"""What a value of a class field stands for. Standard library only.

Text stays text: 1.1 and 1.10 are two classes, as are 01 and 1.
"""

from __future__ import annotations

import math
import numbers
import re
import unicodedata
from collections.abc import Iterable
from typing import Any, Union

ClassKey = Union[int, str]

#: Keyboards and code pages differ in the Arabic and Persian forms of yeh and kaf.
_SAME_LETTERS = {0x064A: 0x06CC, 0x0643: 0x06A9}
#: What programs and people write in a cell for which they have no value.
_BLANKS = ("", "na", "n/a", "#n/a", "nan", "null", "<null>", "-", "?")


def is_blank(value: Any) -> bool:
    return value is None or str(value).strip().lower() in _BLANKS


def class_key(value: Any) -> ClassKey | None:
    """A whole number where the value is one or plainly spells one, None where it is empty, and otherwise its text.

    An accent may be stored with its letter or after it, as macOS does. Both give the same text.
    """
    if isinstance(value, numbers.Real):
        number = float(value)
        return None if math.isnan(number) else math.trunc(number) if number.is_integer() else str(value)
    text = "" if value is None else unicodedata.normalize("NFC", str(value)).strip()
    return int(text) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) else text or None


def class_keys(values: Iterable[Any]) -> list[ClassKey | None]:
    """`class_key` of a whole field. Where all its values read like 3.0, a program wrote whole numbers that way."""
    keys = [class_key(value) for value in values]
    distinct = set(keys) - {None}
    whole = {key: whole_number(key) for key in distinct if re.search(r"[.,]", str(key))}
    if len(set(whole.values()) - {None}) < len(distinct):
        return keys
    return [None if key is None else whole[key] for key in keys]


def class_order(key: ClassKey | float) -> tuple[float, str]:
    """For sorting: numbers go by their value, and before text."""
    try:
        return float(key) if math.isfinite(float(key)) else math.inf, str(key)
    except ValueError:
        return math.inf, str(key)


def whole_number(value: Any) -> int | None:
    """The whole number that a value spells in any usual way, such as 03, 3.0 or 3,00."""
    match = re.fullmatch(r"([-+]?\d{1,18})([.,]0*)?", str(value).strip())
    return int(match[1]) if match else None


def folded(name: Any) -> str:
    """A name without what typists vary: case, spacing, and the encoding of its letters."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().translate(_SAME_LETTERS).split())
