"""The file that holds an image's samples unless the user chooses a layer, and the classes' colours in its style."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCategorizedSymbolRenderer,
    QgsMarkerSymbol,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsRendererCategory,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ..algorithms.framework.translation import tr
from ..core.base.errors import GirihError
from .samples import class_name

FIELD = "class"
_SUFFIX = "_samples.gpkg"


def own_layer(image: QgsRasterLayer, create: bool) -> QgsVectorLayer | None:
    """The image's own layer of samples, which is added to the project if need be."""
    places = _places(image)
    path = next((place for place in places if place.is_file()), None)
    if path is None and create:
        path = next((place for place in places if _create(place, image)), None)
        if path is None:
            raise GirihError(tr("No file for the samples could be made; choose a point layer of your own."))
    if path is None:
        return None
    project = QgsProject.instance()
    for layer in project.mapLayers().values():
        if isinstance(layer, QgsVectorLayer) and _file_of(layer) == path:
            return layer
    options = QgsVectorLayer.LayerOptions(project.transformContext())
    options.skipCrsValidation = True
    layer = QgsVectorLayer(str(path), tr("{image} samples").format(image=image.name()), "ogr", options)
    if not layer.isValid():
        raise GirihError(tr("{file} cannot be opened; move it away, or choose a point layer.").format(file=path))
    if not image.crs().isValid():
        layer.setCrs(image.crs())
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer)
    return layer


def is_own(layer: QgsVectorLayer) -> bool:
    return _file_of(layer).name.endswith(_SUFFIX)


def read_colours(layer: QgsVectorLayer, field: str) -> dict[str, QColor]:
    renderer = layer.renderer()
    if not isinstance(renderer, QgsCategorizedSymbolRenderer) or renderer.classAttribute().strip('"') != field:
        return {}
    return {name: one.symbol().color() for one in renderer.categories() if (name := class_name(one.value()))}


def write_colours(layer: QgsVectorLayer, field: str, colours: Mapping[str, QColor]) -> None:
    """The panel's own files keep them in a style file too, which outlasts a project that is not saved."""
    categories = [QgsRendererCategory(name, _marker(colour), name) for name, colour in colours.items()]
    layer.setRenderer(QgsCategorizedSymbolRenderer(field, categories))
    layer.triggerRepaint()
    if is_own(layer):
        layer.saveNamedStyle(str(_file_of(layer).with_suffix(".qml")), categories=layer.StyleCategory.Symbology)


def recolour_map(layer: QgsVectorLayer, colours: Mapping[str, QColor]) -> None:
    renderer = layer.renderer()
    if isinstance(renderer, QgsCategorizedSymbolRenderer):
        for index, category in enumerate(renderer.categories()):
            symbol = category.symbol().clone()
            symbol.setColor(colours.get(class_name(category.value()), symbol.color()))
            renderer.updateCategorySymbol(index, symbol)
        layer.emitStyleChanged()
        layer.triggerRepaint()


def _marker(colour: QColor) -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple({"color": colour.name(), "outline_color": "white", "size": "2.6"})


def _file_of(layer: QgsVectorLayer | QgsRasterLayer) -> Path:
    return Path(os.path.abspath(layer.source().partition("|")[0]))


def _places(image: QgsRasterLayer) -> list[Path]:
    """Beside the image, or else in the profile. An image in QGIS's temporary folder goes when QGIS closes."""
    file, digest = _file_of(image), hashlib.sha256(image.source().encode(errors="replace")).hexdigest()[:12]
    in_profile = Path(os.path.abspath(QgsApplication.qgisSettingsDirPath()), "girih", "samples", digest + _SUFFIX)
    is_lasting = os.path.isfile(file) and Path(os.path.abspath(QgsProcessingUtils.tempFolder())) not in file.parents
    return [file.with_name(file.stem + _SUFFIX), in_profile] if is_lasting else [in_profile]


def _create(path: Path, image: QgsRasterLayer) -> bool:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    fields = QgsVectorLayer(f"None?field={FIELD}:string(0)", "", "memory").fields()
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.layerOptions = "GPKG", "samples", ["SPATIAL_INDEX=NO"]
    writer = QgsVectorFileWriter.create(
        str(path), fields, QgsWkbTypes.Type.Point, image.crs(), QgsProject.instance().transformContext(), options
    )
    return bool(writer.hasError() == QgsVectorFileWriter.WriterError.NoError)
