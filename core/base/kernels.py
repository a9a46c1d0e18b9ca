"""The decorators for every Numba kernel, and the place where compiled code is kept."""

from __future__ import annotations

import functools
import hashlib
import os
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.dispatcher import Dispatcher

from .folders import is_writable, kernel_cache
from .version import VERSION

Function = TypeVar("Function", bound=Callable[..., Any])

_config_lock = threading.Lock()


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the result on disk."""
    return _compile(function, inline="never")


def inline_kernel(function: Function) -> Function:
    """A small helper that is pasted into the kernels that call it, which spares array reference counting."""
    return _compile(function, inline="always")


def _compile(function: Function, inline: str) -> Function:
    # Numba reads the folder when it decorates, so the host's own setting can be put back at once.
    with _config_lock:
        hosts_folder = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(kernel_cache() / _cache_key(function))
        options = {"nogil": True, "error_model": "numpy", "inline": inline}
        try:
            return cast(Function, numba.njit(cache=_may_cache(), **options)(function))
        except RuntimeError:  # No folder is writable: compile in every run.
            return cast(Function, numba.njit(**options)(function))
        finally:
            numba.config.CACHE_DIR = hosts_folder


@functools.cache
def _may_cache() -> bool:
    # Numba tries a folder with `tempfile`, which on Windows never gives up.
    return sys.platform != "win32" or is_writable(kernel_cache())


def _cache_key(function: Callable[..., Any]) -> str:
    """Tell apart what Numba's own index does not: the package's name, and edits to kernels in other files."""
    stamps = [f"{file}:{os.stat(file).st_mtime_ns}" for file in sorted(_imported_kernel_files(function, set()))]
    digest = hashlib.sha256("|".join([__name__, *stamps]).encode(errors="replace")).hexdigest()
    return f"{VERSION}-{digest[:12]}"


def _imported_kernel_files(function: Callable[..., Any], found: set[str]) -> set[str]:
    for value in list(function.__globals__.values()):
        if isinstance(value, Dispatcher) and value.py_func.__module__ != function.__module__:
            file = value.py_func.__code__.co_filename
            if file not in found:
                found.add(file)
                _imported_kernel_files(value.py_func, found)
    return found
