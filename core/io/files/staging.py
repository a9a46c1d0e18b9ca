"""Outputs are written in a scratch folder beside their place, and moved there only when all are whole."""

from __future__ import annotations

import errno
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ...base.errors import GirihError
from .journal import remove_journal, write_journal
from .locks import folder_lock
from .part_folders import own_folder_of
from .replacing import Moves, destinations, earlier_files
from .scratch import Scratch, new_folder, recover, same_file

#: Starts the name of a folder of the user's files, which wait there while new ones take their places.
_EARLIER = "earlier-"
_NEARLY_FULL_BYTES = 1 << 20
_SAYS_FULL = re.compile("disk is full|no space left|not enough space|quota exceeded", re.IGNORECASE)


class Staging:
    def __init__(self) -> None:
        self._scratches: dict[Path, Scratch] = {}

    def stage(self, target: Path) -> Path:
        """Where to write what `put` will move to `target`. Files written beside it go along."""
        if target.is_dir():
            raise GirihError(f"{target} is a folder; give the name of a file.")
        if target.exists() and not os.access(target, os.W_OK) and target.exists():  # Another job may be replacing it.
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
                f"The job needs about {_size_text(needed)} in {self.folder.parent}, and {_size_text(free)} are "
                "free; free some space or write the outputs to another disk."
            )

    @contextmanager
    def committing(self, poll: Callable[[], None]) -> Iterator[None]:
        """Inside, no other job changes the outputs' folders. If this one is killed there, the next undoes its `put`."""
        with ExitStack() as stack:
            for folder in sorted(self._scratches):  # One order for all jobs, so that none waits for ever.
                stack.enter_context(folder_lock(folder, poll))
                recover(folder)
            try:
                yield
            finally:
                remove_journal([scratch.path for scratch in self._scratches.values()])

    def put(self, outputs: Sequence[tuple[Path, Path]], moves: Moves) -> None:
        """Move each (staged, target), with its companions. After an `OSError`, `moves` can still be undone."""
        # Windows refuses to move a file that is open, so every old file gives way before any new one comes.
        renames: list[tuple[Path, Path]] = []
        for staged, target in outputs:
            earlier = new_folder(self.scratch_of(staged), _EARLIER)
            parts = own_folder_of(target)
            for file in (*earlier_files(staged, target), *([parts] if parts else [])):
                if file.is_dir() and file != parts:
                    raise IsADirectoryError(errno.EISDIR, "it is a folder", str(file))
                # It may be listed twice, and in two spellings where the disk does not tell capitals apart.
                if not any(str(file).lower() == str(old).lower() and same_file(file, old) for old, _ in renames):
                    renames.append((file, earlier / file.name))
        for staged, target in outputs:
            renames += destinations(staged, target).items()
        if renames:
            write_journal([scratch.path for scratch in self._scratches.values()], renames)
        for source, destination in renames:
            moves.move(source, destination)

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
                if error.errno == errno.ENOSPC:
                    raise disk_full_error(folder) from None
                raise GirihError(
                    f"Nothing can be written in {folder} ({error.strerror}); choose a folder that you can write to."
                ) from None
        return self._scratches[folder]


def write_error(target: Path | str, why: str) -> GirihError:
    """On a full disk, GDAL and SQLite often name a later fault, such as a table that exists already."""
    with suppress(OSError):
        if shutil.disk_usage(Path(target).parent).free < _NEARLY_FULL_BYTES or _SAYS_FULL.search(why):
            return disk_full_error(Path(target).parent)
    return GirihError(f"{target} could not be written ({why}); check that the disk has room, or choose another place.")


def disk_full_error(folder: Path) -> GirihError:
    return GirihError(f"The disk that holds {folder} is full; free some space or write the outputs to another disk.")


def _size_text(size: int) -> str:
    return f"{size / 2**20:,.0f} MB" if size >= 10 << 20 else f"{-(-size // 1024):,} kB"
