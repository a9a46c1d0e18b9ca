"""The task in QGIS's status bar that compiles the kernels in the background."""

from __future__ import annotations

import tempfile
import threading
from collections.abc import Callable
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingFeedback, QgsProcessingUtils, QgsTask
from qgis.PyQt.QtCore import QThreadPool

from ...core.base.errors import GirihError
from ...core.host.install.compiling import compile_in_background
from ...core.runtime.feedback import Cancelled
from .feedback import JobFeedback
from .translation import tr

#: The child is killed if it has not left in about a second.
_SECONDS_TO_STOP = 3


class CompileTask(QgsTask):
    def __init__(self, on_end: Callable[[str | None], None]) -> None:
        """`on_end` gets the fault, "" if there was none, or None if the task was cancelled."""
        flags = QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt  # So QGIS closes without asking.
        if hasattr(QgsTask.Flag, "Silent"):  # From QGIS 3.26.
            flags |= QgsTask.Flag.Silent
        super().__init__(tr("Compiling Girih"), flags)
        self._on_end = on_end
        self._fault: str | None = None
        self._temporary = Path(QgsProcessingUtils.tempFolder() or tempfile.gettempdir())
        self._feedback = QgsProcessingFeedback()
        self._feedback.progressChanged.connect(self.setProgress)
        self._working = threading.Lock()
        manager = QgsApplication.taskManager()
        self._pool = manager.threadPool() if hasattr(manager, "threadPool") else QThreadPool.globalInstance()

    def run(self) -> bool:
        # This thread only waits. Where QGIS is held to one thread, the user's jobs would queue behind it.
        self._pool.releaseThread()
        try:
            with self._working:
                faults = compile_in_background(self._temporary, JobFeedback(self._feedback))
            self._fault = next((f"{subject}: {fault}" for subject, fault in faults.items()), "")
        except Cancelled:
            pass
        except (GirihError, OSError) as error:
            self._fault = str(error)
        finally:
            self._pool.reserveThread()
        return self._fault == ""

    def cancel(self) -> None:
        self._feedback.cancel()
        super().cancel()

    def finished(self, result: bool) -> None:
        self._on_end(self._fault)

    def stop(self) -> None:
        """Cancel, report nothing, and wait for the child to leave, since the plugin's files may be replaced next."""
        self._on_end = lambda _: None
        self.cancel()
        if self._working.acquire(timeout=_SECONDS_TO_STOP):
            self._working.release()
