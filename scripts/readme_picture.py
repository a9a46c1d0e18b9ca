"""The picture that opens the README: scripts/python scripts/readme_picture.py"""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from qgis.core import QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QRect, Qt
from qgis.PyQt.QtGui import QColor, QFont, QImage, QPainter

from girih.algorithms.framework import Style
from girih.algorithms.framework.styles import apply_style
from girih.core import run
from girih.core.simulation import Scene, field_scene, urban_scene
from girih.scripts import headless

PICTURE = headless.ROOT / "docs" / "images" / "overview.jpg"
SIDE, GAP, CAPTION = 400, 8, 28


def panel(scene: Scene, algorithm: str, style: Style, **parameters: Any) -> QImage:
    with tempfile.TemporaryDirectory() as folder:
        image = headless.write_simulated(Path(folder, "bands.tif"), scene.bands, scene.pixel_size)
        backdrop = QgsRasterLayer(headless.write_simulated(Path(folder, "rgb.tif"), scene.rgb, scene.pixel_size))
        polygons = QgsVectorLayer(run(algorithm, INPUT=image, OUTPUT=Path(folder, "out.gpkg"), **parameters)["OUTPUT"])
        apply_style(backdrop, Style.RGB)
        apply_style(polygons, style)
        fine = headless.draw([polygons, backdrop], 3 * SIDE, dpi=3 * 96)
        del polygons, backdrop  # They write beside their files as they close.
    return fine.scaledToWidth(SIDE, Qt.TransformationMode.SmoothTransformation)


def main() -> None:
    headless.start_qgis()
    panels = {
        "E-SLIC superpixels": panel(urban_scene(340, 5), "eslic", Style.OUTLINES),
        "Multiresolution segments, scale 330": panel(field_scene(400, 2), "multiresolution", Style.OUTLINES, SCALE=330),
        "Shadows": panel(urban_scene(400, 3), "shadows", Style.MASK),
    }
    sheet = QImage(len(panels) * (SIDE + GAP) - GAP, SIDE + CAPTION, QImage.Format.Format_RGB32)
    sheet.fill(QColor("white"))
    painter = QPainter(sheet)
    font = QFont("DejaVu Sans")
    font.setPixelSize(15)
    painter.setFont(font)
    for place, (caption, image) in enumerate(panels.items()):
        left = place * (SIDE + GAP)
        painter.drawImage(left, 0, image)
        painter.drawText(QRect(left, SIDE, SIDE, CAPTION), Qt.AlignmentFlag.AlignCenter, caption)
    painter.end()
    sheet.save(str(PICTURE), quality=74)


if __name__ == "__main__":
    main()
