"""The steps of scripts/demo before and after the run: "simulate IMAGE" and "preview IMAGE SEGMENTS PICTURE"."""

from __future__ import annotations

import sys
from pathlib import Path

from qgis.core import QgsRasterLayer, QgsVectorLayer

from girih.algorithms.framework import Style
from girih.algorithms.framework.styles import apply_style
from girih.core.simulation import urban_scene
from girih.scripts import headless


def simulate(image: str) -> None:
    scene = urban_scene((600, 800), seed=0)
    headless.write_simulated(Path(image), scene.rgb, scene.pixel_size)


def preview(image: str, segments: str, picture: str) -> None:
    headless.start_qgis()
    raster, polygons = QgsRasterLayer(image), QgsVectorLayer(segments)
    apply_style(raster, Style.RGB)
    apply_style(polygons, Style.OUTLINES)
    side = min(max(2 * raster.width(), 2 * raster.height(), 800), 4000)
    if not headless.draw([polygons, raster], side, dpi=150).save(picture):
        sys.exit(f"{picture} could not be written.")


if __name__ == "__main__":
    if sys.argv[1] == "simulate":
        simulate(*sys.argv[2:])
    else:
        preview(*sys.argv[2:])
