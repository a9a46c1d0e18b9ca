"""`samplepoints` and `evaluatemap`: how often their intervals hold the truth, and their speed."""

from __future__ import annotations

import csv
import logging
import os
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import datasets
import harness
import numpy as np
from osgeo import gdal, ogr
from scipy import ndimage

from girih import core
from girih.core.base.arrays import Array

_SCENES = {
    "zurich-summer": ("images/zurich14.tif", "truth/zurich14.png"),
    "loveda": ("images/loveda0.png", "truth/loveda0.png"),
}
_SAMPLES = 200


def _write(path: Path, classes: Array) -> Path:
    raster = gdal.GetDriverByName("GTiff").Create(str(path), *classes.shape[::-1], 1, gdal.GDT_Byte, ["TILED=YES"])
    raster.GetRasterBand(1).SetNoDataValue(0)
    raster.GetRasterBand(1).WriteArray(classes)
    return path


def _nearest_mean_map(image: Array, truth: Array) -> Array:
    """A map with the errors of a weak classifier, where the truth has a class."""
    colours = ndimage.uniform_filter(image.astype(np.float32), (1, 5, 5))
    classes = np.unique(truth[truth > 0])
    distances = [
        np.square(colours - colours[:, truth == one].mean(axis=1)[:, None, None]).sum(axis=0) for one in classes
    ]
    return classes[np.argmin(distances, axis=0)] * (truth > 0)


def _assess(classes: Path, truth: Array, seed: int) -> tuple[dict[str, Any], list[dict[str, str]]]:
    points, labelled, table = (classes.with_name(name) for name in ("points.fgb", "labelled.csv", "table.csv"))
    core.run("samplepoints", INPUT=classes, SEED=seed, OUTPUT=points)
    store = ogr.Open(str(points))
    places = [feature.GetGeometryRef().GetPoint_2D() for feature in store.GetLayer(0)]
    labelled.write_text("x,y,ref_class\n" + "".join(f"{x},{y},{truth[int(-y), int(x)]}\n" for x, y in places))
    results = core.run("evaluatemap", INPUT=classes, REFERENCE=labelled, OUTPUT_TABLE=table)
    return results, list(csv.DictReader(table.read_text().splitlines()))


def _coverage_rows(folder: Path) -> Iterator[list[Any]]:
    for name, files in _SCENES.items():
        image, truth = (gdal.Open(str(datasets.DATA / name / file)).ReadAsArray() for file in files)
        mapped = _nearest_mean_map(image, truth)
        classes, overall = _write(folder / "map.tif", mapped), np.mean((mapped == truth)[truth > 0])
        areas, right = np.bincount(truth.ravel()), np.bincount(truth[mapped == truth], minlength=truth.max() + 1)
        true = {"users": right / np.bincount(mapped.ravel()).clip(1), "producers": right / areas.clip(1), "area": areas}
        estimates, held = [], {measure: list[bool]() for measure in true}
        for seed in range(_SAMPLES):
            results, rows = _assess(classes, truth, seed)
            estimates.append((results["OVERALL"], results["OVERALL_SE"]))
            for measure, values in true.items():
                held[measure] += [
                    abs(float(row[measure] or "nan") - values[int(row["class"])])
                    <= 1.96 * float(row[f"{measure}_se"] or 0)
                    for row in rows
                ]
        found, errors = np.transpose(estimates)
        shares = [np.mean(np.abs(found - overall) <= 1.96 * errors), *map(np.mean, held.values())]
        yield [name, overall, found.mean(), found.std(), errors.mean(), *shares]


def coverage() -> None:
    logging.disable(logging.WARNING)
    header = [
        "scene",
        "true overall",
        "mean estimate",
        "its spread",
        "mean SE",
        "overall",
        "user's",
        "producer's",
        "area",
    ]
    with TemporaryDirectory() as folder:
        harness.print_table(header, _coverage_rows(Path(folder)), f"95% intervals that hold the truth, of {_SAMPLES}")


def _speed_rows(folder: Path, side: int) -> Iterator[list[Any]]:
    patches = np.random.default_rng(0).integers(1, 9, (side // 20, side // 20), np.uint8)
    classes = _write(folder / "map.tif", patches.repeat(20, axis=0).repeat(20, axis=1))
    points, report = folder / "points.gpkg", folder / "report.html"
    runs: list[tuple[str, dict[str, Any]]] = [
        ("samplepoints", {"OUTPUT": points}),
        ("evaluatemap", {"REFERENCE": points, "FIELD": "map_class", "OUTPUT_REPORT": report}),
        ("evaluatemap", {"REFERENCE_CLASSES": classes, "OUTPUT_REPORT": report}),
    ]
    for algorithm, settings in runs:
        run = harness.run_command(harness.qgis_command(f"girih:{algorithm}", INPUT=classes, **settings))
        yield [algorithm, next(iter(settings)), run.seconds, run.cpu_seconds, run.peak_mb]


def speed() -> None:
    side = int(os.environ.get("GIRIH_SIDE", 10000))
    with TemporaryDirectory() as folder:
        header = ["algorithm", "with", "seconds", "CPU seconds", "peak MB"]
        harness.print_table(header, _speed_rows(Path(folder), side), f"{side} x {side}, whole command")


if __name__ == "__main__":
    harness.run_modes(coverage=coverage, speed=speed)
