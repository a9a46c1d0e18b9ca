"""Works the panel with real mouse and key events, inside the QGIS desktop: for tests, benchmarks and pictures."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsPointXY, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QImage, QMouseEvent, QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QApplication, QDockWidget, QWidget
from qgis.utils import iface

from girih.core.base.arrays import Array

LEFT, RIGHT, PLAIN = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton, Qt.KeyboardModifier.NoModifier
SHIFT, CONTROL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
canvas, project = iface.mapCanvas(), QgsProject.instance()


def dock() -> Any:
    return iface.mainWindow().findChild(QDockWidget, "girih_panel")


def widget(name: str) -> Any:
    return dock().findChild(QWidget, name)


def status() -> str:
    return widget("girih_status").text()


def wait(condition: Callable[[], object], seconds: float = 240) -> None:
    end = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > end:
            raise TimeoutError(status())
        QTest.qWait(20)


def settle() -> None:
    """Until the panel has drawn its answer to all that was done."""
    QTest.qWait(60)
    delays, bar = dock().findChildren(QTimer, "girih_delay"), widget("girih_busy")
    wait(lambda: not any(map(QTimer.isActive, delays)) and bar.maximum() == 1 and not canvas.isDrawing())
    QTest.qWait(30)


def open_panel(path: Path | str, page: int = 0) -> QgsRasterLayer:
    """A new project with one image, which is not drawn, so that only the panel's picture shows."""
    for edited in iface.editableLayers():
        edited.rollBack()  # Or QGIS would ask about it.
    iface.newProject(False)
    layer = QgsRasterLayer(str(path), Path(path).stem)
    project.addMapLayer(layer)
    layer.renderer().setOpacity(0)
    iface.setActiveLayer(layer)
    iface.mainWindow().findChild(QAction, "girih_show_panel").trigger()
    widget("girih_pages").setCurrentIndex(page)
    QTest.qWait(50)
    canvas.setDestinationCrs(layer.crs())
    canvas.setRotation(0)
    canvas.zoomToFullExtent()
    return layer


def drawn() -> Array:
    """The canvas as (rows, columns, 3)."""
    image = canvas.viewport().grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    data = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
    return data.reshape(image.height(), image.width(), 4)[..., 2::-1].astype(int)


def outlines() -> Array:
    return (drawn() == (255, 230, 0)).all(axis=2)


def on_canvas(layer: QgsRasterLayer, row: float, column: float) -> QPoint:
    """Where the centre of a pixel of the image is shown."""
    box, size = layer.extent(), layer.rasterUnitsPerPixelX()
    point = QgsPointXY(box.xMinimum() + (column + 0.5) * size, box.yMaximum() - (row + 0.5) * size)
    point = QgsCoordinateTransform(layer.crs(), canvas.mapSettings().destinationCrs(), project).transform(point)
    shown = canvas.mapSettings().mapToPixel().transform(point)
    return QPoint(int(shown.x()), int(shown.y()))


def under(layer: QgsRasterLayer, points: Array) -> Array:
    """The image's (row, column) under each (y, x) of the canvas, by QGIS's own sums."""
    box, size, settings = layer.extent(), layer.rasterUnitsPerPixelX(), canvas.mapSettings()
    change = QgsCoordinateTransform(settings.destinationCrs(), layer.crs(), project)
    places = [change.transform(settings.mapToPixel().toMapCoordinatesF(x + 0.5, y + 0.5)) for y, x in points.tolist()]
    return np.floor([((box.yMaximum() - at.y()) / size, (at.x() - box.xMinimum()) / size) for at in places]).astype(int)


def click(point: QPoint, button: Any = LEFT, held: Any = PLAIN) -> None:
    QTest.mouseClick(canvas.viewport(), button, held, point)


def press(key: Any, held: Any = PLAIN) -> None:
    """A character, or one of Qt's keys."""
    QTest.keyClick(canvas, key, held)


def drag(start: QPoint, end: QPoint) -> None:
    QTest.mousePress(canvas.viewport(), LEFT, PLAIN, start)
    move = QMouseEvent(QEvent.Type.MouseMove, QPointF(end), Qt.MouseButton.NoButton, LEFT, PLAIN)
    QApplication.sendEvent(canvas.viewport(), move)
    QTest.mouseRelease(canvas.viewport(), LEFT, PLAIN, end)


def turn_wheel(point: QPoint, notches: int) -> None:
    at, phase = QPointF(point), Qt.ScrollPhase.NoScrollPhase
    event = QWheelEvent(at, at, QPoint(), QPoint(0, 120 * notches), Qt.MouseButton.NoButton, PLAIN, phase, False)
    QApplication.sendEvent(canvas.viewport(), event)


def add_class(name: str) -> None:
    widget("girih_class_name").setText(name)
    QTest.keyClick(widget("girih_class_name"), Qt.Key.Key_Return)


def children() -> list[int]:
    """The ids of the panel's processes that this QGIS has started."""
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            parent = int((entry / "stat").read_text().rpartition(")")[2].split()[1])
            if parent == os.getpid() and b"preview.server" in (entry / "cmdline").read_bytes():
                found.append(int(entry.name))
        except OSError:
            continue
    return found
