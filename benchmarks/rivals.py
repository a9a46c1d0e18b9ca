"""SLIC, DBSCAN and entropy-rate superpixels against their peers, and the comparison in the E-SLIC paper."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import datasets
import harness
import numpy as np
from skimage.segmentation import slic as skimage_slic

from girih import core
from girih.core.base.arrays import Array
from girih.core.base.parallel import thread_count
from girih.core.methods.metrics.boundaries import thin_outline
from girih.core.simulation import urban_scene

#: From an image and the number of segments wanted to labels.
Method = Callable[[Array, int], Array]

_MEASURES = {"ASA": "ASA", "RECALL": "recall", "BOUNDARY_SHARE": "boundary", "WCSD": "WCSD"}
_SEGMENT_PIXELS = 400
_YELLOW = np.array([255, 235, 0], np.uint8)


def ours(name: str, **options: Any) -> Method:
    return lambda image, count: getattr(core, name)(image, segments=count, **options)


def fast_slic(image: Array, count: int, threads: int = 1) -> Array:
    from fast_slic.avx2 import SlicAvx2

    return SlicAvx2(num_components=count, compactness=10, num_threads=threads).iterate(image)


def scikit_image(image: Array, count: int) -> Array:
    return skimage_slic(image, count, compactness=10, start_label=1)


PAPERS_METHODS = {
    "E-SLIC": ours("eslic"),
    "SLIC": ours("slic"),
    "SEEDS": ours("seeds"),
    "DBSCAN": ours("dbscan"),
    "entropy rate": ours("entropy_rate"),
}


def at_count(method: Method, image: Array, count: int) -> Array:
    """Correct the request until the result is within 2% of the count, and keep the nearest of up to three."""
    asked, tried = count, []
    for _ in range(3):
        labels = method(image, asked)
        tried.append((abs(int(labels.max()) / count - 1), labels))
        if tried[-1][0] <= 0.02:
            break
        asked = round(asked * count / int(labels.max()))
    return min(tried, key=lambda attempt: attempt[0])[1]


def _row(method: Method, samples: list[datasets.Sample], count: int | None) -> list[str]:
    """Scores at `count` segments an image, or else at one for each 400 pixels."""

    def wanted(image: Array) -> int:
        return count or image.shape[0] * image.shape[1] // _SEGMENT_PIXELS

    scores = harness.mean_scores(lambda image: method(image, wanted(image)), samples)
    share = scores["SEGMENT_COUNT"] / np.mean([wanted(sample.image) for sample in samples])
    return [f"{share:.2f}", *(f"{scores[name]:.{digits}f}" for name, digits in zip(_MEASURES, (4, 3, 3, 1)))]


def _table(title: str, methods: dict[str, Method], bsds_every: int) -> None:
    def rows() -> Iterator[list[str]]:
        for data, samples, count in (
            ("`bsds500`", list(datasets.bsds500("val", bsds_every)), 400),
            ("`dubai-aerial`", list(datasets.dubai_aerial()), None),
            ("`oam-buildings`", list(datasets.oam_buildings()), None),
        ):
            for index, (name, method) in enumerate(methods.items()):
                yield ["" if index else data, name, *_row(method, samples, count)]

    harness.print_table(["data", "method", "count", *_MEASURES.values()], rows(), title)


def accuracy() -> None:
    methods: dict[str, Method] = {
        "fast-slic": fast_slic,
        "`slic`": ours("slic"),
        "`slic`, `SIGMA=0.8`": ours("slic", sigma=0.8),
        "`slic` at fast-slic's count": lambda image, count: at_count(
            ours("slic"), image, len(np.unique(fast_slic(image, count)))
        ),
    }
    _table("SLIC against fast-slic", methods, 1)


def comparison() -> None:
    _table("At equal counts", {name: partial(at_count, method) for name, method in PAPERS_METHODS.items()}, 4)


def speed() -> None:
    image = harness.speed_image()
    methods: dict[str, tuple[Method, int]] = {
        "fast-slic": (partial(fast_slic, threads=thread_count()), 5),
        "`slic`": (ours("slic"), 5),
        "scikit-image `slic`": (scikit_image, 1),
        "`dbscan`": (ours("dbscan"), 3),
        "`entropyrate`": (ours("entropy_rate"), 1),
    }
    timings: dict[str, list[harness.Timing]] = {name: [] for name in methods}
    for _ in range(3):  # In turns, so that a busy moment hits all alike.
        for name, (method, repeats) in methods.items():
            method(image[:128, :128].copy(), 40)
            timings[name].append(harness.best_of(partial(method, image, len(image) ** 2 // _SEGMENT_PIXELS), repeats))
    best = {name: min(runs, key=lambda run: run.seconds) for name, runs in timings.items()}
    rows = [[name, len(np.unique(run.result)), run.seconds, run.cpu_seconds] for name, run in best.items()]
    harness.print_table(["method", "segments", "seconds", "CPU seconds"], rows, "In memory, 2048 x 2048")


def picture() -> None:
    from PIL import Image, ImageDraw

    scene = urban_scene(256, 7).rgb
    panels = {"simulated scene": scene}
    for name, method in PAPERS_METHODS.items():
        panels[name] = np.where(thin_outline(at_count(method, scene, 160))[..., None], _YELLOW, scene)
    sheet = Image.new("RGB", (3 * 260 - 4, 2 * 274), "white")
    for index, (name, pixels) in enumerate(panels.items()):
        left, top = index % 3 * 260, index // 3 * 274
        sheet.paste(Image.fromarray(pixels), (left, top + 16))
        ImageDraw.Draw(sheet).text((left + 2, top + 3), name, "black")
    sheet.save(harness.ROOT / "docs" / "images" / "superpixels.jpg", quality=68)


if __name__ == "__main__":
    harness.run_modes(accuracy=accuracy, comparison=comparison, speed=speed, picture=picture)
