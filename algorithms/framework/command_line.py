"""What is done only under `qgis_process`."""

from __future__ import annotations

import os

from qgis.PyQt.QtCore import QCoreApplication

from ...core.host.process.launch import start_ahead
from .listing import listed_ids


def prepare_for_command() -> None:
    """Have the job's child load its libraries while QGIS is still starting."""
    named = [word for word in _command()[1:] if not word.startswith("-")][:2]
    for algorithm in listed_ids():
        if named == ["run", f"girih:{algorithm}"]:
            start_ahead(algorithm, dict(word.lstrip("-").split("=", 1) for word in _command() if "=" in word))


def notice_signals() -> None:
    """Ctrl+C comes as an event, which `qgis_process` itself looks for only when the progress changes."""
    if _command():
        QCoreApplication.processEvents()


def _command() -> list[str]:
    words = QCoreApplication.arguments() if QCoreApplication.instance() else []
    return list(words) if words and os.path.basename(words[0]).lower().startswith("qgis_process") else []
