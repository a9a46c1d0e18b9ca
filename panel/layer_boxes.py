"""Drop-down lists of the project's layers."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsMapLayerProxyModel, QgsProject, QgsRasterLayer
from qgis.gui import QgsCheckableComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QModelIndex, Qt, pyqtSignal

from .links import Links

#: Maps from the web have no pixels of their own.
_WEB_PROVIDERS = ["wms", "arcgismapserver"]
RASTERS, POINTS, POLYGONS = (
    getattr(QgsMapLayerProxyModel.Filter, f"{kind}Layer") for kind in ("Raster", "Point", "Polygon")
)


class LayerBox(QgsMapLayerComboBox):
    """It signals every change of its layer. QGIS 3.22's box moves on in silence when its layer is removed."""

    def __init__(self, name: str, kinds: QgsMapLayerProxyModel.Filter) -> None:
        super().__init__(objectName=name)
        self.setFilters(kinds)
        self.setExcludedProviders(_WEB_PROVIDERS)
        self._signalled = self.currentLayer()
        self.layerChanged.connect(self._remember)
        #: Whether the project is in the midst of removing a layer, and perhaps all of them.
        self.is_losing_layer = False
        self.model().rowsAboutToBeRemoved.connect(self._begin_removal)
        self.model().rowsRemoved.connect(self._end_removal)

    def _begin_removal(self) -> None:
        self.is_losing_layer = True

    def _end_removal(self) -> None:
        self._signal_change()
        self.is_losing_layer = False

    def _remember(self) -> None:
        self._signalled = self.currentLayer()

    def _signal_change(self) -> None:
        if self.currentLayer() is not self._signalled:
            self.layerChanged.emit(self.currentLayer())


class OptionalLayerBox(LayerBox):
    """When its layer is removed it shows none, or the user's marks would go to the next in the list."""

    def __init__(self, name: str, kinds: QgsMapLayerProxyModel.Filter, none: str) -> None:
        super().__init__(name, kinds)
        self.setAllowEmptyLayer(True, none)
        self.setLayer(None)
        self.model().rowsAboutToBeRemoved.connect(self._let_go)

    def setLayer(self, layer: QgsMapLayer | None) -> None:
        if layer is None:
            self.setCurrentIndex(0)  # QGIS 3.22 would leave the box blank.
            self._signal_change()
        else:
            super().setLayer(layer)

    def _let_go(self, _: QModelIndex, first: int, last: int) -> None:
        if first <= self.currentIndex() <= last:
            self.setLayer(None)


class RasterChecklist(QgsCheckableComboBox):
    """Any number of the project's rasters, other than the image."""

    changed = pyqtSignal()

    def __init__(self, name: str, none: str) -> None:
        super().__init__(objectName=name)
        self.setDefaultText(none)
        self._image_id = ""
        self._ticked: list[str] = []
        project = QgsProject.instance()
        self.links = Links((project.layersAdded, self._fill), (project.layersRemoved, self._fill))
        self.model().dataChanged.connect(self._note_ticks)

    @property
    def layers(self) -> list[QgsRasterLayer]:
        return [layer for layer in map(QgsProject.instance().mapLayer, self._ticked) if layer is not None]

    def set_image(self, image: QgsMapLayer | None) -> None:
        self._image_id, self._ticked = "" if image is None else image.id(), []
        self._fill()

    def _fill(self) -> None:
        self.clear()
        self.model().dataChanged.disconnect(self._note_ticks)
        for layer in sorted(QgsProject.instance().mapLayers().values(), key=QgsMapLayer.name):
            if is_image(layer) and layer.id() != self._image_id:
                state = Qt.CheckState.Checked if layer.id() in self._ticked else Qt.CheckState.Unchecked
                self.addItemWithCheckState(layer.name(), state, layer.id())
        self.model().dataChanged.connect(self._note_ticks)
        self._note_ticks()

    def _note_ticks(self) -> None:
        if (ticked := self.checkedItemsData()) != self._ticked:
            self._ticked = ticked
            self.changed.emit()


def is_image(layer: QgsMapLayer | None) -> bool:
    return isinstance(layer, QgsRasterLayer) and layer.providerType() not in _WEB_PROVIDERS
