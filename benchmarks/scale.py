"""Whole scenes: memory, time a pixel, threads, sparse files, seams and Cancel.

Algorithms can be chosen with the environment variable ONLY, as in ONLY=slic,eslic. For a quick trial of `memory`
and `threads`, SHRINK=10 divides the sides of their scenes by 10.
"""

from __future__ import annotations

import json
import logging
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np
from finding import write_marks
from osgeo import gdal
from scale_inputs import values_for

from girih import core
from girih.core.base.arrays import Array
from girih.core.host.process.launch import run_in_child
from girih.core.methods.metrics.overlap import Overlap
from girih.core.runtime.feedback import Cancelled, LoggingFeedback
from girih.core.specs import algorithm_ids, spec_for

_SEAM_TILE, _ONE_TILE = 512, 4096
#: Where tiles are judged, if an algorithm has one of these outputs: the first that it has.
_SEAM_OUTPUTS = ("OUTPUT_LABELS", "OUTPUT_MASK", "OUTPUT_CLASSES", "OUTPUT_RASTER")
_CHILD = (
    "import json, sys; from girih.core.runtime import feedback; from girih.core.host.process import launch;"
    "launch.run_in_child(sys.argv[1], json.loads(sys.argv[2]), feedback.LoggingFeedback())"
)


def chosen() -> list[str]:
    """Of the algorithms that read a raster."""
    every = [name for name in algorithm_ids() if name != "squareoutlines"]
    names = os.environ["ONLY"].split(",") if os.environ.get("ONLY") else every
    if unknown := [name for name in names if name not in every]:
        raise SystemExit(f"ONLY names {', '.join(unknown)}; choose from {', '.join(every)}.")
    return names


def _shrunk(side: int) -> int:
    return max(side // int(os.environ.get("SHRINK") or 1), 300)


def job_run(algorithm: str, image: Path, **options: Any) -> harness.CommandRun:
    """The job in its child interpreter, as QGIS starts it."""
    values = {**values_for(algorithm, image, image.parent), **options}
    return harness.run_command([sys.executable, "-c", _CHILD, algorithm, json.dumps(values)])


def memory() -> None:
    sides = [_shrunk(side) for side in (300, 3000, 10000)]  # The first compiles.
    with tempfile.TemporaryDirectory() as folder:
        images = [harness.write_speed_image(Path(folder, f"{at}.tif"), side) for at, side in enumerate(sides)]

        def row(algorithm: str) -> list[Any]:
            _, small, large = (job_run(algorithm, image) for image in images)
            ratio = large.seconds / small.seconds * (sides[1] / sides[2]) ** 2
            return [algorithm, small.seconds, large.seconds, ratio, large.peak_mb]

        times = [f"{side} x {side}, s" for side in sides[1:]]
        harness.print_table(["algorithm", *times, "ratio of time a pixel", "peak MB of 2048"], map(row, chosen()))


def threads() -> None:
    sides = _shrunk(2100), _shrunk(6144)
    with tempfile.TemporaryDirectory() as folder:
        small, image = (harness.write_speed_image(Path(folder, f"{at}.tif"), side) for at, side in enumerate(sides))
        for name in chosen():
            job_run(name, small)  # Compiles.
        times = ([name, *(job_run(name, image, THREADS=count).seconds for count in (1, 2))] for name in chosen())
        header = [f"{sides[1]} x {sides[1]}", "1 thread, s", "2 threads, s", "ratio"]
        harness.print_table(header, ([*row, row[1] / row[2]] for row in times))


def sparse() -> None:
    def row(folder: str, nodata: int | None) -> list[Any]:
        image, options = Path(folder, f"{nodata}.tif"), ["TILED=YES", "SPARSE_OK=YES", "COMPRESS=DEFLATE"]
        raster = gdal.GetDriverByName("GTiff").Create(str(image), 60000, 60000, 3, gdal.GDT_Byte, options)
        for band, plane in enumerate(harness.speed_image(1024).clip(1).transpose(2, 0, 1), 1):
            if nodata is not None:
                raster.GetRasterBand(band).SetNoDataValue(nodata)
            raster.GetRasterBand(band).WriteArray(plane, 33000, 21000)
        del raster
        command = harness.qgis_command("girih:eslic", **values_for("eslic", image, image.parent))
        return [nodata is not None, min(harness.run_command(command).seconds for _ in range(2))]

    with tempfile.TemporaryDirectory() as folder:
        header = ["60000 x 60000 with a patch of 1024: no data declared", "whole command, s"]
        harness.print_table(header, (row(folder, nodata) for nodata in (0, None)))


def seams() -> None:
    """In tiles of 512 pixels against one tile: on `oam-buildings`, unless `_real_inputs` says otherwise."""
    sample = next(datasets.oam_buildings())
    segmenters, maps, rasters = [], [], []
    for name in chosen():
        outputs = [output.name for output in spec_for(name).outputs]
        if (output := next((one for one in _SEAM_OUTPUTS if one in outputs), None)) is None:
            continue
        tiled, whole = _tiled_and_whole(name, output, sample)
        if output == "OUTPUT_RASTER":
            difference = np.sqrt(np.nanmean((tiled - whole) ** 2, axis=(0, 1))) / np.nanstd(whole, axis=(0, 1))
            equal = np.mean(((tiled == whole) | (np.isnan(tiled) & np.isnan(whole))).all(axis=2))
            rasters.append(
                [name, _on_lines(tiled, np.subtract) / _on_lines(whole, np.subtract), equal, max(difference)]
            )
            continue
        tiled, whole = tiled[..., 0].astype(np.uint32), whole[..., 0].astype(np.uint32)
        border = _on_lines(tiled, np.not_equal) / length if (length := _on_lines(whole, np.not_equal)) else None
        if output == "OUTPUT_LABELS" and name != "findobjects":
            tiled_asa, whole_asa = (Overlap.of(labels, sample.references[0]).asa() for labels in (tiled, whole))
            segmenters.append([name, border, f"{tiled_asa - whole_asa:+.4f}", tiled.max() / whole.max()])
            continue
        if name == "findobjects":
            tiled, whole = tiled > 0, whole > 0
        overlap = np.sum((tiled == 1) & (whole == 1)) / np.sum((tiled == 1) | (whole == 1))
        maps.append([name, border, np.mean(tiled == whole), overlap])
    for header, rows in (
        (["border on tile lines", "change in ASA", "segments"], segmenters),
        (["border on tile lines", "share of pixels that agree", "IoU of what is marked, or of class 1"], maps),
        (["contrast on tile lines", "share of pixels that are equal", "worst band's RMS error, in SD"], rasters),
    ):
        if rows:
            harness.print_table(["tiled over untiled", *header], rows)


def _tiled_and_whole(algorithm: str, output: str, sample: datasets.Sample) -> Iterator[Array]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        image = Path(shutil.copy(sample.path, folder))
        values = _real_inputs(algorithm, image, sample.references[0]) or values_for(algorithm, image, folder)
        for tile_size in (_SEAM_TILE, _ONE_TILE):
            results = core.run(algorithm, **{**values, output: folder / "result.tif"}, TILE_SIZE=tile_size)
            yield datasets.read_image(Path(results[output])).astype(float)


def _real_inputs(algorithm: str, image: Path, regions: Array) -> dict[str, Any] | None:
    """Where made-up marks, changes or radar would not show what tiles do. Region 1 is the background."""
    random = np.random.default_rng(0)
    roofs, ground = (random.choice(np.argwhere(where), 20) + 0.5 for where in (regions > 1, regions == 1))
    if algorithm == "classify":
        samples = write_marks(image, image.with_name("samples.gpkg"), [*roofs, *ground], [1] * 20 + [2] * 20)
        return {"INPUT": image, "SAMPLES": samples}
    if algorithm == "findobjects":
        marks = {"EXAMPLES": roofs[:5], "OTHERS": ground}
        return {"INPUT": image} | {one: write_marks(image, image.with_name(f"{one}.gpkg"), marks[one]) for one in marks}
    if algorithm == "detectchange":
        images = datasets.folder("change-sztaki") / "images"
        return {"INPUT": images / "szada_1_before.png", "LATER": images / "szada_1_after.png"}
    if algorithm in ("decompose", "refinedlee"):
        return {"INPUT": datasets.folder("flevoland-airsar") / "T3" / "T11.bin"}
    return None


def _on_lines(values: Array, step: Callable[[Array, Array], Array]) -> float:
    """The sum of the steps between neighbouring pixels across the tile lines."""
    after, before = np.s_[_SEAM_TILE::_SEAM_TILE], np.s_[_SEAM_TILE - 1 : -1 : _SEAM_TILE]
    steps = [step(turned[after], turned[before]).ravel() for turned in (values, values.swapaxes(0, 1))]
    return float(np.nansum(np.abs(np.concatenate(steps))))


class _CancelAfter(LoggingFeedback):
    def __init__(self, seconds: float) -> None:
        super().__init__()
        self.moment = time.monotonic() + seconds

    def cancelled(self) -> bool:
        return time.monotonic() > self.moment


def cancel() -> None:
    def delays(values: dict[str, Any]) -> Iterator[float]:
        for seconds in (0.1, 0.5, 1, 2, 3, 4, 5, 6):
            try:
                run_in_child("eslic", values, feedback := _CancelAfter(seconds))
            except Cancelled:
                yield time.monotonic() - feedback.moment

    with tempfile.TemporaryDirectory() as folder:
        image = harness.write_speed_image(Path(folder, "image.tif"), 4096)
        print(f"\nThe slowest Cancel took {max(delays(values_for('eslic', image, Path(folder)))):.2f} s.")


if __name__ == "__main__":
    logging.getLogger("girih").setLevel(logging.ERROR)
    harness.run_modes(memory=memory, threads=threads, sparse=sparse, seams=seams, cancel=cancel)
