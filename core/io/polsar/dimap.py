"""SNAP's XML header, from a `.dim` file or from the private tag of a GeoTIFF export."""

from __future__ import annotations

import struct
from pathlib import Path

from ..products.documents import Node, check_length, decode, parse_xml
from .headers import read_text

LARGEST_XML = 1 << 28
_SNAP_TAG = 65000
#: By a TIFF's version: where its first directory's place is kept, and the formats of a place and of an entry count.
_TIFF_FORMS = {42: (4, "I", "H"), 43: (8, "Q", "Q")}


def read_dimap(path: Path) -> Node:
    check_length(path, path.stat().st_size, LARGEST_XML)
    return parse_dimap(read_text(path, LARGEST_XML), path)


def parse_dimap(text: str, path: Path) -> Node:
    return parse_xml(text, path, "export the product again")


def embedded_dimap(path: Path) -> str | None:
    """The XML in a TIFF's first directory, which GDAL does not show. None for any other file."""
    with path.open("rb") as file:
        head = file.read(16)
        order = {b"II": "<", b"MM": ">"}.get(head[:2])
        if order is None:
            return None
        try:
            at, place, tally = _TIFF_FORMS[struct.unpack_from(f"{order}H", head, 2)[0]]
            file.seek(struct.unpack_from(order + place, head, at)[0])
            (entries,) = struct.unpack(order + tally, file.read(struct.calcsize(tally)))
            entry = struct.Struct(f"{order}HH{place}{place}")
            for tag, _, length, start in entry.iter_unpack(file.read(min(entries, 1 << 16) * entry.size)):
                if tag == _SNAP_TAG:
                    file.seek(start)
                    text = decode(file.read(min(length, LARGEST_XML)))
                    return text if "<dimap_document" in text[:4096].lower() else None
        except (KeyError, ValueError, OverflowError, OSError, struct.error):
            return None  # GDAL will say what is wrong with the file.
    return None
