"""The Processing provider."""

from __future__ import annotations

import traceback
from typing import Any

from qgis.core import Qgis, QgsMessageLog, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ...core.base.version import VERSION
from ...core.specs import spec_for
from .base import icon_path
from .cache_emptier import EmptyCache
from .checker import CheckInstallation
from .installer import InstallDependencies
from .job_algorithm import JobAlgorithm
from .libraries import share_data_folders
from .listing import listed_ids, listing_for
from .proxy import share_proxy
from .translation import tr


class GirihProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "girih"

    def name(self) -> str:
        return tr("Girih")

    def longName(self) -> str:
        return tr("Girih: object-based image analysis")

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path("girih")

    def supportsNonFileBasedOutput(self) -> bool:
        return False

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff", "vrt"]

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return list(dict.fromkeys([*super().supportedOutputVectorLayerExtensions(), "vrt"]))

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[Any]:
        """What QGIS 4 asks in its place. An entry is a tuple at first, and an object in later releases."""
        kind = type(super().supportedOutputRasterLayerFormatAndExtensions()[0])
        pairs = [("GTiff", "tif"), ("GTiff", "tiff"), ("VRT", "vrt")]  # Its own list has one extension for each format.
        return pairs if issubclass(kind, tuple) else [kind(*pair) for pair in pairs]

    def loadAlgorithms(self) -> None:
        share_data_folders()
        share_proxy(may_ask_qgis=False)
        self.addAlgorithm(InstallDependencies())
        self.addAlgorithm(CheckInstallation())
        self.addAlgorithm(EmptyCache())
        for algorithm_id in listed_ids():
            try:
                self.addAlgorithm(JobAlgorithm(spec_for(algorithm_id), listing_for(algorithm_id)))
            except Exception:  # Whatever is wrong with one algorithm, the others should load.
                message = f"girih:{algorithm_id} could not be loaded.\n{traceback.format_exc()}"
                QgsMessageLog.logMessage(message, "Girih", Qgis.MessageLevel.Critical)
