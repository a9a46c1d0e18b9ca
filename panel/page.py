"""What the panel's three pages have in common."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsRasterLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QLabel, QVBoxLayout, QWidget


class Page(QWidget):
    #: The picture over the map is out of date.
    changed = pyqtSignal()
    #: A request that is answered with no new picture.
    asked = pyqtSignal(dict)
    #: Something for the user to read.
    said = pyqtSignal(str)

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface, self.canvas = iface, iface.mapCanvas()
        self.image: QgsRasterLayer | None = None
        self.column = QVBoxLayout(self)

    def request(self) -> dict[str, Any] | None:
        """The task and its values, or None if there is nothing to draw."""
        raise NotImplementedError

    def take(self, request: dict[str, Any], reply: dict[str, Any]) -> str:
        """Use a reply, and give what the status line should say."""
        raise NotImplementedError

    def class_colours(self) -> list[QColor]:
        return []

    def set_image(self, image: QgsRasterLayer | None) -> None:
        self.image = image

    def set_active(self, active: bool) -> None:
        """Whether it is the page that the user sees."""

    def view_moved(self) -> None:
        """What the last reply said about pixels of the canvas holds no longer."""

    def shut_down(self) -> None:
        """Take all that it owns off the canvas."""

    def run(self, algorithm: str, values: dict[str, Any]) -> Any:
        """Start an algorithm through its own dialog, which keeps the history, the log and Cancel."""
        from qgis import processing

        dialog = processing.createAlgorithmDialog(f"girih:{algorithm}", {**values, "INPUT": self.image})
        # The running task uses the dialog's context, and would crash QGIS if Python collected it. It deletes itself.
        sip.transferto(dialog, self.iface)
        dialog.show()
        dialog.runButton().click()
        return dialog


def note(text: str = "") -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label
