"""How marks are drawn. The classes' colours are kept in the style of their layer."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsPalettedRasterRenderer,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from .files import file_of
from .marks import class_name


def read_colours(layer: QgsVectorLayer, field: str) -> dict[str, QColor]:
    renderer = layer.renderer()
    if not isinstance(renderer, QgsCategorizedSymbolRenderer) or renderer.classAttribute().strip('"') != field:
        return {}
    return {name: one.symbol().color() for one in renderer.categories() if (name := class_name(one.value()))}


def write_colours(layer: QgsVectorLayer, field: str, colours: Mapping[str, QColor]) -> None:
    symbol = _marker if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry else _outline
    categories = [QgsRendererCategory(name, symbol(colour), name) for name, colour in colours.items()]
    layer.setRenderer(QgsCategorizedSymbolRenderer(field, categories))
    layer.triggerRepaint()


def save_style(layer: QgsVectorLayer) -> None:
    """In a file beside the layer's, which outlasts a project that is not saved."""
    layer.saveNamedStyle(str(file_of(layer).with_suffix(".qml")), categories=layer.StyleCategory.Symbology)


def draw_outlines(layer: QgsVectorLayer, colour: str) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_outline(QColor(colour))))


def recolour_map(layer: QgsMapLayer, colours: Mapping[str, QColor]) -> None:
    renderer = layer.renderer()
    if isinstance(renderer, QgsCategorizedSymbolRenderer):
        for index, category in enumerate(renderer.categories()):
            symbol = category.symbol().clone()
            symbol.setColor(colours.get(class_name(category.value()), symbol.color()))
            symbol.symbolLayer(0).setStrokeColor(symbol.color())
            renderer.updateCategorySymbol(index, symbol)
    elif isinstance(renderer, QgsPalettedRasterRenderer):
        entry = QgsPalettedRasterRenderer.Class
        classes = [entry(one.value, colours.get(one.label, one.color), one.label) for one in renderer.classes()]
        layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), renderer.band(), classes))
    layer.emitStyleChanged()
    layer.triggerRepaint()


def _marker(colour: QColor) -> QgsSymbol:
    return QgsMarkerSymbol.createSimple({"color": colour.name(), "outline_color": "white", "size": "2.6"})


def _outline(colour: QColor) -> QgsSymbol:
    return QgsFillSymbol.createSimple({"style": "no", "outline_color": colour.name(), "outline_width": "0.5"})
