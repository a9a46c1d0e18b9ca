"""Runs a job in a child interpreter, so that a crash cannot take QGIS with it. Standard library only."""

from __future__ import annotations

import contextlib
import json
import os
import queue
import signal
import subprocess  # nosec B404
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any, NamedTuple

from ...base.errors import GirihError
from ...io.files.scratch import remove_stale_scratch
from ...runtime.feedback import Cancelled, Feedback
from ...specs import spec_for
from .blas_choice import blas_settings
from .interpreter import NO_WINDOW, child_environment, find_interpreter, library_path, proxy_settings, without_logins
from .pipes import NOT_READY

_ROOT = Path(__file__).resolve().parents[3]
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 0.6
# The package is loaded as "girih" whatever its folder is called: Dask workers know it by that name.
_BOOTSTRAP = """
import sys
sys.path[:] = [folder for folder in sys.path if folder]
import importlib.util, json, os
request = json.loads(sys.stdin.buffer.raw.readline())  # Unbuffered, so that later messages stay in the pipe.
sys.path[:] = request["path"] + [folder for folder in sys.path if folder not in request["path"]]
spec = importlib.util.spec_from_file_location("girih", os.path.join(request["root"], "__init__.py"))
sys.modules["girih"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["girih"])
importlib.import_module("girih.core.host.process.bytecode").keep_bytecode()
importlib.import_module(sys.argv[1]).serve(request)
"""
_JOB_MODULE = "girih.core.host.process.child"


class _Waiting(NamedTuple):
    child: subprocess.Popen[bytes]
    errors: IO[bytes]
    circumstances: tuple[str, dict[str, str]]


_waiting: dict[str, _Waiting] = {}


def start_child(
    module: str, request: Mapping[str, Any], errors: IO[bytes] | int, settings: Mapping[str, str] = {}
) -> subprocess.Popen[bytes] | None:
    """Call `serve(request)` of a module such as "girih.core.host.process.child". None if there is no interpreter.

    The child talks through `pipes.Pipes`, and whatever else it prints goes to `errors`.
    `settings` are further environment variables.
    """
    if (interpreter := find_interpreter()) is None:
        return None
    child = subprocess.Popen(  # nosec B603
        [interpreter, "-X", "utf8", "-X", "faulthandler", "-c", _BOOTSTRAP, module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        env={**child_environment(), **settings},
        creationflags=NO_WINDOW,
    )
    send(child, {**request, "root": str(_ROOT), "path": library_path()})
    return child


def send(child: subprocess.Popen[bytes], message: Any) -> None:
    """A child that is dead takes nothing, and `listen` tells of it."""
    with contextlib.suppress(OSError, ValueError):
        if child.stdin:
            child.stdin.write(json.dumps(message).encode() + b"\n")
            child.stdin.flush()


def listen(child: subprocess.Popen[bytes]) -> queue.Queue[list[Any]]:
    """The child's messages as they come, each a [kind, content]. The last is ["gone", None]."""
    messages: queue.Queue[list[Any]] = queue.Queue()
    threading.Thread(target=_listen, args=(child.stdout, messages), daemon=True).start()
    return messages


def stop(child: subprocess.Popen[bytes]) -> None:
    """Hang up, and kill the child unless it leaves at once."""
    _hang_up(child)
    try:
        child.wait(_GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        child.kill()
        child.wait()


def start_ahead(algorithm: str, values: Mapping[str, Any] = {}) -> None:
    """Have a child load an algorithm's libraries now, for a run that is about to come. Its values may be unchecked."""
    settings = blas_settings(spec_for(algorithm), values)
    errors = tempfile.TemporaryFile()  # noqa: SIM115
    with contextlib.suppress(OSError):
        if (child := start_child(_JOB_MODULE, {"algorithm": algorithm}, errors, settings)) is not None:
            _waiting[algorithm] = _Waiting(child, errors, _circumstances(settings))
            return
    errors.close()


def run_in_child(algorithm: str, values: Mapping[str, Any], feedback: Feedback) -> dict[str, Any]:
    """Run an algorithm and return its results and output names. Raises `GirihError` or `Cancelled`."""
    spec = spec_for(algorithm)
    values = spec.check(values)
    if find_interpreter() is None:
        feedback.warn(
            'No Python interpreter is fit, so the job runs inside QGIS: save your project first. "Check installation" '
            "says why."
        )
        from ...runtime.dispatch import run_job

        with _proxy_in_environment():
            return run_job(algorithm, values, feedback)
    try:
        request, settings = {"algorithm": algorithm, "values": values}, blas_settings(spec, values)
        results = _ask_waiting_child(request, feedback, settings)
        return ask_child(_JOB_MODULE, request, feedback, settings) if results is None else results
    finally:
        outputs = [values[output.name].split("|")[0] for output in spec.outputs if values[output.name]]
        folders = {Path(os.path.realpath(os.path.expanduser(output))).parent for output in outputs}
        for folder in folders or {Path(tempfile.gettempdir())}:
            remove_stale_scratch(folder)


@contextlib.contextmanager
def _proxy_in_environment() -> Iterator[None]:
    before = {name: os.environ.get(name) for name in proxy_settings}
    os.environ.update(proxy_settings)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def ask_child(
    module: str, request: Mapping[str, Any], feedback: Feedback, settings: Mapping[str, str] = {}
) -> dict[str, Any]:
    """The results of a child that serves one request through `child.carry_out`."""
    with tempfile.TemporaryFile() as errors:
        try:
            child = start_child(module, request, errors, settings)
        except OSError as error:
            raise GirihError(f'Python does not start ({error}); restart QGIS, and run "Check installation".') from None
        if child is None:
            raise GirihError('No Python interpreter is fit; "Check installation" says why.')
        try:
            results = _converse(child, feedback)
        finally:
            stop(child)
        if results is None:
            raise _crash_error(child.returncode, errors, feedback)
    return results


def _ask_waiting_child(
    request: Mapping[str, Any], feedback: Feedback, settings: Mapping[str, str]
) -> dict[str, Any] | None:
    """None if there is none that would do as a fresh one does."""
    if (waiting := _waiting.pop(request["algorithm"], None)) is None:
        return None
    with waiting.errors:
        try:
            if waiting.circumstances != _circumstances(settings):
                return None
            send(waiting.child, request)
            results = _converse(waiting.child, feedback)
        finally:
            stop(waiting.child)
        if results is None and waiting.child.returncode != NOT_READY:
            raise _crash_error(waiting.child.returncode, waiting.errors, feedback)
    return results


def _circumstances(settings: Mapping[str, str]) -> tuple[str, dict[str, str]]:
    """Plugins that load later add to the path, but no library that a job takes."""
    return os.getcwd(), {**child_environment(), **settings, "PYTHONPATH": ""}


def _converse(child: subprocess.Popen[bytes], feedback: Feedback) -> dict[str, Any] | None:
    """Relay the child's messages until its results come, or None if it dies first."""
    messages = listen(child)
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
        content = without_logins(content) if isinstance(content, str) else content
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


def _crash_error(code: int, errors: IO[bytes], feedback: Feedback) -> GirihError:
    errors.seek(max(errors.seek(0, os.SEEK_END) - 4000, 0))
    if last_words := errors.read().decode(errors="replace").strip():
        feedback.log(without_logins(last_words))
    if code == -getattr(signal, "SIGKILL", 9):
        return GirihError("The job was killed, most likely for lack of memory; lower MEMORY or close other programs.")
    return GirihError(f"The job crashed (exit code {code}) and wrote nothing; report it with the log above.")
