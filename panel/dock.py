"""The dock: the image, the pages, and the traffic between the canvas and the child."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsMapLayer, QgsMessageLog, QgsProject, QgsVectorLayer
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QProgressBar, QScrollArea, QSlider, QTabWidget, QVBoxLayout, QWidget

from ..algorithms.framework.offers import offer_install
from ..algorithms.framework.translation import tr
from ..core.base.libraries import OPTIONAL, REQUIRED
from .canvas import USUAL_OPACITY, Overlay, colour_table, corners_of, screen_of
from .keys import CanvasKeys
from .label_page import LabelPage
from .layer_boxes import RASTERS, LayerBox, RasterChecklist, is_image
from .layer_name import LayerName
from .links import Links
from .page import Page
from .pick_page import PickPage
from .preview_page import PreviewPage
from .review_page import ReviewPage
from .widgets import delay, form, note
from .worker import Request, Worker

#: Changes that come within this many milliseconds make one request.
_GATHERING = 15


class Dock(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__(tr("Girih"), iface.mainWindow())
        self.setObjectName("girih_panel")
        self._canvas, self._worker = iface.mapCanvas(), Worker()
        self._overlay = Overlay(self._canvas)
        #: The image's, and then those of the further rasters.
        self._names: list[LayerName] = []
        self._revision = self._deaths = 0
        self._warnings: list[str] = []
        #: What a page said last. It stands until the next change, whatever replies are still on their way.
        self._notice = ""
        self._review = ReviewPage(iface)
        self._pages: list[Page] = [PreviewPage(iface), LabelPage(iface), PickPage(iface), self._review]
        self._timer = delay(self, _GATHERING, self._ask_for_picture)
        self._next_image = delay(self, 0, self._image_changed)
        self._build()

        self._canvas.installEventFilter(CanvasKeys(lambda: self._page.keys() if self._page.is_active else {}, self))
        self._links = Links(
            (self._canvas.extentsChanged, self._view_moved),
            (self._canvas.rotationChanged, self._view_moved),
            (self._canvas.destinationCrsChanged, self._start_afresh),
            (QgsProject.instance().cleared, self._worker.stop),
            (self.visibilityChanged, self._page_changed),
        )
        self._layer_links = Links()
        for page in self._pages:
            page.changed.connect(self._refresh)
            page.asked.connect(self._ask_for_page)
            page.said.connect(self._notify)
            page.review_wanted.connect(self._start_review)
        self._worker.answered.connect(self._take)
        self._worker.told.connect(self._hear)
        self._worker.died.connect(self._revive)
        self._images.layerChanged.connect(self._image_changed)
        self._extra.changed.connect(self._rasters_changed)
        self._opacity.valueChanged.connect(self._refresh)
        self._tabs.currentChanged.connect(self._page_changed)
        self.closed.connect(self._worker.stop)
        self._image_changed()

    def open_on(self, layer: QgsMapLayer | None) -> None:
        if is_image(layer):
            self._images.setLayer(layer)
        self.setUserVisible(True)

    def shut_down(self) -> None:
        for links in (self._links, self._layer_links, self._extra.links):
            links.cut()
        self._images.blockSignals(True)
        for page in self._pages:
            page.shut_down()
        self._timer.stop()
        self._next_image.stop()
        self._worker.stop(wait=True)
        self._canvas.scene().removeItem(self._overlay)

    def _build(self) -> None:
        self._images = LayerBox("girih_image", RASTERS)
        self._extra = RasterChecklist("girih_extra", tr("None"))
        self._extra.setToolTip(tr("Tick rasters of the same place, such as heights or another date, to use them too."))
        self._opacity = QSlider(Qt.Orientation.Horizontal, objectName="girih_opacity", maximum=255, value=USUAL_OPACITY)
        self._opacity.setToolTip(tr("How much the classes and masks that the panel draws cover the image."))
        self._tabs = QTabWidget(objectName="girih_pages")
        for page, title in zip(self._pages, (tr("Preview"), tr("Label"), tr("Pick"), tr("Review"))):
            scroller = QScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
            scroller.setWidget(page)
            scroller.setMinimumWidth(page.minimumSizeHint().width() + scroller.verticalScrollBar().sizeHint().width())
            self._tabs.addTab(scroller, title)
        self._busy = QProgressBar(objectName="girih_busy", textVisible=False, maximum=1, maximumHeight=6)
        self._status = note(name="girih_status")
        self._status.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._status.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        body = QWidget()
        column = QVBoxLayout(body)
        rows = (tr("Image"), self._images), (tr("Further rasters"), self._extra), (tr("Opacity"), self._opacity)
        column.addLayout(form(*rows))
        column.addWidget(self._tabs, 1)
        column.addWidget(self._busy)
        column.addWidget(self._status)
        body.setMinimumWidth(50 * self.fontMetrics().averageCharWidth())
        self.setWidget(body)

    @property
    def _page(self) -> Page:
        return self._pages[self._tabs.currentIndex()]

    def _start_review(self, layer: QgsVectorLayer | None, map_layer: QgsMapLayer | None) -> None:
        self.setUserVisible(True)
        self._tabs.setCurrentIndex(self._pages.index(self._review))
        self._review.start(layer, map_layer)

    def _image_changed(self) -> None:
        image = self._images.currentLayer()
        if self._images.is_losing_layer:  # The next image's marks must not be opened in a project that is closing.
            image = None
            self._next_image.start()
        else:
            self._next_image.stop()
        self._extra.set_image(image)
        for page in self._pages:
            page.set_image(image)
        self._rasters_changed()

    def _rasters_changed(self) -> None:
        self._layer_links.cut()
        signals = [
            signal for one in self._rasters for signal in (one.crsChanged, one.dataChanged, one.dataSourceChanged)
        ]
        self._layer_links = Links(*((signal, self._pixels_changed) for signal in signals))
        for page in self._pages:
            page.extra = self._extra.layers
        self._pixels_changed()

    @property
    def _rasters(self) -> list[QgsMapLayer]:
        return [] if (image := self._images.currentLayer()) is None else [image, *self._extra.layers]

    def _pixels_changed(self) -> None:
        self._names, self._revision = [], self._revision + 1
        self._start_afresh()

    def _page_changed(self) -> None:
        if self.parentWidget().isMinimized():  # A review goes on when the window comes back.
            return
        for page in sorted(self._pages, key=lambda page: page is self._page):
            page.set_active(page is self._page and self.isUserVisible())
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._overlay.show_picture(None)
        self._worker.drop("outline", "encoding")
        self._view_moved()
        self._refresh()

    def _view_moved(self) -> None:
        for page in self._pages:
            page.view_moved()
        if self._page.needs_image:
            self._refresh()

    def _refresh(self) -> None:
        self._worker.drop("picture")
        self._deaths, self._notice = 0, ""
        if not self._timer.isActive():
            self._timer.start()

    def _ask_for_picture(self) -> None:
        page = self._page
        lacks_image = page.needs_image and page.image is None
        request = page.request() if page.is_active and not lacks_image else None
        if request is None:
            self._overlay.show_picture(None)
            self._say(tr("Add a raster layer to the project, and choose it above.") if lacks_image else page.hint())
            return
        colours = colour_table(page.class_colours(), self._opacity.value())
        self._ask({**request, "slot": "picture", "_colours": colours, "_corners": corners_of(self._canvas)})

    def _ask_for_page(self, request: Request) -> None:
        if request["slot"] == "outline":
            self._notice = ""
        self._ask(request)

    def _ask(self, request: Request) -> None:
        if (layer := self._images.currentLayer()) is None:
            return
        self._names = self._names or [LayerName(one) for one in self._rasters]
        self._warnings = []
        view = {"rasters": self._names, "revision": self._revision, "screen": screen_of(self._canvas, layer.crs())}
        self._worker.ask({**request, **view})
        self._busy.setMaximum(0)

    def _take(self, request: Request, reply: dict[str, Any]) -> None:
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

    def _hear(self, kind: str, content: Any) -> None:
        if kind == "compiling" and self._worker.is_busy:
            self._status.setText(tr("Compiling for this computer, which takes up to a minute. It is done once."))
        elif kind == "progress" and self._worker.is_busy:
            self._busy.setMaximum(100)
            self._busy.setValue(round(100 * content))
        elif kind == "warn":
            self._warnings.append(content)
        elif kind == "log":
            QgsMessageLog.logMessage(content, "Girih", Qgis.MessageLevel.Info, False)

    def _revive(self, unanswered: list[Request]) -> None:
        """Once for each request, lest one that ends the child should do so for ever."""
        self._deaths += 1
        if self._deaths > 1:
            self._overlay.show_picture(None)
            self._say(tr("The panel's process ended twice. Zoom in or change a setting to try again."))
            return
        self._ask_for_picture()
        for request in unanswered:
            if request["slot"] != "picture":
                self._ask(request)

    def _notify(self, text: str) -> None:
        self._notice = text
        self._status.setText(text)

    def _say(self, text: str) -> None:
        self._status.setText(self._notice or text)
        if not self._worker.is_busy:
            self._busy.setMaximum(1)
            self._busy.reset()
