"""How well fill and glare are found on real images, and how often they are seen where there is none.

Usage: scripts/python benchmarks/inputs.py [alarms] [fill] [glare]. With no word, all three.
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np
from osgeo import gdal, gdal_array
from scipy import ndimage

from girih.core.base.arrays import Array, Mask, sample_pixels
from girih.core.base.ranges import BrightOutliers
from girih.core.io.raster.scene import open_scene
from girih.core.io.raster.survey import surveyed

PICTURES = ("dubai-aerial", "nwpu-vhr10", "bonn-trees", "hot-buildings", "inria-buildings", "naip-urban", "loveda")
DEEP = (
    "pan-ms/images/worldview2/ms.tif",
    "pan-ms/images/worldview2/pan.tif",
    "rotterdam-pan-ms/images/scene1/ms.tif",
    "spacenet-buildings/images/atlanta.tif",
    "tutorial-scenes/images/amazon_sentinel2.tif",
    "tutorial-scenes/images/amazon_landsat5.tif",
    "zurich-summer/images/zurich14.tif",
)
JPEG = ("COMPRESS=JPEG", "PHOTOMETRIC=YCBCR", "TILED=YES")
SIDE = 384


def pictures() -> list[Path]:
    return [path for name in PICTURES for path in sorted((datasets.folder(name) / "images").iterdir())]


def found_fill(image: Array, options: Sequence[str] = (), nodata: float | None = None) -> Mask:
    with tempfile.TemporaryDirectory() as folder:
        path, dataset = f"{folder}/image.tif", gdal_array.OpenArray(np.moveaxis(image, 2, 0).copy())
        for band in range(dataset.RasterCount if nodata is not None else 0):
            dataset.GetRasterBand(band + 1).SetNoDataValue(nodata)
        gdal.GetDriverByName("GTiff").CreateCopy(path, dataset, 0, list(options)).FlushCache()
        scene = surveyed(open_scene(path, log=str), detect=True, log=str, warn=str)  # type: ignore[arg-type]
        return ~scene.read(scene.grid.whole)[1]


def views(image: Array, generator: np.random.Generator) -> Iterator[tuple[str, Array]]:
    """Crops put sand, roofs and shadow in the corners, and a stretch clips them."""
    yield "whole images", image
    low, high = np.percentile(image[::4, ::4], [2, 98])
    stretched = ((image - np.float32(low)) * np.float32(255 / (high - low))).clip(0, 255).astype(np.uint8)
    for name, source in ("crops", image), ("crops, with 2% clipped at each end", stretched):
        for _ in range(4):
            row, column = (generator.integers(max(length - 200, 1)) for length in image.shape[:2])
            yield name, source[row : row + 200, column : column + 200]


def alarms() -> None:
    generator = np.random.default_rng(0)
    counts: dict[str, Array] = {}
    for path in pictures():
        for name, view in views(datasets.read_image(path)[..., :3], generator):
            outliers = BrightOutliers.find(
                sample_pixels(view, np.ones(view.shape[:2], bool), 1 << 16).astype(np.float32)
            )
            counts[name] = counts.get(name, 0) + np.array([1, found_fill(view).any(), outliers is not None])
    harness.print_table(["", "tried", "with fill", "with glare"], ([name, *row] for name, row in counts.items()))


def footprints(shape: tuple[int, ...]) -> dict[str, Mask]:
    """Where the fill lies."""
    y, x = np.indices(shape[:2]) / np.array(shape[:2])[:, None, None] - 0.5
    angle = np.arctan2(y, x)
    return {
        "rotated": np.maximum(abs(0.97 * x + 0.22 * y), abs(0.97 * y - 0.22 * x)) > 0.42,
        "corner": x + 0.7 * y > 0.5,
        "strip": x < -0.44,
        "irregular": np.hypot(y, x) > 0.42 + 0.06 * np.sin(5 * angle) + 0.02 * np.sin(17 * angle),
    }


def fill() -> None:
    bytes_ = [datasets.read_image(path)[:SIDE, :SIDE, :3] for path in pictures()[::9]]
    deep = [datasets.read_image(datasets.DATA / name)[:SIDE, :SIDE] for name in DEEP]
    forms: dict[str, tuple[list[Array], str, float, Callable[[Array], Mask]]] = {
        "black": (bytes_, "u1", 0, found_fill),
        "white": (bytes_, "u1", 255, found_fill),
        "black, JPEG": (bytes_, "u1", 0, lambda image: found_fill(image, JPEG)),
        "white, JPEG": (bytes_, "u1", 255, lambda image: found_fill(image, JPEG)),
        "declared black, JPEG": (bytes_, "u1", 0, lambda image: found_fill(image, JPEG, 0)),
        "0 in 16 bits": (deep, "u2", 0, found_fill),
        "65535": (deep, "u2", 65535, found_fill),
        "-9999": (deep, "f4", -9999, found_fill),
    }

    def rows() -> Iterator[list[Any]]:
        for name, (images, dtype, value, find) in forms.items():
            errors = []
            for image in images:
                for outside in footprints(image.shape).values():
                    found = find(np.where(outside[..., None], value, image).astype(dtype))
                    errors.append((np.mean(~found[outside]), np.mean(found[~outside])))
            left, lost = np.array(errors).T
            hit = left < 0.1
            yield [name, len(hit), int(hit.sum()), 100 * left[hit].mean(), 100 * lost[hit].mean()]

    harness.print_table(["fill", "tried", "found", "% of the fill left", "% of the ground lost"], rows())


def clouded(image: Array, share: float, height: float, rim: float, generator: np.random.Generator) -> Array:
    """A cloud `height` times as bright as the brightest ground, whose rim fades over this share of its relief."""
    relief = ndimage.gaussian_filter(generator.normal(size=image.shape[:2]), 25)
    edge = np.quantile(relief, 1 - share)
    opacity = ((relief - edge) / (rim * (relief.max() - edge) + 1e-9)).clip(0, 1)[..., None]
    white = height * np.percentile(image, 99.9) * (1 + 0.03 * generator.normal(size=opacity.shape))
    return np.asarray(image * (1 - opacity) + white * opacity, np.float32)


def outliers() -> None:
    images = [datasets.read_image(datasets.DATA / name)[:SIDE, :SIDE] for name in DEEP]
    generator = np.random.default_rng(0)

    def is_found(image: Array) -> bool:
        return BrightOutliers.find(sample_pixels(image, np.ones(image.shape[:2], bool), 1 << 16)) is not None

    rows = (
        [name, height, len(images) * 3]
        + [
            sum(
                is_found(clouded(image, share, height, rim, generator))
                for image in images
                for share in (0.02, 0.1, 0.3)
            )
        ]
        for name, rim in (("sharp", 0), ("soft", 0.5))
        for height in (2, 3, 6)
    )
    harness.print_table(["cloud", "times the brightest ground", "tried", "found"], rows)


if __name__ == "__main__":
    for part in (alarms, fill, outliers):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
