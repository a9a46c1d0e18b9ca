"""E-SLIC, SEEDS and the kinds of SLIC beside fast-slic, OpenCV and scikit-image."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import cv2
import datasets
import harness
from skimage.segmentation import slic as skimage_slic

from girih import core
from girih.core.base.arrays import Array

#: From an RGB image and a number of segments to labels.
Method = Callable[[Array, int], Array]


def eslic(**options: Any) -> Method:
    return lambda image, count: core.eslic(image, segments=count, **{"merge_threshold": 0, **options})


def fast_slic(image: Array, count: int) -> Array:
    from fast_slic.avx2 import SlicAvx2

    return SlicAvx2(num_components=count, compactness=10).iterate(image)


def opencv_seeds(image: Array, count: int) -> Array:
    seeds = cv2.ximgproc.createSuperpixelSEEDS(image.shape[1], image.shape[0], 3, count, 4)
    seeds.iterate(cv2.cvtColor(image, cv2.COLOR_RGB2Lab), 4)
    return seeds.getLabels()


METHODS: dict[str, Method] = {
    "E-SLIC, merging off": eslic(),
    "  lambda 0": eslic(edge_weight=0),
    "  not adaptive": eslic(adaptive=False),
    "  as published": eslic(variant="published", merge_threshold=0.004),
    "  at the defaults, with merging": lambda image, count: core.eslic(image, segments=count),
    "SEEDS": lambda image, count: core.seeds(image, segments=count),
    "OpenCV SEEDS": opencv_seeds,
    "`slic`": lambda image, count: core.slic(image, segments=count),
    "  SLICO": lambda image, count: core.slic(image, segments=count, method="slico"),
    "  LSC": lambda image, count: core.slic(image, segments=count, method="lsc"),
    "fast-slic": fast_slic,
}
RIVALS = list(METHODS)[5:]


def accuracy() -> None:
    _score([name for name in METHODS if name not in RIVALS])


def rivals() -> None:
    _score(RIVALS)


def _score(names: Sequence[str]) -> None:
    def rows(samples: list[datasets.Sample], count_of: Callable[[Array], int]) -> Iterator[list[Any]]:
        asked = sum(count_of(sample.image) for sample in samples) / len(samples)
        for name in names:
            method = METHODS[name]
            scores = harness.mean_scores(lambda image, method=method: method(image, count_of(image)), samples)  # type: ignore[misc]
            yield [name, scores["SEGMENT_COUNT"] / asked, scores["ASA"], scores["RECALL"], scores["BOUNDARY_SHARE"]]

    header = ["method", "count", "ASA", "recall", "boundary"]
    harness.print_table(header, rows(list(datasets.bsds500("val")), lambda _: 400), "bsds500 val, K = 400")
    for name, samples in (("dubai-aerial", datasets.dubai_aerial()), ("oam-buildings", datasets.oam_buildings())):
        harness.print_table(header, rows(list(samples), lambda image: image[..., 0].size // 400), name)


def speed() -> None:
    image = harness.speed_image()
    count = image[..., 0].size // 400
    calls: dict[str, Callable[[], Array]] = {
        "E-SLIC, edges included": lambda: core.eslic(image),
        "  the edges alone": lambda: core.forest_edges(image),
        "scikit-image slic": lambda: skimage_slic(image, count, 10, start_label=1),
        "`slic`": lambda: core.slic(image),
        "  SLICO": lambda: core.slic(image, method="slico"),
        "  LSC": lambda: core.slic(image, method="lsc"),
        "SEEDS": lambda: core.seeds(image),
        "OpenCV SEEDS": lambda: opencv_seeds(image, count),
    }
    with core.threads(2):
        rows = ([name, harness.best_of(call).seconds] for name, call in calls.items())
        harness.print_table(["2048 x 2048 RGB, in memory", "seconds"], rows)


if __name__ == "__main__":
    harness.run_modes(accuracy=accuracy, rivals=rivals, speed=speed)
