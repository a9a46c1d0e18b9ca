"""The folder of parts that a VRT output lists. Standard library only."""

from __future__ import annotations

import contextlib
import html
import mmap
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .scratch import new_folder

_LISTED = re.compile(rb'relativeToVRT="1"[^<>]*>([^<>/]+-[0-9a-f]{8}\.parts)/')


@dataclass(frozen=True)
class PartFolder:
    """Its name is new for each run, so an earlier VRT that the user has renamed keeps its parts."""

    vrt: Path
    path: Path
    #: Where parts are written until they are whole, on the same disk.
    drafts: Path

    @classmethod
    def beside(cls, vrt: Path, scratch: Path) -> PartFolder:
        path = new_folder(scratch).rename(vrt.with_name(f"{vrt.stem}-{secrets.token_hex(4)}.parts"))
        return cls(vrt, path, scratch)

    def listed(self, name: str) -> str:
        """A part's name as it stands in the VRT's XML."""
        return html.escape(f"{self.path.name}/{name}", quote=False)

    @contextlib.contextmanager
    def draft(self, name: str) -> Iterator[Path]:
        """Where to write a part. It appears whole or not at all: a worker may be killed, and its task run again."""
        folder = new_folder(self.drafts)
        try:
            yield folder / name
            os.replace(folder / name, self.path / name)
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def is_virtual(path: Path) -> bool:
    return path.suffix.lower() == ".vrt"


def folder_of(vrt: Path) -> Path | None:
    """The folder of parts that a file lists, if it is a VRT that does."""
    if not is_virtual(vrt):
        return None
    try:
        with vrt.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as content:
            names = _LISTED.findall(content, 0, content.find(b".parts/") + len(b".parts/"))
    except (OSError, ValueError):
        return None
    return vrt.with_name(html.unescape(names[0].decode(errors="replace"))) if names else None


def own_folder_of(vrt: Path) -> Path | None:
    """The folder that goes when a VRT is replaced: one that was made for it, and that no VRT beside it lists."""
    folder = folder_of(vrt)
    if folder is None or folder.name.rpartition("-")[0] != vrt.stem or not folder.is_dir():
        return None
    return None if any(other != vrt and folder_of(other) == folder for other in vrt.parent.iterdir()) else folder
