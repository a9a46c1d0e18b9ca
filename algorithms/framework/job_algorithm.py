"""The one algorithm class behind every `Spec`: it gathers plain values, starts the job and loads the outputs."""

from __future__ import annotations

from tempfile import TemporaryDirectory
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback, QgsProcessingUtils

from ...core.base.errors import GirihError
from ...core.runtime.feedback import Cancelled
from ...core.runtime.launch import run_in_child
from ...core.specs.kinds import Spec
from .base import ListedAlgorithm
from .definitions import parameter_definition, result_definition
from .libraries import absent_libraries, remedy
from .listing import Listing
from .request import Request, check_settings
from .styles import style_on_loading
from .translation import tr


class JobAlgorithm(ListedAlgorithm):
    def __init__(self, spec: Spec, listing: Listing) -> None:
        super().__init__(spec.id, listing)
        self.spec = spec

    def createInstance(self) -> JobAlgorithm:
        return JobAlgorithm(self.spec, self.listing)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for parameter in self.spec.parameters:
            self.addParameter(parameter_definition(parameter))
        for result in self.spec.results:
            self.addOutput(result_definition(result))

    def canExecute(self) -> tuple[bool, str]:
        absent = absent_libraries(self.spec.libraries({}))
        return not absent, remedy(absent) if absent else ""

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        # QGIS's own check would say only "Incorrect parameter value", and refuse files that Girih alone can read.
        try:
            check_settings(self.spec, parameters, context)
        except GirihError as error:
            return False, str(error)
        return True, ""

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self._request = Request(self, self.spec, parameters, context)
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        feedback = feedback or QgsProcessingFeedback()
        try:
            with TemporaryDirectory(dir=QgsProcessingUtils.tempFolder()) as copies:
                values = self._request.values(context, copies, feedback)
                results = run_in_child(self.spec.id, values, _JobFeedback(feedback))
        except Cancelled:
            raise QgsProcessingException(tr("Cancelled; no output was written.")) from None
        except GirihError as error:
            raise QgsProcessingException(str(error)) from None

        for output, details in self._request.layers_to_load():
            if results.get(output):
                context.addLayerToLoadOnCompletion(results[output], details)
                style_on_loading(context, results[output], self.listing.style(output))
        return results


class _JobFeedback:
    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback = feedback

    def log(self, text: str) -> None:
        self._feedback.pushInfo(text)

    def warn(self, text: str) -> None:
        self._feedback.pushWarning(text)

    def stage(self, text: str) -> None:
        self._feedback.setProgressText(text)

    def progress(self, fraction: float) -> None:
        self._feedback.setProgress(100 * fraction)

    def cancelled(self) -> bool:
        return bool(self._feedback.isCanceled())
