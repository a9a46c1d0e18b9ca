"""How soon the panel answers on a warm view of 1024 x 1024, in the QGIS desktop, and how long it stalls QGIS."""

from __future__ import annotations

import json
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import numpy as np

SIDE = 1024


def main(folder: Path) -> None:
    """Runs inside the desktop."""
    from qgis.core import QgsRectangle
    from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer
    from qgis.utils import iface

    from girih.scripts import panel_user as user

    def timed(actions: Iterable[Callable[[], None]]) -> list[float]:
        """(the median and the longest time from an action until its answer is painted, the longest stall)."""
        waits, gaps = [], [0.0]
        for action in actions:
            user.settle()
            loop, start, last = QEventLoop(), time.perf_counter(), [time.perf_counter()]

            def tick(last: list[float] = last) -> None:
                gaps.append(time.perf_counter() - last[0])
                last[0] = time.perf_counter()

            clock = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer, timeout=tick)
            link = user.dock()._worker.answered.connect(loop.quit)
            clock.start()
            action()
            loop.exec()
            user.canvas.viewport().repaint()
            tick()
            waits.append(time.perf_counter() - start)
            clock.stop()
            user.dock()._worker.answered.disconnect(link)
        return [float(np.median(waits)), max(waits), max(gaps)]

    iface.mainWindow().resize(1800, 1300)
    user.canvas.setFixedSize(SIDE + 2, SIDE + 2)
    layer = user.open_panel(folder / "image.tif")
    layer.renderer().setOpacity(1)
    left, top, side = layer.extent().xMinimum(), layer.extent().yMaximum(), 0.5 * (SIDE - 1)
    user.canvas.setExtent(QgsRectangle(left + 256, top - 256 - side, left + 256 + side, top - 256))
    user.canvas.refresh()
    points = [user.on_canvas(layer, *pixel) for pixel in np.random.default_rng(0).integers(520, 1520, (30, 2))]

    user.widget("girih_preview").setChecked(True)
    rows = {"lambda changes": timed(partial(user.widget("LAMBDA").setValue, step / 10) for step in range(6, 16))}
    user.widget("girih_pages").setCurrentIndex(1)
    for name, some in (("one", points[:5]), ("two", points[5:10]), ("three", points[10:15])):
        user.add_class(name)
        for point in some:
            user.settle()
            user.click(point)
    rows["a sample is clicked"] = timed(partial(user.click, point) for point in points[15:])
    user.widget("girih_pages").setCurrentIndex(2)
    rows["an object is picked"] = timed(partial(user.click, point) for point in points[:15])
    (folder / "times.json").write_text(json.dumps(rows))


if __name__ == "__main__":
    import harness

    from girih.scripts.headless import run_in_desktop

    with tempfile.TemporaryDirectory() as scratch:
        harness.write_speed_image(Path(scratch, "image.tif"))
        run_in_desktop(Path(__file__).resolve(), Path(scratch))
        times = json.loads(Path(scratch, "times.json").read_text())
    header = ["redraw after", "median, s", "longest, s", "longest stall, s"]
    harness.print_table(header, ([name, *row] for name, row in times.items()))
