"""Locks between processes. The system releases them when their process dies. Standard library only."""

from __future__ import annotations

import contextlib
import errno
import os
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

_FOLDER_LOCK = ".girih-lock"
_POLL_SECONDS = 0.02
_HELD_ERRORS = (errno.EAGAIN, errno.EACCES, errno.EDEADLK)


def try_lock(descriptor: int) -> bool | None:
    """True if the lock is taken, False if another holds it, and None on a disk that has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return False if error.errno in _HELD_ERRORS else None
    return True


@contextlib.contextmanager
def folder_lock(folder: Path, poll: Callable[[], None]) -> Iterator[None]:
    """One job at a time changes a folder's outputs. `poll` is called while another does, and may raise to give up.

    The lock's file exists only while it is held. Where no lock can be had, the job goes on without one.
    """
    path = folder / _FOLDER_LOCK
    while (descriptor := _open(path)) is not None:
        # The holder removes the file, so a lock that was waited for may be on one that has gone.
        if try_lock(descriptor) is not False and _is_file_of(descriptor, path):
            break
        os.close(descriptor)
        poll()
        time.sleep(_POLL_SECONDS)
    try:
        yield
    finally:
        if descriptor is not None:
            _release(descriptor, path)


def _open(path: Path) -> int | None:
    for flags in (os.O_RDWR | os.O_CREAT, os.O_RDONLY, os.O_RDWR | os.O_CREAT):  # It may be another user's.
        with contextlib.suppress(OSError):
            return os.open(path, flags | getattr(os, "O_NOFOLLOW", 0), 0o666)
    return None


def _is_file_of(descriptor: int, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except OSError:
        return False


def _release(descriptor: int, path: Path) -> None:
    """Windows removes no file that is open, which also keeps it for the next holder."""
    if sys.platform == "win32":
        os.close(descriptor)
    with contextlib.suppress(OSError):
        path.unlink()
    if sys.platform != "win32":
        os.close(descriptor)
