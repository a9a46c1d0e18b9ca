"""The shipped edge forest against Canny, and a forest trained on a user's polygons against the shipped one."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from pathlib import Path

import cv2
import datasets
import harness
import numpy as np

from girih import core
from girih.core.base.arrays import Array, as_image
from girih.core.io.edge_models import load_edge_model
from girih.core.methods.edges.detector import ForestDetector, thinned
from girih.core.methods.edges.line_rule import crest_scores, scene_threshold
from girih.core.methods.edges.lines import LineTally
from girih.core.simulation import field_scene, urban_scene

THRESHOLDS = np.arange(0.05, 0.8, 0.05).round(2)
CANNY_SETTINGS = list(product((1.0, 1.5, 2.0, 3.0, 4.0), (4, 6, 9, 13, 19, 27, 38, 54, 76, 108)))


def simulated() -> Iterator[datasets.Sample]:
    for seed, simulate in product(range(4), (urban_scene, field_scene)):
        scene = simulate(384, seed)
        yield datasets.Sample(Path(str(seed)), scene.rgb, [scene.labels])


def canny_lines(image: Array) -> Iterator[Array]:
    for sigma, high in CANNY_SETTINGS:
        smooth = cv2.GaussianBlur(image.astype(np.float32), (0, 0), sigma)
        across, down = ((8 * cv2.Sobel(smooth, cv2.CV_32F, *way)).astype(np.int16) for way in ((1, 0), (0, 1)))
        yield cv2.Canny(across, down, 0.4 * 16 * high, 16 * high, L2gradient=True) > 0


def forest_lines(image: Array, model: str | None = None) -> Iterator[Array]:
    pixels, valid = as_image(image)
    detector = ForestDetector.fit(load_edge_model(model), pixels.reshape(valid.size, -1)[::7])
    strength = detector.strength(pixels, valid)
    scores, tally = crest_scores(strength, detector.space.apply(pixels), valid, np.s_[:, :])
    yield detector.lines(strength) if model else scores >= scene_threshold([tally])
    crests = thinned(strength)
    yield from (crests >= threshold for threshold in THRESHOLDS)


def f_scores(detect: Callable[[Array], Iterator[Array]], samples: Sequence[datasets.Sample]) -> Array:
    """The boundary F of each setting, pooled over the images."""
    return sum((LineTally.of(detect(item.image), item.references) for item in samples), LineTally()).f_scores()


def accuracy() -> None:
    sets = {
        "bsds500 val": datasets.bsds500("val"),
        "dubai-aerial": datasets.dubai_aerial(),
        "oam-buildings": datasets.oam_buildings(),
        "simulated": simulated(),
    }
    rows = []
    for name, samples in sets.items():
        forest, canny = f_scores(forest_lines, loaded := list(samples)), f_scores(canny_lines, loaded)
        rows.append([name, forest[0], forest[1:].max(), canny.max(), CANNY_SETTINGS[canny.argmax()]])
    harness.print_table(["data", "forest, default", "forest, best", "Canny, best", "its sigma, threshold"], rows)


def training() -> None:
    """Train on the large mosaic of `oam-buildings`, and score on the small one."""
    large, small = datasets.oam_buildings()
    outlines = datasets.folder("oam-buildings") / "outlines" / f"{large.name}.geojson"
    with tempfile.TemporaryDirectory() as folder:
        model = str(Path(folder, "buildings.girih"))
        timing = harness.best_of(
            lambda: core.run("trainedges", INPUT=large.path, REFERENCE=outlines, OUTPUT_MODEL=model), 1
        )
        trained, shipped = f_scores(lambda image: forest_lines(image, model), [small]), f_scores(forest_lines, [small])
    print(f"Trained in {timing.seconds:.0f} s: {timing.result}")
    rows = [["trained", trained[0], trained[1:].max()], ["shipped", shipped[0], shipped[1:].max()]]
    harness.print_table(["model", "F at its own threshold", "F at the best"], rows)


if __name__ == "__main__":
    harness.run_modes(accuracy=accuracy, training=training)
