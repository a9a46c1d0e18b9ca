"""Connections to the signals of things that outlive their listener, such as layers and the canvas."""

from __future__ import annotations

import contextlib
from typing import Any


class Links:
    def __init__(self, *pairs: tuple[Any, Any]) -> None:
        """Each pair is a signal and its slot."""
        self._pairs = pairs
        for signal, slot in pairs:
            signal.connect(slot)

    def cut(self) -> None:
        for signal, slot in self._pairs:
            with contextlib.suppress(RuntimeError, TypeError):  # The sender is gone.
                signal.disconnect(slot)
        self._pairs = ()
