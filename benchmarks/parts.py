"""Reading a .vrt layer that many tiles wrote, through OGR and in the QGIS desktop. Counting files needs Linux."""

from __future__ import annotations

import contextlib
import ctypes
import json
import os
import re
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from osgeo import ogr

_TILE = 64
#: Tiles along a side.
_SIDES = (12, 32)
_LAYERS = {"one file": "one.gpkg", "parts": "merged.vrt", "parts, if they were not merged": "unmerged.vrt"}
_IN_OPEN = 0x20


def _measure(folder: Path, steps: Mapping[str, Callable[[], Any]]) -> dict[str, str]:
    """The time of each step, and the number of GeoPackages that it opened."""
    library = ctypes.CDLL(None)
    events, found = library.inotify_init1(os.O_NONBLOCK), {}
    for watched in (folder, *folder.glob("*.parts")):
        library.inotify_add_watch(events, os.fsencode(watched), _IN_OPEN)
    for name, step in steps.items():
        start = time.perf_counter()
        step()
        seconds, opened = time.perf_counter() - start, set()
        with contextlib.suppress(BlockingIOError):
            while True:
                opened.update(re.findall(rb"[\w-]+\.gpkg\0", os.read(events, 1 << 20)))
        found[name] = f"{1000 * seconds:.1f} ms, {len(opened)}"
    os.close(events)
    return found


def _window(extent: tuple[float, ...], share: float) -> tuple[float, float, float, float]:
    """West, south, east and north of 20 m on the diagonal."""
    west, east, south, north = extent
    x, y = west + share * (east - west), south + share * (north - south)
    return x, y, x + 20, y + 20


def _through_ogr(file: Path) -> dict[str, str]:
    held: list[Any] = []

    def open_layer() -> None:
        dataset = ogr.Open(str(file))
        held.extend([dataset.GetLayer(0), dataset, dataset.GetLayer(0).GetLayerDefn()])

    def read(share: float) -> list[int]:
        held[0].SetSpatialFilterRect(*_window(held[0].GetExtent(), share))
        return [feature.GetFID() for feature in held[0]]

    steps = {
        "open": open_layer,
        "count": lambda: held[0].GetFeatureCount(),
        "first window": lambda: read(0.4),
        "pan": lambda: held.append(read(0.3)[0]),
        "feature by id": lambda: held[0].GetFeature(held[-1]),
    }
    return _measure(file.parent, steps)


def _through_qgis(file: Path) -> dict[str, str]:
    from qgis.core import QgsProject, QgsRectangle, QgsVectorLayer
    from qgis.gui import QgsMapToolIdentify
    from qgis.PyQt.QtCore import QEventLoop
    from qgis.utils import iface

    canvas, project, held = iface.mapCanvas(), QgsProject.instance(), []
    canvas.setPreviewJobsEnabled(False)

    def open_layer() -> None:
        canvas.freeze(True)
        held.append(project.addMapLayer(QgsVectorLayer(str(file), "segments", "ogr")))
        QEventLoop().processEvents()

    def draw(share: float) -> None:
        box, loop = held[0].extent(), QEventLoop()
        canvas.setExtent(
            QgsRectangle(*_window((box.xMinimum(), box.xMaximum(), box.yMinimum(), box.yMaximum()), share))
        )
        link = canvas.mapCanvasRefreshed.connect(loop.quit)
        canvas.freeze(False)
        canvas.refresh()
        loop.exec()
        canvas.mapCanvasRefreshed.disconnect(link)

    def identify() -> None:
        tool = QgsMapToolIdentify(canvas)
        found = tool.identify(canvas.width() // 2, canvas.height() // 2, held[:1], tool.IdentifyMode.TopDownAll)
        held.append(found[0].mFeature.id())

    steps = {
        "open": open_layer,
        "count": lambda: held[0].featureCount(),
        "first window": lambda: draw(0.4),
        "pan": lambda: draw(0.3),
        "identify": identify,
        "feature by id": lambda: held[0].getFeature(held[-1]),
    }
    found = _measure(file.parent, steps)
    project.removeAllMapLayers()
    return found


def main(folder: Path) -> None:
    """Runs inside the desktop."""
    from qgis.core import QgsVectorLayer

    QgsVectorLayer(str(folder / "first.gpkg"), "", "ogr").crs()  # The first layer also loads the drivers and PROJ.
    found = {name: _through_qgis(folder / file) for name, file in _LAYERS.items()}
    (folder / "found.json").write_text(json.dumps(found))


def _scenes() -> Iterator[tuple[Path, str]]:
    import harness

    from girih import core
    from girih.core.io.vector import shards

    most = shards.MOST_FILES
    for side in _SIDES:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            image = harness.write_speed_image(folder / "image.tif", side * _TILE)
            core.run("slic", INPUT=harness.write_speed_image(folder / "first.tif", _TILE), OUTPUT=folder / "first.gpkg")
            for file in _LAYERS.values():
                shards.MOST_FILES = 1 << 30 if file == "unmerged.vrt" else most
                count = core.run("slic", INPUT=image, SIZE=8, TILE_SIZE=_TILE, OUTPUT=folder / file)["SEGMENT_COUNT"]
            yield folder, f"{count} segments in {len(list(folder.glob('unmerged*.parts/*')))} parts"


def report() -> None:
    import harness

    from girih.scripts.headless import run_in_desktop

    for folder, title in _scenes():
        through_ogr = {name: _through_ogr(folder / file) for name, file in _LAYERS.items()}
        run_in_desktop(Path(__file__).resolve(), folder)
        for reader, found in (("OGR", through_ogr), ("QGIS", json.loads((folder / "found.json").read_text()))):
            header = ["time, and files opened", *found["one file"]]
            harness.print_table(header, ([name, *row.values()] for name, row in found.items()), f"{reader}: {title}")


if __name__ == "__main__":
    report()
