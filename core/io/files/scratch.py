"""Hidden working folders that outlive no job, or at worst last until the next one. Standard library only."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
import sys
import time
from pathlib import Path

from .journal import roll_back
from .locks import folder_lock, try_lock

_PREFIX = ".girih-scratch-"
_LOCK = "lock"
_SECONDS_TO_LOCK = 60

_own: set[Scratch] = set()


class Scratch:
    """A new folder inside `parent`, locked for as long as its process lives."""

    def __init__(self, parent: Path) -> None:
        remove_stale_scratch(parent)
        self.path = new_folder(parent, _PREFIX)
        _own.add(self)
        try:
            self._lock = (self.path / _LOCK).open("wb", buffering=0)
            try_lock(self._lock.fileno())
            self._lock.write(b"1")
        except OSError:  # The disk is full.
            _own.discard(self)
            shutil.rmtree(self.path, ignore_errors=True)
            raise

    def remove(self) -> None:
        self._lock.close()
        if self in _own:
            for _ in range(3):  # A tile that is still running may add a file.
                _remove(self.path)
        _own.discard(self)

    def keep(self) -> None:
        """Leave it to the user: no job will remove it."""
        _own.discard(self)
        self._lock.write(b"kept")


def new_folder(parent: Path, prefix: str = "") -> Path:
    """A folder with its parent's rights, since Dask workers may run as other users.

    On Windows `mkdtemp` tries for ever where it may not write, and lets only the owner read what is made inside.
    """
    folder = parent / f"{prefix}{secrets.token_hex(4)}"
    if sys.platform == "win32":
        folder.mkdir()
    else:
        folder.mkdir(0o700)
        with contextlib.suppress(OSError):
            mode = parent.stat().st_mode
            folder.chmod(0o700 if mode & 0o1000 else mode & 0o2777)
    return folder


def remove_own_scratch() -> None:
    for scratch in list(_own):
        scratch.remove()


def remove_stale_scratch(parent: Path) -> None:
    """Clear up after killed jobs in a folder, unless another job is putting its outputs there and so has done it."""

    def give_up() -> None:
        raise BlockingIOError

    with contextlib.suppress(OSError):
        if _foreign_scratch(parent):
            with folder_lock(parent, give_up):
                recover(parent)


def recover(parent: Path) -> None:
    """Undo the renames of killed jobs, and remove their working files. Needs the `folder_lock`."""
    for folder in _foreign_scratch(parent):
        if _is_abandoned(folder):
            with contextlib.suppress(OSError):  # The folder then stays, with the user's files in it, for the next job.
                roll_back(folder)
                _remove(folder)


def _foreign_scratch(parent: Path) -> list[Path]:
    own = {scratch.path for scratch in list(_own)}
    return [folder for folder in parent.glob(_PREFIX + "*") if folder not in own]


def _remove(folder: Path) -> None:
    """The lock goes last. Windows keeps files that are open, and the lock then shows that their job is over."""
    with contextlib.suppress(OSError):
        for entry in folder.iterdir():
            if entry.is_dir() and not entry.is_symlink():
                shutil.rmtree(entry, ignore_errors=True)
            elif entry.name != _LOCK:
                entry.unlink()
        if all(entry.name == _LOCK for entry in folder.iterdir()):
            shutil.rmtree(folder)


def _is_abandoned(folder: Path) -> bool:
    lock = folder / _LOCK
    try:
        if folder.is_symlink():
            return False
        if not lock.exists() or not lock.stat().st_size:  # Its job may be about to lock it.
            return time.time() - folder.stat().st_mtime > _SECONDS_TO_LOCK
        with lock.open("r+b") as file:
            return lock.stat().st_size == 1 and bool(try_lock(file.fileno()))
    except OSError:
        return False


def same_file(one: str | Path, other: str | Path) -> bool:
    try:
        return os.path.samefile(one, other)
    except (OSError, ValueError):
        return os.path.normcase(os.path.abspath(one)) == os.path.normcase(os.path.abspath(other))
