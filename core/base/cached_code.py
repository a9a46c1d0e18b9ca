"""Compiled code on disk, one file for each key, so that any number of processes can share it. Standard library only."""

from __future__ import annotations

import contextlib
import hashlib
import os
import zlib
from pathlib import Path

from .folders import kernel_cache
from .version import VERSION


def load_code(key: bytes) -> bytes | None:
    """None if it is absent or damaged."""
    try:
        content = _file_for(key).read_bytes()
    except OSError:
        return None
    return content[4:] if content[4:] and content[:4] == _checksum(content[4:]) else None


def save_code(key: bytes, code: bytes) -> None:
    """Where nothing can be written, the code is compiled in every run."""
    file = _file_for(key)
    draft = file.with_suffix(f".{os.urandom(4).hex()}")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(_checksum(code) + code)
        os.replace(draft, file)
    except OSError:
        with contextlib.suppress(OSError):
            draft.unlink()


def _file_for(key: bytes) -> Path:
    return kernel_cache() / VERSION / hashlib.sha256(key).hexdigest()[:32]


def _checksum(code: bytes) -> bytes:
    return zlib.crc32(code).to_bytes(4, "little")
