"""Answers the panel's requests, one at a time. A newer request for the same thing drops the older one.

A task whose work is long may hand back a `Future`. It is answered when that is done, and others are served meanwhile.
"""

from __future__ import annotations

import os
import threading
import traceback
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from functools import partial
from importlib import import_module
from typing import Any, NoReturn

from ..base.errors import GirihError
from ..base.libraries import REQUIRED
from ..host.process.pipes import Pipes
from ..io.files.scratch import remove_own_scratch
from ..runtime.dispatch import compile_notice, plain_errors
from ..runtime.feedback import Cancelled, LoggingFeedback

#: By a request's task: the module and the function that answer it.
_TASKS = {
    "preview": ("segments", "draw_preview"),
    "label": ("labelling", "draw_map"),
    "objects": ("picking", "draw_objects"),
    "pick": ("picking", "outline_object"),
    "encode": ("encoding", "encode_view"),
    "find": ("finding", "draw_proposals"),
    "proposals": ("finding", "outline_proposals"),
}


class _Requests(Pipes):
    """As a job's feedback, it is cancelled when a newer request waits."""

    def __init__(self) -> None:
        super().__init__()
        self._waiting: dict[str, dict[str, Any]] = {}
        self._arrival = threading.Condition()
        self._current = ""

    def listen(self) -> NoReturn:
        while (request := self.receive()) is not None:
            with self._arrival:
                self._waiting[request["slot"]] = request
                self._arrival.notify()
        remove_own_scratch()
        os._exit(0)  # In the middle of any kernel: nothing here is worth keeping.

    def next(self) -> dict[str, Any]:
        with self._arrival:
            self._arrival.wait_for(lambda: self._waiting)
            self._current = next(iter(self._waiting))
            return self._waiting.pop(self._current)

    def cancelled(self) -> bool:
        return self._current in self._waiting


class _Notice(LoggingFeedback):
    """The panel says that kernels compile in its own words, and language."""

    def __init__(self, pipes: Pipes) -> None:
        super().__init__()
        self._pipes = pipes

    def log(self, text: str) -> None:
        self._pipes.send("compiling")


def serve(_: Mapping[str, Any]) -> NoReturn:
    requests = _Requests()
    threading.Thread(target=requests.listen, daemon=True).start()
    desk = _Desk(requests)
    while True:
        request = requests.next()
        _reply(requests, request, partial(desk.answer, request))


def _reply(pipes: Pipes, request: Mapping[str, Any], answer: Callable[[], Any]) -> None:
    try:
        reply = answer()
    except Cancelled:
        return
    except GirihError as error:
        reply = {"error": str(error)}
    except Exception as error:
        message = f"Girih met a fault of its own ({error!r}); report it with the log of its panel."
        reply = {"error": message, "trace": traceback.format_exc()}
    if isinstance(reply, Future):
        reply.add_done_callback(lambda done: _reply(pipes, request, done.result))
    else:
        pipes.send("reply", {**reply, "id": request["id"], "slot": request["slot"]})


class _Desk:
    """Holds the session of the latest image."""

    def __init__(self, requests: _Requests) -> None:
        self._requests = requests
        self._session: Any = None
        self._image: tuple[Any, ...] = ()

    def answer(self, request: Mapping[str, Any]) -> Any:
        for library in REQUIRED:
            library.load()
        from ..io.gdal_env import gdal_session
        from .screen import Screen
        from .session import OutOfView, Session

        names = request["rasters"]
        image = (names, request["revision"], [os.stat(name).st_mtime_ns for name in names if os.path.isfile(name)])
        if image != self._image:
            if self._session is not None:
                self._session.close()
            self._session, self._image = Session(names[0], self._requests, names[1:]), image
        self._session.screen = Screen.of(request["screen"])
        module, function = _TASKS[request["task"]]
        with plain_errors(), gdal_session(), self._session.cache.in_use(), compile_notice(_Notice(self._requests)):
            try:
                return getattr(import_module(f".{module}", __package__), function)(self._session, request)
            except OutOfView:
                return {"out_of_view": True}
