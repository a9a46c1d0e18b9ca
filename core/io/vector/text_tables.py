"""Rows of text from a delimited file, in whatever encoding and with whatever separator it was saved."""

from __future__ import annotations

import codecs
import contextlib
import csv
import io
import locale
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from osgeo import gdal

from ...base.classes import folded
from ...base.errors import GirihError

SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".psv", ".dat", ".xyz")
#: A row's line number and its cells.
Row = tuple[int, list[str]]

_LARGEST_MB = 256
_SEPARATORS = ("\t", ";", "|", ",", " ")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Code pages, with the commonest of their letters beyond ASCII.
_CODE_PAGES = {
    "cp1252": "éèêàâçäöüßñáíóúãõôåæøë°º\u2019\u2013\xa0",
    "cp1250": "áéíóúýčěřšžůąęłńśżőűăîţş",
    "cp1254": "çğ\u0131öşü",
    "mac_roman": "éèêàçäöüßñáíóúã",
    "cp850": "éèêàçäöüßñáíóúã",
    "cp1256": "".join(map(chr, (*range(0x627, 0x63B), *range(0x641, 0x64B), 0x622, 0x6A9, 0x6AF))),
    "cp1251": "".join(map(chr, range(0x430, 0x450))),
    "cp1253": "".join(map(chr, range(0x3AC, 0x3CF))),
    "gb18030": "水林地草田耕建筑用类别型经纬度城市农裸湿森体编号样点",
    "cp932": "水林地草田畑森建物経緯度市街分類番号",
}


def read_text(path: str, hints: Sequence[str], log: Callable[[str], None]) -> str:
    """`hints` are words that the file may hold, and that tell its code page."""
    if (status := gdal.VSIStatL(path)) is None:
        raise GirihError(f"{path} does not exist; check the path.")
    if status.size > _LARGEST_MB << 20:
        raise GirihError(f"{path} is over {_LARGEST_MB} MB of text; save it as a GeoPackage.")
    if status.IsDirectory() or (file := gdal.VSIFOpenL(path, "rb")) is None:
        raise GirihError(f"{path} cannot be read; close it in other programs, and check its permissions.")
    try:
        content = bytes(gdal.VSIFReadL(1, status.size, file) or b"")
    finally:
        gdal.VSIFCloseL(file)
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    if content[:1024].count(0) > len(content[:1024]) // 4:
        return content.decode(
            "utf-16-le" if content[1:1024:2].count(0) > content[:1024:2].count(0) else "utf-16-be", "replace"
        )
    with contextlib.suppress(UnicodeDecodeError):
        return content.decode("utf-8-sig")
    encoding = max(_CODE_PAGES, key=lambda name: _likelihood(content[: 1 << 18], name, hints))
    log(f"{path} is not in Unicode, and is read as {encoding}. If its names look wrong, save it as UTF-8.")
    return content.decode(encoding, "replace")


def _likelihood(content: bytes, encoding: str, hints: Sequence[str]) -> tuple[int, float]:
    text = content.decode(encoding, "replace")
    plain, letters = folded(text), _CODE_PAGES[encoding]
    named = sum(folded(hint) in plain for hint in hints if not hint.isascii())
    # Latin scripts set their accented letters among plain ones, and others write whole words beyond ASCII.
    is_latin = letters[0] < "\u0250"
    runs = re.findall(r"([A-Za-z]?)([^\x00-\x7f]+)(?=([A-Za-z]?))", text)
    fitting = (run for before, run, after in runs if is_latin == bool(before or after or len(run) == 1))
    common = sum(1 if letter in letters else 0.9 * (letter.lower() in letters) for run in fitting for letter in run)
    is_the_computers = codecs.lookup(locale.getpreferredencoding(False)).name == codecs.lookup(encoding).name
    return named, common / max(sum(len(run) for _, run, _ in runs), 1) + 0.15 * is_the_computers


def splittings(text: str) -> Iterator[list[Row]]:
    """The rows that hold anything, by each separator that the text has, the likeliest first."""
    text = text.replace("\0", "").replace("\ufeff", "").rstrip("\x1a")
    if text.startswith('"') and all(re.fullmatch(r'|"([^"]|"")*"', line.strip()) for line in text.splitlines()):
        # A spreadsheet that did not know the separator has saved each line as one cell.
        text = "\n".join(line.strip()[1:-1].replace('""', '"') for line in text.splitlines())
    start = text[: 1 << 16]
    for separator in sorted(_SEPARATORS, key=lambda separator: -_evenness(_split(start, separator), separator)):
        if separator in start or separator == ",":
            yield _split(text, separator)


def _evenness(rows: list[Row], separator: str) -> float:
    """The share of rows that have the commonest number of cells. Commas and spaces also stand inside cells."""
    widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
    return max(widths.values(), default=0) / max(len(rows), 1) * {",": 0.7, " ": 0.3}.get(separator, 1)


def _split(text: str, separator: str) -> list[Row]:
    limit = csv.field_size_limit(_LARGEST_MB << 20)  # A polygon's WKT is one cell.
    try:
        for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE):
            lines = io.StringIO(f"{text}\n\n", newline=None)
            reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, quoting=quoting)
            rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
            if not rows[-1][1]:  # Otherwise a stray quote has swallowed the rest, and the empty line with it.
                break
    finally:
        csv.field_size_limit(limit)
    return [(line, cells) for line, cells in rows if any(cells)]
