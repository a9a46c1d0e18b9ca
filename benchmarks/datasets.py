"""Loaders for the public data sets that the benchmarks score on.

The data is not part of the project. It lies in the folder that GIRIH_DATA names, or else in `shared/data` beside the
checkout: one folder a set, with `images/` and `truth/` inside.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from girih.core.base.arrays import Array, Labels

DATA = Path(os.environ.get("GIRIH_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")


@dataclass(frozen=True)
class Sample:
    path: Path
    #: (rows, columns, bands), in the file's own type.
    image: Array
    #: One label image for each annotator: ids from 1, and 0 for unlabelled.
    references: list[Labels]

    @property
    def name(self) -> str:
        return self.path.stem


def folder(name: str) -> Path:
    """The folder of one data set. Ends the run if it is absent."""
    if not (DATA / name).is_dir():
        raise SystemExit(f"The data set {name} is not in {DATA}; set GIRIH_DATA to the folder that holds it.")
    return DATA / name


def read_image(path: Path) -> Array:
    """Any raster as (rows, columns, bands)."""
    values = gdal.Open(str(path)).ReadAsArray()
    return np.ascontiguousarray(values[..., None] if values.ndim == 2 else values.transpose(1, 2, 0))


def bsds500(subset: str = "val", every: int = 1) -> Iterator[Sample]:
    """Photographs that several people segmented. Tune on "train" and report on "val"."""
    from scipy.io import loadmat

    root = folder("bsds500")
    for path in sorted((root / "images").glob(f"{subset}_*.jpg"))[::every]:
        people = loadmat(root / "truth" / f"{path.stem}.mat")["groundTruth"][0]
        references = [np.ascontiguousarray(person["Segmentation"][0, 0], np.uint32) for person in people]
        yield Sample(path, read_image(path), references)


def dubai_aerial(first: int = 0, every: int = 2, side: int = 640) -> Iterator[Sample]:
    """The top left of every second image; `first=1` gives the other half. Each class is a region, "unlabelled" too."""
    root = folder("dubai-aerial")
    for path in sorted((root / "images").glob("*.jpg"))[first::every]:
        classes = read_image(root / "truth" / f"{path.stem}.png")[:side, :side, 0]
        yield Sample(path, np.ascontiguousarray(read_image(path)[:side, :side]), [np.add(classes, 1, dtype=np.uint32)])


def oam_buildings() -> Iterator[Sample]:
    """Drone mosaics of Kampala. Region 1 is the background, and the others are buildings."""
    root = folder("oam-buildings")
    for path in sorted((root / "images").glob("*.tif")):
        buildings = read_image(root / "truth" / f"{path.stem}.png")[..., 0]
        yield Sample(path, read_image(path), [np.add(buildings, 1, dtype=np.uint32)])


#: By their places in the sorted names, the images that train the models of objects, tune them, and only report.
FIELD_SPLITS = {"train": (0, 1, 3, 4, 7, 9, 11, 13), "tune": (2, 10), "report": (5, 6, 8, 12)}
CROWN_SPLITS = {"train": (0, 2, 4, 6), "report": (1, 3, 5)}


def fields_naip(split: str) -> Iterator[Sample]:
    """Farmland of the central United States, each image from a place of its own. 0 is no field."""
    root = folder("fields-naip")
    paths = sorted((root / "images").glob("*.png"))
    for path in (paths[place] for place in FIELD_SPLITS[split]):
        fields = read_image(root / "truth" / path.name)[..., 0]
        yield Sample(path, read_image(path)[..., :3], [fields.astype(np.uint32)])


def crowns_neon(split: str) -> Iterator[tuple[Path, Path, Array]]:
    """Forest plots: the image, its canopy heights, and each crown's (top, left, bottom, right) in pixels."""
    root = folder("crowns-neon")
    paths = sorted((root / "images").glob("*.tif"))
    for path in (paths[place] for place in CROWN_SPLITS[split]):
        west, width, _, north, _, height = gdal.Open(str(path)).GetGeoTransform()
        features = json.loads((root / "outlines" / f"{path.stem}.geojson").read_text())["features"]
        corners = np.array([feature["geometry"]["coordinates"][0] for feature in features])
        places = ((corners - (west, north)) / (width, height))[..., ::-1]
        yield path, root / "chm" / path.name, np.hstack([places.min(axis=1), places.max(axis=1)])


def ellipses_in(boxes: Array, shape: tuple[int, ...]) -> Labels:
    """Each box's inscribed ellipse, with ids from 1. Where they overlap, the one whose middle is nearer wins."""
    rows, columns = np.indices(shape[:2]) + 0.5
    labels, nearest = np.zeros(shape[:2], np.uint32), np.full(shape[:2], 1.1)
    for number, (top, left, bottom, right) in enumerate(boxes.tolist(), 1):
        distance = np.hypot((2 * rows - top - bottom) / (bottom - top), (2 * columns - left - right) / (right - left))
        labels[distance < nearest] = number
        nearest = np.minimum(nearest, distance)
    return labels


def nwpu_vhr10(first: int = 0, every: int = 2) -> Iterator[tuple[Array, list[dict[str, Any]]]]:
    """Every second image with its targets, each a "class", a "bbox" (x, y, width, height) and a "polygon"."""
    root = folder("nwpu-vhr10")
    for path in sorted((root / "images").glob("*.jpg"))[first::every]:
        yield read_image(path), json.loads((root / "truth" / f"{path.stem}.json").read_text())
