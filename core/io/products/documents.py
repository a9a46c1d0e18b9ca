"""A product's metadata: text in any usual encoding, named values, and XML that can reach nothing outside itself."""

from __future__ import annotations

import codecs
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from ...base.errors import GirihError

_LARGEST_COUNT = 1 << 31
_MOST_ELEMENTS = 4_000_000


def decode(data: bytes) -> str:
    """Text with plain line ends."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")


def check_length(path: Path, size: int, limit: int) -> None:
    if size > limit:
        raise GirihError(
            f"{path} has {size / 2**20:.0f} MB, over the limit of {limit >> 20} MB for a product's metadata; "
            "download or export the product again."
        )


@dataclass(frozen=True)
class Header:
    """Values by their keys in lower case."""

    path: Path
    values: dict[str, str]

    def text(self, key: str) -> str:
        return self.values.get(key.lower(), "")

    def number(self, key: str, default: float | None = None) -> float:
        if not self.text(key):
            if default is None:
                raise GirihError(f"{self.path} does not give {key}; check that the header is whole.")
            return default
        try:
            number = float(self.text(key))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise self.fault(key, "a number")
        return number

    def positive(self, key: str) -> float:
        if self.number(key) <= 0:
            raise self.fault(key, "above 0")
        return self.number(key)

    def count(self, key: str, default: int | None = None, least: int = 1) -> int:
        number = self.number(key, default)
        if number != int(number) or not least <= number < _LARGEST_COUNT:
            raise self.fault(key, f"a whole number from {least}")
        return int(number)

    def fill_value(self, key: str) -> float | None:
        """A no-data value. NaN and infinity need no declaring."""
        return None if re.fullmatch(r"|[-+]?(nan|inf\w*)", self.text(key).lower()) else self.number(key)

    def fault(self, key: str, wanted: str) -> GirihError:
        return GirihError(f"{self.path} gives {key} as {self.text(key)[:40]!r}; it must be {wanted}.")


@dataclass
class Node:
    """An XML element. Names are in lower case, with no prefix. SNAP's generic MDElem and MDATTR go by their `name`."""

    name: str
    attributes: dict[str, str] = field(default_factory=dict)
    text: str = ""
    children: list[Node] = field(default_factory=list)

    @property
    def href(self) -> str:
        return self.attributes.get("href", "")

    def descendants(self) -> Iterator[Node]:
        """In the file's order."""
        waiting = self.children[::-1]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += node.children[::-1]

    def all(self, *names: str) -> Iterator[Node]:
        """The descendants of these names."""
        wanted = {name.lower() for name in names}
        return (node for node in self.descendants() if node.name in wanted)

    def first(self, *names: str) -> Node:
        """The first descendant of one of these names, or an empty node."""
        return next(self.all(*names), Node(names[0]))

    def header(self, path: Path) -> Header:
        """The children's values."""
        return Header(path, {child.name: child.text.strip() for child in self.children})

    def number(self, path: Path) -> float:
        return Header(path, {self.name.lower(): self.text.strip()}).number(self.name.upper())


def parse_xml(text: str, path: Path, remedy: str = "download the product again") -> Node:
    """The node above the document's root. No entity is expanded, and no other file is read."""
    open_nodes, count = [Node("")], 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if (count := count + 1) > _MOST_ELEMENTS:
            raise GirihError(f"{path} is over the limit of {_MOST_ELEMENTS:,} XML elements; {remedy}.")
        attributes = {key.lower(): value for key, value in attributes.items()}
        name = attributes.get("name", tag) if tag.lower() in ("mdelem", "mdattr") else tag.rpartition(":")[2]
        open_nodes.append(Node(name.lower(), attributes))
        open_nodes[-2].children.append(open_nodes[-1])

    def add_text(data: str) -> None:
        if not open_nodes[-1].children:
            open_nodes[-1].text += data

    def refuse_entities(*_: object) -> NoReturn:
        raise GirihError(f"{path} declares XML entities, which no genuine product does; {remedy}.")

    parser = expat.ParserCreate()
    parser.buffer_text, parser.buffer_size = True, 1 << 20
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: open_nodes.pop()
    parser.CharacterDataHandler, parser.EntityDeclHandler = add_text, refuse_entities
    try:
        parser.Parse(re.sub(r"^\s*<\?xml[^>]*>", "", text, flags=re.IGNORECASE), True)
    except expat.ExpatError as error:
        raise GirihError(f"The XML in {path} is cut off or damaged ({error}); {remedy}.") from None
    return open_nodes[0]
