"""Shadow removal: against simulated towns with their shadows off, and for a classification of Zurich.

scripts/python benchmarks/removeshadows.py [simulated|zurich|picture]
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np
from numpy.linalg import norm
from osgeo import gdal_array
from PIL import Image
from scipy import ndimage
from shadows import SEEDS

from girih.core import run, shadow_mask
from girih.core.base.arrays import Array, Mask
from girih.core.simulation import urban_scene
from girih.core.simulation.materials import Cover

_A_CLASS, _DRAWS = 20, 3


def relit(image: Array, shadow: Mask | None = None) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        source, mask, out = (str(Path(folder, name)) for name in ("in.tif", "mask.tif", "out.tif"))
        gdal_array.SaveArray(image.transpose(2, 0, 1), source)
        if shadow is not None:
            gdal_array.SaveArray(shadow.astype(np.uint8), mask)
        run("removeshadows", INPUT=source, SHADOWS=None if shadow is None else mask, OUTPUT_RASTER=out)
        return datasets.read_image(Path(out))


def as_pictures(*images: Array) -> list[Array]:
    """8-bit red, green and blue, all with the first one's stretch."""
    white = np.quantile(images[0][..., :3], 0.995)
    return [np.round(1 + 254 * (image[..., 2::-1] / white).clip(0, 1) ** 0.55).astype(np.uint8) for image in images]


def simulated() -> None:
    towns = [(urban_scene(384, seed), urban_scene(384, seed, shadows=False).bands) for seed in SEEDS[:8]]

    def scores(town: Any, sunlit: Array, is_picture: bool, is_given: bool) -> list[float]:
        image, sunlit = as_pictures(town.bands, sunlit) if is_picture else (town.bands, sunlit)
        before, after = (one - sunlit.astype(float) for one in (image, relit(image, town.shadow if is_given else None)))
        falls = [
            1 - norm(after[town.shadow].ravel(), power) / norm(before[town.shadow].ravel(), power) for power in (1, 2)
        ]
        rim = ndimage.binary_dilation(town.shadow) & ~ndimage.binary_erosion(town.shadow) & (town.cover != Cover.TREE)
        return [*map(float, falls), after[rim].mean() / sunlit[rim].mean()]

    def rows() -> Iterator[tuple[Any, ...]]:
        for is_picture in (False, True):
            for is_given in (False, True):
                table = np.array([scores(*town, is_picture, is_given) for town in towns])
                case = "8-bit RGB" if is_picture else "four bands", "true" if is_given else "found"
                yield *case, *table.mean(axis=0), table[:, 1].min()

    header = ("bands", "mask", "fall in mean error", "in RMS error", "rim's excess", "worst town, RMS")
    harness.print_table(header, rows(), f"Inside the shadows of {len(towns)} simulated towns")


def zurich() -> None:
    root = datasets.folder("zurich-summer")
    image = datasets.read_image(root / "images" / "zurich14.tif")
    truth, shadow = datasets.read_image(next((root / "truth").glob("zurich14.*")))[..., 0], shadow_mask(image)

    def accuracies(pixels: Array, allowed: Mask, seed: int) -> list[float]:
        random = np.random.default_rng(seed)
        places = {kind: np.argwhere((truth == kind) & allowed) for kind in np.unique(truth[truth > 0])}
        lines = [f"{y},{x},{kind}\n" for kind, some in places.items() for y, x in random.choice(some, _A_CLASS)]
        with tempfile.TemporaryDirectory() as folder:
            source, samples, out = (Path(folder, name) for name in ("in.tif", "samples.csv", "out.tif"))
            gdal_array.SaveArray(pixels.transpose(2, 0, 1), str(source))
            samples.write_text("row,col,class\n" + "".join(lines))
            run("classify", INPUT=source, SAMPLES=samples, OUTPUT_CLASSES=out)
            is_right = datasets.read_image(out)[..., 0] == truth
        return [is_right[(truth > 0) & part].mean() for part in (shadow, ~shadow)]

    images = {"as it is": image, "without shadows": relit(image)}
    rows = (
        (where, name, *np.mean([accuracies(pixels, allowed, seed) for seed in range(_DRAWS)], axis=0))
        for where, allowed in {"in the light": ~shadow, "anywhere": np.ones_like(shadow)}.items()
        for name, pixels in images.items()
    )
    header = ("samples", "image", "accuracy in shadow", "in the light")
    harness.print_table(header, rows, f"classify, from {_A_CLASS} random points a class")


def picture() -> None:
    """A simulated town, its mask and the town without shadows, for the guide."""
    town = urban_scene(360, SEEDS[1])
    plain, without = as_pictures(town.bands, relit(town.bands))
    masked = np.where(shadow_mask(town.bands)[..., None], 0.4 * plain + (150, 120, 0), plain).astype(np.uint8)
    target = harness.ROOT / "docs" / "images" / "removeshadows.jpg"
    Image.fromarray(np.hstack([plain, masked, without])).save(target, quality=80)


if __name__ == "__main__":
    harness.run_modes(simulated=simulated, zurich=zurich, picture=picture)
