"""The dock: the image, the three pages, and the traffic between the canvas and the child."""

from __future__ import annotations

import contextlib
from typing import Any

from qgis.core import Qgis, QgsMapLayer, QgsMapLayerProxyModel, QgsMessageLog, QgsProject, QgsRasterLayer
from qgis.gui import QgsDockWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QFormLayout, QFrame, QProgressBar, QScrollArea, QTabWidget, QVBoxLayout, QWidget

from ..algorithms.framework.offers import offer_install
from ..algorithms.framework.translation import tr
from ..core.base.libraries import OPTIONAL, REQUIRED
from .canvas import Overlay, colour_table, corners_of, screen_of
from .image_name import ImageName
from .label_page import LabelPage
from .page import Page, note
from .pick_page import PickPage
from .preview_page import PreviewPage
from .worker import Worker

#: Changes that come within this many milliseconds make one request.
_GATHERING = 15
#: Maps from the web have no pixels of their own.
_WEB_PROVIDERS = ["wms", "arcgismapserver"]


class Dock(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__(tr("Girih"), iface.mainWindow())
        self.setObjectName("girih_panel")
        self._canvas, self._worker = iface.mapCanvas(), Worker()
        self._overlay = Overlay(self._canvas)
        self._name: ImageName | None = None
        self._revision = self._deaths = 0
        self._warnings: list[str] = []
        #: What a page said last. It stands until the next change, whatever replies are still on their way.
        self._notice = ""
        self._pages: list[Page] = [PreviewPage(iface), LabelPage(iface), PickPage(iface)]
        self._timer = QTimer(self, singleShot=True, interval=_GATHERING, timeout=self._ask_for_picture)
        self._build()

        #: Signals of things that outlive the panel.
        self._links = [
            (self._canvas.extentsChanged, self._view_moved),
            (self._canvas.rotationChanged, self._view_moved),
            (self._canvas.destinationCrsChanged, self._crs_changed),
            (QgsProject.instance().cleared, self._worker.stop),
        ]
        self._layer_links: list[tuple[Any, Any]] = []
        for signal, slot in self._links:
            signal.connect(slot)
        for page in self._pages:
            page.changed.connect(self._refresh)
            page.asked.connect(self._ask_for_page)
            page.said.connect(self._notify)
        self._worker.answered.connect(self._take)
        self._worker.told.connect(self._hear)
        self._worker.died.connect(self._revive)
        self._images.layerChanged.connect(self._image_changed)
        self._tabs.currentChanged.connect(self._page_changed)
        self.visibilityChanged.connect(self._page_changed)
        self.closed.connect(self._worker.stop)
        self._image_changed()

    def open_on(self, layer: QgsMapLayer | None) -> None:
        if isinstance(layer, QgsRasterLayer) and layer.providerType() not in _WEB_PROVIDERS:
            self._images.setLayer(layer)
        self.setUserVisible(True)

    def shut_down(self) -> None:
        _disconnect([*self._links, *self._layer_links, (self.visibilityChanged, self._page_changed)])
        self._images.blockSignals(True)
        for page in self._pages:
            page.shut_down()
        self._timer.stop()
        self._worker.stop(wait=True)
        self._canvas.scene().removeItem(self._overlay)

    def _build(self) -> None:
        self._images = QgsMapLayerComboBox(objectName="girih_image")
        self._images.setFilters(QgsMapLayerProxyModel.Filter.RasterLayer)
        self._images.setExcludedProviders(_WEB_PROVIDERS)
        self._tabs = QTabWidget(objectName="girih_pages")
        for page, title in zip(self._pages, (tr("Preview"), tr("Label"), tr("Pick"))):
            scroller = QScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
            scroller.setWidget(page)
            self._tabs.addTab(scroller, title)
        self._busy = QProgressBar(objectName="girih_busy", textVisible=False, maximum=1, maximumHeight=4)
        self._status = note()
        self._status.setObjectName("girih_status")
        self._status.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._status.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        body, top = QWidget(), QFormLayout()
        top.addRow(tr("Image"), self._images)
        column = QVBoxLayout(body)
        column.addLayout(top)
        column.addWidget(self._tabs, 1)
        column.addWidget(self._busy)
        column.addWidget(self._status)
        body.setMinimumWidth(42 * self.fontMetrics().averageCharWidth())
        self.setWidget(body)

    @property
    def _page(self) -> Page:
        return self._pages[self._tabs.currentIndex()]

    def _image_changed(self) -> None:
        _disconnect(self._layer_links)
        layer = self._images.currentLayer()
        signals = (layer.crsChanged, layer.dataChanged, layer.dataSourceChanged) if layer is not None else ()
        self._layer_links = [(signal, self._pixels_changed) for signal in signals]
        for signal, slot in self._layer_links:
            signal.connect(slot)
        for page in self._pages:
            page.set_image(layer)
        self._pixels_changed()

    def _pixels_changed(self) -> None:
        self._name, self._revision = None, self._revision + 1
        self._start_afresh()

    def _page_changed(self) -> None:
        for page in sorted(self._pages, key=lambda page: page is self._page):
            page.set_active(page is self._page and self.isUserVisible())
        self._start_afresh()

    def _crs_changed(self) -> None:
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._overlay.show_picture(None)
        self._worker.drop("outline")
        self._view_moved()

    def _view_moved(self) -> None:
        for page in self._pages:
            page.view_moved()
        self._refresh()

    def _refresh(self) -> None:
        self._worker.drop("picture")
        self._deaths, self._notice = 0, ""
        if not self._timer.isActive():
            self._timer.start()

    def _ask_for_picture(self) -> None:
        has_image = self._images.currentLayer() is not None
        request = self._page.request() if has_image and self.isUserVisible() else None
        if request is None:
            self._overlay.show_picture(None)
            self._say("" if has_image else tr("Add a raster layer to the project, and choose it above."))
            return
        colours = colour_table(self._page.class_colours())
        self._ask({**request, "slot": "picture", "_colours": colours, "_corners": corners_of(self._canvas)})

    def _ask_for_page(self, request: dict[str, Any]) -> None:
        self._notice = ""
        self._ask(request)

    def _ask(self, request: dict[str, Any]) -> None:
        if (layer := self._images.currentLayer()) is None:
            return
        self._name = self._name or ImageName(layer)
        self._warnings = []
        view = {"image": self._name, "revision": self._revision, "screen": screen_of(self._canvas, layer.crs())}
        self._worker.ask({**request, **view})
        self._busy.setMaximum(0)

    def _take(self, request: dict[str, Any], reply: dict[str, Any]) -> None:
        if request["slot"] == "picture":
            self._overlay.show_picture(reply.get("picture"), request["_corners"])
        if "trace" in reply:
            QgsMessageLog.logMessage(reply["trace"], "Girih", Qgis.MessageLevel.Critical)
        if missing := [library for library in (*REQUIRED, *OPTIONAL) if library.is_blamed_in(reply.get("error", ""))]:
            self._worker.stop()  # The next child finds what is installed meanwhile.
            offer_install(missing)
        if "error" in reply or "out_of_view" in reply:
            self._say(reply.get("error") or tr("The image is not in the map view."))
            return
        frame = tr("The view is large, so only the framed part is worked on.") if reply.get("partial") else ""
        self._say(" ".join(filter(None, [self._page.take(request, reply), frame, reply.get("note"), *self._warnings])))

    def _hear(self, kind: str, text: str) -> None:
        if kind == "compiling" and self._worker.is_busy:
            self._status.setText(tr("Compiling for this computer, which takes up to a minute. It is done once."))
        elif kind == "warn":
            self._warnings.append(text)
        elif kind == "log":
            QgsMessageLog.logMessage(text, "Girih", Qgis.MessageLevel.Info, False)

    def _revive(self) -> None:
        """Once for each request, lest one that ends the child should do so for ever."""
        self._deaths += 1
        if self._deaths > 1:
            self._overlay.show_picture(None)
            self._say(tr("The panel's process ended twice. Zoom in or change a setting to try again."))
        else:
            self._ask_for_picture()

    def _notify(self, text: str) -> None:
        self._notice = text
        self._status.setText(text)

    def _say(self, text: str) -> None:
        self._status.setText(self._notice or text)
        self._busy.setMaximum(0 if self._worker.is_busy else 1)


def _disconnect(links: list[tuple[Any, Any]]) -> None:
    for signal, slot in links:
        with contextlib.suppress(RuntimeError, TypeError):  # Its layer is gone.
            signal.disconnect(slot)
