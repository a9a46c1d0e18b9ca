"""The files of one product, in a folder or an archive. Nothing outside them can be asked for."""

from __future__ import annotations

import os
import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from osgeo import gdal

from ...base.errors import GirihError
from ..gdal_env import reason
from .archives import MOST_MEMBERS, Member, leaves_its_folder, plain_name
from .documents import Node, check_length, decode, parse_xml

#: The largest in real products, Sentinel-1's annotations, have a few MB.
LARGEST_METADATA = 32 << 20
#: To check a larger member, all of it would have to be read where only a part may be wanted.
_LARGEST_CHECKED = 16 << 20
_PRODUCT_IMAGE = re.compile(r"_(B\d+|QA_[A-Z]+)\.TIF$|^measurement/s1")
_PRODUCT_HEADER = re.compile(r"(?i)mtl\.(txt|xml|json)$|mtd_[^/]*\.xml$|^manifest\.safe$|^annotation/|/qi_data/")


@dataclass(frozen=True)
class Package:
    #: The product's folder. In an archive it runs on from the archive's own path, and serves messages only.
    folder: Path
    #: By name in lower case.
    members: dict[str, Member]
    archive: Path | None = None
    #: Where else links may lead: the folder of the header itself, if the whole product is made of links.
    home: Path | None = None

    @classmethod
    def of(cls, folder: Path, members: Iterable[Member], archive: Path | None = None) -> Package:
        named = (replace(member, name=plain_name(member.name)) for member in members)
        # macOS puts a hidden twin beside each file, in archives and on foreign disks.
        return cls(folder, {m.name.lower(): m for m in named if "/._" not in f"/{m.name}"}, archive)

    @classmethod
    def in_folder(cls, folder: Path, depth: int) -> Package:
        """A folder's files, and those `depth` folders further down."""
        return cls.of(folder, islice(_walk(folder, depth), MOST_MEMBERS))

    def within(self, prefix: str) -> Package:
        start = f"{prefix}/" if prefix else ""
        inner = (member for key, member in self.members.items() if key.startswith(start.lower()))
        return Package.of(self.folder / prefix, (replace(m, name=m.name[len(start) :]) for m in inner), self.archive)

    def has(self, name: str) -> bool:
        return plain_name(name).lower() in self.members

    def path(self, name: str) -> Path:
        return self.folder / name

    def listed(self, name: str, header: str) -> str:
        """A path that a header gives, as a member's name."""
        if leaves_its_folder(name := name.strip()):
            raise GirihError(
                f"{self.path(header)} names {name[:200]}, which lies outside the product; download the product again."
            )
        return plain_name(name)

    def member(self, name: str, remedy: str = "download the whole product again") -> Member:
        if (member := self.members.get(plain_name(name).lower())) is None:
            raise GirihError(f"{name} is missing from {self.folder}; {remedy}.")
        if self.archive is None:
            real = Path(member.location).resolve()
            if not any(top in real.parents for top in (self.folder.resolve(), self.home)):
                raise GirihError(f"{member.location} is a link that leads outside the product; put the file there.")
        is_checked = member.checksum is not None and member.size <= _LARGEST_CHECKED
        if is_checked and zlib.crc32(self.read(member, 0, member.size)) != member.checksum:
            raise damage_error(self.path(member.name), "its checksum is wrong")
        return member

    def text(self, name: str) -> str:
        member = self.member(name)
        check_length(self.path(member.name), member.size, LARGEST_METADATA)
        return decode(self.read(member, 0, member.size))

    def xml(self, name: str) -> Node:
        return parse_xml(self.text(name), self.path(name))

    def read(self, member: Member, start: int, length: int) -> bytes:
        try:
            gdal.ErrorReset()
            if (file := gdal.VSIFOpenExL(member.location, "rb", True)) is None:
                raise RuntimeError(gdal.VSIGetLastErrorMsg() or gdal.GetLastErrorMsg())
            try:
                gdal.VSIFSeekL(file, start, os.SEEK_SET)
                return bytes(gdal.VSIFReadL(1, length, file) or b"") if length else b""
            finally:
                gdal.VSIFCloseL(file)
        except RuntimeError as error:
            raise damage_error(self.path(member.name), error) from None

    @property
    def files(self) -> tuple[str, ...]:
        """What no output may replace."""
        if self.archive is not None:
            return (str(self.archive),)
        members = self.members.values()
        return tuple(m.location for m in members if _PRODUCT_IMAGE.search(m.name) or _PRODUCT_HEADER.search(m.name))


def damage_error(path: Path, why: BaseException | str) -> GirihError:
    words = why if isinstance(why, str) else reason(why)
    return GirihError(f"{path} is cut off or damaged ({words}); download the product again.")


def _walk(folder: Path, depth: int) -> Iterator[Member]:
    """Level by level, so that the limit on members drops the deepest."""
    level = [""]
    for _ in range(depth + 1):
        below = []
        for prefix in level[:MOST_MEMBERS]:
            for name, size in _entries(folder / prefix):
                if size is None:
                    below.append(f"{prefix}{name}/")
                else:
                    yield Member(prefix + name, size, str(folder / prefix / name))
        level = below


def _entries(folder: Path) -> list[tuple[str, int | None]]:
    """Each file with its size, and each folder with None."""
    try:
        with os.scandir(folder) as entries:
            found = [(e.name, e.stat().st_size if e.is_file() else None) for e in entries if e.is_file() or e.is_dir()]
    except OSError:
        return []
    return sorted(found, key=lambda entry: entry[0])
