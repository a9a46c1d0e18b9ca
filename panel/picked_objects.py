"""Adding an outline to a layer of objects, with no duplicate, and as QGIS's setting "avoid overlap" asks."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsCoordinateReferenceSystem, QgsFeatureRequest, QgsGeometry, QgsProject, QgsVectorLayer

from ..algorithms.framework.translation import tr
from ..core.base.errors import GirihError
from .canvas import changed_geometry
from .marks import Mark, Marks

#: Outlines whose intersection over union is above this are of one object.
_SAME = 0.8
#: Less than this share of an outline is a sliver.
_LEAST_REST = 0.1


def add_object(objects: Marks, outline: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> None:
    layer = objects.layer
    outline = changed_geometry(outline, crs, layer.crs())
    if outline.isEmpty():
        raise GirihError(tr("The object lies outside the area that the layer's CRS covers."))
    rest = outline
    for avoided in _avoided_layers(layer):
        for other in _near(outline, layer, avoided):
            rest = rest.difference(other)
    rest = max(rest.asGeometryCollection(), key=QgsGeometry.area, default=QgsGeometry())
    shares = (
        other.intersection(outline).area() / other.combine(outline).area() for other in _near(outline, layer, layer)
    )
    if any(share > _SAME for share in shares):
        raise GirihError(tr("This object is already in {layer}.").format(layer=layer.name()))
    if rest.area() < _LEAST_REST * outline.area():
        raise GirihError(tr("Other objects cover this one, and the project is set to avoid overlap."))
    objects.change([Mark(rest)])


def _avoided_layers(layer: QgsVectorLayer) -> list[QgsVectorLayer]:
    project, modes = QgsProject.instance(), QgsProject.AvoidIntersectionsMode
    if project.avoidIntersectionsMode() == modes.AvoidIntersectionsCurrentLayer:
        return [layer]
    is_listed = project.avoidIntersectionsMode() == modes.AvoidIntersectionsLayers
    return [one for one in project.avoidIntersectionsLayers() if one is not None] if is_listed else []


def _near(outline: QgsGeometry, layer: QgsVectorLayer, others: QgsVectorLayer) -> Iterator[QgsGeometry]:
    """In the CRS of `layer`. QGIS's own function would take all layers to share one."""
    request = QgsFeatureRequest(outline.boundingBox()).setNoAttributes()
    request.setDestinationCrs(layer.crs(), QgsProject.instance().transformContext())
    geometries = (feature.geometry().makeValid() for feature in others.getFeatures(request))
    return (geometry for geometry in geometries if geometry.intersects(outline))
