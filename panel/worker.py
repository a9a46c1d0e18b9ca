"""The panel's child interpreter. All that could stall QGIS happens on two threads of its own."""

from __future__ import annotations

import base64
import itertools
import subprocess  # nosec B404
import threading
import zlib
from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtGui import QImage

from ..algorithms.framework.translation import tr
from ..core.base.errors import GirihError
from ..core.host.process import launch
from ..core.host.process.blas_choice import network_settings

Request = dict[str, Any]


class Worker(QObject):
    """A request has a "slot", and a newer one for that slot drops it.

    A function among its "rasters" or its "settings" stands for a layer, and gives that layer's name.
    """

    #: The request, and its reply.
    answered = pyqtSignal(object, object)
    #: A message's kind ("compiling", "log", "warn", "stage" or "progress") and its text or number.
    told = pyqtSignal(str, object)
    #: The requests that had no reply yet.
    died = pyqtSignal(list)
    _arrived = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self._ids = itertools.count(1)
        self._latest: dict[str, Request] = {}
        self._line: _Line | None = None
        self._arrived.connect(self._take)

    @property
    def is_busy(self) -> bool:
        return bool(self._latest)

    def ask(self, request: Request) -> None:
        request["id"] = next(self._ids)
        self._latest[request["slot"]] = request
        if self._line is None:
            self._line = _Line(self._latest, self._arrived.emit)
        self._line.put(request)

    def drop(self, *slots: str) -> None:
        for slot in slots:
            self._latest.pop(slot, None)

    def stop(self, wait: bool = False) -> None:
        """End the child. The next request starts another."""
        self._latest.clear()
        if self._line is not None:
            self._line.close(wait)
            self._line = None

    def _take(self, line: _Line, message: list[Any]) -> None:
        kind, content = message
        if line is not self._line:
            return
        if kind == "gone":
            unanswered = list(self._latest.values())
            self.stop()
            self.died.emit(unanswered)
        elif kind != "reply":
            self.told.emit(kind, content)
        elif self._latest.get(content["slot"], {}).get("id") == content["id"]:
            self.answered.emit(self._latest.pop(content["slot"]), content)


class _Line:
    """One child, from its start to its end."""

    def __init__(self, latest: dict[str, Request], deliver: Callable[[Any, Any], None]) -> None:
        self._latest, self._deliver = latest, deliver
        self._unsent: dict[str, Request] = {}
        self._change = threading.Condition()
        self._closed = False
        self._feeder = threading.Thread(target=self._feed, daemon=True)
        self._feeder.start()

    def put(self, request: Request) -> None:
        with self._change:
            self._unsent[request["slot"]] = request
            self._change.notify()

    def close(self, wait: bool) -> None:
        with self._change:
            self._closed = True
            self._change.notify()
        if wait:
            self._feeder.join(2)

    def _feed(self) -> None:
        child = launch.start_child("girih.core.preview.server", {}, subprocess.DEVNULL, network_settings())
        if child is not None:
            threading.Thread(target=self._relay, args=(child,), daemon=True).start()
        while (request := self._next()) is not None:
            try:
                if child is None:
                    raise GirihError(tr('The panel needs QGIS\'s Python program; run "Check installation".'))
                sent = {name: value for name, value in request.items() if not name.startswith("_")}
                rasters = [name() for name in request["rasters"]]
                settings = {key: one() if callable(one) else one for key, one in sent.get("settings", {}).items()}
                launch.send(child, {**sent, "rasters": rasters, "settings": settings})
            except GirihError as error:
                self._pass_on(["reply", {"id": request["id"], "slot": request["slot"], "error": str(error)}])
        if child is not None:
            launch.stop(child)

    def _next(self) -> Request | None:
        with self._change:
            self._change.wait_for(lambda: self._unsent or self._closed)
            return None if self._closed else self._unsent.pop(next(iter(self._unsent)))

    def _relay(self, child: subprocess.Popen[bytes]) -> None:
        messages, kind = launch.listen(child), ""
        while kind != "gone":
            kind, content = message = messages.get()
            if kind == "reply" and "picture" in content:
                request = self._latest.get(content["slot"], {})
                if request.get("id") != content["id"]:
                    continue
                _unpack(content, request)
            self._pass_on(message)

    def _pass_on(self, message: list[Any]) -> None:
        if not self._closed:
            self._deliver(self, message)


def _unpack(reply: dict[str, Any], request: Request) -> None:
    width, height = request["screen"]["width"], request["screen"]["height"]
    inks = zlib.decompress(base64.b64decode(reply["picture"]))
    picture = QImage(inks, width, height, width, QImage.Format.Format_Indexed8)
    picture.setColorTable(request["_colours"])
    reply["picture"] = picture.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
    if "segments" in reply:
        reply["segments"] = memoryview(zlib.decompress(base64.b64decode(reply["segments"]))).cast("I")
