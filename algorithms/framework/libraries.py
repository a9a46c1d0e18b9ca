"""The Python libraries that jobs need, and the folder in the user's profile for those that QGIS lacks."""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
from collections.abc import Iterable

from qgis.core import QgsApplication

from ...core.base.libraries import Library
from .translation import tr


def absent_libraries(libraries: Iterable[Library]) -> list[Library]:
    """Found without importing, since a broken library could take QGIS down. A job reports those that are broken."""
    return [library for library in libraries if not _is_present(library.module.partition(".")[0])]


def remedy(libraries: list[Library]) -> str:
    return tr(
        'Girih needs {libraries}; run "Install dependencies" in the Girih toolbox, '
        "or on Debian and Ubuntu install {packages}."
    ).format(
        libraries=", ".join(library.title for library in libraries),
        packages=" ".join(library.debian_package for library in libraries),
    )


def profile_folder() -> str:
    python = f"python{sys.version_info.major}.{sys.version_info.minor}"
    return os.path.normpath(os.path.join(QgsApplication.qgisSettingsDirPath(), "girih", python))


def use_profile_libraries() -> None:
    """The folder holds only what the host lacked or could not import, so it goes first."""
    folder = profile_folder()
    if os.path.isdir(folder):
        if folder not in sys.path:
            sys.path.insert(0, folder)
        importlib.invalidate_caches()


def _is_present(module: str) -> bool:
    return sys.modules.get(module) is not None or importlib.util.find_spec(module) is not None
