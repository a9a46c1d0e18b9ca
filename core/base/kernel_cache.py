"""The cache of the kernels' machine code. It uses Numba's internals, so `kernels` must be able to do without it."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import pickle  # nosec B403
import sys
from collections.abc import Callable, Iterator, Mapping
from enum import Enum
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import compiler, serialize
from numba.core.caching import NullCache
from numba.core.cpu import CPUTargetOptions
from numba.core.runtime import rtsys
from numba.extending import is_jitted

from .cached_code import load_code, save_code

_TOOLS = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__)
_LIBRARIES = ("numpy", "numba", "math", "cmath", "operator", "builtins")
#: Looked up now, so that a Numba which lacks one of them fails this import, and not a kernel.
_INTERNALS = (
    *(CPUTargetOptions._nrt, CPUTargetOptions.forceinline, CPUTargetOptions.no_cfunc_wrapper),
    CPUTargetOptions.no_cpython_wrapper,
    *(compiler.CompileResult._rebuild, compiler.CompileResult._reduce, serialize.dumps, rtsys.initialize),
)


class KernelCache(NullCache):
    """Numba's own loads the whole compiler first, misses edits in other files, and can mix up two writers' code."""

    def __init__(self, function: Callable[..., Any], options: Mapping[str, Any]) -> None:
        self._function, self._options = function, sorted(options.items())

    def load_overload(self, signature: Any, context: Any) -> Any:
        with contextlib.suppress(Exception):  # Whatever a later Numba raises, the kernel can still be compiled.
            if (code := load_code(self._key(signature, context))) is not None:
                rtsys.initialize(context)
                return compiler.CompileResult._rebuild(context, *pickle.loads(code))  # nosec B301
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with contextlib.suppress(Exception):
            if not result.library.has_dynamic_globals:
                save_code(self._key(signature, result.target_context), serialize.dumps(result._reduce()))

    def _key(self, signature: Any, context: Any) -> bytes:
        function, types = self._function, [str(kind) for kind in signature]
        name = (function.__module__, function.__qualname__, function.__code__.co_firstlineno)
        target = context.codegen().magic_tuple()
        return ascii((name, types, sorted(_ingredients(function, set())), self._options, _TOOLS, target)).encode()


def _ingredients(function: Callable[..., Any], seen: set[Any]) -> set[str]:
    """What is compiled into a kernel: its file, the constants that it names, and the same of the kernels it calls."""
    seen.add(function)
    found = {_digest(function.__code__.co_filename)}
    for name, value in _named_values(function):
        if is_jitted(value):
            found |= set() if value.py_func in seen else _ingredients(value.py_func, seen)
        else:
            found.add(f"{function.__qualname__} {name} {_fingerprint(value)}")
    return found


def _named_values(function: Callable[..., Any]) -> Iterator[tuple[str, Any]]:
    names = set(_names(function.__code__))
    for name in names & set(function.__globals__):
        value = function.__globals__[name]
        yield name, value
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in _LIBRARIES:
            yield from ((f"{name}.{inner}", vars(value)[inner]) for inner in names & set(vars(value)))
    yield from zip(function.__code__.co_freevars, (cell.cell_contents for cell in function.__closure__ or ()))
    yield "defaults", function.__defaults__


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _fingerprint(value: Any) -> str:
    if isinstance(value, (np.ndarray, np.generic)):
        return f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, tuple):
        return str([_fingerprint(item) for item in value])
    if isinstance(value, (int, float, complex, str, bytes, np.dtype, Enum)):
        return repr(value)
    if isinstance(value, type):
        fields = getattr(value, "_fields", ())
        return f"{value.__qualname__} {list(value) if issubclass(value, Enum) else fields}"
    return ""


@functools.cache
def _digest(file: str) -> str:
    return hashlib.sha256(Path(file).read_bytes()).hexdigest()
