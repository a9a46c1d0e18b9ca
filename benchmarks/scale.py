"""Whole scenes: memory, time a pixel, threads, sparse files, seams and Cancel.

Algorithms can be chosen with the environment variable ONLY, as in ONLY=slic,eslic.
"""

from __future__ import annotations

import json
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np
from osgeo import gdal

from girih import core
from girih.core.base.arrays import Array
from girih.core.host.process.launch import run_in_child
from girih.core.methods.metrics.overlap import Overlap
from girih.core.runtime.feedback import Cancelled, LoggingFeedback
from girih.core.specs import algorithm_ids, spec_for
from girih.core.specs.kinds import RasterOutput, VectorOutput

RADAR = ("frost", "importpolsar", "pauli", "polsarsegments")
_CHILD = (
    "import json, sys; from girih.core.runtime import feedback; from girih.core.host.process import launch;"
    "launch.run_in_child(sys.argv[1], json.loads(sys.argv[2]), feedback.LoggingFeedback())"
)


def chosen(with_output: str = "") -> list[str]:
    names = os.environ["ONLY"].split(",") if os.environ.get("ONLY") else algorithm_ids()
    names = [name for name in names if name != "importscene"]  # It takes products alone.
    return [name for name in names if not with_output or with_output in [o.name for o in spec_for(name).outputs]]


def values_for(algorithm: str, image: Path, folder: Path) -> dict[str, Any]:
    """The defaults, with the main outputs. Other rasters that it needs are made from the image."""
    outputs = spec_for(algorithm).outputs
    wanted = [output for output in outputs if output.main or output.name == "OUTPUT_LABELS"] or outputs[:1]
    suffixes: dict[type, str] = {RasterOutput: "tif", VectorOutput: "gpkg"}
    values: dict[str, Any] = {o.name: str(folder / f"{o.name}.{suffixes.get(type(o), 'html')}") for o in wanted}
    for path in values.values():
        Path(path).unlink(missing_ok=True)
    if algorithm == "evaluatemask":
        mask = _derived(image, "mask", bandList=[1], scaleParams=[[0, 255, 0, 1]])
        return {**values, "MASK": mask, "REFERENCE_MASK": mask}
    values["INPUT"] = str(image)
    if algorithm in ("describesegments", "evaluatesegments", "trainedges"):
        labels = image.with_suffix(".labels.tif")
        if not labels.exists():
            core.run("slic", INPUT=image, OUTPUT_LABELS=labels, OUTPUT=image.with_suffix(".gpkg"))
        values |= (
            {"REFERENCE": str(image.with_suffix(".gpkg"))} if algorithm == "trainedges" else {"LABELS": str(labels)}
        )
    if algorithm in ("evaluatemap", "samplepoints"):
        values["INPUT"] = _derived(image, "classes", bandList=[1], scaleParams=[[0, 255, 1, 4]])
        values |= {"REFERENCE_CLASSES": values["INPUT"]} if algorithm == "evaluatemap" else {}
    if algorithm == "classify":
        points = image.with_suffix(".points.gpkg")
        if not points.exists():
            core.run(
                "samplepoints", **values_for("samplepoints", image, folder) | {"OUTPUT": points}, COUNT=100, MINIMUM=20
            )
        values |= {"SAMPLES": str(points), "FIELD": "map_class"}
    if algorithm == "pansharpen":
        values |= {
            "PAN": _derived(image, "pan", bandList=[2]),
            "INPUT": _derived(image, "ms", widthPct=25, heightPct=25),
        }
    return {**values, "RADIOMETRY": "amplitude"} if algorithm in RADAR else values


def _derived(image: Path, name: str, **options: Any) -> str:
    path = image.with_suffix(f".{name}.tif")
    if not path.exists():
        gdal.Translate(str(path), str(image), creationOptions=["TILED=YES"], **options).FlushCache()
    return str(path)


def job_run(algorithm: str, image: Path, **options: Any) -> harness.CommandRun:
    """The job in its child interpreter, as QGIS starts it."""
    values = {**values_for(algorithm, image, image.parent), **options}
    return harness.run_command([sys.executable, "-c", _CHILD, algorithm, json.dumps(values)])


def memory() -> None:
    with tempfile.TemporaryDirectory() as folder:
        images = [harness.write_speed_image(Path(folder, f"{side}.tif"), side) for side in (300, 3000, 10000)]

        def row(algorithm: str) -> list[Any]:
            _, small, large = (job_run(algorithm, image) for image in images)
            return [algorithm, small.seconds, large.seconds, large.seconds / 100 / (small.seconds / 9), large.peak_mb]

        header = ["algorithm", "3000 x 3000, s", "10000 x 10000, s", "ratio of time a pixel", "peak MB of 2048"]
        harness.print_table(header, map(row, chosen()))


def threads() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, image = (harness.write_speed_image(Path(folder, f"{side}.tif"), side) for side in (2100, 6144))
        for name in chosen():
            job_run(name, small)  # Compiles.
        times = ([name, *(job_run(name, image, THREADS=count).seconds for count in (1, 2))] for name in chosen())
        harness.print_table(["6144 x 6144", "1 thread, s", "2 threads, s", "ratio"], ([*t, t[1] / t[2]] for t in times))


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
    """On `oam-buildings`, in tiles of 512 pixels against one tile."""
    sample, side = next(datasets.oam_buildings()), 512

    def tiled_and_whole(algorithm: str, output: str) -> Iterator[Array]:
        with tempfile.TemporaryDirectory() as folder:
            image = Path(shutil.copy(sample.path, folder))
            for tile_size in (side, 4096):
                values = {**values_for(algorithm, image, Path(folder)), output: Path(folder, "result.tif")}
                yield datasets.read_image(Path(core.run(algorithm, **values, TILE_SIZE=tile_size)[output]))[..., 0]

    def on_lines(labels: Array) -> int:
        return sum(int((turned[side::side] != turned[side - 1 : -1 : side]).sum()) for turned in (labels, labels.T))

    def segmenter_row(algorithm: str) -> list[Any]:
        tiled, whole = tiled_and_whole(algorithm, "OUTPUT_LABELS")
        tiled_asa, whole_asa = (Overlap.of(labels, sample.references[0]).asa() for labels in (tiled, whole))
        return [
            algorithm,
            on_lines(tiled) / on_lines(whole),
            f"{tiled_asa - whole_asa:+.4f}",
            tiled.max() / whole.max(),
        ]

    header = ["tiled over untiled", "boundary on tile lines", "change in ASA", "segments"]
    harness.print_table(header, map(segmenter_row, chosen("OUTPUT_LABELS")))
    rows = (
        [name, output, float(np.mean(np.equal(*tiled_and_whole(name, output))))]
        for output in ("OUTPUT_MASK", "OUTPUT_CLASSES")
        for name in chosen(output)
    )
    harness.print_table(["algorithm", "output", "share of pixels that agree"], rows)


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
    harness.run_modes(memory=memory, threads=threads, sparse=sparse, seams=seams, cancel=cancel)
