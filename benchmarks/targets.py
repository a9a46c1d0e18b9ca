"""Target regions on NWPU VHR-10. The settings were tuned on every second image; `tuning` scores those."""

from __future__ import annotations

import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import cv2
import datasets
import harness
import numpy as np
from skimage.draw import polygon2mask

from girih.benchmarks.measures import score_targets
from girih.core import target_regions, threads
from girih.core.base.arrays import Array, as_image
from girih.core.base.segments.scored_regions import paint
from girih.core.base.windows import Window
from girih.core.methods.targets.maps import saliency, sample_image
from girih.core.methods.targets.targets import Search, TargetFinder
from girih.core.specs.targetregions import MAX_AREA, MIN_AREA, K

TUNING, HELD_OUT = 0, 1
KINDS = ("airplane", "ship", "storage_tank")
SUMMARY = ("found", "excess", "top 10", "top 50", "split", "IoU")
FACTORS = (0.8, 1.2, 1.6, 2.0, 2.5, 3.2, 4.0, 6.0)
DEFAULTS = Search(FACTORS[0], (MIN_AREA.default, MAX_AREA.default), "either", "mser", "weighted", "both")
AT_K = replace(DEFAULTS, k=K.default)
CURVES = {rule: replace(DEFAULTS, rule=rule) for rule in ("weighted", "published")}
MEAN_SHIFT = {f"{rule}, mean shift": replace(AT_K, rule=rule, region_method="meanshift") for rule in CURVES}
OTHERS = {
    "weighted, AWS alone": replace(AT_K, maps="aws"),
    "weighted, WMAP alone": replace(AT_K, maps="wmap"),
    "union": replace(AT_K, rule="union"),
}
PAPERS_SCALES = {f"{rule}, 7, 5 and 5 scales": rule for rule in ("weighted", "union")}
OPENCV = "union, OpenCV's MSER"


@dataclass(frozen=True)
class Truth:
    kinds: Array
    #: The (row, column) of each box's centre.
    centres: Array
    #: Each target's number, from 1, inside its outline.
    outlines: Array

    @classmethod
    def of(cls, targets: list[dict[str, Any]], shape: tuple[int, ...], zoom: float = 1) -> Truth:
        outlines = np.zeros(shape[:2], np.int64)
        for number, target in enumerate(targets, 1):
            outlines[polygon2mask(outlines.shape, np.array(target["polygon"])[:, ::-1] * zoom - 0.5)] = number
        boxes = np.array([target["bbox"] for target in targets]) * zoom
        centres = (boxes[:, :2] + boxes[:, 2:] / 2)[:, ::-1].astype(int)
        return cls(np.array([target["class"] for target in targets]), centres, outlines)

    def score(self, ranks: Array) -> dict[str, float]:
        """The measures of one image's result. NaN stands where the image has nothing to measure."""
        areas = np.bincount(self.outlines.ravel(), minlength=len(self.kinds) + 1)[1:]
        paper = score_targets(ranks > 0, self.centres, areas)
        sizes, hit = np.bincount(ranks.ravel()), ranks[tuple(self.centres.T)]
        by_area = np.r_[0, np.argsort(np.argsort(-sizes[1:], kind="stable")) + 1][hit]
        scores = {"found": paper["TARGETS_FOUND"], "excess": paper["EXCESS_AREA"], "features": len(sizes) - 1}
        scores |= {kind: _mean(hit[self.kinds == kind] > 0) for kind in KINDS}
        scores |= {f"top {count}": _mean((hit > 0) & (hit <= count)) for count in (10, 50)}
        scores["top 10 by area"] = _mean((hit > 0) & (by_area <= 10))
        both = (ranks > 0) & (self.outlines > 0)
        pairs, overlap = np.unique(np.c_[ranks[both], self.outlines[both]], axis=0, return_counts=True)
        parts = np.bincount(pairs[2 * overlap > sizes[pairs[:, 0]], 1], minlength=len(areas) + 1)[1:]
        scores["split"] = _mean(parts[hit > 0] > 1)
        common = np.bincount(self.outlines[both & (ranks == np.r_[0, hit][self.outlines])], minlength=len(areas) + 1)[
            1:
        ]
        scores["IoU"] = _mean(common / (sizes[hit] + areas - common))
        scores["shared"] = _mean(np.bincount(hit)[hit[hit > 0]] > 1)
        return scores


def _mean(values: Any) -> float:
    values = np.asarray(values, float)
    return float(np.nanmean(values)) if np.isfinite(values).any() else np.nan


def _means(scores: list[dict[str, float]], *names: str) -> list[float]:
    return [_mean([score[name] for score in scores]) for name in names]


def _results(image: Array) -> Iterator[tuple[str, float, Array]]:
    """(variant, k, ranks), from as few saliency maps as will do."""
    values, valid = as_image(image)
    components, planes, blocks = sample_image(values, valid, DEFAULTS.scales)
    fitted = TargetFinder.fit(DEFAULTS, components, blocks)
    maps = fitted.model.maps(planes, valid)
    for name, search in {**CURVES, **MEAN_SHIFT, **OTHERS}.items():
        finder = replace(fitted, search=search)
        regions = finder.salient_regions(planes, valid, maps)
        for k in FACTORS if name in CURVES else (K.default,):
            targets = finder.choose([region for region in regions if region.score > k], valid)
            yield name, k, paint(targets, range(1, len(targets) + 1), Window(0, 0, *valid.shape))
    for name, rule in PAPERS_SCALES.items():
        yield name, K.default, target_regions(image, rule=rule, aws_scales="published").labels
    union = np.zeros(valid.shape, np.uint32)
    for points in cv2.MSER_create().detectRegions(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY))[0]:
        columns, rows = points.T
        if max(ratios[rows, columns].mean() for ratios in maps.values()) > K.default:
            union[rows, columns] = 1
    yield OPENCV, K.default, union


def accuracy() -> None:
    scores: dict[tuple[str, float], list[dict[str, float]]] = defaultdict(list)
    for image, targets in datasets.nwpu_vhr10(HELD_OUT):
        truth = Truth.of(targets, image.shape)
        for name, k, ranks in _results(image):
            scores[name, k].append(truth.score(ranks))
    ranked = (*CURVES, *MEAN_SHIFT)
    for title, names, columns in (
        ("At k = 1.6", (*ranked, *OTHERS, *PAPERS_SCALES, OPENCV), ("found", "excess", *KINDS)),
        ("Ranking", ranked, ("features", "top 10", "top 10 by area", "top 50", "split", "shared", "IoU")),
    ):
        harness.print_table(
            ("", *columns), ([name, *_means(scores[name, K.default], *columns)] for name in names), title
        )
    curves = {name: np.array([_means(scores[name, k], "found", "excess") for k in FACTORS]) for name in CURVES}
    rows = ([name, *(f"{found:.3f} at {excess:.3f}" for found, excess in curve)] for name, curve in curves.items())
    harness.print_table(("k", *map(str, FACTORS)), rows, "Found, at excess area")
    _plot(curves, harness.ROOT / "docs" / "images" / "targets-curve.png")


def _plot(curves: dict[str, Array], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((6.4, 4.2), dpi=100, layout="tight")
    axes = figure.subplots()
    for name, curve in curves.items():
        axes.plot(curve[:, 1], curve[:, 0], marker="o", markevery=[FACTORS.index(K.default)], label=f"{name} rule")
    axes.plot(0.035, 0.983, "k*", label="the paper, on its own 12 images")
    axes.set(xlabel="Excess area", ylabel="Targets found", xlim=(0, 0.15), ylim=(0.4, 1), title="Dots mark k = 1.6")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right", fontsize=8)
    figure.savefig(path)


def _with_glints(image: Array) -> Array:
    """As 11-bit data in 16 bits, with a saturated patch on half a percent of it."""
    deep = image.astype(np.uint16) * 6 + 200
    deep[: len(deep) // 14, : deep.shape[1] // 14] = 65535
    return deep


def _defaults_row(half: int, every: int, change: Callable[[Array], Array] = np.asarray, **settings: Any) -> list[float]:
    scores = []
    for original, targets in datasets.nwpu_vhr10(half, every):
        image = change(original)
        truth = Truth.of(targets, image.shape, len(image) / len(original))
        scores.append(truth.score(target_regions(image, **settings).labels))
    return _means(scores, *SUMMARY)


def tuning() -> None:
    harness.print_table(SUMMARY, [_defaults_row(TUNING, 2)], "The tuning half")


def sensors() -> None:
    """Every second held-out image as other sensors might see it."""

    def halved(image: Array) -> Array:
        return np.asarray(cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))

    def noisy(image: Array) -> Array:
        return np.asarray(image + np.random.default_rng(0).normal(0, 5, image.shape))

    cases: dict[str, tuple[Callable[[Array], Array], dict[str, Any]]] = {
        "unchanged": (np.asarray, {}),
        "one band": (lambda image: image.mean(axis=2), {}),
        "11 bits in 16, with a saturated patch": (_with_glints, {}),
        "noise of 5 grey levels": (noisy, {}),
        "half the resolution": (halved, {}),
        "half the resolution, areas quartered": (halved, {"min_area": 20, "max_area": 3000}),
        "negative": (np.invert, {}),
        "negative, POLARITY dark": (np.invert, {"polarity": "dark"}),
    }
    rows = ([name, *_defaults_row(HELD_OUT, 4, change, **settings)] for name, (change, settings) in cases.items())
    harness.print_table(("", *SUMMARY), rows, "Other sensors")


def suburbs() -> None:
    """How long the list is where all of a scene is busy. The even crops were looked at while tuning."""
    paths = sorted((datasets.folder("naip-urban") / "images").glob("*.tif"))[1::2]
    counts = [len(target_regions(datasets.read_image(path)).scores) for path in paths]
    row = [len(counts), min(counts), float(np.median(counts)), max(counts)]
    harness.print_table(("crops", "fewest targets", "median", "most"), [row], "Suburbs")


def speed() -> None:
    image = harness.speed_image()
    grey = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)

    def on_one_thread() -> None:
        with threads(1):
            target_regions(image)

    timings = {
        "OpenCV MSER alone": harness.best_of(lambda: cv2.MSER_create().detectRegions(grey)),
        "target_regions": harness.best_of(lambda: target_regions(image)),
        "target_regions, one thread": harness.best_of(on_one_thread, 2),
        "target_regions, published rule": harness.best_of(lambda: target_regions(image, rule="published"), 2),
        "target_regions, mean shift": harness.best_of(lambda: target_regions(image, region_method="meanshift"), 2),
        "saliency, AWS": harness.best_of(lambda: saliency(image), 2),
        "saliency, WMAP": harness.best_of(lambda: saliency(image, method="wmap"), 2),
    }
    peer = timings["OpenCV MSER alone"].seconds
    rows = ([name, timing.seconds, timing.cpu_seconds, timing.seconds / peer] for name, timing in timings.items())
    harness.print_table(("", "seconds", "CPU seconds", "times OpenCV's"), rows, "In memory, 2048 x 2048")
    with tempfile.TemporaryDirectory() as folder:
        source, output = harness.write_speed_image(Path(folder, "scene.tif"), 4096), Path(folder, "targets.gpkg")
        run = harness.run_command(harness.qgis_command("girih:targetregions", INPUT=source, OUTPUT=output))
    row = [run.seconds, run.cpu_seconds, run.peak_mb]
    harness.print_table(("seconds", "CPU seconds", "peak MB"), [row], "The whole command, 4096 x 4096")


if __name__ == "__main__":
    harness.run_modes(accuracy=accuracy, tuning=tuning, sensors=sensors, suburbs=suburbs, speed=speed)
