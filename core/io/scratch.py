"""Hidden working folders that outlive no job, or at worst last until the next one. Standard library only."""

from __future__ import annotations

import contextlib
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import IO

_PREFIX = ".girih-scratch-"
_LOCK = "lock"
_SECONDS_TO_LOCK = 60

_own: set[Scratch] = set()


class Scratch:
    """A new folder inside `parent`, locked for as long as its process lives."""

    def __init__(self, parent: Path) -> None:
        remove_stale_scratch(parent)
        self.path = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
        _own.add(self)
        self._lock = (self.path / _LOCK).open("wb", buffering=0)
        _try_lock(self._lock)
        self._lock.write(b"1")
        if sys.platform != "win32":  # Dask workers may run as other users of a shared folder.
            with contextlib.suppress(OSError):
                mode = parent.stat().st_mode
                self.path.chmod(0o700 if mode & 0o1000 else mode & 0o2777)

    def remove(self) -> None:
        self._lock.close()
        for _ in range(3):  # A tile that is still running may add a file.
            shutil.rmtree(self.path, ignore_errors=True)
        _own.discard(self)


def remove_own_scratch() -> None:
    for scratch in list(_own):
        scratch.remove()


def remove_stale_scratch(parent: Path) -> None:
    """Remove what killed jobs left in a folder."""
    own = {scratch.path for scratch in list(_own)}
    with contextlib.suppress(OSError):
        for folder in parent.glob(_PREFIX + "*"):
            if folder not in own and _is_abandoned(folder):
                shutil.rmtree(folder, ignore_errors=True)


def _is_abandoned(folder: Path) -> bool:
    lock = folder / _LOCK
    try:
        if not lock.exists() or not lock.stat().st_size:  # Its job may be about to lock it.
            return time.time() - folder.stat().st_mtime > _SECONDS_TO_LOCK
        with lock.open("r+b") as file:
            return _try_lock(file)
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
