"""The decorators for every Numba kernel, and the cache of their machine code."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import pickle  # nosec B403
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba
import numpy as np
from numba.core import compiler, serialize
from numba.core.caching import NullCache
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys

from .cached_code import load_code, save_code

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
#: If a later Numba changes the private calls below, kernels are compiled in every run, and a test fails.
_CHANGED_NUMBA = (AttributeError, TypeError)
_TOOLS = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__)


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the result on disk."""
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """A small helper that is pasted into the kernels that call it. It may not make or return an array.

    LLVM pastes it in a fraction of the time that Numba's own `inline` takes, and it counts no references.
    """
    return _compile(function, forceinline=True, _nrt=False)


def _compile(function: Function, **options: bool) -> Function:
    compiled = numba.njit(**_OPTIONS, **options)(function)
    if isinstance(compiled, Dispatcher):
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


class _Cache(NullCache):
    """Numba's own loads the whole compiler first, misses edits in other files, and can mix up two writers' code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        with contextlib.suppress(*_CHANGED_NUMBA):
            if (code := load_code(self._key(signature, context))) is not None:
                rtsys.initialize(context)
                return compiler.CompileResult._rebuild(context, *pickle.loads(code))  # nosec B301
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with contextlib.suppress(*_CHANGED_NUMBA):
            if not result.library.has_dynamic_globals:
                save_code(self._key(signature, result.target_context), serialize.dumps(result._reduce()))

    def _key(self, signature: Any, context: Any) -> bytes:
        function, types = self._function, [str(kind) for kind in signature]
        sources = sorted(map(_digest, _kernel_files(function, {__file__})))
        name = (function.__module__, function.__qualname__, function.__code__.co_firstlineno)
        return ascii((name, types, sources, _TOOLS, context.codegen().magic_tuple())).encode()


def _kernel_files(function: Callable[..., Any], found: set[str]) -> set[str]:
    """The function's own file, and those of the kernels that it can reach."""
    if function.__code__.co_filename not in found:
        found.add(function.__code__.co_filename)
        for value in list(function.__globals__.values()):
            if isinstance(value, Dispatcher):
                _kernel_files(value.py_func, found)
    return found


@functools.cache
def _digest(file: str) -> str:
    return hashlib.sha256(Path(file).read_bytes()).hexdigest()
