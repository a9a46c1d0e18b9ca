"""A child interpreter's end of the pipes to its parent, which carry lines of JSON. Standard library only."""

from __future__ import annotations

import json
import os
import threading
from typing import Any

#: The exit code of a child that was started ahead of its job, and could not load the libraries.
NOT_READY = 75


class Pipes:
    """Make one before any library loads. It is a `Feedback` too, which is cancelled once `hung_up` is set."""

    def __init__(self) -> None:
        # Libraries print too, so messages get a descriptor of their own.
        self._outward = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        # A read that blocks on standard input stalls the loading of libraries on Windows, so it waits on a copy.
        self._inward = os.fdopen(os.dup(0), "rb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        self._lock = threading.Lock()
        self.hung_up = threading.Event()

    def receive(self) -> Any:
        """Wait for the parent's next message. None means that it has hung up or died."""
        line = self._inward.readline()
        if line.endswith(b"\n"):
            return json.loads(line)
        self.hung_up.set()
        return None

    def send(self, kind: str, content: Any = None) -> None:
        line = json.dumps([kind, content]).encode() + b"\n"
        with self._lock:
            try:
                self._outward.write(line)
                self._outward.flush()
            except OSError:  # The parent is gone, which `receive` sees as well.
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
