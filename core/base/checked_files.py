"""Files of the caches: one for each key, written whole or not at all, and with a checksum. Standard library only."""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

#: A file, or the draft of one. The folder may hold files of the user's too.
_NAME = re.compile(r"[0-9a-f]{32}(\.[0-9a-f]{8})?")


class CheckedFile(NamedTuple):
    last_used: float
    size: int
    path: Path

    def remove(self) -> bool:
        """On Windows, a file that another process is reading stays."""
        try:
            self.path.unlink(missing_ok=True)
        except OSError:
            return False
        return True


def file_for(folder: Path, key: bytes) -> Path:
    return folder / hashlib.sha256(key).hexdigest()[:32]


def read_checked(file: Path) -> memoryview | None:
    """The content, in memory that may be written to. None if it is absent or damaged."""
    try:
        with file.open("rb") as stream:
            stored = memoryview(bytearray(os.fstat(stream.fileno()).st_size))
            stream.readinto(stored)
    except OSError:
        return None
    return stored[:-4] if len(stored) > 4 and stored[-4:] == _checksum(file, [stored[:-4]]) else None


def write_checked(file: Path, parts: Sequence[bytes | memoryview]) -> bool:
    """Whether it could be written. Any number of processes may write it at once."""
    draft = file.with_suffix(f".{os.urandom(4).hex()}")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as stream:
            stream.writelines([*parts, _checksum(file, parts)])
        os.replace(draft, file)
    except OSError:
        with contextlib.suppress(OSError):
            draft.unlink()
        return False
    return True


def checked_files(folder: Path) -> list[CheckedFile]:
    """The one that was used longest ago comes first."""
    found = []
    with contextlib.suppress(OSError), os.scandir(folder) as files:
        for file in files:
            with contextlib.suppress(OSError):
                if _NAME.fullmatch(file.name):
                    found.append(CheckedFile(file.stat().st_mtime, file.stat().st_size, Path(file.path)))
    return sorted(found)


def _checksum(file: Path, parts: Sequence[bytes | memoryview]) -> bytes:
    """It covers the name, so that one key's content does not pass for another's."""
    checksum = zlib.crc32(file.name.encode())
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    return checksum.to_bytes(4, "little")
