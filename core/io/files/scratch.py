"""Hidden working folders that outlive no job, or at worst last until the next one. Standard library only."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
import sys
import time
from pathlib import Path
from typing import IO

_PREFIX = ".girih-scratch-"
_LOCK = "lock"
#: Starts the name of a folder of the user's files, which wait there while new ones take their places.
EARLIER = "earlier-"
_SECONDS_TO_LOCK = 60

_own: set[Scratch] = set()


class Scratch:
    """A new folder inside `parent`, locked for as long as its process lives."""

    def __init__(self, parent: Path) -> None:
        remove_stale_scratch(parent)
        self.path = new_folder(parent, _PREFIX)
        _own.add(self)
        self._lock = (self.path / _LOCK).open("wb", buffering=0)
        _try_lock(self._lock)
        self._lock.write(b"1")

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
    """Remove what killed jobs left in a folder."""
    own = {scratch.path for scratch in list(_own)}
    with contextlib.suppress(OSError):
        for folder in parent.glob(_PREFIX + "*"):
            if folder not in own and _is_abandoned(folder):
                _give_back(folder)
                _remove(folder)


def _give_back(folder: Path) -> None:
    """A job that was killed among its last renames may hold files that nothing has replaced."""
    for earlier in folder.glob(EARLIER + "*"):
        files = list(earlier.iterdir())
        if not any(os.path.lexists(folder.parent / file.name) for file in files):
            for file in files:
                os.replace(file, folder.parent / file.name)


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
            return lock.stat().st_size == 1 and _try_lock(file)
    except OSError:
        return False


def _try_lock(file: IO[bytes]) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


def same_file(one: str | Path, other: str | Path) -> bool:
    try:
        return os.path.samefile(one, other)
    except (OSError, ValueError):
        return os.path.normcase(os.path.abspath(one)) == os.path.normcase(os.path.abspath(other))
