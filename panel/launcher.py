"""The toolbar button and the menu item. The panel itself loads when one of them is first used."""

from __future__ import annotations

from typing import Any

from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from ..algorithms.framework.base import icon_path
from ..algorithms.framework.translation import tr

_MENU = "&Girih"


class Launcher:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._dock: Any = None
        self._action = QAction(QIcon(icon_path("girih")), tr("Girih panel"), iface.mainWindow())
        self._action.setObjectName("girih_show_panel")
        self._action.setToolTip(tr("Girih: preview segments, click a map together, pick objects, or review a layer"))
        self._action.triggered.connect(self._show)
        iface.addToolBarIcon(self._action)
        iface.addPluginToRasterMenu(_MENU, self._action)

    def unload(self) -> None:
        self._iface.removeToolBarIcon(self._action)
        self._iface.removePluginRasterMenu(_MENU, self._action)
        sip.delete(self._action)
        if self._dock is not None:
            self._dock.shut_down()
            self._iface.removeDockWidget(self._dock)
            sip.delete(self._dock)

    def _show(self) -> None:
        if self._dock is None:
            from .dock import Dock

            self._dock = Dock(self._iface)
            self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self._dock)
        self._dock.open_on(self._iface.activeLayer())
