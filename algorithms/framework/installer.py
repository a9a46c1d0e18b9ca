"""The "Install dependencies" algorithm, for users who have no terminal."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
)

from ...core.base.errors import GirihError
from ...core.base.libraries import OPTIONAL, REQUIRED, SCIKIT_IMAGE, Library
from ...core.host.install.health import State, state_of
from ...core.host.install.installing import Offline, install
from ...core.runtime.feedback import Cancelled, Feedback
from .base import ListedAlgorithm
from .feedback import JobFeedback
from .libraries import profile_folder, use_profile_libraries
from .listing import Group, Listing
from .offers import announce_libraries
from .proxy import share_proxy
from .translation import tr

LISTING = Listing(
    name="Install dependencies",
    group=Group.SETUP,
    help="""
        Installs the Python libraries that Girih needs and that are missing, broken or too old. Run it once if an
        algorithm asks for a library.

        They are downloaded with pip into your QGIS profile. QGIS's own files and its NumPy stay as they are. On
        Linux, prefer your distribution's packages.
        """,
    tags=("install", "pip", "numba"),
)


class InstallDependencies(ListedAlgorithm):
    def __init__(self) -> None:
        super().__init__("installdependencies", LISTING)
        self._is_complete = False

    def createInstance(self) -> InstallDependencies:
        return InstallDependencies()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        wheels = QgsProcessingParameterFile("WHEELS", tr("Folder of wheels"), folder, optional=True)
        wheels.setHelp(tr("For a computer with no internet: install from the wheel files in this folder."))
        self.addParameter(wheels)
        titles = [library.title for library in OPTIONAL]
        needed = [place for place, library in enumerate(OPTIONAL) if library is not SCIKIT_IMAGE]
        optional = QgsProcessingParameterEnum("OPTIONAL", tr("Optional libraries"), titles, True, needed, True)
        optional.setHelp(tr("Only some algorithms need these. One that cannot be installed gives a warning."))
        self.addParameter(optional)
        self.addOutput(QgsProcessingOutputString("INSTALLED", tr("Installed libraries")))
        self.addOutput(QgsProcessingOutputString("MISSING", tr("Libraries that could not be installed")))

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        share_proxy()
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        # QGIS would take an empty list for the default.
        places = [] if parameters.get("OPTIONAL") == [] else self.parameterAsEnums(parameters, "OPTIONAL", context)
        wanted = [*REQUIRED, *(library for place, library in enumerate(OPTIONAL) if place in places)]
        wheels = self.parameterAsFile(parameters, "WHEELS", context)
        try:
            installed, missing = _complete(wanted, wheels, JobFeedback(feedback))
        except Cancelled:
            raise QgsProcessingException(tr("Cancelled.")) from None
        except GirihError as error:
            raise QgsProcessingException(str(error)) from None
        self._is_complete = not missing
        return {"INSTALLED": ", ".join(installed), "MISSING": ", ".join(missing)}

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        if self._is_complete:
            announce_libraries()
        return {}


def _complete(wanted: Sequence[Library], wheels: str, feedback: Feedback) -> tuple[list[str], list[str]]:
    """The titles of the libraries that were installed, and of the optional ones that could not be."""
    states: list[State] = []
    installed, missing, is_offline = [], [], False
    for library in wanted:  # Each comes after those that it is built on.
        feedback.stage(library.title)
        state = state_of(library, feedback.cancelled)
        feedback.log(f"{library.title}: {state.text}")
        if not state.is_fit and library.requirement is None:
            message = tr("{library} is part of QGIS and does not load; repair or reinstall QGIS.")
            raise GirihError(message.format(library=library.title))
        if not state.is_fit and not is_offline:
            try:
                install(library, states, Path(profile_folder()), wheels, feedback)
                use_profile_libraries()
                if not (state := state_of(library, feedback.cancelled)).is_fit:
                    message = tr("{library} was installed but does not load; restart QGIS, or else delete {folder}.")
                    raise GirihError(message.format(library=library.title, folder=profile_folder()))
                installed.append(library.title)
            except GirihError as error:
                if library in REQUIRED:
                    raise
                is_offline = isinstance(error, Offline)
                feedback.warn(str(error))
        states.append(state)
        missing += [] if state.is_fit else [library.title]
        feedback.progress(len(states) / len(wanted))
    if installed:
        feedback.log(tr("Installed into {folder}.").format(folder=profile_folder()))
    if missing:
        feedback.log(tr("Algorithms that need {libraries} cannot run yet.").format(libraries=", ".join(missing)))
    else:
        feedback.log(tr("Girih has all that it needs."))
    feedback.log(tr('Next, "Check installation" (girih:checkinstallation) tests it all and compiles every algorithm.'))
    return installed, missing
