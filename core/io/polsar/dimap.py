"""SNAP's XML header, from a `.dim` file or from the private tag of a GeoTIFF export."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from ...base.errors import GirihError
from .headers import Header, decode

LARGEST_XML = 1 << 28
_SNAP_TAG = 65000
#: By a TIFF's version: where its first directory's place is kept, and the formats of a place and of an entry count.
_TIFF_FORMS = {42: (4, "I", "H"), 43: (8, "Q", "Q")}


@dataclass
class Node:
    """An XML element. SNAP's generic MDElem and MDATTR go by their `name`. Names are in lower case."""

    name: str
    href: str = ""
    text: str = ""
    children: list[Node] = field(default_factory=list)

    def all(self, name: str) -> Iterator[Node]:
        """The descendants of this name, in the file's order."""
        name, waiting = name.lower(), self.children[::-1]
        while waiting:
            node = waiting.pop()
            if node.name == name:
                yield node
            waiting += node.children[::-1]

    def first(self, name: str) -> Node:
        """The first descendant of this name, or an empty node."""
        return next(self.all(name), Node(name))

    def header(self, path: Path) -> Header:
        return Header(path, {child.name: child.text.strip() for child in self.children})


def parse_dimap(text: str, path: Path) -> Node:
    open_nodes = [Node("")]

    def start(tag: str, attributes: dict[str, str]) -> None:
        attributes = {key.lower(): value for key, value in attributes.items()}
        name = attributes.get("name", tag) if tag.lower() in ("mdelem", "mdattr") else tag
        open_nodes.append(Node(name.lower(), attributes.get("href", "")))
        open_nodes[-2].children.append(open_nodes[-1])

    def add_text(data: str) -> None:
        if not open_nodes[-1].children:
            open_nodes[-1].text += data

    def refuse_entities(*_: object) -> NoReturn:
        raise GirihError(f"{path} declares XML entities, which SNAP never writes; export the product again.")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: open_nodes.pop()
    parser.CharacterDataHandler, parser.EntityDeclHandler = add_text, refuse_entities
    try:
        parser.Parse(re.sub(r"^\s*<\?xml[^>]*>", "", text, flags=re.IGNORECASE), True)
    except expat.ExpatError as error:
        raise GirihError(f"The SNAP header in {path} is cut off or damaged ({error}); export it again.") from None
    return open_nodes[0]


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
