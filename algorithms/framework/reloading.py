"""After a rerun to the same file, the project's layers of that file show the new result."""

from __future__ import annotations

import contextlib
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsDataProvider,
    QgsMapLayer,
    QgsMessageLog,
    QgsPalettedRasterRenderer,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsRasterMinMaxOrigin,
    QgsVectorLayer,
)

from ...core.io.files.scratch import same_file
from .listing import Style
from .styles import apply_style
from .translation import tr

#: On a layer that shows a result which had to take another name: the name that was asked for.
_ASKED = "girih/asked"
_SAMPLE_PIXELS = 250_000


@dataclass(frozen=True)
class Written:
    """An output's name as it was asked for, and as it came to be. They differ if a file was locked."""

    asked: str
    name: str
    style: Style


def show_new_result(project: QgsProject, written: Written) -> None:
    """For the main thread. The layers keep their names, filters, joins and places in the tree."""
    asked, _, asked_table = written.asked.partition("|layername=")
    path, _, table = written.name.partition("|layername=")
    asked = os.path.expanduser(asked)
    layers = [layer for layer in project.mapLayers().values() if _shows(layer, asked, table or asked_table)]
    for layer in [layer for layer in layers if layer.isEditable()]:
        layers.remove(layer)
        message = tr("{layer} is being edited, so it still shows the earlier result.").format(layer=layer.name())
        QgsMessageLog.logMessage(message, "Girih", Qgis.MessageLevel.Warning)
    is_aside = not same_file(asked, os.path.expanduser(path))
    if not is_aside:
        _let_go(layers, Path(f"{asked}.aux.xml"))
    for layer in layers:
        _reopen(layer, path if is_aside else asked)
        if is_aside:
            layer.setCustomProperty(_ASKED, asked)
        else:
            layer.removeCustomProperty(_ASKED)
        if layer.isValid():
            _fit_style(layer, written.style)
        layer.triggerRepaint()


def _source(layer: QgsMapLayer) -> dict[str, Any]:
    return dict(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()))


def _shows(layer: QgsMapLayer, path: str, table: str) -> bool:
    if layer.providerType() not in ("gdal", "ogr", "delimitedtext", "spatialite"):
        return False
    source = _source(layer)
    if table and (isinstance(layer, QgsRasterLayer) or (source.get("layerName") or table).lower() != table.lower()):
        return False
    return any(name and same_file(name, path) for name in (source.get("path"), layer.customProperty(_ASKED)))


def _let_go(layers: list[QgsMapLayer], sidecar: Path) -> None:
    """As GDAL closes the old raster it saves that one's statistics, over the new one's class names."""
    rasters = [layer for layer in layers if isinstance(layer, QgsRasterLayer)]
    content = sidecar.read_bytes() if rasters and sidecar.is_file() else None
    for layer in layers:
        if layer.dataProvider() is not None:
            layer.dataProvider().reloadData()
    with contextlib.suppress(OSError):
        if content is not None:
            sidecar.write_bytes(content)
        elif rasters:
            sidecar.unlink()


def _reopen(layer: QgsMapLayer, path: str) -> None:
    """A reload alone would keep the old size, extent and fields."""
    source, subset = _source(layer), layer.subsetString()
    name = layer.source()
    if not same_file(source.get("path") or "", path):
        source["path"] = path
        if not path.lower().endswith(".gpkg"):  # There the layer is called after its file.
            source.pop("layerName", None)
        name = QgsProviderRegistry.instance().encodeUri(layer.providerType(), source)
    layer.setDataSource(name, layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions())
    if isinstance(layer, QgsVectorLayer) and layer.isValid():
        layer.removeSelection()
        if subset != layer.subsetString():
            layer.setSubsetString(subset)
        layer.updateExtents(True)


def _fit_style(layer: QgsMapLayer, style: Style) -> None:
    """The user's style stays, but for what lists or spans the old values and would hide new ones."""
    renderer = layer.renderer()
    if isinstance(layer, QgsVectorLayer):
        if style is Style.MAP and isinstance(renderer, QgsCategorizedSymbolRenderer):
            _list_classes_again(layer)
    elif style in (Style.CLASSES, Style.MAP) and renderer.type() in ("paletted", "singlebandpseudocolor"):
        colours = {one.label: one.color for one in renderer.classes()} if renderer.type() == "paletted" else {}
        opacity = renderer.opacity()
        apply_style(layer, style)
        if layer.renderer().type() == "paletted":
            entry, classes = QgsPalettedRasterRenderer.Class, layer.renderer().classes()
            classes = [entry(one.value, colours.get(one.label, one.color), one.label) for one in classes]
            layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))
        layer.renderer().setOpacity(opacity)
    elif renderer.type() in ("singlebandgray", "multibandcolor"):
        is_grey, limits = renderer.type() == "singlebandgray", renderer.minMaxOrigin().limits()
        stretch = renderer.contrastEnhancement() if is_grey else renderer.redContrastEnhancement()
        kinds = QgsRasterMinMaxOrigin.Limits
        if stretch is not None and limits in (kinds.MinMax, kinds.StdDev, kinds.CumulativeCut):
            layer.setContrastEnhancement(stretch.contrastEnhancementAlgorithm(), limits, layer.extent(), _SAMPLE_PIXELS)


def _list_classes_again(layer: QgsVectorLayer) -> None:
    earlier = layer.renderer().clone()
    apply_style(layer, Style.MAP)
    renderer = layer.renderer()
    if not isinstance(renderer, QgsCategorizedSymbolRenderer) or renderer.classAttribute() != earlier.classAttribute():
        layer.setRenderer(earlier)
        return
    for category in earlier.categories():
        if (place := renderer.categoryIndexForValue(category.value())) >= 0:
            renderer.updateCategorySymbol(place, category.symbol().clone())
