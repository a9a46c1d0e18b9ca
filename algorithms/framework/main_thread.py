"""Widgets and a project's layers may be touched in the main thread only, and an algorithm may run in any."""

from __future__ import annotations

from collections.abc import Callable

from qgis.PyQt.QtCore import QCoreApplication, QObject, pyqtSignal, pyqtSlot


class _Relay(QObject):
    called = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        if application := QCoreApplication.instance():
            self.moveToThread(application.thread())
        self.called.connect(self._call)

    @pyqtSlot(object)
    def _call(self, function: Callable[[], object]) -> None:
        function()


_relay = _Relay()


def in_main_thread(function: Callable[[], object]) -> None:
    """At once if this is the main thread, and otherwise when that is next idle."""
    _relay.called.emit(function)
