"""The one algorithm class behind every `Spec`: it gathers plain values, starts the job and loads the outputs."""

from __future__ import annotations

from functools import partial
from tempfile import TemporaryDirectory
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
)

from ...core.base.errors import GirihError
from ...core.base.libraries import OPTIONAL, REQUIRED
from ...core.host.process.launch import run_in_child
from ...core.runtime.feedback import Cancelled
from ...core.specs.kinds import FileOutput, Spec, VectorOutput
from .base import ListedAlgorithm
from .definitions import parameter_definition, result_definition
from .feedback import JobFeedback
from .libraries import absent_libraries, remedy
from .listing import Listing
from .main_thread import in_main_thread
from .offers import is_desktop, offer_install
from .proxy import share_proxy
from .reloading import Written, show_new_result
from .request import Request, check_settings
from .stored_styles import store_styles
from .styles import style_on_loading
from .translation import tr


class JobAlgorithm(ListedAlgorithm):
    def __init__(self, spec: Spec, listing: Listing) -> None:
        super().__init__(spec.id, listing)
        self.spec = spec
        self._written: list[Written] = []

    def createInstance(self) -> JobAlgorithm:
        return JobAlgorithm(self.spec, self.listing)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for parameter in self.spec.parameters:
            self.addParameter(parameter_definition(parameter))
        for result in self.spec.results:
            self.addOutput(result_definition(result))

    def canExecute(self) -> tuple[bool, str]:
        # The desktop would open no dialog, and so could offer no install.
        absent = [] if is_desktop() else absent_libraries(self.spec.libraries({}))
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
        share_proxy()
        self._request = Request(self, self.spec, parameters, context)
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        feedback = feedback or QgsProcessingFeedback()
        try:
            self._require_libraries(parameters, context)
            with TemporaryDirectory(dir=QgsProcessingUtils.tempFolder()) as copies:
                values = self._request.values(context, copies, feedback)
                results = run_in_child(self.spec.id, values, JobFeedback(feedback))
        except Cancelled:
            raise QgsProcessingException(tr("Cancelled; no output was written.")) from None
        except GirihError as error:
            if broken := [library for library in (*REQUIRED, *OPTIONAL) if library.is_blamed_in(str(error))]:
                offer_install(broken)
            raise QgsProcessingException(str(error)) from None

        self._written = [
            Written(values[output.name], results[output.name], self.listing.style(output.name))
            for output in self.spec.outputs
            if results.get(output.name)
        ]
        layers = [one for one in self.spec.outputs if results.get(one.name) and not isinstance(one, FileOutput)]
        store_styles(
            [(results[one.name], isinstance(one, VectorOutput), self.listing.style(one.name)) for one in layers],
            feedback.pushInfo,
        )
        for output, details in self._request.layers_to_load():
            if results.get(output):
                context.addLayerToLoadOnCompletion(results[output], details)
                style_on_loading(context, results[output], self.listing.style(output))
        return results

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        for written in self._written:
            in_main_thread(partial(show_new_result, context.project() or QgsProject.instance(), written))
        return {}

    def _require_libraries(self, parameters: dict[str, Any], context: QgsProcessingContext) -> None:
        deciding = {need.choice for need in self.spec.needs}
        choices = {
            choice.name: choice.check(self.parameterAsString(parameters, choice.name, context))
            for choice in self.spec.parameters
            if choice.name in deciding
        }
        if absent := absent_libraries(self.spec.libraries(choices)):
            offer_install(absent)
            raise GirihError(remedy(absent))
