"""What the panel's pages have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QLayout, QVBoxLayout, QWidget

from ..core.base.errors import GirihError
from ..core.specs import spec_for
from .keys import Actions


class Page(QWidget):
    #: The picture over the map is out of date.
    changed = pyqtSignal()
    #: A request that is answered with no new picture.
    asked = pyqtSignal(dict)
    #: Something for the user to read.
    said = pyqtSignal(str)
    #: A layer to review next, and the map that it assesses, if any.
    review_wanted = pyqtSignal(object, object)

    needs_image = True

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface, self.canvas = iface, iface.mapCanvas()
        self.image: QgsRasterLayer | None = None
        #: The further rasters that the user has ticked.
        self.extra: list[QgsRasterLayer] = []
        self.is_active = False
        self.column = QVBoxLayout(self)

    def add(self, *parts: QWidget | QLayout) -> None:
        for part in parts:
            (self.column.addLayout if isinstance(part, QLayout) else self.column.addWidget)(part)

    def request(self) -> dict[str, Any] | None:
        """The task and its values, or None if there is nothing to draw."""
        return None

    def take(self, request: dict[str, Any], reply: dict[str, Any]) -> str:
        """Use a reply, and give what the status line should say."""
        raise NotImplementedError

    def hint(self) -> str:
        """What the status line says while there is nothing to draw."""
        return ""

    def keys(self) -> Actions:
        return {}

    def class_colours(self) -> list[QColor]:
        return []

    def set_image(self, image: QgsRasterLayer | None) -> None:
        self.image = image

    def set_active(self, active: bool) -> None:
        """Whether it is the page that the user sees."""
        self.is_active = active

    def view_moved(self) -> None:
        """What the last reply said about pixels of the canvas holds no longer."""

    def shut_down(self) -> None:
        """Take all that it owns off the canvas, and let go of the project's layers."""

    @contextmanager
    def telling(self) -> Iterator[None]:
        """An error that the user can mend goes to the status line."""
        try:
            yield
        except GirihError as error:
            self.said.emit(str(error))

    @property
    def image_crs(self) -> QgsCoordinateReferenceSystem:
        return QgsCoordinateReferenceSystem() if self.image is None else self.image.crs()

    def inputs_of(self, algorithm: str) -> dict[str, Any]:
        takes_extra = any(parameter.name == "EXTRA" for parameter in spec_for(algorithm).parameters)
        return {"INPUT": self.image, **({"EXTRA": self.extra} if self.extra and takes_extra else {})}

    def run(
        self,
        algorithm: str,
        values: dict[str, Any],
        then: Callable[[dict[str, Any]], None] | None = None,
        is_brief: bool = False,
    ) -> None:
        """Start an algorithm through its own dialog, which keeps the history, the log and Cancel.

        If it succeeds, `then` gets its results, and the dialog of a brief one closes.
        """
        from qgis import processing
        from qgis.utils import plugins

        # The Results Viewer opens for each report, and would take half of the panel's room. The page has a link.
        viewer: Any = getattr(plugins.get("processing"), "resultsDock", None)
        viewer_was_closed = viewer is not None and viewer.isHidden()

        def finish(succeeded: bool, results: dict[str, Any]) -> None:
            if viewer_was_closed and not sip.isdeleted(viewer):
                viewer.hide()
            if succeeded and is_brief:
                dialog.close()
            if succeeded and then is not None and not sip.isdeleted(self):
                with self.telling():
                    then(results)

        given = {name: value for name, value in values.items() if value is not None}
        dialog = processing.createAlgorithmDialog(f"girih:{algorithm}", given)
        # The running task uses the dialog's context, and would crash QGIS if Python collected it. It deletes itself.
        sip.transferto(dialog, self.iface)
        dialog.algorithmFinished.connect(finish)
        dialog.show()
        dialog.runButton().click()
