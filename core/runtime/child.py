"""The child interpreter's side of `launch`: runs one job and reports in lines of JSON."""

from __future__ import annotations

import json
import os
import sys
import threading
import traceback
from typing import Any, NoReturn

from ..base.errors import GirihError
from ..io.scratch import remove_own_scratch
from .dispatch import run_job
from .feedback import Cancelled


class _PipeFeedback:
    def __init__(self) -> None:
        # Libraries print too, so the pipe gets a descriptor of its own.
        self._pipe = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        self._lock = threading.Lock()
        self.hung_up = threading.Event()

    def send(self, kind: str, content: Any = None) -> None:
        line = json.dumps([kind, content]).encode() + b"\n"
        with self._lock:
            try:
                self._pipe.write(line)
                self._pipe.flush()
            except OSError:  # The parent is gone, which the watcher sees as well.
                return

    def log(self, text: str) -> None:
        self.send("log", text)

    def warn(self, text: str) -> None:
        self.send("warn", text)

    def stage(self, text: str) -> None:
        self.send("stage", text)

    def progress(self, fraction: float) -> None:
        self.send("progress", fraction)

    def cancelled(self) -> bool:
        return self.hung_up.is_set()


def serve(request: dict[str, Any]) -> NoReturn:
    feedback, ending = _PipeFeedback(), threading.Lock()
    # A read that blocks on standard input stalls the loading of libraries on Windows, so it waits on a copy.
    parent = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_leave_with_parent, args=(parent, feedback.hung_up, ending), daemon=True).start()

    def before_commit() -> None:
        ending.acquire()
        feedback.send("committing")

    try:
        feedback.send("results", run_job(request["algorithm"], request["values"], feedback, before_commit))
    except (GirihError, Cancelled) as error:
        feedback.send("error", str(error))
    except Exception as error:
        feedback.log(traceback.format_exc())
        feedback.send("error", f"Girih met a fault of its own ({error!r}); report it with the log above.")
    sys.stderr.flush()
    os._exit(0)  # Unloading Numba takes longer than many jobs.


def _leave_with_parent(parent: int, hung_up: threading.Event, ending: threading.Lock) -> NoReturn:
    """End the process in the middle of any kernel, but never while it is changing the user's files."""
    os.read(parent, 1)
    hung_up.set()
    ending.acquire()
    remove_own_scratch()
    os._exit(1)
