"""Real examples for the shadow network of pictures.

Simulation cannot say how often dark ground is asphalt, a crown or water, and how often it is shade. The points of
shadow_examples.csv are model-labelled; most lie where an earlier network was in doubt. Open water and open fields come
from their data sets' own labels, and count as lit. docs/methods/shadows.md credits the imagery, all of which allows
this use. No point lies in a part of an image that scores the method.
"""

from __future__ import annotations

import csv
import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
from osgeo import gdal
from scipy import ndimage

from girih.core.base.arrays import Array

#: The rest of this mosaic is kept for scoring.
_WIDTHS = {"kampala_large.tif": 768}
_SMALL_IMAGE = 300
_WATER = 4
#: For each kind of lit ground: its data set and images, its class or None for any, and the crops of an image.
_LIT_GROUND = {"water": ("dubai-aerial", "tile[13]_*", _WATER, 10), "fields": ("fields-naip", "west_4*", None, 4)}
_LIT_POINTS = 60


def labelled_pictures(data: Path) -> Iterator[tuple[str, Array, Array]]:
    """A source's name, a crop in blue, green and red, and rows of (row, column, is shadow)."""
    random = np.random.default_rng(0)
    for source, path, points, count in (*_listed(data), *_lit_ground(data, random)):
        image = gdal.Open(str(path)).ReadAsArray()[2::-1, :, : _WIDTHS.get(path.name)].transpose(1, 2, 0)
        for _ in range(count):
            crop, inside = _cropped(image, points, random)
            yield source, _reprinted(crop, random), inside


def _listed(data: Path) -> Iterator[tuple[str, Path, Array, int]]:
    listed = defaultdict(list)
    for line in csv.DictReader(Path(__file__).with_suffix(".csv").read_text().splitlines()):
        listed[line["data"], line["image"]].append((int(line["row"]), int(line["column"]), line["label"] == "shadow"))
    for (folder, name), rows in listed.items():
        yield folder, data / folder / "images" / name, np.array(rows), min(math.ceil(len(rows) * 0.7), 60)


def _lit_ground(data: Path, random: np.random.Generator) -> Iterator[tuple[str, Path, Array, int]]:
    for source, (folder, pattern, kind, count) in _LIT_GROUND.items():
        for path in sorted((data / folder / "images").glob(pattern)):
            truth = gdal.Open(str(data / folder / "truth" / f"{path.stem}.png")).ReadAsArray()
            # Shadows fall on shores and hedges.
            places = np.argwhere(ndimage.binary_erosion(truth > 0 if kind is None else truth == kind, iterations=6))
            if len(places) > 2000:
                yield source, path, np.pad(random.choice(places, _LIT_POINTS), ((0, 0), (0, 1))), count


def _cropped(image: Array, points: Array, random: np.random.Generator) -> tuple[Array, Array]:
    """Any part around a point, at any zoom, so that the network cannot know an image by its scene's features."""
    zoom = np.exp(random.uniform(np.log(0.5 if len(image) > _SMALL_IMAGE else 0.8), np.log(1.4)))
    side = int(random.uniform(180, 380) / zoom)
    last = np.maximum(np.array(image.shape[:2]) - side, 0)
    top, left = corner = np.clip(random.choice(points)[:2] - random.integers(side, size=2), 0, last)
    crop = np.ascontiguousarray(image[top : top + side, left : left + side])
    zoomed = cv2.resize(crop, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC)
    inside = points[((points[:, :2] >= corner) & (points[:, :2] < corner + side)).all(axis=1)]
    inside[:, :2] = (inside[:, :2] - corner + 0.5) * zoomed.shape[:2] / crop.shape[:2]
    return zoomed, inside


def _reprinted(image: Array, random: np.random.Generator) -> Array:
    tones = (image / 255) ** np.exp(random.normal(0, 0.18)) * np.exp(random.normal(0, 0.04, 3))
    grey = tones.mean(axis=2, keepdims=True)
    tones = grey + np.exp(random.normal(0, 0.2)) * (tones - grey)
    lift = random.uniform(-0.5, 1) * max(np.quantile(grey[::4, ::4], 0.002), 0.08)
    return np.clip(np.round(255 * (tones - lift) / (1 - lift)), 1, 255).astype(np.float32)
