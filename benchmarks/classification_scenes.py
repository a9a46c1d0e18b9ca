"""The labelled scenes of classification.py, and the samples that are drawn from them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import datasets
import numpy as np
from osgeo import gdal, ogr

from girih.core.base.arrays import Array
from girih.core.base.segments.pieces import connected_pieces

POINTS_A_CLASS = 20
#: The defaults were chosen on these scenes, so figures are reported on the others.
TUNED_ON = (
    *("tile1_001", "tile1_005", "tile3_002", "tile3_007", "tile5_003"),
    *("potsdam_crop", "potsdam_3_11_small", "loveda0", "kampala_small"),
)
DENSE_SETS = ("dubai-aerial", "isprs", "loveda", "oam-buildings", "openearthmap", "zurich-summer")
_DUBAI_SIDE, _DUBAI_EVERY = 672, 4


@dataclass(frozen=True)
class Case:
    group: str
    name: str
    #: What `classify` is given.
    path: Path
    #: Classes from 1; 0 is unlabelled.
    truth: Array
    transform: tuple[float, ...]


def dense_cases(folder: Path, tuning: bool = False) -> Iterator[Case]:
    """Of Dubai, the top left of every fourth image."""
    for group in DENSE_SETS:
        images = sorted((datasets.folder(group) / "images").glob("*.*[gf]"))
        images = [path for path in images if (path.stem in TUNED_ON) == tuning]
        is_dubai = group == "dubai-aerial"
        for path in images[:: _DUBAI_EVERY if is_dubai and not tuning else 1]:
            truth = _truth(group, path)
            if is_dubai:
                truth = (truth[:_DUBAI_SIDE, :_DUBAI_SIDE] + 1) % 256
            yield _copied(group, path, 1 + (truth > 0) if group == "oam-buildings" else truth, folder)


def sparse_cases(folder: Path) -> Iterator[Case]:
    """Radar, hyperspectral and satellite scenes, labelled in a few polygons."""
    radar = datasets.folder("flevoland-airsar")
    truth = datasets.read_image(radar / "truth.tif")[..., 0].astype(np.int64)
    yield Case("flevoland-airsar", "flevoland", radar / "T3", truth, (0, 1, 0, 0, 0, 1))
    for group in ("salinas-a", "tutorial-scenes"):
        for path in sorted((datasets.folder(group) / "images").glob("*.tif")):
            yield _copied(group, path, _truth(group, path), folder)


def parted(truth: Array, seed: int) -> tuple[Array, Array]:
    """A random half of each class's labelled patches to learn from, and the others to score on."""
    patches, count = connected_pieces(truth.astype(np.uint32))
    kinds, teaches = np.zeros(count + 1, int), np.zeros(count + 1, bool)
    kinds[patches] = truth
    random = np.random.default_rng(seed)
    for kind in np.unique(kinds[1:]):
        teaches[random.permutation(np.flatnonzero(kinds == kind))[::2]] = True
    return truth * teaches[patches], truth * ~teaches[patches]


def random_points(truth: Array, seed: int) -> Array:
    """(points, 3): row, column and class."""
    random = np.random.default_rng(seed)
    kinds = [kind for kind in np.unique(truth[truth > 0]) if np.count_nonzero(truth == kind) >= POINTS_A_CLASS]
    pixels = np.concatenate([random.choice(np.flatnonzero(truth == kind), POINTS_A_CLASS, False) for kind in kinds])
    return np.column_stack([*np.unravel_index(pixels, truth.shape), truth.ravel()[pixels]])


def write_points(path: Path, points: Array, transform: tuple[float, ...]) -> Path:
    """A shapefile in the image's own coordinates, with the field `class`."""
    driver = ogr.GetDriverByName("ESRI Shapefile")
    if path.exists():
        driver.DeleteDataSource(str(path))
    dataset = driver.CreateDataSource(str(path))
    layer = dataset.CreateLayer(path.stem, geom_type=ogr.wkbPoint)
    layer.CreateField(ogr.FieldDefn("class", ogr.OFTInteger))
    for row, column, kind in points.tolist():
        x, y = gdal.ApplyGeoTransform(transform, column + 0.5, row + 0.5)
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField("class", kind)
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POINT ({x!r} {y!r})"))
        layer.CreateFeature(feature)
    return path


def _truth(group: str, image: Path) -> Array:
    return datasets.read_image(next((datasets.folder(group) / "truth").glob(f"{image.stem}.*[gf]")))[..., 0].astype(int)


def _copied(group: str, image: Path, truth: Array, folder: Path) -> Case:
    """Pictures get a grid of metres, which Orfeo ToolBox needs. Truth on no data is dropped."""
    path, (height, width) = folder / f"{image.stem}.tif", truth.shape
    is_picture = gdal.Open(str(image)).GetGeoTransform(can_return_null=True) is None
    place = {"outputSRS": "EPSG:32639", "outputBounds": (5e5, 4e6, 5e5 + width, 4e6 - height)} if is_picture else {}
    copy = gdal.Translate(str(path), str(image), srcWin=(0, 0, width, height), **place)
    copy.FlushCache()
    valid = np.all([copy.GetRasterBand(at + 1).GetMaskBand().ReadAsArray() for at in range(copy.RasterCount)], axis=0)
    return Case(group, image.stem, path, truth * valid, copy.GetGeoTransform())
