"""Pick: click an object, grow or shrink it along the tree of merges, and add it to the layer being edited."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVectorLayerUtils,
    QgsWkbTypes,
)
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton

from ..algorithms.framework.translation import tr
from .canvas import changed_point, crs_change
from .page import Page, note
from .tools import PickTool

_POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry


class PickPage(Page):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface)
        #: In the image's CRS: the click, and the outline that it gave.
        self._point: tuple[float, float] | None = None
        self._outline: QgsGeometry | None = None
        #: How many steps larger than the whole object; below 0 is smaller.
        self._steps = 0
        self._band = QgsRubberBand(self.canvas, _POLYGON)
        self._band.setStrokeColor(QColor("#ff00e5ff"))
        self._band.setFillColor(QColor("#4000e5ff"))
        self._band.setWidth(2)

        switch = QPushButton(tr("Pick objects on the map"), objectName="girih_pick")
        smaller = QPushButton(tr("Smaller"), objectName="girih_smaller")
        larger = QPushButton(tr("Larger"), objectName="girih_larger")
        accept = QPushButton(tr("Add to the layer being edited"), objectName="girih_accept")
        self._buttons = (smaller, larger, accept)
        sizes = QHBoxLayout()
        sizes.addWidget(smaller)
        sizes.addWidget(larger)
        self.column.addWidget(switch)
        self.column.addWidget(
            note(
                tr(
                    "Click an object. The wheel, or + and -, make it larger or smaller. Enter or a right click adds it "
                    "to the polygon layer that you are editing, and Esc lets it go."
                )
            )
        )
        self.column.addLayout(sizes)
        self.column.addWidget(accept)
        self.column.addStretch()

        self._tool = PickTool(self.canvas, switch)
        self._tool.picked.connect(self._pick)
        self._tool.resized.connect(self._resize)
        self._tool.accepted.connect(self._accept)
        self._tool.dropped.connect(self._drop)
        smaller.clicked.connect(lambda: self._resize(-1))
        larger.clicked.connect(lambda: self._resize(1))
        accept.clicked.connect(self._accept)
        self._drop()

    def request(self) -> dict[str, Any]:
        return {"task": "objects"}

    def take(self, request: dict[str, Any], reply: dict[str, Any]) -> str:
        if request["task"] == "objects" or self._point is None:
            return "" if self._point else tr("Click an object.")
        if not reply["rings"]:
            self._drop()
            return tr("There is no object there. Click on the image, inside the frame if there is one.")
        self._steps = reply["steps"]
        self._show(QgsGeometry.fromPolygonXY([[QgsPointXY(*point) for point in ring] for ring in reply["rings"]]))
        cut = tr("It reaches the edge of what was worked on, so it may be cut off.") if reply["cut_off"] else ""
        return tr("The object has {pixels} pixels.").format(pixels=reply["pixels"]) + " " + cut

    def set_image(self, image: QgsRasterLayer | None) -> None:
        super().set_image(image)
        self._drop()

    def set_active(self, active: bool) -> None:
        self._tool.switch(active)
        self._drop()

    def view_moved(self) -> None:
        self._show(self._outline)  # The map's CRS may have changed.

    def shut_down(self) -> None:
        self._tool.dispose()
        self.canvas.scene().removeItem(self._band)

    def _pick(self, point: QgsPointXY) -> None:
        if self.image is not None:
            self._drop()
            self._point = changed_point(crs_change(self.canvas.mapSettings().destinationCrs(), self.image.crs()), point)
            self._resize(0)

    def _resize(self, steps: int) -> None:
        if self._point is not None:
            self._steps += steps
            self.asked.emit({"task": "pick", "slot": "outline", "point": self._point, "steps": self._steps})

    def _drop(self) -> None:
        self._point, self._steps = None, 0
        self._show(None)

    def _show(self, outline: QgsGeometry | None) -> None:
        self._outline, self._tool.has_pick = outline, outline is not None
        self._band.reset(_POLYGON)
        if outline is not None and self.image is not None:
            self._band.setToGeometry(outline, self.image.crs())
        for button in self._buttons:
            button.setEnabled(outline is not None)

    def _accept(self) -> None:
        if self._outline is None or self.image is None:
            return
        if (layer := self._edited_layer()) is None:
            self.said.emit(tr("Select a polygon layer in the Layers panel and turn on its editing, then add again."))
            return
        outline = QgsGeometry(self._outline)
        try:
            outline.transform(crs_change(self.image.crs(), layer.crs()))
        except QgsCsException:
            self.said.emit(tr("The object lies outside the area that the layer's CRS covers."))
            return
        feature = QgsVectorLayerUtils.createFeature(layer, outline, {}, layer.createExpressionContext())
        layer.beginEditCommand(tr("Add a picked object"))
        if not layer.addFeatures(QgsVectorLayerUtils.makeFeatureCompatible(feature, layer)):
            layer.destroyEditCommand()
            self.said.emit(tr("The layer {layer} takes no new features.").format(layer=layer.name()))
            return
        layer.endEditCommand()
        layer.triggerRepaint()
        self._drop()
        self.said.emit(tr("Added to {layer}.").format(layer=layer.name()))

    def _edited_layer(self) -> QgsVectorLayer | None:
        """The active one, or else the only polygon layer that is being edited."""
        edited = [
            layer
            for layer in QgsProject.instance().mapLayers().values()
            if isinstance(layer, QgsVectorLayer) and layer.isEditable() and layer.geometryType() == _POLYGON
        ]
        active = self.iface.activeLayer()
        return active if active in edited else edited[0] if len(edited) == 1 else None
