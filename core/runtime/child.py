"""The child interpreter's side of `launch`: runs one job and reports in lines of JSON."""

from __future__ import annotations

import gc
import os
import sys
import threading
import traceback
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

from ..base.errors import GirihError
from ..io.scratch import remove_own_scratch
from .dispatch import run_job
from .feedback import Cancelled, Feedback
from .pipes import Pipes


def serve(request: dict[str, Any]) -> NoReturn:
    carry_out(partial(run_job, request["algorithm"], request["values"]))


def carry_out(work: Callable[[Feedback, Callable[[], None]], dict[str, Any]]) -> NoReturn:
    """Send the results of `work(feedback, before_commit)`, or its error, and end the process."""
    gc.set_threshold(20000)  # Loading the libraries makes many objects and no garbage, and is a tenth quicker so.
    feedback, ending = Pipes(), threading.Lock()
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


def _leave_with_parent(pipes: Pipes, ending: threading.Lock) -> NoReturn:
    """End the process in the middle of any kernel, but never while it is changing the user's files."""
    pipes.receive()
    ending.acquire()
    remove_own_scratch()
    os._exit(1)
