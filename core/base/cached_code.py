"""Compiled code on disk, which any number of processes can share. Standard library only."""

from __future__ import annotations

from .checked_files import file_for, read_checked, write_checked
from .folders import kernel_cache
from .version import VERSION


def load_code(key: bytes) -> memoryview | None:
    """None if it is absent or damaged."""
    return read_checked(file_for(kernel_cache() / VERSION, key))


def save_code(key: bytes, code: bytes) -> None:
    """Where nothing can be written, the code is compiled in every run."""
    write_checked(file_for(kernel_cache() / VERSION, key), [code])
