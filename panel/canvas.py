"""The map canvas: what it shows of a layer, and the picture that is laid over it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem, QgsRubberBand
from qgis.PyQt.QtCore import QPointF, QRectF
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPolygonF, QTransform

from ..core.preview import inks

#: Between points this near, in pixels of the canvas, any change of CRS is as good as linear.
_LATTICE_STEP = 80
_INKS = {
    inks.OUTLINE: "#ffffe600",
    inks.FAINT_OUTLINE: "#50ffffff",
    inks.CLASS_BORDER: "#d0ffffff",
    inks.FRAME: "#ff00e5ff",
    inks.UNSEEN: "#60000000",
}
_MASK = QColor("#ff2d95")
#: Of classes and masks, out of 255.
USUAL_OPACITY = 130


def _crs_change(source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem) -> QgsCoordinateTransform:
    return QgsCoordinateTransform(source, target, QgsProject.instance())


def _changed_point(change: QgsCoordinateTransform, point: QgsPointXY) -> tuple[float, float]:
    """NaN where the point has no place in the other CRS."""
    try:
        point = change.transform(point)
    except QgsCsException:
        return math.nan, math.nan
    return (point.x(), point.y()) if math.isfinite(point.x() + point.y()) else (math.nan, math.nan)


def changed_geometry(
    geometry: QgsGeometry, source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> QgsGeometry:
    """Empty where it has no place in the other CRS."""
    if source == target or geometry.isEmpty():
        return geometry
    geometry = QgsGeometry(geometry)
    try:
        geometry.transform(_crs_change(source, target))
    except QgsCsException:
        return QgsGeometry()
    return geometry if geometry.boundingBox().isFinite() else QgsGeometry()


def polygon_of(rings: Sequence[Sequence[Sequence[float]]]) -> QgsGeometry:
    return QgsGeometry.fromPolygonXY([[QgsPointXY(*point) for point in ring] for ring in rings])


def screen_of(canvas: QgsMapCanvas, crs: QgsCoordinateReferenceSystem) -> dict[str, Any]:
    """The canvas as `core.preview.screen.Screen` takes it."""
    settings = canvas.mapSettings()
    width, height = max(settings.outputSize().width(), 1), max(settings.outputSize().height(), 1)
    change, to_map = _crs_change(settings.destinationCrs(), crs), settings.mapToPixel().toMapCoordinatesF
    across, down = (1 if change.isShortCircuited() else math.ceil(side / _LATTICE_STEP) for side in (width, height))
    lattice = [
        [_changed_point(change, to_map(width * column / across, height * row / down)) for column in range(across + 1)]
        for row in range(down + 1)
    ]
    x, y = ([[point[axis] for point in row] for row in lattice] for axis in (0, 1))
    return {"width": width, "height": height, "x": x, "y": y}


def corners_of(canvas: QgsMapCanvas) -> list[QgsPointXY]:
    settings = canvas.mapSettings()
    box = _box(settings.outputSize().width(), settings.outputSize().height())
    return [settings.mapToPixel().toMapCoordinatesF(corner.x(), corner.y()) for corner in box]


def colour_table(classes: Sequence[QColor], opacity: int) -> list[int]:
    table = [0] * 256
    for ink, name in _INKS.items():
        table[ink] = QColor(name).rgba()
    for step, ink in enumerate(inks.DOUBTS):
        doubt = step / (len(inks.DOUBTS) - 1)
        table[ink] = QColor(round(120 + 135 * doubt), 0, 255, round(210 * doubt)).rgba()
    for ink, colour in ((inks.MASK, _MASK), *zip(inks.CLASSES, classes)):
        table[ink] = QColor(colour.red(), colour.green(), colour.blue(), opacity).rgba()
    return table


class Overlay(QgsMapCanvasItem):
    """A picture of the canvas as it was. It stays on its ground through pans, zooms and turns, until the next comes."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._picture: QImage | None = None
        self._corners: list[QgsPointXY] = []

    def show_picture(self, picture: QImage | None, corners: Sequence[QgsPointXY] = ()) -> None:
        self._picture, self._corners = picture, list(corners)
        self.updatePosition()

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, self._canvas.width(), self._canvas.height())

    def paint(self, painter: QPainter, option: Any = None, widget: Any = None) -> None:
        if self._picture is None:
            return
        to_canvas, move = self._canvas.mapSettings().mapToPixel(), QTransform()
        # Rounding keeps a picture that is in place from being resampled.
        now = [QPointF(round(point.x(), 2), round(point.y(), 2)) for point in map(to_canvas.transform, self._corners)]
        if QTransform.quadToQuad(QPolygonF(_box(self._picture.width(), self._picture.height())), QPolygonF(now), move):
            painter.save()
            painter.setTransform(move, True)
            painter.drawImage(0, 0, self._picture)
            painter.restore()


class Highlight:
    """Marks the one point or polygon that the user is dealing with. A point's ring leaves its pixel in view."""

    def __init__(self, canvas: QgsMapCanvas, filled: bool) -> None:
        self._canvas, self._band = canvas, QgsRubberBand(canvas, QgsWkbTypes.GeometryType.PolygonGeometry)
        self._band.setStrokeColor(QColor(_INKS[inks.FRAME]))
        self._band.setSecondaryStrokeColor(QColor("#b0000000"))
        self._band.setFillColor(QColor(0, 229, 255, 50 * filled))
        self._band.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
        self._band.setIconSize(26)
        self._band.setWidth(2)

    def show_geometry(self, geometry: QgsGeometry | None, crs: QgsCoordinateReferenceSystem | None = None) -> None:
        """With no CRS, it is in that of the canvas."""
        self._band.reset(QgsWkbTypes.GeometryType.PolygonGeometry)
        if geometry is not None:
            own = self._canvas.mapSettings().destinationCrs()
            self._band.setToGeometry(geometry if crs is None else changed_geometry(geometry, crs, own), own)

    def dispose(self) -> None:
        self._canvas.scene().removeItem(self._band)


def _box(width: float, height: float) -> list[QPointF]:
    return [QPointF(0, 0), QPointF(width, 0), QPointF(width, height), QPointF(0, height)]
