"""Describing and evaluating segments: against QGIS's zonal statistics, and as scenes grow."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import datasets
import harness
import numpy as np
from osgeo import ogr

from girih import core

#: Our field prefixes, and the numbers and field suffixes of the same statistics in QGIS.
_STATISTICS = {"mean": (2, "mean"), "std": (4, "stdev"), "min": (5, "min"), "max": (6, "max")}
#: The smallest shows what starting costs. QGIS is spared the largest.
_SIDES = (256, 4096, 8192)


def _segment(image: Path, folder: Path) -> tuple[Path, Path]:
    labels, polygons = folder / "labels.tif", folder / "zones0.gpkg"
    core.run("slic", INPUT=image, OUTPUT_LABELS=labels, OUTPUT=polygons)
    return labels, polygons


def _zonal_statistics(image: Path, polygons: Path) -> tuple[Path, list[harness.CommandRun]]:
    """QGIS takes one band at a time, so each of the three runs adds to the layer of the one before."""
    runs, statistics = [], ",".join(str(number) for number, _ in _STATISTICS.values())
    for band in (1, 2, 3):
        zones, polygons = polygons, polygons.with_name(f"zones{band}.gpkg")
        settings = {"RASTER_BAND": band, "COLUMN_PREFIX": f"b{band}", "STATISTICS": statistics, "OUTPUT": polygons}
        command = harness.qgis_command("native:zonalstatisticsfb", INPUT=zones, INPUT_RASTER=image, **settings)
        runs.append(harness.run_command(command))
    return polygons, runs


def _columns(path: Path) -> dict[str, Any]:
    dataset = ogr.Open(str(path))
    rows = sorted((feature.items() for feature in dataset.GetLayer(0)), key=lambda row: row["id"])
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def accuracy() -> None:
    image = datasets.folder("oam-buildings") / "images" / "kampala_large.tif"
    with TemporaryDirectory() as name:
        labels, polygons = _segment(image, Path(name))
        core.run("describesegments", INPUT=image, LABELS=labels, OUTPUT=Path(name, "described.gpkg"))
        ours, theirs = _columns(Path(name, "described.gpkg")), _columns(_zonal_statistics(image, polygons)[0])
    rows = [
        [prefix, f"{max(np.abs(ours[f'{prefix}_{n}'] - theirs[f'b{n}{suffix}']).max() for n in (1, 2, 3)):.0e}"]
        for prefix, (_, suffix) in _STATISTICS.items()
    ]
    harness.print_table(["statistic", "largest difference"], rows, f"Against QGIS, on {len(ours['id'])} segments")


def _timed_commands(side: int, folder: Path) -> Iterator[list[Any]]:
    image = harness.write_speed_image(folder / "image.tif", side)
    labels, polygons = _segment(image, folder)
    reference, report = folder / "reference.tif", folder / "report.html"
    core.run("slic", INPUT=image, SIZE=60, OUTPUT_LABELS=reference)
    for algorithm, settings in {
        "describesegments": {"INPUT": image, "OUTPUT": folder / "described.gpkg"},
        "evaluatesegments": {"INPUT": image, "REFERENCE_LABELS": reference, "OUTPUT_REPORT": report},
    }.items():
        command = harness.qgis_command(f"girih:{algorithm}", LABELS=labels, **settings)
        if side == _SIDES[0]:
            harness.run_command(command)  # It may have to compile.
        run = harness.run_command(command)
        yield [f"`{algorithm}`", side, run.seconds, run.cpu_seconds, round(run.peak_mb)]
    if side == _SIDES[-1]:
        return
    runs = _zonal_statistics(image, polygons)[1]
    totals = sum(run.seconds for run in runs), sum(run.cpu_seconds for run in runs)
    yield ["QGIS zonal statistics, 3 bands", side, *totals, round(max(run.peak_mb for run in runs))]


def speed() -> None:
    rows: list[list[Any]] = []
    for side in _SIDES:
        with TemporaryDirectory() as folder:
            rows += _timed_commands(side, Path(folder))
    harness.print_table(["command", "side", "seconds", "CPU seconds", "peak MB"], rows, "Whole commands")


if __name__ == "__main__":
    harness.run_modes(accuracy=accuracy, speed=speed)
