"""The child interpreter's side of `launch`: runs one job and reports in lines of JSON."""

from __future__ import annotations

import contextlib
import gc
import os
import subprocess  # nosec B404
import sys
import threading
import traceback
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any, NoReturn

from ...base.errors import GirihError
from ...base.parallel import thread_count
from ...io.files.scratch import remove_own_scratch
from ...runtime.dispatch import run_job
from ...runtime.feedback import Cancelled, Feedback
from ...specs import spec_for
from ...specs.kinds import VectorOutput
from .pipes import NOT_READY, Pipes

#: Loading the libraries makes many objects and no garbage, and is a tenth quicker so.
_OBJECTS_BETWEEN_COLLECTIONS = 20000
#: Each leaves when this process does, and with it the pipe.
_helpers: list[object] = []
#: Each holds a compiler in memory. With more, the job's own first steps would be all that is left to wait for.
_MOST_HELPERS = 2


def serve(request: dict[str, Any]) -> NoReturn:
    """Without `values`, the job's libraries are loaded first, and the values come in a second message."""
    pipes, algorithm = Pipes(), request["algorithm"]
    if "values" not in request:
        _load_ahead(algorithm)
        request = pipes.receive() or os._exit(0)
    values = request["values"]
    # Counted before the job, since inside a task `thread_count` is the task's own share.
    spare_cores = min(thread_count(), values.get("THREADS") or thread_count()) - 1
    on_compile = partial(_start_helpers, later_steps(algorithm, values), min(spare_cores, _MOST_HELPERS))
    carry_out(partial(run_job, algorithm, values, on_compile=on_compile), pipes)


def carry_out(work: Callable[[Feedback, Callable[[], None]], dict[str, Any]], pipes: Pipes | None = None) -> NoReturn:
    """Send the results of `work(feedback, before_commit)`, or its error, and end the process."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    feedback, ending = pipes or Pipes(), threading.Lock()
    threading.Thread(target=_leave_with_parent, args=(feedback, ending), daemon=True).start()

    def before_commit() -> None:
        ending.acquire()
        feedback.send("committing")

    try:
        feedback.send("results", work(feedback, before_commit))
    except (GirihError, Cancelled) as error:
        feedback.send("error", str(error))
    except Exception as error:
        feedback.log(traceback.format_exc())
        feedback.send("error", f"Girih met a fault of its own ({error!r}); report it with the log above.")
    sys.stderr.flush()
    os._exit(0)  # Unloading Numba takes longer than many jobs.


def _load_ahead(algorithm: str) -> None:
    gc.disable()
    try:
        import_module(f"...jobs.{algorithm}", __package__)
        for library in spec_for(algorithm).libraries({}):
            library.load()
    except Exception:  # A fresh child will name the fault.
        os._exit(NOT_READY)
    gc.freeze()
    gc.enable()


def later_steps(algorithm: str, values: dict[str, Any]) -> list[str]:
    """Those of `shared_kernels`. They go from the job's end backwards, so that the job and one helper meet."""
    has_polygons = any(values.get(one.name) for one in spec_for(algorithm).outputs if isinstance(one, VectorOutput))
    needed = {
        "polygons": has_polygons,
        "smoothing": has_polygons and values.get("OUTLINE_TOLERANCE"),
        "features": algorithm == "classify" or (algorithm == "detectchange" and (values["SAMPLES"] or values["MODEL"])),
        "graph": has_polygons,
    }
    return [step for step, is_needed in needed.items() if is_needed]


def _start_helpers(steps: list[str], count: int) -> None:
    from .launch import start_child

    with contextlib.suppress(OSError):
        for first in range(min(count, len(steps))):
            request = {"steps": steps[first::count]}
            _helpers.append(start_child("girih.core.host.process.shared_kernels", request, subprocess.DEVNULL))


def _leave_with_parent(pipes: Pipes, ending: threading.Lock) -> NoReturn:
    """End the process in the middle of any kernel, but never while it is changing the user's files."""
    pipes.receive()
    ending.acquire()
    remove_own_scratch()
    os._exit(1)
