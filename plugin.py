"""What QGIS holds while the plugin is enabled."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from .algorithms.framework.command_line import prepare_for_command
from .algorithms.framework.libraries import use_profile_libraries
from .algorithms.framework.offers import offer_compiling, withdraw_offers
from .algorithms.framework.provider import GirihProvider
from .algorithms.framework.translation import install_translator


class GirihPlugin:
    def __init__(self, iface: Any = None) -> None:
        self._iface = iface
        self._launcher: Any = None
        self._provider: GirihProvider | None = None
        self._translator: QTranslator | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            use_profile_libraries()
            self._translator = install_translator(QgsApplication.locale())
            self._provider = GirihProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)
            prepare_for_command()

    def initGui(self) -> None:
        self.initProcessing()
        if self._iface is not None:
            from .panel.launcher import Launcher

            self._launcher = Launcher(self._iface)
            offer_compiling()

    def unload(self) -> None:
        withdraw_offers()
        if self._launcher is not None:
            self._launcher.unload()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("girih")
        if self._translator is not None:
            QCoreApplication.removeTranslator(self._translator)
        self._provider = self._translator = self._launcher = None
