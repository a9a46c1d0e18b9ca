"""What a job takes from QGIS: its libraries and their data, and a folder in the user's profile for those it lacks."""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
from collections.abc import Iterable

from qgis.core import QgsApplication, QgsProjUtils

from ...core.base.libraries import Library
from ...core.host.process import interpreter
from .translation import tr


def absent_libraries(libraries: Iterable[Library]) -> list[Library]:
    """Found without importing, since a broken library could take QGIS down. A job reports those that are broken."""
    return [library for library in libraries if not _is_present(library.module.partition(".")[0])]


def remedy(libraries: list[Library]) -> str:
    message = tr(
        'Girih needs {libraries}; run "Install dependencies" in the Girih toolbox (girih:installdependencies).'
    )
    text = message.format(libraries=", ".join(library.title for library in libraries))
    ways = "; ".join(library.by_system for library in libraries if library.by_system)
    return f"{text} {tr('Or: {ways}.').format(ways=ways)}" if ways else text


def profile_folder() -> str:
    python = f"python{sys.version_info.major}.{sys.version_info.minor}"
    return os.path.normpath(os.path.join(QgsApplication.qgisSettingsDirPath(), "girih", python))


def use_profile_libraries() -> None:
    """Jobs look there first. QGIS looks there last, so that it and its other plugins keep what they have."""
    folder = profile_folder()
    interpreter.own_folders[:] = [folder]
    if os.path.isdir(folder):
        if folder not in sys.path:
            sys.path.append(folder)
        importlib.invalidate_caches()


def share_data_folders() -> None:
    """QGIS tells PROJ where its database and the user's grids are by a call, and on macOS by nothing else."""
    folders = [folder for folder in QgsProjUtils.searchPaths() if os.path.isdir(folder)]
    if any(os.path.isfile(os.path.join(folder, "proj.db")) for folder in folders):
        interpreter.host_settings.update(dict.fromkeys(("PROJ_DATA", "PROJ_LIB"), os.pathsep.join(folders)))
    bundled = os.path.join(QgsApplication.pkgDataPath(), "gdal")
    if "GDAL_DATA" not in os.environ and os.path.isdir(bundled):
        interpreter.host_settings["GDAL_DATA"] = bundled


def _is_present(module: str) -> bool:
    return sys.modules.get(module) is not None or importlib.util.find_spec(module) is not None
