"""Outputs are written in a scratch folder beside their place, and moved there only when all are whole."""

from __future__ import annotations

import errno
import os
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ...base.errors import GirihError
from .part_folders import own_folder_of
from .replacing import Moves, destinations, earlier_files
from .scratch import EARLIER, Scratch, new_folder


class Staging:
    def __init__(self) -> None:
        self._scratches: dict[Path, Scratch] = {}

    def stage(self, target: Path) -> Path:
        """Where to write what `put` will move to `target`. Files written beside it go along."""
        if target.is_dir():
            raise GirihError(f"{target} is a folder; give the name of a file.")
        if target.exists() and not os.access(target, os.W_OK):
            raise GirihError(f"{target} is read-only; choose another name, or allow writing to it.")
        return new_folder(self._scratch_in(target.parent).path) / target.name

    @property
    def folder(self) -> Path:
        """A folder for working files, on the disk of the first output."""
        return self._scratch_in(next(iter(self._scratches), Path(tempfile.gettempdir()))).path

    def scratch_of(self, staged: Path) -> Path:
        return staged.parents[1]

    def new_folder(self) -> Path:
        return new_folder(self.folder)

    def require_space(self, needed: int) -> None:
        free = shutil.disk_usage(self.folder).free
        if free < needed:
            raise GirihError(
                f"The job needs about {needed >> 20} MB in {self.folder.parent}, and {free >> 20} MB are free; "
                "free some space or write the outputs to another disk."
            )

    def put(self, outputs: Sequence[tuple[Path, Path]], moves: Moves) -> None:
        """Move each (staged, target), with its companions. After an `OSError`, `moves` can still be undone."""
        # Windows refuses to move a file that is open, so every old file gives way before any new one comes.
        for staged, target in outputs:
            earlier = new_folder(self.scratch_of(staged), EARLIER)
            parts = own_folder_of(target)
            for file in (*earlier_files(staged, target), *([parts] if parts else [])):
                if file.is_dir() and file != parts:
                    raise IsADirectoryError(errno.EISDIR, "it is a folder", str(file))
                if os.path.lexists(file):  # It may be listed twice.
                    moves.move(file, earlier / file.name)
        for staged, target in outputs:
            for file, destination in destinations(staged, target).items():
                moves.move(file, destination)

    def keep(self) -> list[Path]:
        """Leave the scratch folders to the user."""
        for scratch in self._scratches.values():
            scratch.keep()
        return [scratch.path for scratch in self._scratches.values()]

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
