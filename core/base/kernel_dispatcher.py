"""A kernel as Numba calls and compiles it. It uses Numba's internals, so `kernels` must be able to do without it."""

from __future__ import annotations

import gc
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numba
from numba.core.registry import CPUDispatcher

from .kernel_cache import KernelCache


def dispatcher_for(function: Callable[..., Any], options: Mapping[str, Any]) -> Any:
    compiled = _with_cache(function, options)
    if type(compiled) is CPUDispatcher:
        compiled.__class__, compiled.callee_options = _Kernel, {**options, "no_cpython_wrapper": True}
    return compiled


def _with_cache(function: Callable[..., Any], options: Mapping[str, Any]) -> Any:
    compiled = numba.njit(**options)(function)
    if isinstance(compiled, CPUDispatcher):
        compiled._cache = KernelCache(function, options)
    return compiled


class _Kernel(CPUDispatcher):
    callee_options: Mapping[str, Any]

    @cached_property
    def callee(self) -> Any:
        """The same kernel for other kernels to call. They need no wrapper for Python, which is slow to compile."""
        return _with_cache(self.py_func, self.callee_options)

    @property
    def _numba_type_(self) -> Any:
        return self.callee._numba_type_

    def compile(self, signature: Any) -> Any:
        """The compiler makes millions of objects, and the collector would go through them again and again."""
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile(signature)
        finally:
            if was_collecting:
                gc.enable()

    def __reduce__(self) -> str:
        """By its name, as a function is pickled."""
        return str(self.py_func.__qualname__)
