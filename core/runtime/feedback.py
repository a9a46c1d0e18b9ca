"""How a running job talks to whoever started it. Standard library only."""

from __future__ import annotations

import logging
from typing import Protocol


class Cancelled(Exception):
    """The user stopped the job."""


class Feedback(Protocol):
    def log(self, text: str) -> None: ...

    def warn(self, text: str) -> None: ...

    def stage(self, text: str) -> None: ...

    def progress(self, fraction: float) -> None: ...

    def cancelled(self) -> bool: ...


class LoggingFeedback:
    """Sends everything to the logger named "girih"."""

    def __init__(self) -> None:
        self._logger = logging.getLogger("girih")

    def log(self, text: str) -> None:
        self._logger.info("%s", text)

    def warn(self, text: str) -> None:
        self._logger.warning("%s", text)

    def stage(self, text: str) -> None:
        self._logger.info("%s", text)

    def progress(self, fraction: float) -> None:
        self._logger.debug("%.0f%%", 100 * fraction)

    def cancelled(self) -> bool:
        return False
