"""Buttons in the desktop's message bar: install a missing library, and then check the installation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from typing import Any

from qgis import utils
from qgis.core import Qgis, QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext, QgsProcessingFeedback
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QApplication, QPushButton

from ...core.base.libraries import OPTIONAL, Library
from .main_thread import in_main_thread
from .translation import tr

#: The messages that are shown, each with its bar.
_shown: list[tuple[Any, Any]] = []
#: A task uses its context and its feedback without owning them.
_running: list[tuple[Any, ...]] = []


def is_desktop() -> bool:
    return utils.iface is not None


def offer_install(libraries: Sequence[Library]) -> None:
    """May be called in any thread. Outside the desktop it does nothing."""
    if is_desktop() and all(library.requirement for library in libraries):
        text = tr("Girih needs {libraries}. They can be downloaded into your QGIS profile.")
        text = text.format(libraries=", ".join(library.title for library in libraries))
        in_main_thread(partial(_show, text, Qgis.MessageLevel.Warning, tr("Install"), partial(_install, libraries)))


def offer_check() -> None:
    if is_desktop():
        text = tr("The libraries are ready. A check now also compiles Girih, so that first runs start at once.")
        action = partial(_open, "girih:checkinstallation")
        in_main_thread(partial(_show, text, Qgis.MessageLevel.Success, tr("Check installation"), action))


def _install(libraries: Sequence[Library]) -> None:
    if _running:
        return
    context, feedback = QgsProcessingContext(), _Complaints()
    parameters = {"OPTIONAL": [place for place, library in enumerate(OPTIONAL) if library in libraries]}
    algorithm = QgsApplication.processingRegistry().algorithmById("girih:installdependencies")
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)

    def finish(succeeded: bool, results: dict[str, Any]) -> None:
        _running.clear()
        if not succeeded or results["MISSING"]:
            action = partial(_open, "girih:installdependencies")
            text = feedback.last or tr("Cancelled.")
            _show(text, Qgis.MessageLevel.Critical, tr("Install dependencies"), action)

    _running.append((task, context, feedback))
    task.executed.connect(finish)
    _show(tr("Installing. The status bar shows the progress."), Qgis.MessageLevel.Info)
    QgsApplication.taskManager().addTask(task)


class _Complaints(QgsProcessingFeedback):
    last = ""

    def pushWarning(self, warning: str) -> None:
        self.last = warning
        super().pushWarning(warning)

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.last = error
        super().reportError(error, fatalError)


def _open(algorithm: str) -> None:
    from qgis import processing

    dialog = processing.createAlgorithmDialog(algorithm)
    sip.transferto(dialog, utils.iface)  # Its task would crash QGIS if Python collected it. It deletes itself.
    dialog.show()


def _show(text: str, level: Any, label: str = "", action: Callable[[], None] | None = None) -> None:
    """In place of the last message. An algorithm's dialog may hide the main window, so it gets a copy."""
    for bar, message in _shown:
        if not sip.isdeleted(bar) and message in bar.items():
            bar.popWidget(message)
    _shown.clear()
    for bar in (utils.iface.messageBar(), *_bars_of_dialogs()):
        message = bar.createMessage(tr("Girih"), escape(text, quote=False))
        if action is not None:
            button = QPushButton(label, message)
            button.clicked.connect(lambda: action())
            message.layout().addWidget(button)
        bar.pushWidget(message, level, 0)
        _shown.append((bar, message))


def _bars_of_dialogs() -> list[Any]:
    """From QGIS 4.2 an algorithm's dialog is a widget inside a dock or another window."""
    dialogs = [widget for widget in QApplication.allWidgets() if hasattr(widget, "messageBar") and widget.isVisible()]
    shown = [(dialog, dialog.algorithm()) for dialog in dialogs if callable(getattr(dialog, "algorithm", None))]
    return [dialog.messageBar() for dialog, algorithm in shown if algorithm and algorithm.id().startswith("girih:")]
