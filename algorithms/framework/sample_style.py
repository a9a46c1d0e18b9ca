"""Sample points, ready to be labelled."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsEditorWidgetSetup,
    QgsMarkerSymbol,
    QgsRendererCategory,
    QgsVectorLayer,
)

from .translation import tr

#: What stands for NULL in a list of values.
_NULL = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"


def style_samples(layer: QgsVectorLayer) -> None:
    """Rings that leave the pixel in view and show what is done, and a form with a list of the classes."""
    states = ((0, "#ffe600", tr("To label")), (1, "#00c8ff", tr("Labelled")))
    categories = [QgsRendererCategory(value, _ring(colour), label) for value, colour, label in states]
    layer.setRenderer(QgsCategorizedSymbolRenderer("if(coalesce(\"ref_class\", '') || '' = '', 0, 1)", categories))
    layer.setDisplayExpression('"id"')
    mapped, true = (layer.fields().lookupField(name) for name in ("map_class", "ref_class"))
    if min(mapped, true) < 0:
        return
    choices = [{str(value): value} for value in sorted(layer.uniqueValues(mapped))]
    layer.setEditorWidgetSetup(true, QgsEditorWidgetSetup("ValueMap", {"map": [{"": _NULL}, *choices]}))
    # Whoever sees the map's answer tends to agree with it.
    layer.setEditorWidgetSetup(mapped, QgsEditorWidgetSetup("Hidden", {}))
    table = layer.attributeTableConfig()
    table.update(layer.fields())
    table.setColumnHidden(mapped, True)
    layer.setAttributeTableConfig(table)


def _ring(colour: str) -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple(
        {"color": "0,0,0,0", "outline_color": colour, "outline_width": "0.6", "size": "4"}
    )
