"""Buttons in the desktop's message bar: install a missing library, and compile in the background."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from typing import Any

from qgis import utils
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsSettings,
)
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QApplication, QPushButton

from ...core.base.folders import is_writable, kernel_cache
from ...core.base.libraries import OPTIONAL, REQUIRED, Library
from ...core.host.install.compiling import installation_id, is_compiled
from .base import ListedAlgorithm
from .compile_task import CompileTask
from .libraries import absent_libraries
from .main_thread import in_main_thread
from .translation import tr

#: The messages that are shown, each with its bar.
_shown: list[tuple[Any, Any]] = []
#: A task uses its context and its feedback without owning them.
_running: list[tuple[Any, ...]] = []
_compiling: list[CompileTask] = []
#: The setting that turns off the offer at QGIS's start, and the group of the installations that have had it.
_MAY_OFFER, _OFFERED = "girih/offer_to_compile", "girih/offered_to_compile"
_SECONDS_OF_GOOD_NEWS = 10


def is_desktop() -> bool:
    return utils.iface is not None


def offer_install(libraries: Sequence[Library]) -> None:
    """May be called in any thread. Outside the desktop it does nothing."""
    if is_desktop() and all(library.requirement for library in libraries):
        text = tr("Girih needs {libraries}. They can be downloaded into your QGIS profile.")
        text = text.format(libraries=", ".join(library.title for library in libraries))
        in_main_thread(partial(_show, text, Qgis.MessageLevel.Warning, tr("Install"), partial(_install, libraries)))


def offer_compiling() -> None:
    """For when the plugin loads. It asks once for each version of Girih, Python and Numba."""
    settings = QgsSettings()
    if not is_desktop() or not settings.value(_MAY_OFFER, True, bool):
        return
    if not settings.contains(f"{_OFFERED}/{installation_id()}") and _gains_from_compiling():
        _offer_compiling("", Qgis.MessageLevel.Info)


def announce_libraries() -> None:
    """For when Install dependencies has succeeded. May be called in any thread."""

    def announce() -> None:
        text = tr("The libraries are ready.")
        if _gains_from_compiling():
            _offer_compiling(text, Qgis.MessageLevel.Success)
        else:
            _show(text, Qgis.MessageLevel.Success, seconds=_SECONDS_OF_GOOD_NEWS)

    if is_desktop():
        in_main_thread(announce)


def withdraw_offers() -> None:
    """For when the plugin unloads."""
    while _compiling:
        _compiling.pop().stop()
    _hide()


def _gains_from_compiling() -> bool:
    return not (_compiling or absent_libraries(REQUIRED) or is_compiled()) and is_writable(kernel_cache())


def _offer_compiling(news: str, level: Any) -> None:
    setting = f"{_OFFERED}/{installation_id()}"
    QgsSettings().setValue(setting, True)
    text = tr("Compile now, so that first runs start sooner? You can work meanwhile.")
    _show(f"{news} {text}".strip(), level, tr("Compile in the background"), partial(_compile, setting))


def _compile(setting: str) -> None:
    def finish(fault: str | None) -> None:
        _compiling.clear()
        if fault:
            QgsSettings().setValue(setting, True)
            text = tr("Not everything could be compiled. {fault}").format(fault=fault)
            action = partial(_open, "girih:checkinstallation")
            _show(text, Qgis.MessageLevel.Warning, tr("Check installation"), action)
        elif fault is not None and not _visible_messages():
            _show(tr("Every algorithm is compiled."), Qgis.MessageLevel.Success, seconds=_SECONDS_OF_GOOD_NEWS)

    QgsSettings().remove(setting)  # If the task is cut short, the next start offers to finish it.
    _hide()
    _compiling.append(CompileTask(finish))
    QgsApplication.taskManager().addTask(_compiling[0])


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


def _show(text: str, level: Any, label: str = "", action: Callable[[], None] | None = None, seconds: int = 0) -> None:
    """In place of the last message. An algorithm's dialog may hide the main window, so it gets a copy."""
    _hide()
    for bar in (utils.iface.messageBar(), *_bars_of_dialogs()):
        message = bar.createMessage(tr("Girih"), escape(text, quote=False))
        if action is not None:
            button = QPushButton(label, message)
            button.clicked.connect(lambda: action())
            message.layout().addWidget(button)
        bar.pushWidget(message, level, seconds)
        _shown.append((bar, message))


def _visible_messages() -> list[tuple[Any, Any]]:
    return [(bar, message) for bar, message in _shown if not sip.isdeleted(bar) and message in bar.items()]


def _hide() -> None:
    for bar, message in _visible_messages():
        bar.popWidget(message)
    _shown.clear()


def _bars_of_dialogs() -> list[Any]:
    """From QGIS 4.2 an algorithm's dialog is a widget inside a dock or another window."""
    dialogs = [widget for widget in QApplication.allWidgets() if hasattr(widget, "messageBar") and widget.isVisible()]
    shown = [(dialog, dialog.algorithm()) for dialog in dialogs if callable(getattr(dialog, "algorithm", None))]
    # Not by its id, which asks the provider: a dialog that was open while its plugin was updated has none any more.
    return [dialog.messageBar() for dialog, algorithm in shown if isinstance(algorithm, ListedAlgorithm)]
