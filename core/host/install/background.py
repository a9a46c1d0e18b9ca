"""The child that compiles every kernel while the user works."""

from __future__ import annotations

import contextlib
import ctypes
import os
import sys
from pathlib import Path
from typing import Any, NoReturn

from ...base.errors import GirihError
from ...base.libraries import OPTIONAL, REQUIRED
from ...base.parallel import threads
from ...runtime.feedback import Feedback
from ..process.child import carry_out
from .warm_up import try_jobs

_LOWEST_NICENESS = 19
#: Windows's handle for the calling process, and its IDLE_PRIORITY_CLASS.
_THIS_PROCESS, _IDLE_CLASS = -1, 0x40


def serve(request: dict[str, Any]) -> NoReturn:
    _lower_priority()  # On Linux it holds only for this thread and those that it starts, so it comes first.
    carry_out(lambda feedback, _: _compile(Path(request["folder"]), feedback))


def _lower_priority() -> None:
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetPriorityClass(ctypes.c_void_p(_THIS_PROCESS), _IDLE_CLASS)
    else:
        with contextlib.suppress(OSError):
            os.nice(_LOWEST_NICENESS)


def _compile(folder: Path, feedback: Feedback) -> dict[str, Any]:
    modules = []
    for library in (*REQUIRED, *OPTIONAL):
        try:
            library.load()
            modules.append(library.module)
        except GirihError:
            if library in REQUIRED:
                raise
    from ...base.kernels import HAS_OWN_CACHE

    if not HAS_OWN_CACHE:  # Numba's own cache is not safe for two writers.
        raise GirihError("This version of Numba cannot compile while other jobs run.")
    with threads(1):
        return try_jobs({"folder": folder, "modules": modules, "warm_up": True}, feedback)
