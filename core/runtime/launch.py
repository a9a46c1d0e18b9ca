"""Runs a job in a child interpreter, so that a crash cannot take QGIS with it. Standard library only."""

from __future__ import annotations

import contextlib
import functools
import json
import os
import queue
import signal
import subprocess  # nosec B404
import sys
import tempfile
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

from ..base.errors import GirihError
from ..io.scratch import remove_stale_scratch
from ..specs import spec_for
from .feedback import Cancelled, Feedback

_ROOT = Path(__file__).resolve().parents[2]
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 0.6
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
# The package is loaded as "girih" whatever its folder is called: Dask workers know it by that name.
_BOOTSTRAP = """
import sys
sys.path[:] = [folder for folder in sys.path if folder]
import importlib.util, json, os
request = json.loads(sys.stdin.buffer.readline())
sys.path[:] = request["path"] + [folder for folder in sys.path if folder not in request["path"]]
spec = importlib.util.spec_from_file_location("girih", os.path.join(request["root"], "__init__.py"))
sys.modules["girih"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["girih"])
importlib.import_module("girih.core.runtime.child").serve(request)
"""


@functools.cache
def find_interpreter() -> str | None:
    """A Python of this process's version that really starts. On Windows and macOS `sys.executable` is QGIS."""
    version = f"{sys.version_info[0]}.{sys.version_info[1]}"
    own = Path(sys.executable or sys.prefix)
    folders = (Path(sys.prefix), Path(sys.prefix, "bin"), own.parent, own.parent / "bin")
    names = ("python.exe", f"python{version}", "python3", "python")
    candidates = [own] if own.name.lower().startswith("python") else []
    for candidate in candidates + [folder / name for folder in folders for name in names]:
        if candidate.is_file() and _version_of(candidate) == version:
            return str(candidate)
    return None


def run_in_child(algorithm: str, values: Mapping[str, Any], feedback: Feedback) -> dict[str, Any]:
    """Run an algorithm and return its results and output names. Raises `GirihError` or `Cancelled`."""
    spec = spec_for(algorithm)
    values = spec.check(values)
    interpreter = find_interpreter()
    if interpreter is None:
        feedback.warn("No Python interpreter was found, so the job runs inside QGIS. Save your project first.")
        from .dispatch import run_job

        return run_job(algorithm, values, feedback)
    path = [folder for folder in sys.path if folder and isinstance(folder, str)]
    request = {"algorithm": algorithm, "values": values, "root": str(_ROOT), "path": path}
    with tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(  # nosec B603
            [interpreter, "-X", "utf8", "-X", "faulthandler", "-c", _BOOTSTRAP],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=_environment(),
            creationflags=_NO_WINDOW,
        )
        try:
            results = _converse(child, request, feedback)
        finally:
            _stop(child)
            outputs = [values[output.name].split("|")[0] for output in spec.outputs if values[output.name]]
            for folder in {Path(output).absolute().parent for output in outputs} or {Path(tempfile.gettempdir())}:
                remove_stale_scratch(folder)
        if results is None:
            raise _crash_error(child.returncode, errors, feedback)
    return results


def _version_of(interpreter: Path) -> str | None:
    command = [str(interpreter), "-S", "-c", "import sys, zlib; print('%d.%d' % sys.version_info[:2])"]
    try:
        answer = subprocess.run(  # nosec B603
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=30, creationflags=_NO_WINDOW
        )
    except (OSError, subprocess.SubprocessError):
        return None
    return answer.stdout.decode(errors="replace").strip()


def _environment() -> dict[str, str]:
    # Girih has its own threads. Those of BLAS would ignore THREADS, and its sums depend on their number.
    single = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1")
    return {**os.environ, **single, "MALLOC_ARENA_MAX": "2"}


def _converse(child: subprocess.Popen[bytes], request: dict[str, Any], feedback: Feedback) -> dict[str, Any] | None:
    """Relay the child's messages until its results come, or None if it dies first."""
    messages: queue.Queue[list[Any]] = queue.Queue()
    threading.Thread(target=_listen, args=(child.stdout, messages), daemon=True).start()
    with contextlib.suppress(OSError):  # A child that is already dead is reported below.
        if child.stdin:
            child.stdin.write(json.dumps(request).encode() + b"\n")
            child.stdin.flush()
    deadline, committing = None, False
    while True:
        if deadline is None and feedback.cancelled():
            _hang_up(child)
            deadline = time.monotonic() + _GRACE_SECONDS
        try:
            kind, content = messages.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            kind, content = "silence", None
        if kind == "results":
            return dict(content)
        # Once the outputs are being put in place the child is not killed: it undoes that step, or ends it.
        committing = committing or kind == "committing"
        if deadline is not None and (kind in ("gone", "error") or (time.monotonic() > deadline and not committing)):
            raise Cancelled
        if kind == "gone":
            return None
        if kind == "error":
            raise GirihError(content)
        if kind in ("log", "warn", "stage", "progress"):
            getattr(feedback, kind)(content)


def _listen(pipe: IO[bytes], messages: queue.Queue[list[Any]]) -> None:
    with pipe:
        for line in pipe:
            if line.startswith(b'["') and line.rstrip().endswith(b"]"):  # Start-up hooks may print as well.
                messages.put(json.loads(line))
    messages.put(["gone", None])


def _hang_up(child: subprocess.Popen[bytes]) -> None:
    """The end of its input tells the child to clean up and leave, just as when QGIS is killed."""
    with contextlib.suppress(OSError):
        if child.stdin:
            child.stdin.close()


def _stop(child: subprocess.Popen[bytes]) -> None:
    _hang_up(child)
    try:
        child.wait(_GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        child.kill()
        child.wait()


def _crash_error(code: int, errors: IO[bytes], feedback: Feedback) -> GirihError:
    errors.seek(max(errors.seek(0, os.SEEK_END) - 4000, 0))
    if last_words := errors.read().decode(errors="replace").strip():
        feedback.log(last_words)
    if code == -getattr(signal, "SIGKILL", 9):
        return GirihError("The job was killed, most likely for lack of memory; lower MEMORY or close other programs.")
    return GirihError(f"The job crashed (exit code {code}) and wrote nothing; report it with the log above.")
