"""The pictures that the model of whole objects learns from, with their objects. Object 0 is unlabelled ground."""

from __future__ import annotations

import io
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from dead_leaves import dead_leaves
from object_scenes import PLACES, airport_scene, park_scene, place_scene
from PIL import Image
from scipy import ndimage

from girih.core.base.arrays import Array
from girih.core.base.segments.pieces import connected_pieces
from girih.core.io.gdal_env import gdal_session
from girih.core.io.raster.aligned import align
from girih.core.io.raster.scene import open_scene
from girih.core.io.raster.stack import Stack
from girih.core.simulation import Cover, Scene, field_scene, urban_scene

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "benchmarks"))
import datasets

REAL_KINDS = ("banepa", "zanzibar", "inria", "naip", "neon")
SIDE = 448
SCENES_OF_A_KIND = 26
#: At the small scales, fields are as large as they are in Sentinel-2.
_FIELD_SCALES = (1, 0.7, 0.5, 0.4, 0.33, 0.28, 0.25, 0.22, 0.2, 0.17, 0.15)
_CROWN_SCALES = (1, 1, 1, 0.7, 0.7, 0.8, 1.3, 1.3, 0.5)


class Picture(NamedTuple):
    kind: str
    image: Array
    objects: Array
    #: Each object's `Cover`.
    covers: Array
    #: The band counts of the image and of each further raster.
    groups: tuple[int, ...] = ()


def simulated() -> Iterator[Picture]:
    random = np.random.default_rng(1)
    for seed in range(SCENES_OF_A_KIND):
        for kind, (draw, *_) in enumerate(PLACES):
            yield picture_of(draw.__name__, place_scene(kind, SIDE, seed)[0], random)
        town = seed % 2 == 0
        pixel_size = float(np.exp(random.uniform(*np.log((0.2, 1) if town else (1, 6)))))
        scene = (urban_scene if town else field_scene)(SIDE, 1000 + seed, pixel_size=pixel_size)
        picture = picture_of("town" if town else "fields", scene, random)
        yield picture._replace(objects=picture.objects * (scene.cover != Cover.TREE))  # Its crowns have no outlines.
        if seed % 3 == 0:
            image, leaves = dead_leaves(384, random)
            pieces, count = connected_pieces(leaves)
            yield Picture("leaves", image, pieces, np.full(count + 1, Cover.CROP))


def hard_cases() -> Iterator[Picture]:
    """More of what the other scenes leave rare: faint borders between fields, small fields, and painted aircraft."""
    random = np.random.default_rng(4)
    for seed in range(30):
        scene = field_scene(SIDE, 3000 + seed, pixel_size=random.uniform(1.2, 5))
        picture = picture_of("fields", scene, random)
        image = (picture.image, scene.pan, scene.bands)[seed % 3]
        yield picture._replace(image=image, objects=picture.objects * (scene.cover != Cover.TREE))
    for seed in range(16):
        scene = field_scene(256, 4000 + seed, pixel_size=random.uniform(6, 14))
        yield picture_of("fields", scene, random)._replace(objects=scene.objects * (scene.cover != Cover.TREE))
    for seed in range(24):
        yield picture_of("airfield", airport_scene(SIDE, seed), random)


def parks_and_airports() -> Iterator[Picture]:
    """No real set that may train a model holds aircraft, or the outlines of broadleaved crowns."""
    random = np.random.default_rng(5)
    for seed in range(40):
        yield picture_of("park", park_scene(SIDE, seed), random)
        yield picture_of("airfield", airport_scene(SIDE, 100 + seed), random)


def every_picture() -> Iterator[Picture]:
    for source in (simulated, stacked, hard_cases, real, parks_and_airports):
        yield from source()


def with_heights(count: int, first_seed: int, random: np.random.Generator) -> Iterator[Picture]:
    for seed in range(count):
        scene, heights = place_scene(2 + seed % 4, 384, first_seed + seed)
        picture = picture_of("heights", scene, random)
        heights = ndimage.gaussian_filter(heights + random.normal(0, 0.15, heights.shape), random.uniform(0.4, 2))
        heights *= np.ptp(picture.image) * random.uniform(0.3, 1.2) / heights.max()
        yield picture._replace(image=np.dstack([picture.image, heights]), groups=(picture.image.shape[2], 1))


def stacked() -> Iterator[Picture]:
    """With a further raster, which may show borders that the image does not."""
    random = np.random.default_rng(3)
    yield from with_heights(20, 2000, random)
    for seed in range(12):
        shown, leaves = dead_leaves(320, random)
        further, (pieces, count) = shown[..., : (1, 3)[seed % 2]] * random.uniform(0.6, 2), connected_pieces(leaves)
        haze = ndimage.gaussian_filter(random.normal(size=leaves.shape), 60)
        image = (haze / np.ptp(haze))[..., None] + random.uniform(0, 0.3) * shown + random.normal(0, 0.01, shown.shape)
        covers = np.full(count + 1, Cover.CROP)
        yield Picture("hidden", np.dstack([image, further]), pieces, covers, (3, further.shape[2]))


def real() -> Iterator[Picture]:
    """Only sets whose terms allow a shipped model; docs/methods/objects.md credits them."""
    random = np.random.default_rng(2)
    for name, scales in (("hot-buildings", (1, 0.6, 0.35)), ("inria-buildings", (1, 1.6))):
        root = datasets.folder(name)
        for path in sorted((root / "images").glob("*.tif")):
            image, truth = datasets.read_image(path), datasets.read_image(root / "truth" / f"{path.stem}.png")[..., 0]
            kind = path.stem.partition("_")[0] if name == "hot-buildings" else "inria"
            for scale in scales if truth.max() > 1 else ():
                yield _rescaled(kind, image[..., :3], truth, Cover.BUILDING, scale, random)
    for sample in datasets.fields_naip("train"):
        for turn, scale in enumerate(_FIELD_SCALES):
            image, truth = (np.rot90(values, turn) for values in (sample.image, sample.references[0]))
            yield _rescaled("naip", image, truth, Cover.CROP, scale, random)
    for path, heights, boxes in datasets.crowns_neon("train"):
        stack = _with_heights(path, heights)
        for turn, scale in enumerate(_CROWN_SCALES):
            image, truth = (np.rot90(values, turn) for values in (stack, datasets.ellipses_in(boxes, stack.shape)))
            picture = _rescaled("neon", image[..., :3].astype(np.uint8), truth, Cover.TREE, scale, random)
            if turn % 3:
                further = Image.fromarray(image[..., 3] / 255).resize(picture.objects.shape[::-1], Image.BILINEAR)
                picture = picture._replace(
                    image=np.dstack([picture.image, further]), groups=(picture.image.shape[2], 1)
                )
            yield picture


def _with_heights(image: Path, heights: Path) -> Array:
    """As a job reads an image with `EXTRA`."""
    with gdal_session():
        scene, extra = open_scene(str(image), log=print), open_scene(str(heights), log=print)
        stack = Stack.of(scene, 3, [(extra, align(extra, scene.grid, "bilinear", lambda _: None))], lambda _: None)
        return stack.read(scene.grid.whole)[0]


def _rescaled(kind: str, rgb: Array, truth: Array, cover: Cover, scale: float, random: np.random.Generator) -> Picture:
    size = (round(truth.shape[1] * scale), round(truth.shape[0] * scale))
    scaled = np.asarray(Image.fromarray(rgb).resize(size, Image.BICUBIC))
    objects = np.asarray(Image.fromarray(truth.astype(np.int32)).resize(size, Image.NEAREST))
    return Picture(kind, _varied(scaled, random), objects, np.full(truth.max() + 1, cover))


def picture_of(kind: str, scene: Scene, random: np.random.Generator) -> Picture:
    covers = np.zeros(int(scene.objects.max()) + 1, np.uint8)
    covers[scene.objects] = scene.cover
    if kind == "fields":
        covers[np.isin(covers, (Cover.GRASS, Cover.SOIL))] = Cover.CROP
    if random.random() < 0.15:
        return Picture(kind, scene.bands, scene.objects, covers)
    file = io.BytesIO()
    Image.fromarray(_weathered(scene.rgb, random)).save(file, "JPEG", quality=int(random.integers(65, 98)))
    return Picture(kind, _varied(np.asarray(Image.open(file)), random), scene.objects, covers)


def _weathered(rgb: Array, random: np.random.Generator) -> Array:
    """Less tidy: stained, speckled, and blurred or sharpened."""
    image = rgb.astype(np.float32)
    for grain, strength in ((random.uniform(0.6, 1.5), 0.04), (random.uniform(2, 8), 0.05)):
        noise = ndimage.gaussian_filter(random.standard_normal(rgb.shape[:2], np.float32), grain)
        noise /= noise.std()
        image *= np.exp(random.uniform(0, strength) * noise * np.abs(noise) ** 0.5)[..., None]
    image += random.uniform(-0.7, 1.2) * (image - ndimage.gaussian_filter(image, (1.2, 1.2, 0)))
    return (image * random.normal(1, 0.03, 3)).clip(0, 255).astype(np.uint8)


def _varied(rgb: Array, random: np.random.Generator) -> Array:
    """With other tones and other strengths of colour, at times grey, and at times with red and blue exchanged."""
    image = (rgb.astype(np.float32) / 255) ** float(np.exp(random.normal(-0.1, 0.25)))
    grey = image.mean(axis=2, keepdims=True)
    if random.random() < 0.08:
        return grey
    image = (grey + (image - grey) * float(np.exp(random.normal(0.1, 0.35)))).clip(0, 1)
    return image[..., ::-1] if random.random() < 0.15 else image
