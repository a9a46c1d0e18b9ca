"""Puts new files in the places of old ones, all or none. Standard library only."""

from __future__ import annotations

import contextlib
import itertools
import mmap
import os
import time
from collections.abc import Sequence
from pathlib import Path

from .part_folders import folder_of

#: Files that would misdescribe a new file of the same name: endings that follow its whole name, ...
_AFTER_NAME = (
    *(".aux.xml", ".aux", ".ovr", ".ovr.aux.xml", ".msk", ".msk.ovr", ".msk.aux.xml", ".vat.dbf", ".vat.cpg"),
    *("-wal", "-shm", "-journal"),
)
#: ... and by extension, those that follow its stem.
_AFTER_STEM = {
    ".shp": (".qix", ".sbn", ".sbx", ".prj", ".qpj", ".cpg", ".idm", ".ind"),
    ".tab": (".ind",),
    ".gml": (".gfs", ".xsd"),
    ".xml": (".gfs", ".xsd"),
    ".csv": (".csvt",),
    ".tif": (".tfw", ".tifw"),
    ".tiff": (".tfw", ".tiffw"),
}
#: The files beside it in which a format keeps a layer's data and its CRS.
_PARTS = {".shp": (".shx", ".dbf", ".prj"), ".tab": (".dat", ".map", ".id"), ".mif": (".mid",), ".csv": (".prj",)}
#: On Windows a virus scanner or an indexer holds a new file for a moment.
_PAUSES = (0.05, 0.15, 0.4)


class Moves:
    """Renames that can be taken back."""

    def __init__(self) -> None:
        self._done: list[tuple[Path, Path]] = []

    def move(self, source: Path, destination: Path) -> None:
        _rename(source, destination)
        self._done.append((source, destination))

    def undo(self) -> bool:
        """Whether every file is back in its place."""
        while self._done:
            source, destination = self._done[-1]
            try:
                _rename(destination, source)
            except OSError:
                return False
            self._done.pop()
        return True


def destinations(staged: Path, target: Path) -> dict[Path, Path]:
    """Where a staged file goes, and those written beside it, which take the target's stem. It comes last."""
    companions = sorted(file for file in staged.parent.iterdir() if file != staged)
    names = {file: target.with_name(file.name.replace(staged.stem, target.stem, 1)) for file in companions}
    names |= {file: target.with_name(file.name) for file in companions if file == folder_of(staged)}
    return {**names, staged: target}


def files_replaced(target: Path, is_layer: bool) -> list[Path]:
    """All that an output writes or removes, as far as that is known before it is written."""
    extension = target.suffix.lower()
    written = _PARTS.get(extension, ()) if is_layer else ()
    return [target, *(target.with_suffix(suffix) for suffix in written), *_sidecars(target)]


def earlier_files(staged: Path, target: Path) -> list[Path]:
    """All that must give way to a staged file: its namesakes first, and then the sidecars of an earlier one."""
    return [*filter(os.path.lexists, reversed(destinations(staged, target).values())), *_sidecars(target)]


def _sidecars(target: Path) -> list[Path]:
    """The files that are there, and that would misdescribe a new file of this name."""
    extension = target.suffix.lower()
    endings = {*(extension + ending for ending in _AFTER_NAME), *_AFTER_STEM.get(extension, ())}
    if any(target.with_suffix(twin).exists() for twin in (".tif", ".tiff") if twin != extension):
        endings.discard(".tfw")  # It may be the twin's.
    files = [file for ending in sorted(endings) if (file := target.with_name(target.stem + ending)).is_file()]
    if extension not in (".html", ".npz", ".girih", ".gpkg") and _is_own_style(style := target.with_suffix(".qml")):
        files.append(style)
    stem = os.path.normcase(target.stem)
    with contextlib.suppress(OSError):  # GDAL takes endings in any case, where it may list the folder.
        for name in sorted(os.listdir(target.parent)):
            if os.path.normcase(name).startswith(stem):
                file, ending = target.with_name(name), name[len(stem) :].lower()
                if ending in endings or (ending in (".aux", ".rrd") and _mentions(file, target.name)):
                    files += [file] if file.is_file() else []
    return files


def free_names(outputs: Sequence[tuple[Path, Path]]) -> list[Path]:
    """For each (staged, target), a name beside the target that nothing has. All get the same ending."""
    for number in itertools.count(1):
        ending = "-new" if number == 1 else f"-new{number}"
        names = [target.with_name(f"{target.stem}{ending}{target.suffix}") for _, target in outputs]
        if not any(earlier_files(staged, name) for (staged, _), name in zip(outputs, names)):
            break
    return names


def _is_own_style(file: Path) -> bool:
    try:
        return file.read_bytes().rstrip().endswith(b"<!-- Written by Girih. -->")
    except OSError:
        return False


def _mentions(file: Path, name: str) -> bool:
    """Erdas overviews go by a stem, which another raster may share, and name their own raster inside."""
    try:
        with file.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as content:
            return content.find(os.fsencode(name) + b"\0") >= 0
    except (OSError, ValueError):
        return False


def _rename(source: Path, destination: Path) -> None:
    for pause in _PAUSES:
        try:
            return os.replace(source, destination)
        except PermissionError:
            time.sleep(pause)
    return os.replace(source, destination)
