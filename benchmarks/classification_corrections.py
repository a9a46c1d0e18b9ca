"""How `classify` answers to corrections, and to a class that has no samples.

scripts/python benchmarks/classification_corrections.py [strokes|reject]

strokes: start from 8 random clicks a class. Ten times, add a stroke of up to 12 points, 9 pixels apart, along the
middle of the largest wrong patch, and classify again.
reject: leave each class out of 20 random points a class in turn, and set REJECT to 0.1.
"""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import datasets
import numpy as np
from classification_scenes import POINTS_A_CLASS, Case, dense_cases, random_points, write_points
from harness import print_table, run_modes
from osgeo import gdal
from scipy import ndimage
from skimage.measure import label

from girih import core
from girih.core.base.arrays import Array

#: A scene of each set that had no say in the defaults.
SCENES = ("tile7_003", "potsdam_4_13_small", "loveda1", "kampala_large", "houston_16")
HEIGHT, WIDTH = 512, 640
DRAWS, CLICKS, STROKES, STROKE_POINTS, SPACING = 2, 8, 10, 12, 9
REJECT = 0.1
WORK = tempfile.TemporaryDirectory()
FOLDER = Path(WORK.name)


def cut_cases() -> Iterator[Case]:
    for case in dense_cases(FOLDER):
        if case.name in SCENES:
            truth, path = case.truth[:HEIGHT, :WIDTH], FOLDER / f"{case.name}_cut.tif"
            gdal.Translate(str(path), str(case.path), srcWin=(0, 0, *truth.shape[::-1])).FlushCache()
            yield replace(case, path=path, truth=truth)


def classified(case: Case, points: Array, **options: object) -> Array:
    samples, classes = write_points(FOLDER / "points.shp", points, case.transform), FOLDER / "classes.tif"
    core.run("classify", INPUT=case.path, SAMPLES=samples, OUTPUT_CLASSES=classes, **options)
    return datasets.read_image(classes)[..., 0]


def stroke(truth: Array, mapped: Array) -> Array:
    """(row, column, class) points. From the patch's deepest pixel, each step goes to the deepest within reach."""
    patches = label(truth * (truth != mapped), connectivity=1)
    patch = patches == 1 + np.bincount(patches.ravel())[1:].argmax()
    pixels, depths = np.argwhere(patch), ndimage.distance_transform_edt(np.pad(patch, 1))[1:-1, 1:-1][patch]
    points, is_free = [pixels[depths.argmax()]], np.ones(len(pixels), bool)
    for _ in ("one way", "the other"):
        last = points[0]
        while len(points) < STROKE_POINTS:
            distances = np.hypot(*(pixels - last).T)
            is_free &= distances >= SPACING - 0.5
            if not len(ring := np.flatnonzero(is_free & (distances < SPACING + 1))):
                break
            points.append(last := pixels[ring[depths[ring].argmax()]])
    return np.column_stack([points, truth[tuple(np.transpose(points))]])


def accuracies(case: Case, seed: int) -> Iterator[float]:
    points = random_points(case.truth, seed)
    points = points[np.arange(len(points)) % POINTS_A_CLASS < CLICKS]
    for _ in range(STROKES + 1):
        mapped = classified(case, points)
        yield float(np.mean((mapped == case.truth)[case.truth > 0]))
        points = np.vstack([points, stroke(case.truth, mapped)])


def strokes() -> None:
    runs = {case.name: np.array([list(accuracies(case, seed)) for seed in range(DRAWS)]) for case in cut_cases()}
    runs["all"] = np.vstack(list(runs.values()))
    rows = [
        (name, own[:, 0].mean(), own[:, -1].mean(), np.mean(np.diff(own) < -0.01), max(-100 * np.diff(own).min(), 0))
        for name, own in runs.items()
    ]
    print_table(["scene", "first", "last", "strokes that lose over a point", "worst loss, points"], rows, "Strokes")


def reject() -> None:
    shares: dict[str, list[tuple[float, float]]] = {}
    for case in cut_cases():
        points = random_points(case.truth, 0)
        kinds = np.unique(points[:, 2])
        for kind in kinds if len(kinds) > 2 else ():
            taught = points[points[:, 2] != kind]
            is_unknown = ~np.isin(classified(case, taught, REJECT=REJECT), taught[:, 2])
            parts = case.truth == kind, np.isin(case.truth, taught[:, 2])
            shares.setdefault(case.name, []).append((is_unknown[parts[0]].mean(), is_unknown[parts[1]].mean()))
    means = {name: np.mean(own, axis=0) for name, own in shares.items()}
    rows = [(name, *own) for name, own in {**means, "mean": np.mean(list(means.values()), axis=0)}.items()]
    print_table(["scene", "of the class left out", "of the others"], rows, f"Shares called unknown at REJECT={REJECT}")


if __name__ == "__main__":
    logging.getLogger("girih").setLevel(logging.ERROR)  # Strokes often cross a segment that holds a click.
    run_modes(strokes=strokes, reject=reject)
