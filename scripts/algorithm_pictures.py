"""Draw each algorithm's example for its page: scripts/python scripts/algorithm_pictures.py [ID ...]

The left half shows the inputs of the page's last command, and the right half the first output that it names.
"""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import QgsMapLayer, QgsMarkerSymbol, QgsRasterLayer, QgsSingleSymbolRenderer, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QEventLoop, QSize, Qt, QUrl
from qgis.PyQt.QtGui import QColor, QImage, QPainter

from girih.algorithms.framework import Style
from girih.algorithms.framework.listing import listed_ids, listing_for
from girih.algorithms.framework.styles import apply_style
from girih.core import run
from girih.core.base.arrays import Array
from girih.scripts import headless
from girih.scripts.example_commands import commands_in
from girih.scripts.example_data import write_example_data

DOCS = headless.ROOT / "docs"
SIDE, GAP = 340, 8
#: What to show for an input that is no image of the scene.
_BACKDROPS = {"evaluatemask": "scene.tif", "squareoutlines": "scene.tif"}
#: By band count: two channels; surface, double-bounce and volume powers; and T3. The optical images have four bands.
_RADAR_COLOURS = {2: [0, 1, 0], 3: [1, 2, 0], 9: [5, 8, 0]}
_SHOWN_LAYERS = ("SAMPLES", "EXAMPLES", "PROMPTS", "MARKERS", "REFERENCE", "INPUT")


def picture(algorithm: str) -> QImage:
    for command in commands_in(DOCS / "algorithms" / f"{algorithm}.md"):
        run(command.algorithm, **command.parameters)
    given = command.parameters
    name = next(name for name in given if name.startswith("OUTPUT") and name != "OUTPUT_MODEL")
    output, style = given[name], listing_for(algorithm).style(name)
    image = _BACKDROPS.get(algorithm) or given.get("INPUT") or given["INPUTS"][0]
    if not image.endswith(".tif"):
        return _drawn([_image(output)])
    left = [*(_layer(given[one]) for one in _SHOWN_LAYERS if given.get(one, "").endswith(".gpkg")), _image(image)]
    if output.endswith(".html"):
        right = _report(output)
    elif style in (Style.RGB, Style.GREY) and output.endswith(".tif") and gdal.Open(output).RasterCount > 1:
        right = _drawn([_image(output)])
    else:
        result = QgsRasterLayer(output) if output.endswith(".tif") else QgsVectorLayer(output)
        apply_style(result, style)
        right = _drawn([result, _image(given.get("LATER", image))])
    return _side_by_side(_drawn(left), right)


def _layer(path: str) -> QgsMapLayer:
    layer = QgsVectorLayer(path)
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        layer.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple({"color": "#ffe600", "size": "1.6"})))
    else:
        apply_style(layer, Style.OUTLINES)
    return layer


def _image(path: str) -> QgsMapLayer:
    """Natural colour for an optical image, and the powers in dB for radar."""
    dataset = gdal.Open(path)
    bands = np.atleast_3d(dataset.ReadAsArray().T).transpose(1, 0, 2).astype(float)
    names = [dataset.GetRasterBand(number + 1).GetDescription() for number in range(dataset.RasterCount)]
    if len(names) == 1 or dataset.GetRasterBand(1).DataType == gdal.GDT_Byte:
        layer = QgsRasterLayer(path)
        is_map = dataset.GetRasterBand(1).GetColorTable()
        apply_style(layer, Style.RGB if len(names) > 1 else Style.MAP if is_map else Style.GREY)
        return layer
    if len(names) in _RADAR_COLOURS:
        shown = _stretched(np.log(bands[..., _RADAR_COLOURS[len(names)]] + 1e-3), (0, 1))
    else:
        shown = _stretched(bands[..., 2::-1], None) ** 0.6
    copy = headless.write_simulated(Path(f"{path}.rgb.tif"), np.uint8(255 * shown), dataset.GetGeoTransform()[1])
    layer = QgsRasterLayer(copy)
    layer.setContrastEnhancement(layer.renderer().redContrastEnhancement().ContrastEnhancementAlgorithm.NoEnhancement)
    return layer


def _stretched(bands: Array, axis: tuple[int, int] | None) -> Array:
    low, high = np.nanpercentile(np.where(bands == 0, np.nan, bands), [0.3, 99], axis=axis)
    return np.asarray(np.nan_to_num((bands - low) / (high - low)).clip(0, 1))


def _drawn(layers: list[QgsMapLayer]) -> QImage:
    fine = headless.draw(layers, 3 * SIDE, dpi=3 * 80)
    return fine.scaledToWidth(SIDE, Qt.TransformationMode.SmoothTransformation)


def _report(path: str) -> QImage:
    from qgis.PyQt.QtWebKitWidgets import QWebPage

    page, loading = QWebPage(), QEventLoop()
    page.setViewportSize(QSize(760, 760))
    page.mainFrame().setScrollBarPolicy(Qt.Orientation.Vertical, Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    page.loadFinished.connect(loading.quit)
    page.mainFrame().load(QUrl.fromLocalFile(os.path.abspath(path)))
    loading.exec()
    image = QImage(page.viewportSize(), QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    painter = QPainter(image)
    page.mainFrame().render(painter)
    painter.end()
    return image.scaledToWidth(SIDE, Qt.TransformationMode.SmoothTransformation)


def _side_by_side(left: QImage, right: QImage) -> QImage:
    sheet = QImage(2 * SIDE + GAP, SIDE, QImage.Format.Format_RGB32)
    sheet.fill(QColor("white"))
    painter = QPainter(sheet)
    painter.drawImage(0, 0, left)
    painter.drawImage(SIDE + GAP, 0, right)
    painter.end()
    return sheet


def main() -> None:
    headless.start_qgis()
    with tempfile.TemporaryDirectory() as scratch:
        write_example_data(Path(scratch, "data"))
        for algorithm in sys.argv[1:] or listed_ids():
            os.chdir(shutil.copytree(Path(scratch, "data"), Path(scratch, algorithm)))
            picture(algorithm).save(str(DOCS / "images" / "algorithms" / f"{algorithm}.jpg"), quality=68)


if __name__ == "__main__":
    main()
