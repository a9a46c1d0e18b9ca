"""Decompositions and the refined Lee filter. The modes are polsartools, uses, speckle and speed.

GIRIH_POLSARTOOLS names a Python that has polsartools.
"""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np
from osgeo import gdal
from scipy import ndimage

from girih.benchmarks.measures import field_f
from girih.core import run
from girih.core.base.arrays import Array
from girih.core.base.radar.matrices import T3, element_names, outer_products, span
from girih.core.methods.metrics.boundaries import boundary_pixels

sys.path.insert(0, str(harness.ROOT / "test"))
from classified import write_samples
from support import UTM, read_raster, write_raster

gdal.UseExceptions()
SAMPLE, FLEVOLAND = datasets.DATA / "polsar-tools-sample", datasets.DATA / "flevoland-airsar"
#: For each of our methods: the matrix, the peer's calls, and its files in the order of our bands.
_CALLS = [
    ("entropy_alpha", "T3", "h_a_alpha_fp(f, win=5)", ["H_fp", "anisotropy_fp", "alpha_fp"]),
    ("freeman", "T3", "freeman_3c(f, win=5)", [f"Freeman_3c_{part}" for part in ("odd", "dbl", "vol")]),
    ("yamaguchi", "T3", "yamaguchi_4c(f, 'y4cr', 5)", [f"Yam4cr_{part}" for part in ("odd", "dbl", "vol", "hlx")]),
    ("entropy_alpha", "C2_VVVH", "h_alpha_dp(f, win=5)", ["Hdp", "", "alphadp"]),
    ("dual", "C2_VVVH", "rvi_dp(f, 5); p.dop_dp(f, 5); p.dprvi(f, 5)", ["rvidp", "", "dopdp", "dprvi"]),
    ("dual", "C2_VVVH", "dprvic(f + '/C11.bin', f + '/C22.bin', 5)", ["", "dprvic"]),
]


def _copy(source: Path, folder: str) -> Path:
    return Path(shutil.copytree(source, Path(tempfile.mkdtemp(dir=folder), source.name), copy_function=shutil.copyfile))


def _peer(call: str, folder: Path) -> harness.CommandRun:
    python = os.environ.get("GIRIH_POLSARTOOLS", sys.executable)
    return harness.run_command([python, "-c", f"import sys, polsartools as p; f = sys.argv[1]; p.{call}", folder])


def polsartools() -> None:
    """A pixel agrees within 0.1% of the total power, 0.001 of an index or 0.1 degree. The outer 5 are left out."""

    def rows() -> Iterator[list[Any]]:
        for method, matrix, call, names in _CALLS:
            with tempfile.TemporaryDirectory() as folder:
                data, path = _copy(SAMPLE / matrix, folder), f"{folder}/out.tif"
                run("decompose", INPUT=data, METHOD=method, OUTPUT_RASTER=path)
                _peer(call, data)
                ours, dataset = read_raster(path), gdal.Open(path)
                for band, name in enumerate(names):
                    if name:
                        unit = ours.sum(axis=2) if method in ("freeman", "yamaguchi") else 100 ** ("alpha" in name)
                        errors = (abs(read_raster(data / f"{name}.tif") - ours[..., band]) / unit)[5:-5, 5:-5]
                        title = dataset.GetRasterBand(band + 1).GetDescription()
                        yield [method, matrix, title, 100 * np.mean(errors < 1e-3), f"{errors.max():.1e}"]

    harness.print_table(["method", "matrix", "band", "pixels that agree, %", "largest difference"], rows())


def _write_t3(path: str, stack: Array) -> str:
    def describe(dataset: Any) -> None:
        for number, name in enumerate(element_names("T", 3), 1):
            dataset.GetRasterBand(number).SetDescription(name)

    return write_raster(path, stack, edit=describe)


def _flevoland(folder: str) -> Array:
    run("importpolsar", INPUT=FLEVOLAND / "T3", OUTPUT_RASTER=f"{folder}/imported.tif")
    return read_raster(f"{folder}/imported.tif")


def speckle() -> None:
    """How far each filter's total power lies from the truth on simulated fields, in dB."""
    rng = np.random.default_rng(0)
    fields = ndimage.rotate(np.kron(rng.permutation(144).reshape(12, 12), np.ones((32, 32), int)), 25, order=0)
    fields = fields[140:-140, 140:-140]
    powers = rng.lognormal(0, 0.8, (144, 3))[fields] * [1, 0.4, 0.15]
    vectors = rng.normal(size=(3, 4, *fields.shape, 2)) @ [1, 1j] * np.sqrt(np.moveaxis(powers, 2, 0)[:, None] / 2)
    stack, border = outer_products(list(vectors)).mean(axis=0).astype("f4"), boundary_pixels(fields + 1)
    with tempfile.TemporaryDirectory() as folder:
        source, totals = _write_t3(f"{folder}/t3.tif", stack), {"none": span(stack, T3)}
        for algorithm in ("frost", "refinedlee"):
            run(algorithm, INPUT=source, OUTPUT_RASTER=f"{folder}/out.tif")
            totals[algorithm] = span(read_raster(f"{folder}/out.tif"), T3)
        data = Path(folder, "T3")
        data.mkdir()
        for name, plane in zip(element_names("T", 3), np.moveaxis(stack, 2, 0)):
            write_raster(data / f"{name}.tif", plane)
        _peer("filter_refined_lee(f, 7)", data)
        totals["polsartools"] = sum(read_raster(next(Path(folder).glob(f"rlee*/**/T{n}{n}.tif"))) for n in (1, 2, 3))
    errors = {name: 10 * np.log10((total / powers.sum(axis=2))[8:-8, 8:-8]) for name, total in totals.items()}
    near = border[8:-8, 8:-8]
    rows = ([name, e.mean(), *(np.sqrt(np.mean(e[part] ** 2)) for part in (~near, near))] for name, e in errors.items())
    harness.print_table(["filter", "bias", "RMS error in fields", "RMS error on borders"], rows)


def uses() -> None:
    """Whether Yamaguchi's powers help to classify Flevoland from 5 points a class, or to segment it."""
    truth = read_raster(FLEVOLAND / "truth.tif")
    with tempfile.TemporaryDirectory() as folder:
        source, powers, path = _write_t3(f"{folder}/t3.tif", _flevoland(folder)), f"{folder}/y4.tif", f"{folder}/o.tif"
        run("decompose", INPUT=source, METHOD="yamaguchi", OUTPUT_RASTER=powers)
        decibels = write_raster(f"{folder}/db.tif", 10 * np.log10(read_raster(powers) + 1e-4))
        rows: list[list[Any]] = []
        for seed in range(3):
            rng, points = np.random.default_rng(seed), []
            for code in range(1, 16):
                for row, column in rng.choice(np.argwhere(truth == code), 5, replace=False):
                    points.append(("POINT ({} {})".format(*gdal.ApplyGeoTransform(UTM, column + 0.5, row + 0.5)), code))
            samples = write_samples(Path(folder, f"{seed}.gpkg"), points)
            rows.append([f"classify, accuracy, draw {seed}"])
            for extra in (None, decibels):
                run("classify", INPUT=source, SAMPLES=samples, FIELD="class", EXTRA=extra, OUTPUT_CLASSES=path)
                rows[-1].append(np.mean((read_raster(path) == truth)[truth > 0]))
        rows.append(["polsarsegments, field F"])
        for image in (source, powers):
            run("polsarsegments", INPUT=image, OUTPUT_LABELS=path)
            rows[-1].append(field_f(read_raster(path), truth))
    harness.print_table(["measure", "the matrix", "with the powers"], rows)


def speed() -> None:
    """Whole commands on Flevoland."""
    with tempfile.TemporaryDirectory() as folder:
        data, rows = _copy(FLEVOLAND / "T3", folder), []
        jobs = [("decompose", {"METHOD": number}, _CALLS[number][2]) for number in range(3)]
        for algorithm, options, call in [*jobs, ("refinedlee", {}, "filter_refined_lee(f, 7)")]:
            command = harness.qgis_command(f"girih:{algorithm}", INPUT=data, OUTPUT_RASTER=f"{folder}/o.tif", **options)
            rows.append([call.partition("(")[0], harness.run_command(command).seconds, _peer(call, data).seconds])
    harness.print_table(["job", "Girih, seconds", "polsartools, seconds"], rows)


if __name__ == "__main__":
    harness.run_modes(polsartools=polsartools, speckle=speckle, uses=uses, speed=speed)
