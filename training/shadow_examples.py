"""Real examples for the shadow network of pictures: the model-labelled points of shadow_examples.csv.

Simulation cannot say how often dark ground is asphalt or a crown, and how often it is shade. About half of the points
lie where a network that knew only simulated scenes was in doubt, and the rest at random. The manual credits the
imagery, all of which allows this use. No point lies in a part of an image that scores the method.
"""

from __future__ import annotations

import csv
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from osgeo import gdal

from girih.core.base.arrays import Array

_TAKES = 6
_SIDE = 512
#: The rest of this mosaic is kept for scoring.
_WIDTHS = {"kampala_large.tif": 768}


def labelled_pictures(data: Path) -> Iterator[tuple[Array, Array]]:
    """Pieces of the images in blue, green and red, printed in several ways, with rows of (row, column, is shadow)."""
    listed = defaultdict(list)
    for line in csv.DictReader(Path(__file__).with_suffix(".csv").read_text().splitlines()):
        listed[line["data"], line["image"]].append((int(line["row"]), int(line["column"]), line["label"] == "shadow"))
    random = np.random.default_rng(0)
    for (folder, name), rows in listed.items():
        image = gdal.Open(str(data / folder / "images" / name)).ReadAsArray()[2::-1, :, : _WIDTHS.get(name)]
        for _ in range(_TAKES):
            for piece, points in _pieces(image.transpose(1, 2, 0), np.array(rows), random):
                yield _reprinted(piece, random), points


def _pieces(image: Array, points: Array, random: np.random.Generator) -> Iterator[tuple[Array, Array]]:
    """A large image is quartered anywhere, so that the network cannot know it by its scene's features."""
    cuts = [(0, int(side * random.uniform(0.3, 0.7)), side) if side > _SIDE else (0, side) for side in image.shape[:2]]
    for top, bottom in zip(cuts[0], cuts[0][1:]):
        for left, right in zip(cuts[1], cuts[1][1:]):
            inside = ((points[:, :2] >= (top, left)) & (points[:, :2] < (bottom, right))).all(axis=1)
            if inside.any():
                yield image[top:bottom, left:right], points[inside] - (top, left, 0)


def _reprinted(image: Array, random: np.random.Generator) -> Array:
    tones = (image / 255) ** np.exp(random.normal(0, 0.18)) * np.exp(random.normal(0, 0.04, 3))
    grey = tones.mean(axis=2, keepdims=True)
    tones = grey + np.exp(random.normal(0, 0.2)) * (tones - grey)
    lift = random.uniform(-0.5, 1) * max(np.quantile(grey[::4, ::4], 0.002), 0.08)
    return np.clip(np.round(255 * (tones - lift) / (1 - lift)), 1, 255).astype(np.float32)
