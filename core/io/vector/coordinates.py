"""Coordinates in a table: the names that their columns go by, and the ways in which people write their numbers."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Literal

from ...base.classes import folded

Axes = Literal["degrees", "map", "pixels"]

#: The words for the first coordinate, and for the second.
_WORDS: dict[Axes, tuple[str, str]] = {
    "degrees": (
        "lon long lng longitude longitud longitudine longdd londd lange laenge langengrad laengengrad lengtegraad "
        "dlugosc boylam bujur долгота طول 经度 經度 経度 경도",
        "lat latitude latitud latitudine latdd breite breitengrad breedtegraad "
        "szerokosc enlem lintang широта عرض 纬度 緯度 위도",
    ),
    "map": (
        "x xcoord xcoor coordx utmx pointx posx e east easting eastings utme este est leste ost rechtswert rechts",
        "y ycoord ycoor coordy utmy pointy posy n north northing northings utmn norte nord hochwert hoch",
    ),
    "pixels": ("col column", "row"),
}
_UNITS = {"m", "ft", "deg", "dd", "degrees", "decimal", "wgs", "utm", "coord", "coordinate", "point", "gps"}
_SIGNS = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u066b": ".", "\u066c": "", "\u2019": "'", "\u200e": "", "\u200f": ""}
)
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_ANGLE = re.compile(
    r"([NSEW-]?)\s*(\d+(?:[.,]\d+)?)\s*(?:[°º˚d:\s]\s*(?:(\d+(?:[.,]\d+)?)\s*(?:['\u2032m:\s]\s*"
    r"(?:(\d+(?:[.,]\d+)?)\s*(?:\"|''|\u2033|\u201d)?)?)?)?)?\s*([NSEW]?)"
)


def coordinate_columns(header: Sequence[str]) -> list[tuple[Axes, int, int]]:
    """The pairs of columns that are named as coordinates, the plainest names first."""
    names = [_words(name) for name in header]
    found = []
    for order, (axes, vocabularies) in enumerate(_WORDS.items()):
        firsts, seconds = (_named(names, set(folded(words).split())) for words in vocabularies)
        pairs = [(x, y) for x in firsts for y in seconds if x != y]
        # "start_x" goes with "start_y", where there is also an "end_y".
        pairs = [(x, y) for x, y in pairs if firsts[x] == seconds[y]] or pairs[:1]
        found += [((axes == "pixels", len(firsts[x] | seconds[y]), order), axes, x, y) for x, y in pairs]
    return [(axes, x, y) for _, axes, x, y in sorted(found)]


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:80])
    letters = unicodedata.normalize("NFKD", folded(spaced).replace("ł", "l"))
    bare = unicodedata.normalize("NFC", "".join(letter for letter in letters if not unicodedata.combining(letter)))
    return re.findall(r"[^\W\d_]+", bare)


def _named(names: Sequence[list[str]], vocabulary: set[str]) -> dict[int, set[str]]:
    """The columns whose name holds one of some words, each with the other words of its name."""
    found = {}
    for index, words in enumerate(names):
        others = set(words) - vocabulary - _UNITS
        matched = set(words) & vocabulary
        if matched and not (others and matched <= {"e", "n", "est"}):
            found[index] = others
    return found


def numbers_in(cells: Sequence[str]) -> list[float | None]:
    """Each cell's number: None where it has no digit, and NaN where it has some but is no coordinate."""
    cells = [cell.translate(_FULL_WIDTH).translate(_SIGNS).lstrip("'").strip() for cell in cells]
    grouping = _grouping_mark(cells)
    return [_number(cell, grouping) if re.search(r"\d", cell) else None for cell in cells]


def _grouping_mark(cells: Sequence[str]) -> str:
    """The mark that sets off thousands, if any cell shows one beyond doubt."""
    for cell in cells:
        if match := re.fullmatch(r"[-+]?\d{1,3}([.,])\d{3}(?:\1\d{3})*(?:\1\d{3}|(?!\1)[.,]\d+)", cell):
            return match[1]
    return ""


def _number(cell: str, grouping: str) -> float:
    plain = cell
    if re.fullmatch(rf"[-+]?\d{{1,3}}([\s'{grouping}]\d{{3}})+([.,]\d*)?", cell):
        plain = re.sub(rf"[\s'{grouping}]", "", cell)
    try:
        number = float(plain.replace(",", ".").removesuffix("m"))
    except ValueError:
        return _angle(cell)
    return number if math.isfinite(number) else math.nan


def _angle(cell: str) -> float:
    """Degrees, perhaps with minutes, seconds and a hemisphere."""
    if len(cell) > 40 or not (match := _ANGLE.fullmatch(cell)):
        return math.nan
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.groups()[1:4])
    if degrees > 360 or minutes >= 60 or seconds > 60:
        return math.nan
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if {match[1], match[5]} & {"-", "S", "W"} else 1)
