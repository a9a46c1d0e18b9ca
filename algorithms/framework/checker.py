"""The "Check installation" algorithm. It has no `Spec`, since it must run where no job can."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFileDestination,
    QgsProcessingUtils,
)
from qgis.PyQt.QtCore import qVersion

from ...core.base.folders import is_writable
from ...core.host.install.diagnosis import diagnose
from ...core.runtime.feedback import Cancelled
from .base import ListedAlgorithm
from .feedback import JobFeedback
from .listing import Group, Listing
from .translation import tr

LISTING = Listing(
    name="Check installation",
    group=Group.SETUP,
    help="""
        Checks that Girih can run on this computer: Python, each library, the caches, the free disk and a tiny job.
        Each problem comes with its remedy.

        Attach the report to a bug report. It holds no passwords, and shows your home folder as "~".
        """,
    tags=("install", "diagnose", "compile"),
)


class CheckInstallation(ListedAlgorithm):
    def __init__(self) -> None:
        super().__init__("checkinstallation", LISTING)

    def createInstance(self) -> CheckInstallation:
        return CheckInstallation()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        warm_up = QgsProcessingParameterBoolean("WARM_UP", tr("Compile every algorithm now"), True)
        warm_up.setHelp(tr("Takes some minutes, once. Otherwise each algorithm compiles at its first run."))
        self.addParameter(warm_up)
        report = QgsProcessingParameterFileDestination("OUTPUT_REPORT", tr("Report"), "HTML files (*.html)", None, True)
        report.setHelp(tr("All that was found, as a web page."))
        self.addParameter(report)
        self.addOutput(QgsProcessingOutputNumber("PROBLEMS", tr("Number of problems")))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        name = self.parameterAsFileOutput(parameters, "OUTPUT_REPORT", context)
        refusal = tr("{file} cannot be written; choose another place.").format(file=name)
        if name and (Path(name).is_dir() or not is_writable(Path(name).parent)):
            raise QgsProcessingException(refusal)
        host = f"QGIS {Qgis.version()}, Qt {qVersion()}"
        folder = Path(QgsProcessingUtils.tempFolder() or tempfile.gettempdir())
        warm_up = self.parameterAsBoolean(parameters, "WARM_UP", context)
        try:
            diagnosis = diagnose(host, folder, warm_up, JobFeedback(feedback))
        except Cancelled:
            raise QgsProcessingException(tr("Cancelled; no output was written.")) from None
        if name:
            try:
                Path(name).write_text(diagnosis.html(), encoding="ascii")
            except OSError:
                raise QgsProcessingException(refusal) from None
        return {"PROBLEMS": len(diagnosis.problems), **({"OUTPUT_REPORT": name} if name else {})}
