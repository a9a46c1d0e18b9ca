"""Keeps segments and features between runs.

An entry is found by the very pixels and statistics that it was made from, and never by a file's name or date. So
nothing has to notice that an input has changed.
"""

from __future__ import annotations

import contextlib
import os
import pickle  # nosec B403
import platform
import shutil
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

from ..base.checked_files import checked_files, file_for, read_checked, write_checked
from ..base.errors import GirihError
from ..base.fingerprints import fingerprint
from ..base.folders import feature_cache
from ..base.version import VERSION
from ..specs.common import CACHE, CACHE_VARIABLE, USUAL_CACHE_MB

Value = TypeVar("Value")

#: The job's outputs may need the same disk. So the cache takes at most this share of what is free beyond the spare.
_SHARE_OF_DISK, _SPARE_BYTES = 1 / 3, 1 << 30
_ALIGNMENT = 64


class DiskCache(ABC):
    @abstractmethod
    def get_or_compute(self, key: tuple[Any, ...], compute: Callable[[], Value]) -> Value:
        """The key is a name for the kind of result, and then all that the result depends on."""

    def call(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """For a function whose result depends on its arguments alone."""
        return self.get_or_compute((function, *arguments), partial(function, *arguments))

    def finish(self) -> list[str]:
        """What to tell the user."""
        return []


class NoCache(DiskCache):
    """Computes everything afresh. It can go to another computer."""

    def get_or_compute(self, key: tuple[Any, ...], compute: Callable[[], Value]) -> Value:
        return compute()


class FolderCache(DiskCache):
    """One job's use of the folder. A fault of the cache costs time, and never fails the job."""

    def __init__(self, folder: Path, limit_mb: int) -> None:
        self._folder, self._lock = folder, threading.Lock()
        self._held = sum(file.size for file in checked_files(folder))
        self._limit, self._if_full = limit_mb << 20, f"it does not all fit in {limit_mb} MB. Raise {CACHE.name}."
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            room = int(_SHARE_OF_DISK * (shutil.disk_usage(folder).free + self._held - _SPARE_BYTES))
            if room < self._limit:
                self._limit, self._if_full = room, f"the disk of {folder} has too little room for it."
        self._used: set[Path] = set()
        self._was_of_use, self._refusal = False, ""

    def get_or_compute(self, key: tuple[Any, ...], compute: Callable[[], Value]) -> Value:
        file = file_for(self._folder, fingerprint(_software(), key))
        is_new_to_job = file not in self._used
        self._used.add(file)
        if (content := read_checked(file)) is not None:
            with contextlib.suppress(OSError):
                os.utime(file)
            if is_new_to_job:
                self._was_of_use = True
            kept: Value = _unpickled(content)
            return kept
        value = compute()
        if not self._refusal:
            self._keep(file, _pickled(value))
        return value

    def finish(self) -> list[str]:
        self._evict_for(0, spared=set())  # The limit may have been lowered, or other jobs have added their share.
        lines = ["Segments or features of an earlier run were reused from the cache."] * self._was_of_use
        return lines + [f"The cache did not keep all of this work: {self._refusal}"] * bool(self._refusal)

    def _keep(self, file: Path, parts: list[bytes | memoryview]) -> None:
        size = sum(map(len, parts))
        with self._lock:
            if self._held + size > self._limit:
                # In a scene larger than the cache, each of the job's own entries would push out the next to be read.
                self._evict_for(size, spared=self._used)
            if self._held + size > self._limit:
                self._refusal = self._if_full
                return
            self._held += size
        if not write_checked(file, parts):
            self._refusal = f"{self._folder} cannot be written. Set GIRIH_CACHE to another folder."

    def _evict_for(self, size: int, spared: set[Path]) -> None:
        files = checked_files(self._folder)
        self._held = sum(file.size for file in files)
        for file in files:
            if self._held + size > self._limit and file.path not in spared and file.remove():
                self._held -= file.size


def open_disk_cache(values: Mapping[str, Any]) -> DiskCache:
    """A cluster's workers keep nothing, since their disks are not the user's to fill."""
    if CACHE.name not in values or values.get("SCHEDULER"):
        return NoCache()
    limit_mb = _usual_limit() if values[CACHE.name] is None else values[CACHE.name]
    return FolderCache(feature_cache(), limit_mb) if limit_mb else NoCache()


def _pickled(value: Any) -> list[bytes | memoryview]:
    """The pickle and then each array's own memory, which is not copied. Each follows its length, and is aligned."""
    buffers: list[pickle.PickleBuffer] = []
    head = pickle.dumps(value, 5, buffer_callback=buffers.append)
    return [
        part
        for block in (memoryview(head), *(buffer.raw() for buffer in buffers))
        for part in (len(block).to_bytes(_ALIGNMENT, "little"), block, bytes(-len(block) % _ALIGNMENT))
    ]


def _unpickled(content: memoryview) -> Any:
    blocks = []
    while content:
        size, content = int.from_bytes(content[:_ALIGNMENT], "little"), content[_ALIGNMENT:]
        blocks.append(content[:size])
        content = content[size + -size % _ALIGNMENT :]
    return pickle.loads(blocks[0], buffers=blocks[1:])  # nosec B301


def _usual_limit() -> int:
    text = os.environ.get(CACHE_VARIABLE, "").strip() or str(USUAL_CACHE_MB)
    if not text.isdecimal():
        raise GirihError(f'The environment variable {CACHE_VARIABLE} is "{text}"; set it to a whole number of MB.')
    return int(text)


@cache
def _software() -> bytes:
    """All but its inputs that may change a result: Girih's files, the libraries, and the computer's rounding."""
    import numba
    import numpy as np
    import scipy

    root = Path(__file__).resolve().parents[2]
    files = []
    for part in ("core", "models"):
        for folder, folders, names in os.walk(root / part):
            folders[:] = sorted(set(folders) - {"__pycache__"})
            states = ((name, os.lstat(os.path.join(folder, name))) for name in sorted(names))
            files += [(name, state.st_size, state.st_mtime_ns) for name, state in states]
    versions = VERSION, sys.version, np.__version__, scipy.__version__, numba.__version__
    return fingerprint(repr(files), versions, platform.node(), os.environ.get("OPENBLAS_CORETYPE"))
