"""Photograph the QGIS desktop for the docs: scripts/python scripts/screenshots.py [FOLDER]

With a folder, every algorithm's dialog is saved there as well.
"""

from __future__ import annotations

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QDockWidget, QSplitter, QToolBar

from girih.core.simulation import Cover, urban_scene
from girih.scripts import headless


def main(folder: Path) -> None:
    """Runs inside the desktop."""
    from qgis.utils import iface

    window = iface.mainWindow()
    scene = urban_scene((330, 330), seed=0)
    iface.addRasterLayer(headless.write_simulated(folder / "town.tif", scene.rgb, scene.pixel_size), "town")
    for algorithm in QgsApplication.processingRegistry().providerById("girih").algorithms():
        dialog = _open(algorithm.id(), window)
        dialog.grab().save(str(folder / f"{algorithm.name()}.png"))
        dialog.close()

    dialog, finished = _open("girih:eslic", window), []
    form = dialog.grab()
    dialog.algorithmFinished.connect(lambda *_: finished.append(True))
    dialog.runAlgorithm()
    headless.wait_until(lambda: finished)
    dialog.close()

    _tidy(window)
    iface.mapCanvas().zoomToFullExtent()
    _settle(3)
    window.grab().save(str(folder / "desktop.png"))
    form.save(str(folder / "dialog.png"))
    _label_a_town(window, folder)
    _find_roofs(window, folder)


def _label_a_town(window: Any, folder: Path) -> None:
    """A map from a dozen clicks a class, in the panel."""
    from qgis.utils import plugins
    from scipy import ndimage

    from girih.scripts import panel_user as user

    plugins["processing"].toolbox.hide()
    scene, generator = urban_scene((340, 400), seed=0), np.random.default_rng(0)
    layer = user.open_panel(headless.write_simulated(folder / "clicked.tif", scene.rgb, scene.pixel_size), 1)
    layer.setName("town")
    layer.renderer().setOpacity(1)
    window.resize(1200, 800)
    covers = {
        "roof": [Cover.BUILDING],
        "road": [Cover.ROAD, Cover.PAVING],
        "tree": [Cover.TREE],
        "grass": [Cover.GRASS],
    }
    for name, kinds in covers.items():
        user.add_class(name)
        for pixel in generator.permutation(np.argwhere(ndimage.binary_erosion(np.isin(scene.cover, kinds), None, 2)))[
            :12
        ]:
            user.settle()
            user.click(user.on_canvas(layer, *pixel))
    user.canvas.refresh()
    user.settle()
    window.grab().save(str(folder / "panel.png"))


def _find_roofs(window: Any, folder: Path) -> None:
    """Proposals from four picked roofs."""
    from qgis.PyQt.QtCore import Qt
    from scipy import ndimage

    from girih.scripts import panel_user as user

    scene = urban_scene((300, 340), seed=1)
    layer = user.open_panel(headless.write_simulated(folder / "picked.tif", scene.rgb, scene.pixel_size), 2)
    layer.setName("town")
    layer.renderer().setOpacity(1)
    roofs = ndimage.label(scene.cover == Cover.BUILDING)[0]
    user.widget("girih_squared").setChecked(True)
    for roof in np.argsort(-np.bincount(roofs.ravel()))[1:9:2]:
        pixels = np.argwhere(roofs == roof)
        user.settle()
        user.drag(user.on_canvas(layer, *pixels.min(axis=0)), user.on_canvas(layer, *pixels.max(axis=0)))
        user.press(Qt.Key.Key_Return)
    user.settle()
    user.widget("girih_find").click()
    user.canvas.refresh()
    user.settle()
    window.grab().save(str(folder / "panel-pick.png"))


def _open(algorithm: str, window: Any) -> Any:
    dialog = headless.dialog_class()(QgsApplication.processingRegistry().createAlgorithmById(algorithm), parent=window)
    dialog.resize(940, 820)
    dialog.show()
    dialog.findChild(QSplitter).setSizes([540, 400])
    _settle(0.3)
    return dialog


def _tidy(window: Any) -> None:
    """Leave the layers, the map and Girih's part of the toolbox."""
    from qgis.utils import iface, plugins

    toolbox = plugins["processing"].toolbox
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock is toolbox or dock.objectName() == "Layers")
    for toolbar in window.findChildren(QToolBar):
        if toolbar.parent() is window:
            toolbar.hide()
    iface.messageBar().clearWidgets()
    toolbox.searchBox.setText("girih")
    toolbox.setMinimumWidth(330)
    window.showNormal()
    window.resize(1200, 700)


def _settle(seconds: float) -> None:
    end = time.monotonic() + seconds
    headless.wait_until(lambda: time.monotonic() > end)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        pictures = Path(sys.argv[1] if len(sys.argv) > 1 else scratch).resolve()
        pictures.mkdir(parents=True, exist_ok=True)
        headless.run_in_desktop(Path(__file__).resolve(), pictures)
        images = headless.ROOT / "docs" / "images"
        for name in ("desktop", "panel", "panel-pick"):
            Image.open(pictures / f"{name}.png").convert("RGB").save(images / f"{name}.jpg", quality=58, optimize=True)
        Image.open(pictures / "dialog.png").convert("RGB").quantize(64).save(images / "dialog.png", optimize=True)
