"""A short digest of any value that a computation can be given, to tell whether it was done before."""

from __future__ import annotations

import dataclasses
import hashlib
from collections.abc import Iterator, Mapping
from enum import Enum
from functools import partial
from pathlib import PurePath
from types import FunctionType, MethodType
from typing import Any

import numpy as np

_PLAIN = (type(None), bool, int, float, str, bytes, slice, Enum, PurePath)


def fingerprint(*values: Any) -> bytes:
    """Equal only for values of the same types and contents. Raises `TypeError` for what it cannot see into.

    A function counts by its name, and a path by its text.
    """
    digest = hashlib.sha256()
    for part in _parts(values):
        digest.update(len(part).to_bytes(8, "little"))
        digest.update(part)
    return digest.digest()


def _parts(value: Any) -> Iterator[bytes | memoryview]:
    yield f"{type(value).__module__}.{type(value).__qualname__}".encode()
    if isinstance(value, (np.ndarray, np.generic)) and not value.dtype.hasobject:
        yield f"{value.dtype.descr} {value.shape}".encode()
        yield np.ascontiguousarray(value).reshape(-1).view(np.uint8).data
    elif isinstance(value, _PLAIN):
        yield ascii(value).encode()
    else:
        members = _members(value)
        yield str(len(members)).encode()
        for member in members:
            yield from _parts(member)


def _members(value: Any) -> list[Any]:
    if isinstance(value, (tuple, list)):
        return list(value)
    if isinstance(value, Mapping):
        return list(value.items())
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__self__, value.__func__]
    if isinstance(value, FunctionType) and "<" not in value.__qualname__:  # A lambda or a closure has no name.
        return [value.__module__, value.__qualname__]
    raise TypeError(f"{value!r:.80} has no fingerprint.")
