"""The map tools: they turn the mouse's moves into strokes, painted areas and prompts."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapTool
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QPushButton

from .canvas import Highlight

_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
_WHEEL_NOTCH = 120
#: A drag that is narrower than this, in pixels of the canvas, is a click.
_LEAST_BOX = 6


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
        #: What the pointer is drawing.
        self.sketch = Highlight(canvas, filled=True)
        self.deactivated.connect(lambda: self.sketch.show_geometry(None))

    def switch(self, on: bool) -> None:
        """Off gives the canvas the tool that it had before any of the panel's."""
        canvas = self.canvas()
        current = canvas.mapTool()
        if on and current is not self:
            self._before = current._before if isinstance(current, SwitchedTool) else current
            canvas.setMapTool(self)
        elif not on and current is self:
            canvas.unsetMapTool(self)
            if self._before is not None and not sip.isdeleted(self._before):
                canvas.setMapTool(self._before)
        if on:
            canvas.setFocus()

    def dispose(self) -> None:
        """The canvas owns its tools, and would keep this one after the plugin is gone."""
        self.switch(False)
        self.sketch.dispose()
        self.blockSignals(True)
        self.deleteLater()

    def on_map(self, x: float, y: float) -> QgsPointXY:
        return self.canvas().mapSettings().mapToPixel().toMapCoordinatesF(x, y)


class StrokeTool(SwitchedTool):
    #: The pixels of the canvas that the pointer has just passed, and whether it erases.
    stroked = pyqtSignal(list, bool)
    lifted = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, switch: QPushButton) -> None:
        super().__init__(canvas, switch)
        self._last: QPoint | None = None
        self._erases = False

    def canvasPressEvent(self, event: Any) -> None:
        if event.button() in (_LEFT, _RIGHT):
            self._last, self._erases = event.originalPixelPoint(), event.button() == _RIGHT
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


class AreaTool(SwitchedTool):
    """A round brush, whose width is in pixels of the canvas."""

    #: The area in the canvas's CRS, and whether it erases.
    painted = pyqtSignal(object, bool)

    def __init__(self, canvas: QgsMapCanvas, switch: QPushButton, width: Callable[[], int]) -> None:
        super().__init__(canvas, switch)
        self._width = width
        self._path: list[QgsPointXY] = []

    def canvasPressEvent(self, event: Any) -> None:
        if event.button() in (_LEFT, _RIGHT):
            self._path = [event.originalMapPoint()]

    def canvasMoveEvent(self, event: Any) -> None:
        if self._path:
            self._path.append(event.originalMapPoint())
        self.sketch.show_geometry(self._area(self._path or [event.originalMapPoint()]))

    def canvasReleaseEvent(self, event: Any) -> None:
        if self._path:
            area, self._path = self._area([*self._path, event.originalMapPoint()]), []
            self.sketch.show_geometry(None)
            self.painted.emit(area, event.button() == _RIGHT)

    def _area(self, path: list[QgsPointXY]) -> QgsGeometry:
        pixel = self.canvas().mapUnitsPerPixel()
        line = QgsGeometry.fromPolylineXY([path[0], *path]).simplify(pixel / 2)
        return (QgsGeometry.fromPointXY(path[0]) if line.isEmpty() else line).buffer(pixel * self._width() / 2, 5)


class PickTool(SwitchedTool):
    #: A point or a box in the canvas's CRS, and what it does: "new", "add" or "subtract".
    prompted = pyqtSignal(object, str)
    #: 1 to grow, and -1 to shrink.
    resized = pyqtSignal(int)
    accepted = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, switch: QPushButton) -> None:
        super().__init__(canvas, switch)
        #: With nothing picked, the wheel zooms as ever.
        self.has_pick = False
        self._turned = 0
        self._start: QPoint | None = None

    def canvasPressEvent(self, event: Any) -> None:
        self._start = event.originalPixelPoint() if event.button() == _LEFT else None

    def canvasMoveEvent(self, event: Any) -> None:
        if self._start is not None:
            self.sketch.show_geometry(self._box(event.originalPixelPoint()))

    def canvasReleaseEvent(self, event: Any) -> None:
        box, self._start = self._box(event.originalPixelPoint()), None
        self.sketch.show_geometry(None)
        keys = Qt.KeyboardModifier
        if event.button() == _RIGHT:
            self.accepted.emit()
        elif box is not None:
            self.prompted.emit(box, "new")
        elif event.button() == _LEFT:
            held = event.modifiers()
            effect = "subtract" if held & keys.ControlModifier else "add" if held & keys.ShiftModifier else "new"
            self.prompted.emit(QgsGeometry.fromPointXY(event.originalMapPoint()), effect)

    def wheelEvent(self, event: Any) -> None:
        event.setAccepted(self.has_pick)
        self._turned += event.angleDelta().y() * self.has_pick  # A touchpad sends parts of a notch.
        if abs(self._turned) >= _WHEEL_NOTCH:
            self.resized.emit(1 if self._turned > 0 else -1)
            self._turned = 0

    def _box(self, end: QPoint) -> QgsGeometry | None:
        start = self._start
        if start is None or min(abs(end.x() - start.x()), abs(end.y() - start.y())) < _LEAST_BOX:
            return None
        corners = ((start.x(), start.y()), (end.x(), start.y()), (end.x(), end.y()), (start.x(), end.y()))
        return QgsGeometry.fromPolygonXY([[self.on_map(*corner) for corner in corners]])
