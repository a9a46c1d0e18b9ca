"""Outputs are written in a scratch folder beside their place, and moved there only when all are whole."""

from __future__ import annotations

import os
import shutil
import tempfile
from pathlib import Path

from ..base.errors import GirihError
from .scratch import Scratch

#: Files that describe an earlier file of the same name, and would misdescribe the new one.
_RASTER_SIDECARS = (".aux.xml", ".ovr", ".msk")
_SHAPEFILE_SIDECARS = (".qix", ".sbn", ".sbx", ".prj", ".qpj", ".cpg")


class Staging:
    def __init__(self) -> None:
        self._scratches: dict[Path, Scratch] = {}

    def stage(self, target: Path) -> Path:
        """Where to write what `move` will put at `target`. Files written beside it go along."""
        if target.is_dir():
            raise GirihError(f"{target} is a folder; give the name of a file.")
        if target.exists() and not os.access(target, os.W_OK):
            raise GirihError(f"{target} is read-only; choose another name, or allow writing to it.")
        return Path(tempfile.mkdtemp(dir=self._scratch_in(target.parent).path), target.name)

    @property
    def folder(self) -> Path:
        """A folder for working files, on the disk of the first output."""
        return self._scratch_in(next(iter(self._scratches), Path(tempfile.gettempdir()))).path

    def require_space(self, needed: int) -> None:
        free = shutil.disk_usage(self.folder).free
        if free < needed:
            raise GirihError(
                f"The job needs about {needed >> 20} MB in {self.folder.parent}, and {free >> 20} MB are free; "
                "free some space or write the outputs to another disk."
            )

    def move(self, staged: Path, target: Path) -> None:
        stale = [Path(f"{target}{suffix}") for suffix in _RASTER_SIDECARS]
        if target.suffix.lower() == ".shp":
            stale += [target.with_suffix(suffix) for suffix in _SHAPEFILE_SIDECARS]
        try:
            os.replace(staged, target)
            for sidecar in stale:
                sidecar.unlink(missing_ok=True)
            for companion in sorted(staged.parent.iterdir()):
                os.replace(companion, target.with_name(companion.name))
        except OSError as error:
            raise GirihError(
                f"{target} cannot be replaced ({error.strerror}); close it in other programs, or choose another name."
            ) from None

    def remove(self) -> None:
        for scratch in self._scratches.values():
            scratch.remove()

    def _scratch_in(self, folder: Path) -> Scratch:
        if folder not in self._scratches:
            try:
                folder.mkdir(parents=True, exist_ok=True)
                self._scratches[folder] = Scratch(folder)
            except OSError as error:
                raise GirihError(
                    f"Nothing can be written in {folder} ({error.strerror}); choose a folder that you can write to."
                ) from None
        return self._scratches[folder]


def write_error(target: Path | str, why: str) -> GirihError:
    return GirihError(f"{target} could not be written ({why}); check that the disk has room, or choose another place.")
