"""`detectchange` on labelled pairs, and on pairs in which nothing changed.

scripts/python benchmarks/change.py [plain|samples|deep|baselines|nothing|speed]

Each pair is cut to 640 x 640. F is that of the changed class, on the labelled pixels.
"""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import datasets
import numpy as np
from classification_scenes import random_points, write_points
from harness import print_table, qgis_command, run_command, run_modes, write_speed_image
from osgeo import gdal, gdal_array
from scipy import ndimage

from girih import core
from girih.core.base.arrays import Array

SIDE, SEEDS = 640, (10, 11, 12)
#: The first three pairs of these sets chose the design and its constants. The other pairs tuned nothing.
TUNED = ("landsat", "sar", "sztaki", "oscd", "levir")
TRANSFORM = (500000.0, 1.0, 0.0, 4000000.0, 0.0, -1.0)
WORK = tempfile.TemporaryDirectory()
FOLDER = Path(WORK.name)


class LabelledPair(NamedTuple):
    earlier: Array
    later: Array
    #: 0 unlabelled, 1 unchanged, 2 changed.
    truth: Array
    radiometry: str


def groups() -> Iterator[tuple[str, list[LabelledPair]]]:
    yield from ((name, _pairs(name)[:3]) for name in TUNED)
    yield "levir, held out", _pairs("levir")[3:]
    yield "dsifn, held out", _pairs("dsifn")


def _pairs(name: str) -> list[LabelledPair]:
    root, found = datasets.folder(f"change-{name}"), []
    for path in sorted((root / "images").glob("*_before.???")):
        stem = path.stem.rpartition("_")[0]
        files = path, path.with_name(f"{stem}_after{path.suffix}"), root / "truth" / f"{stem}.png"
        earlier, later, truth = (datasets.read_image(file)[:SIDE, :SIDE] for file in files)
        if (truth == 2).any():
            found.append(LabelledPair(earlier, later, truth[..., 0], "amplitude" if name == "sar" else "detect"))
    return found


def _saved(name: str, image: Array) -> Path:
    dataset = gdal_array.OpenArray(np.ascontiguousarray(np.moveaxis(image, 2, 0)))
    dataset.SetGeoTransform(TRANSFORM)
    gdal.GetDriverByName("GTiff").CreateCopy(str(FOLDER / name), dataset).FlushCache()
    return FOLDER / name


def changed(earlier: Array, later: Array, **options: Any) -> Array:
    files = {"INPUT": _saved("earlier.tif", earlier), "LATER": _saved("later.tif", later)}
    core.run("detectchange", **files, OUTPUT_MASK=FOLDER / "mask.tif", **options)
    return np.asarray(datasets.read_image(FOLDER / "mask.tif")[..., 0] == 1)


def f_score(pair: LabelledPair, seed: int | None = None, **options: Any) -> float:
    if seed is not None:
        options["SAMPLES"] = write_points(FOLDER / "points.shp", random_points(pair.truth, seed) - (0, 0, 1), TRANSFORM)
    return _f(changed(pair.earlier, pair.later, RADIOMETRY=pair.radiometry, **options), pair.truth)


def baselines() -> None:
    """Without samples, Otsu's threshold on the change vector or the log ratio. With them, `classify` on both dates."""
    from skimage.filters import threshold_otsu

    def differenced(pair: LabelledPair) -> float:
        dates = np.array([pair.earlier, pair.later], np.float32)
        if pair.radiometry == "detect":
            dates = (dates - dates.mean(axis=(1, 2), keepdims=True)) / dates.std(axis=(1, 2), keepdims=True)
            score = ndimage.uniform_filter(np.linalg.norm(dates[1] - dates[0], axis=2), 3)
        else:
            score = np.abs(np.diff(np.log(ndimage.uniform_filter(dates[..., 0], (1, 5, 5)) + 1), axis=0)[0])
        return _f(score > threshold_otsu(score), pair.truth)

    def classified(pair: LabelledPair) -> float:
        files = {"INPUT": _saved("earlier.tif", pair.earlier), "EXTRA": _saved("later.tif", pair.later)}
        samples = write_points(FOLDER / "points.shp", random_points(pair.truth, SEEDS[0]), TRANSFORM)
        core.run("classify", **files, SAMPLES=samples, RADIOMETRY=pair.radiometry, OUTPUT_CLASSES=FOLDER / "map.tif")
        return _f(datasets.read_image(FOLDER / "map.tif")[..., 0] == 2, pair.truth)

    rows = (
        (name, *np.mean([(differenced(one), classified(one)) for one in pairs], axis=0)) for name, pairs in groups()
    )
    print_table(["set", "differencing", "classify"], rows, "Baselines")


def _f(mask: Array, truth: Array) -> float:
    return float(2 * (mask & (truth == 2)).sum() / ((mask & (truth > 0)).sum() + (truth == 2).sum()))


def accuracy(title: str, seeds: tuple[int | None, ...], **options: Any) -> None:
    def rows() -> Iterator[tuple[Any, ...]]:
        for name, pairs in groups():
            scores = [np.mean([f_score(pair, seed, **options) for seed in seeds]) for pair in pairs]
            yield name, np.mean(scores), ", ".join(f"{score:.2f}" for score in scores)

    print_table(["set", "mean F", "each pair"], rows(), title)


def nothing() -> None:
    """An earlier image against itself, with a gain, an offset, noise and a shift. Some get uneven haze too."""
    random = np.random.default_rng(0)

    def marked(pair: LabelledPair, haze: float) -> float:
        image, is_radar = pair.earlier.astype(np.float32), pair.radiometry != "detect"
        later = ndimage.shift(image, (*random.uniform(-3, 3, 2), 0), order=1, mode="nearest")
        if is_radar:
            later *= np.sqrt(random.gamma(4.4, 1 / 4.4, image.shape)) * random.uniform(0.8, 1.25)
        else:
            veil = haze * np.linspace(0, 1, len(image))[:, None, None] ** 1.5
            later += veil * (np.percentile(image, 99, axis=(0, 1)) - later)
            later = later * random.uniform(0.7, 1.4, image.shape[2])
            later += image.std(axis=(0, 1)) * random.normal(0.3, 0.15, image.shape)
        return float(100 * changed(image, later, RADIOMETRY=pair.radiometry).mean())

    rows = ((name, marked(pairs[0], 0), marked(pairs[-1], 0.4)) for name, pairs in groups())
    print_table(["set", "marked (%)", "with haze (%)"], rows, "Nothing has changed")


def speed(side: int = 2048) -> None:
    earlier = write_speed_image(FOLDER / "speed.tif", side)
    image, truth = datasets.read_image(earlier), np.ones((side, side), int)
    later = np.roll(image, 2, axis=0) * np.float32(0.9) + np.random.default_rng(0).normal(9, 3, image.shape)
    for corner in range(64, side - 128, 128):
        part = np.s_[corner : corner + 64, side - corner - 64 : side - corner]
        later[part], truth[part] = image[corner : corner + 64, :64], 2
    source = gdal.Open(str(earlier))
    copy = gdal.Translate(str(FOLDER / "speed_later.tif"), source)
    copy.WriteArray(np.moveaxis(later.clip(0, 255).astype(np.uint8), 2, 0))
    del copy
    points = write_points(FOLDER / "speed.shp", random_points(truth, 0) - (0, 0, 1), source.GetGeoTransform())
    common = {"INPUT": earlier, "OUTPUT": FOLDER / "speed.gpkg"}
    detecting = qgis_command("girih:detectchange", **common, LATER=FOLDER / "speed_later.tif")
    commands = {
        "classify": qgis_command("girih:classify", **common, SAMPLES=points),
        "detectchange": detecting,
        "detectchange, with samples": [*detecting, f"SAMPLES={points}"],
        "detectchange, again from the cache": [*detecting, "CACHE=4096"],
        "detectchange with samples, again from the cache": [*detecting, f"SAMPLES={points}", "CACHE=4096"],
    }
    runs = {
        name: min((run_command(command) for _ in range(2)), key=lambda run: run.seconds)
        for name, command in commands.items()
    }
    rows = [(name, run.seconds, run.cpu_seconds, run.seconds / runs["classify"].seconds) for name, run in runs.items()]
    print_table(["command", "seconds", "CPU seconds", "times classify"], rows, f"{side} x {side}, to polygons")


if __name__ == "__main__":
    logging.getLogger("girih").setLevel(logging.ERROR)
    run_modes(
        plain=lambda: accuracy("No samples", (None,)),
        samples=lambda: accuracy("20 points a class", SEEDS),
        deep=lambda: accuracy("20 points a class, deep features", SEEDS[:1], FEATURES="deep"),
        baselines=baselines,
        nothing=nothing,
        speed=speed,
    )
