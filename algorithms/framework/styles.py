"""How outputs look when they are loaded into a project."""

from __future__ import annotations

from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsContrastEnhancement,
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsMapLayer,
    QgsMultiBandColorRenderer,
    QgsPalettedRasterRenderer,
    QgsPalLayerSettings,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRaster,
    QgsRasterLayer,
    QgsRasterMinMaxOrigin,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleBandGrayRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ...core.base.class_colours import free_colour
from ...core.base.classes import class_order
from .listing import Style
from .sample_style import style_samples
from .translation import tr

_OUTLINE = "#ffe600"
_MASK = "#ff2d95"
_MASK_OPACITY = 0.5
#: The worst rank of each class, and its colour.
_RANKS = ((3, "#ff1e1e"), (10, "#ff8c00"), (30, "#ffe600"), (2**31, "#4fc3f7"))
#: More classes than this would swamp the legend.
_MOST_CLASSES = 255
_SAMPLE_PIXELS = 250_000


class _Styler(QgsProcessingLayerPostProcessorInterface):
    #: QGIS owns each styler, but forgets its Python half unless that is held too.
    waiting: set[_Styler] = set()  # noqa: RUF012

    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style = style
        self.waiting.add(self)

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, _: QgsProcessingFeedback) -> None:
        apply_style(layer, self._style)
        self.waiting.discard(self)


def style_on_loading(context: QgsProcessingContext, destination: str, style: Style) -> None:
    context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_Styler(style))


def apply_style(layer: QgsMapLayer, style: Style) -> None:
    if isinstance(layer, QgsVectorLayer):
        {Style.RANK: _ranks, Style.MASK: _veil, Style.MAP: _map, Style.SAMPLES: style_samples}.get(style, _outlines)(
            layer
        )
    else:
        {Style.MASK: _mask, Style.CLASSES: _classes, Style.MAP: _named_classes, Style.RGB: _rgb}.get(style, _grey)(
            layer
        )
    layer.triggerRepaint()


def _outline(colour: str, millimetres: float) -> QgsFillSymbol:
    return QgsFillSymbol.createSimple({"style": "no", "outline_color": colour, "outline_width": str(millimetres)})


def _outlines(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_outline(_OUTLINE, 0.2)))


def _veil(layer: QgsVectorLayer) -> None:
    symbol = QgsFillSymbol.createSimple({"color": _MASK, "outline_color": _MASK, "outline_width": "0.2"})
    symbol.setOpacity(_MASK_OPACITY)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def _map(layer: QgsVectorLayer) -> None:
    """One fill for each value of the field `class`, in its `colour`, and a form that offers those values."""
    if not {"class", "colour"} <= set(layer.fields().names()):
        _outlines(layer)
        return
    field, found = layer.fields().lookupField("class"), []
    values = [value for value in layer.uniqueValues(field) if isinstance(value, (int, float, str))]
    for value in sorted(values, key=class_order):
        request = QgsFeatureRequest().setFilterExpression(QgsExpression.createFieldEqualityExpression("class", value))
        found += [(value, str(feature["colour"])) for feature in layer.getFeatures(request.setLimit(1))]
    layer.setEditorWidgetSetup(field, QgsEditorWidgetSetup("UniqueValues", {"Editable": True}))
    # An outline in the fill's own colour hides the hairlines between neighbours.
    fills = [{"color": colour, "outline_color": colour, "outline_width": "0"} for _, colour in found]
    categories = [
        QgsRendererCategory(value, QgsFillSymbol.createSimple(fill), str(value))
        for (value, _), fill in zip(found, fills)
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("class", categories))


def _ranks(layer: QgsVectorLayer) -> None:
    ranges, first = [], 1
    for last, colour in _RANKS:
        label = f"> {first - 1}" if last == _RANKS[-1][0] else f"{first} - {last}"
        ranges.append(QgsRendererRange(first, last, _outline(colour, 0.6), label))
        first = last + 1
    layer.setRenderer(QgsGraduatedSymbolRenderer("rank", ranges))

    text = QgsTextFormat()
    text.buffer().setEnabled(True)
    labels = QgsPalLayerSettings()
    labels.fieldName = "rank"
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _mask(layer: QgsRasterLayer) -> None:
    found = QgsPalettedRasterRenderer.Class(1, QColor(_MASK), tr("Detected"))
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, [found]))
    layer.renderer().setOpacity(_MASK_OPACITY)


def _named_classes(layer: QgsRasterLayer) -> None:
    """QGIS would list every gap in the palette, and reads names only from a sidecar that may be lost."""
    from osgeo import gdal

    dataset = gdal.Open(layer.source())
    items = dataset.GetRasterBand(1).GetMetadata() if dataset else {}
    provider = layer.dataProvider()
    names = ((entry, items.get(f"CLASS_{entry.value:.0f}")) for entry in provider.colorTable(1))
    if classes := [QgsPalettedRasterRenderer.Class(entry.value, entry.color, name) for entry, name in names if name]:
        layer.setRenderer(QgsPalettedRasterRenderer(provider, 1, classes))
    else:
        _classes(layer)


def _classes(layer: QgsRasterLayer) -> None:
    provider = layer.dataProvider()
    is_byte = provider.dataType(1) == Qgis.DataType.Byte
    # A sample could miss a rare class, which would then not be drawn. Among many ids that does no harm.
    statistics = provider.bandStatistics(1, sampleSize=_SAMPLE_PIXELS)
    if is_byte or statistics.maximumValue <= _MOST_CLASSES:
        classes = QgsPalettedRasterRenderer.classDataFromRaster(provider, 1)
        classes = [
            QgsPalettedRasterRenderer.Class(one.value, distinct_colour(int(one.value)), one.label) for one in classes
        ]
        layer.setRenderer(QgsPalettedRasterRenderer(provider, 1, classes))
        return
    highest = statistics.maximumValue
    stops = [1 + (highest - 1) * step / _MOST_CLASSES for step in range(_MOST_CLASSES + 1)]
    ramp = QgsColorRampShader(1, highest)
    ramp.setColorRampItemList(
        [QgsColorRampShader.ColorRampItem(at, distinct_colour(step)) for step, at in enumerate(stops)]
    )
    shader = QgsRasterShader(1, highest)
    shader.setRasterShaderFunction(ramp)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(provider, 1, shader))


def distinct_colour(index: int) -> QColor:
    """Steps of the golden angle keep near indices far apart in hue."""
    return QColor.fromHsvF(index * 0.381966 % 1, 0.5 + 0.15 * (index % 3), 0.95 - 0.2 * (index % 2))


def suggested_colour(name: str, taken: list[QColor]) -> QColor:
    """The colour that a map gives a class of this name, or else one unlike those that are taken."""
    return QColor(*free_colour(name, [(colour.red(), colour.green(), colour.blue()) for colour in taken]))


def _rgb(layer: QgsRasterLayer) -> None:
    if layer.bandCount() < 3:
        _grey(layer)
        return
    provider = layer.dataProvider()
    roles = [provider.colorInterpretation(band) for band in range(1, layer.bandCount() + 1)]
    wanted = [getattr(QgsRaster.ColorInterpretation, f"{colour}Band") for colour in ("Red", "Green", "Blue")]
    bands = [roles.index(role) + 1 for role in wanted] if all(role in roles for role in wanted) else [1, 2, 3]
    layer.setRenderer(QgsMultiBandColorRenderer(provider, *bands))
    if provider.dataType(1) != Qgis.DataType.Byte:
        _stretch(layer)


def _grey(layer: QgsRasterLayer) -> None:
    layer.setRenderer(QgsSingleBandGrayRenderer(layer.dataProvider(), 1))
    _stretch(layer)
    stretch = layer.renderer().contrastEnhancement()
    if stretch is None or not stretch.minimumValue() < stretch.maximumValue():  # Sparse, such as thin edges.
        _stretch(layer, QgsRasterMinMaxOrigin.Limits.MinMax)


def _stretch(layer: QgsRasterLayer, limits: int = QgsRasterMinMaxOrigin.Limits.CumulativeCut) -> None:
    linear = QgsContrastEnhancement.ContrastEnhancementAlgorithm.StretchToMinimumMaximum
    layer.setContrastEnhancement(linear, limits, layer.extent(), _SAMPLE_PIXELS)
