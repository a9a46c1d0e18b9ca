"""The decorators for every Numba kernel."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

try:
    from .kernel_dispatcher import dispatcher_for

    HAS_OWN_CACHE = True
except (ImportError, AttributeError):  # A later Numba has moved its internals. Its public API is slower to start.
    HAS_OWN_CACHE = False

Function = TypeVar("Function", bound=Callable[..., Any])

_PUBLIC_OPTIONS = {"nogil": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the result on disk."""
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """A small helper that is pasted into the kernels that call it. It may not make or return an array.

    LLVM pastes it in a fraction of the time that Numba's own `inline` takes, and it counts no references.
    """
    return _compile(function, forceinline=True, _nrt=False)


def _compile(function: Function, **private_options: bool) -> Function:
    if not HAS_OWN_CACHE:
        try:
            return cast(Function, numba.njit(cache=True, **_PUBLIC_OPTIONS)(function))
        except RuntimeError:  # Numba finds no folder that it may write to.
            return cast(Function, numba.njit(**_PUBLIC_OPTIONS)(function))
    return cast(Function, dispatcher_for(function, {**_PUBLIC_OPTIONS, "no_cfunc_wrapper": True, **private_options}))
