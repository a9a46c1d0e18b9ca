"""QGIS's feedback, in the form that the core takes."""

from __future__ import annotations

from qgis.core import QgsProcessingFeedback

from .command_line import notice_signals


class JobFeedback:
    def __init__(self, feedback: QgsProcessingFeedback | None) -> None:
        self._feedback = feedback or QgsProcessingFeedback()

    def log(self, text: str) -> None:
        self._feedback.pushInfo(text)

    def warn(self, text: str) -> None:
        self._feedback.pushWarning(text)

    def stage(self, text: str) -> None:
        self._feedback.setProgressText(text)

    def progress(self, fraction: float) -> None:
        self._feedback.setProgress(100 * fraction)

    def cancelled(self) -> bool:
        notice_signals()
        return bool(self._feedback.isCanceled())
