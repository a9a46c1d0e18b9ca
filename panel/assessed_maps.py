"""The map that accuracy points were drawn from, and how it is kept out of sight while they are labelled."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsFeatureRequest, QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes

from .canvas import changed_geometry
from .layer_boxes import is_image
from .marks import CLASS_FIELD, class_name
from .review import MAPPED_FIELD, has_field

_PROBES = 40
_RENDERERS_OF_CLASSES = ("paletted", "categorizedSymbol")


class HiddenLayers:
    """Layers that are unticked in the Layers panel for a while."""

    def __init__(self) -> None:
        self._ids: list[str] = []

    def __bool__(self) -> bool:
        return bool(self._ids)

    def hide(self, layers: Iterable[QgsMapLayer | None]) -> None:
        for layer in layers:
            node = None if layer is None else QgsProject.instance().layerTreeRoot().findLayer(layer)
            if node is not None and node.itemVisibilityChecked():
                node.setItemVisibilityChecked(False)
                self._ids.append(node.layerId())

    def show(self) -> None:
        while self._ids:
            if (node := QgsProject.instance().layerTreeRoot().findLayer(self._ids.pop())) is not None:
                node.setItemVisibilityChecked(True)


def map_of(points: QgsVectorLayer) -> QgsMapLayer | None:
    """The raster whose values go with the points' mapped classes, or else the top layer of classified polygons."""
    layers = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    rasters = (layer for layer in layers if is_image(layer) and layer.bandCount() == 1 and _agrees(layer, points))
    return next(rasters, None) or next(filter(_are_classified_polygons, layers), None)


def layers_that_tell(image: QgsMapLayer | None) -> list[QgsMapLayer]:
    """All that may show a map's classes. Whoever sees the map's answer tends to agree with it."""
    others = [layer for layer in QgsProject.instance().mapLayers().values() if layer is not image]
    renderers = ((layer, layer.renderer()) for layer in others if isinstance(layer, (QgsRasterLayer, QgsVectorLayer)))
    found = [layer for layer, renderer in renderers if renderer and renderer.type() in _RENDERERS_OF_CLASSES]
    return [*found, *filter(_are_classified_polygons, others)]


def _are_classified_polygons(layer: QgsMapLayer | None) -> bool:
    if not isinstance(layer, QgsVectorLayer):
        return False
    return layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry and has_field(layer, CLASS_FIELD)


def _agrees(raster: QgsRasterLayer, points: QgsVectorLayer) -> bool:
    pairs = set()
    for feature in points.getFeatures(QgsFeatureRequest().setLimit(_PROBES)):
        place = changed_geometry(feature.geometry(), points.crs(), raster.crs())
        if not place.isEmpty():
            value, is_data = raster.dataProvider().sample(place.centroid().asPoint(), 1)
            if not is_data:
                return False
            pairs.add((value, class_name(feature[MAPPED_FIELD])))
    return bool(pairs) and all(len(set(side)) == len(pairs) for side in zip(*pairs))
