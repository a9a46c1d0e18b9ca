"""The map tools: one paints samples, and one picks objects."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsMapCanvas, QgsMapTool
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QPushButton

_WHEEL_NOTCH = 120


class SwitchedTool(QgsMapTool):
    """A tool with a button that is down while it is in use."""

    def __init__(self, canvas: QgsMapCanvas, switch: QPushButton) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        switch.setCheckable(True)
        switch.clicked.connect(self.switch)
        self.activated.connect(lambda: switch.setChecked(True))
        self.deactivated.connect(lambda: switch.setChecked(False))
        self._before: QgsMapTool | None = None

    def switch(self, on: bool) -> None:
        """Off gives the canvas its earlier tool back."""
        canvas = self.canvas()
        if on and canvas.mapTool() is not self:
            self._before = canvas.mapTool()
            canvas.setMapTool(self)
        elif not on and canvas.mapTool() is self:
            canvas.unsetMapTool(self)
            if self._before is not None and not sip.isdeleted(self._before):
                canvas.setMapTool(self._before)

    def dispose(self) -> None:
        """The canvas owns its tools, and would keep this one after the plugin is gone."""
        self.switch(False)
        self.blockSignals(True)
        self.deleteLater()


class SampleTool(SwitchedTool):
    #: The pixels of the canvas that the pointer has just passed, and whether it erases.
    stroked = pyqtSignal(list, bool)
    lifted = pyqtSignal()
    undone = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, switch: QPushButton) -> None:
        super().__init__(canvas, switch)
        self._last: QPoint | None = None
        self._erases = False

    def canvasPressEvent(self, event: Any) -> None:
        if event.button() in (Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton):
            self._last, self._erases = event.originalPixelPoint(), event.button() == Qt.MouseButton.RightButton
            self.stroked.emit([(self._last.x(), self._last.y())], self._erases)

    def canvasMoveEvent(self, event: Any) -> None:
        if self._last is None:
            return
        start, end = self._last, event.originalPixelPoint()
        steps = (end - start).manhattanLength()
        passed = (start + (end - start) * (step / steps) for step in range(1, steps + 1))
        self._last = end
        self.stroked.emit([(point.x(), point.y()) for point in passed], self._erases)

    def canvasReleaseEvent(self, event: Any) -> None:
        if self._last is not None:
            self.canvasMoveEvent(event)
            self._last = None
            self.lifted.emit()

    def keyPressEvent(self, event: Any) -> None:
        if event.matches(QKeySequence.StandardKey.Undo):
            self.undone.emit()


class PickTool(SwitchedTool):
    #: A `QgsPointXY` in the canvas's CRS.
    picked = pyqtSignal(object)
    #: 1 to grow, and -1 to shrink.
    resized = pyqtSignal(int)
    accepted = pyqtSignal()
    dropped = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, switch: QPushButton) -> None:
        super().__init__(canvas, switch)
        #: With nothing picked, the wheel zooms as ever.
        self.has_pick = False
        self._turned = 0

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(event.originalMapPoint())
        elif event.button() == Qt.MouseButton.RightButton:
            self.accepted.emit()

    def wheelEvent(self, event: Any) -> None:
        event.setAccepted(self.has_pick)
        self._turned += event.angleDelta().y() * self.has_pick  # A touchpad sends parts of a notch.
        if abs(self._turned) >= _WHEEL_NOTCH:
            self.resized.emit(1 if self._turned > 0 else -1)
            self._turned = 0

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in (Qt.Key.Key_Plus, Qt.Key.Key_Equal, Qt.Key.Key_Minus):
            self.resized.emit(-1 if event.key() == Qt.Key.Key_Minus else 1)
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.accepted.emit()
        elif event.key() == Qt.Key.Key_Escape:
            self.dropped.emit()
