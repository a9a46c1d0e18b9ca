"""The "Install dependencies" algorithm, for users who have no terminal."""

from __future__ import annotations

import os
import re
import subprocess  # nosec B404
import sys
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
    QgsProcessingParameterFile,
)

from ...core.base.libraries import REQUIRED, Library
from ...core.runtime.launch import find_interpreter
from .base import ListedAlgorithm
from .libraries import profile_folder, use_profile_libraries
from .listing import Group, Listing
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

_PRINT_VERSION = (
    "import importlib, sys; importlib.import_module(sys.argv[1]);"
    "print('version', sys.modules[sys.argv[1].partition('.')[0]].__version__)"
)
#: Wheels that pip fetches to solve the versions, but that the host already has.
_HOSTS_OWN = ("numpy", "setuptools")


class InstallDependencies(ListedAlgorithm):
    def __init__(self) -> None:
        super().__init__("installdependencies", LISTING)

    def createInstance(self) -> InstallDependencies:
        return InstallDependencies()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        wheels = QgsProcessingParameterFile("WHEELS", tr("Folder of wheels"), folder, optional=True)
        wheels.setHelp(tr("For a computer with no internet: install from the wheel files in this folder."))
        self.addParameter(wheels)
        self.addOutput(QgsProcessingOutputString("INSTALLED", tr("Installed libraries")))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        python = _Python(feedback)
        versions = {library: python.version_of(library) for library in REQUIRED}
        for library, version in versions.items():
            feedback.pushInfo(f"{library.title}: {version or tr('missing, broken or too old')}")
            if version is None and library.requirement is None:
                message = tr("{library} is part of QGIS and does not load; repair or reinstall QGIS.")
                raise QgsProcessingException(message.format(library=library.title))
        unfit = [library for library, version in versions.items() if version is None]
        if unfit:
            numpy = next(version for library, version in versions.items() if library.module == "numpy")
            _install(python, unfit, f"numpy=={numpy}", self.parameterAsFile(parameters, "WHEELS", context))
            feedback.pushInfo(tr("Installed into {folder}.").format(folder=profile_folder()))
        feedback.pushInfo(tr("Girih has all that it needs."))
        return {"INSTALLED": ", ".join(library.title for library in unfit)}


def _install(python: _Python, libraries: list[Library], numpy_pin: str, wheel_folder: str) -> None:
    if python.run(["-m", "pip", "--version"])[0] != 0:
        packages = " ".join(library.debian_package for library in libraries)
        message = tr("This Python has no pip; install pip, or on Debian and Ubuntu install {packages}.")
        raise QgsProcessingException(message.format(packages=packages))
    source = ["--no-index", "--find-links", wheel_folder] if wheel_folder else []
    requirements = [library.requirement for library in libraries if library.requirement]
    # Two steps, since "pip install --target" would add a second NumPy, and without "--target" it may uninstall.
    with tempfile.TemporaryDirectory() as downloads:
        python.pip(["download", "--only-binary", ":all:", "--dest", downloads, *source, *requirements, numpy_pin])
        wheels = [str(file) for file in Path(downloads).glob("*.whl") if file.name.split("-")[0] not in _HOSTS_OWN]
        python.pip(
            ["install", "--no-index", "--no-deps", "--no-user", "--upgrade", "--target", profile_folder(), *wheels]
        )
    use_profile_libraries()
    for library in libraries:
        if python.version_of(library) is None:
            message = tr("{library} was installed but does not load; delete {folder} and use your system's package.")
            raise QgsProcessingException(message.format(library=library.title, folder=profile_folder()))


class _Python:
    """The interpreter that runs the jobs."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        program = find_interpreter()
        if program is None:
            raise QgsProcessingException(
                tr("QGIS's Python program was not found; install Numba with QGIS's installer.")
            )
        self._program = str(program)
        self._feedback = feedback

    def version_of(self, library: Library) -> str | None:
        """None if the library is missing, too old, or fails or crashes as it loads."""
        status, output = self.run(["-c", _PRINT_VERSION, library.module])
        found = re.search(r"^version ((\d+)\.(\d+)\S*)", output, re.MULTILINE)
        return found[1] if status == 0 and found and (int(found[2]), int(found[3])) >= library.oldest else None

    def pip(self, arguments: list[str]) -> None:
        self._feedback.setProgressText(f"pip {arguments[0]}")
        status, output = self.run(["-m", "pip", "--disable-pip-version-check", "--no-input", *arguments])
        self._feedback.pushConsoleInfo(output)
        if status != 0:
            raise QgsProcessingException(
                tr("pip failed, as the log shows; check the internet connection, or name a folder with the wheels.")
            )

    def run(self, arguments: list[str]) -> tuple[int, str]:
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "PYTHONIOENCODING": "utf-8"}
        with subprocess.Popen(  # nosec B603
            [self._program, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=environment,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ) as process:
            while not self._feedback.isCanceled():
                try:
                    output = process.communicate(timeout=0.2)[0]
                except subprocess.TimeoutExpired:
                    continue
                return process.returncode, output.decode(errors="replace")
            process.kill()
        raise QgsProcessingException(tr("Cancelled."))
