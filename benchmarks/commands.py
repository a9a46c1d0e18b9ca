"""Whole `qgis_process` commands, beside release 0.2.0 and SAGA: the first run, a tiny job, and ordinary ones."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import harness
import released
from osgeo import gdal

Command = Sequence[str]


def _both(algorithm: str, image: Path) -> dict[str, Command]:
    """The command of the release, and today's."""
    outputs = {"OUTPUT": image.with_suffix(".gpkg")} if algorithm.startswith("girih:") else {}
    now = harness.qgis_command(algorithm, INPUT=image, **outputs)
    script = Path(released.checked_out(released.RELEASE), "girih", "scripts", "qgis_process")
    return {"before": [str(script), *now[1:]], "now": now}


def _least_seconds(commands: Mapping[str, Command], image: Path, turns: int) -> dict[str, float]:
    """Taken in turns, so that a busy moment hits all alike."""

    def seconds(command: Command) -> float:
        image.with_suffix(".gpkg").unlink(missing_ok=True)
        return harness.run_command(command).seconds

    runs = [{name: seconds(command) for name, command in commands.items()} for _ in range(turns)]
    return {name: min(run[name] for run in runs) for name in commands}


def _less_start(algorithm: str, image: Path, turns: int) -> list[float]:
    idle = {f"idle {name}": command for name, command in _both("native:rasterlayerproperties", image).items()}
    times = _least_seconds({**_both(f"girih:{algorithm}", image), **idle}, image, turns)
    start = min(times[name] for name in idle)
    return [start, times["before"] - start, times["now"] - start, (times["before"] - start) / (times["now"] - start)]


_HEADER = ["QGIS's start, s", "0.2.0 less that, s", "now less that, s", "times as fast"]


def start() -> None:
    with tempfile.TemporaryDirectory() as folder:
        image = harness.write_speed_image(Path(folder, "image.tif"), 128)
        os.environ["GIRIH_CACHE"] = str(Path(folder, "kernels"))
        first = _least_seconds(_both("girih:eslic", image), image, 1)
        rows = [["first run, whole", None, first["before"], first["now"], first["before"] / first["now"]]]
        harness.print_table(["`eslic`, 128 x 128", *_HEADER], [*rows, ["later runs", *_less_start("eslic", image, 7)]])
        del os.environ["GIRIH_CACHE"]


def ordinary() -> None:
    names = os.environ.get("ONLY", "eslic,meanshift,multiresolution,targetregions").split(",")
    with tempfile.TemporaryDirectory() as folder:
        image = harness.write_speed_image(Path(folder, "image.tif"), 2048)
        harness.print_table(["2048 x 2048", *_HEADER], ([name, *_less_start(name, image, 5)] for name in names))


def saga() -> None:
    with tempfile.TemporaryDirectory() as folder:
        image = harness.write_speed_image(Path(folder, "image.tif"), 4096)
        commands = {f"`eslic` {name}": command for name, command in _both("girih:eslic", image).items()}
        commands["`slic`"] = _both("girih:slic", image)["now"]
        times = _least_seconds(commands, image, 4)
        if shutil.which("saga_cmd"):
            bands = [str(image.with_suffix(f".{band}.tif")) for band in (1, 2, 3)]
            for band, name in enumerate(bands, 1):
                gdal.Translate(name, str(image), bandList=[band]).FlushCache()
            settings = ["-FEATURES", ";".join(bands), "-SIZE", "20", "-MAX_ITERATIONS", "10"]
            command = ["saga_cmd", "imagery_segmentation", "4", *settings, "-POLYGONS", f"{folder}/saga.shp"]
            times["SAGA's SLIC"] = harness.run_command(command).seconds
        harness.print_table(["to polygons, 4096 x 4096", "s"], times.items())


if __name__ == "__main__":
    harness.run_modes(start=start, ordinary=ordinary, saga=saga)
