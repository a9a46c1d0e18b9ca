"""Texture clustering, mean shift and quickshift against their peers. The mode "picture" draws the docs' figure."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np
from scipy import ndimage
from skimage import filters, segmentation

from girih.benchmarks.measures import share_wrong
from girih.core import felzenszwalb, mean_shift, quickshift, texture_clusters
from girih.core.base.arrays import Array
from girih.core.base.segments.pieces import connected_pieces
from girih.core.methods.metrics.masks import score_mask
from girih.core.methods.metrics.segments import score_segments
from girih.core.simulation import mosaics

SIDE = int(os.environ.get("GIRIH_SIDE", 2048))
VARIANTS = ("refined", "published", "published8")
SETTINGS: dict[str, dict[str, Any]] = {
    "defaults": {},
    "alpha = 1": {"alpha": 1},
    **{name: {"variant": name} for name in VARIANTS[1:]},
}
#: Seeds that no constant was tuned on.
SEEDS = range(1000, 1010)
MEASURES = ("PRI", "VOI", "GCE", "BDE", "SEGMENT_COUNT")


def simulated() -> None:
    def rows() -> Iterator[list[str]]:
        yield row("3 looks, 3 dB apart", mosaics.speckled, SEEDS)
        for pair in mosaics.TEXTURE_PAIRS:
            yield row(f"equal means: {pair}", partial(mosaics.equal_mean_textures, pair=pair), SEEDS[:3])

    def row(name: str, draw: Callable[[Array, int], Array], seeds: range) -> list[str]:
        truths = [mosaics.blobs(256, seed) for seed in seeds]
        cells = [name]
        for settings in SETTINGS.values():
            results = [texture_clusters(draw(truth, seed), **settings) for truth, seed in zip(truths, seeds)]
            wrong = [share_wrong(result.classes, truth) for result, truth in zip(results, truths)]
            two = sum(result.count == 2 for result in results)
            hindsight = np.mean([_wrong_in_hindsight(result.classes, truth) for result, truth in zip(results, truths)])
            cells.append(f"{np.mean(wrong):.1%} ({max(wrong):.1%}), {two}/{len(seeds)}; {hindsight:.1%}")
        return cells

    title = "Pixels wrong: mean (worst), runs that found 2 classes; mean after the best threshold"
    harness.print_table(["256 x 256", *SETTINGS], rows(), title)


def _wrong_in_hindsight(classes: Array, truth: Array) -> float:
    """The paper's measure: the classes, from dark to bright, are cut in two wherever the truth favours."""
    return min(share_wrong(np.uint8(classes > cut) + 1, truth) for cut in range(classes.max()))


def rare_classes() -> None:
    def score(decibels: int, radius: int, seed: int) -> float:
        rare = mosaics.blobs(256, seed, radius, share=0.01)
        result = texture_clusters(mosaics.speckled(rare, seed, decibels=decibels))
        return score_mask(result.classes == (1 if decibels < 0 else result.count), rare)["F"]

    rows = (
        [f"{decibels:+} dB", *(np.mean([score(decibels, radius, seed) for seed in SEEDS[:3]]) for radius in (4, 8))]
        for decibels in (-10, -5, 5)
    )
    harness.print_table(["class", "small patches", "larger patches"], rows, "F of a class of 1% in 3-look speckle")


def floods() -> None:
    def scores(name: str) -> list[Any]:
        root = datasets.folder(f"sen1floods11-{name}")
        image, truth = (
            datasets.read_image(next(root.glob("*S1Hand.tif"))),
            datasets.read_image(root / "truth.tif")[..., 0],
        )
        water, known = truth == 2, (truth > 0) & np.isfinite(image).all(axis=2)
        cells: list[float] = []
        for variant in VARIANTS:
            result = texture_clusters(image, variant=variant)
            is_water = np.bincount(result.classes[known], water[known] - 0.5, result.count + 1) > 0
            cells += [score_mask(is_water[result.classes], water, known)["F"], result.count]
            if variant == "refined":
                cells.append(score_mask(result.classes == 1, water, known)["F"])
        smooth = ndimage.uniform_filter(np.nan_to_num(image[..., 1], nan=np.nanmean(image[..., 1])), 5)
        cells.append(score_mask(smooth < filters.threshold_otsu(smooth), water, known)["F"])
        cuts = np.percentile(smooth, np.geomspace(0.2, 70, 150))
        return [*cells, np.nanmax([score_mask(smooth < cut, water, known)["F"] for cut in cuts])]

    found = {name: scores(name) for name in ("spain", "india", "nigeria")}
    found["mean"] = list(np.mean(list(found.values()), axis=0))
    found["mekong"] = scores("mekong")
    header = ["scene", "defaults", "classes", "class 1 alone", "published", "classes", "published8", "classes"]
    header += ["Otsu on VH", "best threshold on VH"]
    harness.print_table(header, ([name, *cells] for name, cells in found.items()), "Water F on Sen1Floods11")


def photographs() -> None:
    scores: dict[str, list[list[Any]]] = {}
    for sample in datasets.bsds500("val"):
        found = {}
        for variant in VARIANTS:
            classes = texture_clusters(sample.image, variant=variant).classes
            found[f"texture clusters, {variant}: patches"] = connected_pieces(classes)[0]
            found[f"texture clusters, {variant}: classes"] = classes
        found["Felzenszwalb, k 300, minimum 500 (scikit-image)"] = (
            segmentation.felzenszwalb(sample.image, 300, 0.8, 500) + 1
        )
        found["Felzenszwalb, minimum 1000"] = felzenszwalb(sample.image, min_size=1000)
        found["mean shift, minimum 1000"] = mean_shift(sample.image, min_size=1000)
        for name, labels in found.items():
            judged = [score_segments(labels, reference) for reference in sample.references]
            scores.setdefault(name, []).append([np.nanmean([one[measure] for one in judged]) for measure in MEASURES])
    rows = ([name, *np.nanmean(values, axis=0)] for name, values in scores.items())
    harness.print_table(["method", "PRI", "VoI", "GCE", "BDE", "regions"], rows, "BSDS500 val")


def segmenters() -> None:
    methods: dict[str, Callable[[Array], Array]] = {
        "mean shift": mean_shift,
        "quickshift": quickshift,
        "quickshift (scikit-image)": partial(segmentation.quickshift, ratio=0.5, kernel_size=3, max_dist=10),
        "quickshift, no minimum size": partial(quickshift, min_size=0),
    }
    samples = list(datasets.bsds500("val", every=5))
    measures = ("SEGMENT_COUNT", "ASA", "RECALL", "BOUNDARY_SHARE")
    scores = ((name, harness.mean_scores(method, samples)) for name, method in methods.items())
    rows = ([name, *(score[measure] for measure in measures)] for name, score in scores)
    harness.print_table(["method", "segments", "ASA", "recall", "boundary"], rows, "BSDS500 val, every fifth image")


def accuracy() -> None:
    for table in (simulated, rare_classes, floods, photographs, segmenters):
        table()


def speed() -> None:
    image = harness.speed_image(SIDE // 2)
    ours = harness.best_of(lambda: quickshift(image), 2)
    theirs = harness.best_of(lambda: segmentation.quickshift(image, ratio=0.5, kernel_size=3, max_dist=10), 1)
    rows = [[name, run.seconds, run.cpu_seconds] for name, run in (("Girih", ours), ("scikit-image", theirs))]
    harness.print_table(["quickshift", "seconds", "CPU seconds"], rows, f"In memory, {SIDE // 2} x {SIDE // 2}")
    with tempfile.TemporaryDirectory() as folder:
        header = ["command", "seconds", "CPU seconds", "peak MB"]
        harness.print_table(header, _whole_commands(Path(folder)), f"Whole command to polygons, {SIDE} x {SIDE}")


def _whole_commands(folder: Path) -> Iterator[list[Any]]:
    image, small = (
        harness.write_speed_image(folder / "in.tif", SIDE),
        harness.write_speed_image(folder / "small.tif", 256),
    )
    same_radii = {"SPATIAL_RADIUS": 5, "RANGE_RADIUS": 15, "RANGE_UNITS": 1, "MIN_SIZE": 50}
    for algorithm, settings in (("meanshift", same_radii), ("textureclusters", {})):
        for source in (small, image):  # The first run compiles.
            output = folder / f"{algorithm}-{source.stem}.gpkg"
            run = harness.run_command(
                harness.qgis_command(f"girih:{algorithm}", INPUT=source, OUTPUT=output, **settings)
            )
        yield [f"girih:{algorithm}", run.seconds, run.cpu_seconds, run.peak_mb]
    options = ["-spatialr", "5", "-ranger", "15", "-minsize", "50", "-mode.vector.out", str(folder / "orfeo.shp")]
    run = harness.run_command(["otbcli_LargeScaleMeanShift", "-in", image, *options])
    yield ["Orfeo LargeScaleMeanShift", run.seconds, run.cpu_seconds, run.peak_mb]


def picture() -> None:
    from PIL import Image

    truth = mosaics.blobs(256, 1000)
    images = [
        mosaics.speckled(truth, 1000),
        *(mosaics.equal_mean_textures(truth, 1000, pair) for pair in ("grain direction", "stripe width")),
    ]
    panels = []
    for image in images:
        low, high = np.percentile(image, [1, 99])
        grey = np.clip((image - low) / (high - low), 0, 1)
        drawn = segmentation.mark_boundaries(grey, texture_clusters(image).classes, (1, 0.8, 0), mode="thick")
        panels.append(np.pad(drawn, ((0, 0), (4, 4), (0, 0)), constant_values=1))
    Image.fromarray(np.uint8(np.hstack(panels) * 255)).save(
        harness.ROOT / "docs" / "images" / "texture.jpg", quality=80
    )


if __name__ == "__main__":
    harness.run_modes(accuracy=accuracy, speed=speed, picture=picture)
