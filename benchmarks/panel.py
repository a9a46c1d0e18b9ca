"""How soon the panel answers on a warm view of 1024 x 1024, in the QGIS desktop, and how long it stalls QGIS."""

from __future__ import annotations

import json
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

SIDE = 1024


def timed(user: Any, actions: Iterable[Callable[[], None]], answered: Any = None) -> list[float]:
    """The median and the longest time from an action until its answer is painted, and the longest stall."""
    from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer

    waits, gaps, answered = [], [0.0], answered or user.dock()._worker.answered
    for action in actions:
        user.settle()
        loop, start, last = QEventLoop(), time.perf_counter(), [time.perf_counter()]

        def tick(last: list[float] = last) -> None:
            gaps.append(time.perf_counter() - last[0])
            last[0] = time.perf_counter()

        clock = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer, timeout=tick)
        link = answered.connect(loop.quit)
        clock.start()
        action()
        loop.exec()
        user.canvas.viewport().repaint()
        tick()
        waits.append(time.perf_counter() - start)
        clock.stop()
        answered.disconnect(link)
    return [float(np.median(waits)), max(waits), max(gaps)]


def main(folder: Path) -> None:
    """Runs inside the desktop."""
    from qgis.core import QgsRectangle
    from qgis.PyQt.QtCore import Qt
    from qgis.utils import iface

    from girih.scripts import panel_user as user

    iface.mainWindow().resize(1800, 1300)
    user.canvas.setFixedSize(SIDE + 2, SIDE + 2)
    layer = user.open_panel(folder / "image.tif")
    layer.renderer().setOpacity(1)
    left, top, side = layer.extent().xMinimum(), layer.extent().yMaximum(), 0.5 * (SIDE - 1)
    user.canvas.setExtent(QgsRectangle(left + 256, top - 256 - side, left + 256 + side, top - 256))
    user.canvas.refresh()
    points = [user.on_canvas(layer, *pixel) for pixel in np.random.default_rng(0).integers(520, 1520, (30, 2))]
    clicks = [partial(user.click, point) for point in points]

    user.widget("girih_preview").setChecked(True)
    slides = (partial(user.widget("LAMBDA").setValue, step / 10) for step in range(6, 16))
    rows = {"a change of E-SLIC's lambda": timed(user, slides)}
    user.widget("girih_pages").setCurrentIndex(1)
    for name, some in (("one", clicks[:5]), ("two", clicks[5:10]), ("three", clicks[10:15])):
        user.add_class(name)
        timed(user, some)
    rows["a clicked sample"] = timed(user, clicks[15:])

    user.widget("girih_pages").setCurrentIndex(2)
    rows["a click, with the tree"] = timed(user, clicks[:10])
    for click in clicks[:5]:
        click()
        user.press(Qt.Key.Key_Return)
        user.settle()
    user.widget("girih_find").click()
    timed(user, [partial(user.press, "n")])  # It makes the file of rejected objects.
    rows["accepting or rejecting a proposal"] = timed(user, (partial(user.press, key) for key in "yn" * 5))
    user.widget("girih_find").click()
    user.settle()
    user.widget("girih_pick_method").setCurrentIndex(1)
    user.wait(lambda: "studying" in user.status())
    user.wait(lambda: "studying" not in user.status())
    rows["a click, with Segment Anything"] = timed(user, clicks[:10])

    user.widget("girih_review_layer").setLayer(user.project.mapLayersByName("image samples")[0])
    user.widget("girih_review_start").click()
    rows["a key in a review"] = timed(user, [partial(user.press, "1")] * 15, user.canvas.mapCanvasRefreshed)
    (folder / "times.json").write_text(json.dumps(rows))


if __name__ == "__main__":
    import harness

    from girih.scripts.headless import run_in_desktop

    with tempfile.TemporaryDirectory() as scratch:
        harness.write_speed_image(Path(scratch, "image.tif"))
        run_in_desktop(Path(__file__).resolve(), Path(scratch))
        times = json.loads(Path(scratch, "times.json").read_text())
    header = ["answer to", "median, s", "longest, s", "longest stall, s"]
    harness.print_table(header, ([name, *row] for name, row in times.items()))
