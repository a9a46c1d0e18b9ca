"""Whole objects and the watershed: the share of reference objects that come out as one segment, and the time.

scripts/python benchmarks/objects.py [accuracy|release|examples|levels|water|crowns|speed]
"""

from __future__ import annotations

import json
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import datasets
import numpy as np
from harness import best_of, print_table, qgis_command, run_command, run_modes, write_speed_image
from osgeo import gdal, ogr
from released import RELEASE, Version, checked_out
from scipy import sparse

from girih import core
from girih.core.base.arrays import Array, as_image, sample_pixels
from girih.core.base.segments.pieces import connected_pieces
from girih.core.methods.objects.finder import Candidates
from girih.core.methods.objects.leaves import LeafMaker
from girih.core.specs.wholeobjects import MIN_SIZE

LEAST_PIXELS, LEAST_IOU = 150, 0.5
EXAMPLE_COUNT, DRAWS = 5, 5
_ZURICH_WATER = 6


@dataclass(frozen=True)
class Case:
    path: Path
    #: Ids from 1; 0 is the ground, and whatever nobody outlined.
    objects: Array

    @property
    def scored(self) -> Array:
        return np.flatnonzero(np.bincount(self.objects.ravel())[1:] >= LEAST_PIXELS) + 1


def outlined(name: str, pattern: str = "*", part: slice = np.s_[:], of_class: int = 0) -> Iterator[Case]:
    """A set whose truth holds ids; or classes, and then each patch of one class is an object."""
    root = datasets.folder(name)
    for path in sorted(path for path in (root / "images").glob(pattern) if path.suffix != ".xml")[part]:
        truth = datasets.read_image(root / "truth" / f"{path.stem}.png")[..., 0]
        yield Case(path, connected_pieces(truth == of_class)[0] if of_class else truth)


def targets(is_tuned_on: bool) -> Iterator[Case]:
    from skimage.draw import polygon

    root = datasets.folder("nwpu-vhr10")
    for number, path in enumerate(sorted((root / "images").glob("*.jpg"))):
        if (number % 4 == 1) == is_tuned_on:
            objects = np.zeros(datasets.read_image(path).shape[:2], np.uint32)
            for index, target in enumerate(json.loads((root / "truth" / f"{path.stem}.json").read_text()), 1):
                columns, rows = np.array(target["polygon"]).T - 0.5
                objects[polygon(rows, columns, objects.shape)] = index
            yield Case(path, objects)


#: None trained the model. Its design was chosen on `oam-buildings`, and on the parts of three sets left out here.
SETS: dict[str, Callable[[], Iterator[Case]]] = {
    "oam-buildings": partial(outlined, "oam-buildings"),
    "nwpu-vhr10": partial(targets, False),
    "bonn-trees": partial(outlined, "bonn-trees", part=np.s_[::2]),
    "fields-naip": lambda: (Case(sample.path, sample.references[0]) for sample in datasets.fields_naip("report")),
    "fields-denmark": partial(outlined, "fields-denmark"),
    "openearthmap, buildings": partial(outlined, "openearthmap", of_class=8),
    "spacenet-buildings, Atlanta (one band)": partial(outlined, "spacenet-buildings", "atlanta.tif"),
}


def segment(algorithm: str, path: Path, **options: Any) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        result = core.run(algorithm, INPUT=path, OUTPUT_LABELS=Path(folder, "labels.tif"), **options)
        return datasets.read_image(Path(result["OUTPUT_LABELS"]))[..., 0]


def overlaps(labels: Array, objects: Array) -> sparse.csr_matrix:
    return sparse.csr_matrix((np.ones(labels.size), (labels.ravel(), objects.ravel())))


def best_ious(table: sparse.spmatrix, object_sizes: Array) -> Array:
    """By object: its best IoU with any row of a table of common pixels."""
    cells, sizes, best = table.tocoo(), np.asarray(table.sum(axis=1)).ravel(), np.zeros(len(object_sizes))
    np.maximum.at(best, cells.col, cells.data / (sizes[cells.row] + object_sizes[cells.col] - cells.data))
    return best


def ious_of(labels: Array, case: Case, scored: Array) -> Array:
    return best_ious(overlaps(labels, case.objects), np.bincount(case.objects.ravel()))[scored]


def summary(cases: list[Case], labels_of: Callable[[Case], Array]) -> list[Any]:
    """Objects, the share that is whole, the mean best IoU, segments, and ASA; all pooled over the images."""
    ious, count, right = [], 0, 0.0
    for case in cases:
        labels = labels_of(case)
        ious.append(ious_of(labels, case, case.scored))
        count, right = count + int(labels.max()), right + overlaps(labels, case.objects).max(axis=1).sum()
    pooled = np.concatenate(ious)
    return [len(pooled), np.mean(pooled >= LEAST_IOU), pooled.mean(), count, right / sum(c.objects.size for c in cases)]


_COLUMNS = ("objects", "whole", "mean IoU", "segments", "ASA")


def accuracy() -> None:
    def rows() -> Iterator[list[Any]]:
        for name, load in SETS.items():
            cases = list(load())
            for algorithm in ("wholeobjects", "multiresolution", "eslic"):
                yield [name, algorithm, *summary(cases, lambda case: segment(algorithm, case.path))]  # noqa: B023
        roofs = list(SETS["oam-buildings"]())
        yield [
            "oam-buildings",
            "in tiles of 256",
            *summary(roofs, lambda c: segment("wholeobjects", c.path, TILE_SIZE=256)),
        ]

    print_table(("data", "method", *_COLUMNS), rows(), "At the defaults")


def release() -> None:
    version = Version(checked_out(RELEASE))

    def labels_of(case: Case) -> Array:
        with tempfile.TemporaryDirectory() as folder:
            version.run("wholeobjects", {"INPUT": case.path, "OUTPUT_LABELS": Path(folder, "labels.tif")})
            return datasets.read_image(Path(folder, "labels.tif"))[..., 0]

    rows = ([name, *summary(list(load()), labels_of)] for name, load in SETS.items())
    print_table(("data", *_COLUMNS), rows, f"wholeobjects of release {RELEASE}")


def examples() -> None:
    """Random examples from each image, scored on its other objects."""
    random, rows = np.random.default_rng(0), []
    for name in ("oam-buildings", "bonn-trees"):
        ious: list[list[Array]] = [[], []]
        for case in (case for case in SETS[name]() if len(case.scored) >= 2 * EXAMPLE_COUNT):
            plain = segment("wholeobjects", case.path)
            for _ in range(DRAWS if name == "oam-buildings" else 1):
                chosen = random.choice(case.scored, EXAMPLE_COUNT, replace=False)
                with tempfile.TemporaryDirectory() as folder:
                    layer = _write_outlines(case, chosen, Path(folder, "examples.gpkg"))
                    fitted = segment("wholeobjects", case.path, EXAMPLES=layer)
                for found, labels in zip(ious, (plain, fitted)):
                    found.append(ious_of(labels, case, np.setdiff1d(case.scored, chosen)))
        rows.append([name, *(np.mean(np.concatenate(found) >= LEAST_IOU) for found in ious)])
    print_table(("data", "whole without", f"with {EXAMPLE_COUNT} examples"), rows, "Examples")


def _write_outlines(case: Case, chosen: Array, path: Path) -> Path:
    image = gdal.Open(str(case.path))
    raster = gdal.GetDriverByName("MEM").Create("", image.RasterXSize, image.RasterYSize, 1, gdal.GDT_Int32)
    raster.SetGeoTransform(image.GetGeoTransform(can_return_null=True) or (0, 1, 0, 0, 0, -1))
    band = raster.GetRasterBand(1)
    band.WriteArray(case.objects * np.isin(case.objects, chosen))
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    gdal.Polygonize(band, band, file.CreateLayer("examples", image.GetSpatialRef()), -1)
    return path


def levels() -> None:
    cases, trees, best = list(SETS["oam-buildings"]()), {}, []
    for case in cases:
        image, valid = as_image(datasets.read_image(case.path))
        maker = LeafMaker.fit(sample_pixels(image, valid, 1 << 16), valid.shape)
        tree = trees[case.path] = Candidates.of(maker, image, valid).tree(MIN_SIZE.default)
        table = np.zeros((len(tree.parent), int(case.objects.max()) + 1))
        table[: tree.leaves.max() + 1] = overlaps(tree.leaves, case.objects).toarray()
        for node in np.flatnonzero(tree.parent).tolist():
            table[tree.parent[node]] += table[node]
        # Only a node that outlives the level at which it forms is a segment at some LEVEL.
        is_seen = (tree.parent == 0) | (tree.level[tree.parent] > tree.level)
        best.append(best_ious(sparse.coo_matrix(table[is_seen]), np.bincount(case.objects.ravel()))[case.scored])
    steps = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
    rows = [[level, *summary(cases, lambda case: trees[case.path].cut(level))] for level in steps]  # noqa: B023
    pooled = np.concatenate(best)
    rows.append(["the best for each", len(pooled), np.mean(pooled >= LEAST_IOU), pooled.mean(), None, None])
    print_table(("LEVEL", *_COLUMNS), rows, "Levels, on oam-buildings")


def water() -> None:
    case = next(outlined("zurich-summer", of_class=_ZURICH_WATER))
    lake = case.objects == np.bincount(case.objects.ravel())[1:].argmax() + 1

    def row(algorithm: str, tile_size: int) -> list[Any]:
        labels = segment(algorithm, case.path, TILE_SIZE=tile_size)
        shares = np.sort(np.bincount(labels[lake]))[::-1] / lake.sum()
        iou = ious_of(labels, Case(case.path, lake.astype(np.uint8)), np.array([1]))[0]
        return [algorithm, tile_size or "one", shares[0], iou, int(np.searchsorted(shares.cumsum(), 0.95)) + 1]

    runs = (("wholeobjects", 0), ("wholeobjects", 256), ("wholeobjects", 128), ("multiresolution", 0), ("eslic", 0))
    header = ("method", "tiles", "share in the largest segment", "its IoU", "segments that hold 95%")
    print_table(header, (row(*run) for run in runs), "The lake of zurich-summer")


def crowns() -> None:
    """The watershed over edges: from found markers, and from a point in each crown with others in the ground."""
    from scipy import ndimage

    def marked(case: Case) -> Array:
        depth = ndimage.distance_transform_edt(case.objects > 0)
        points = ndimage.maximum_position(depth, case.objects, np.unique(case.objects)[1:])
        is_clear = ndimage.distance_transform_edt(case.objects == 0)[10::20, 10::20] > 10
        points += (10 + 20 * np.argwhere(is_clear)).tolist()
        with tempfile.TemporaryDirectory() as folder:
            file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path := Path(folder, "markers.gpkg")))
            layer = file.CreateLayer("markers")
            layer.StartTransaction()
            for row, column in points:
                feature = ogr.Feature(layer.GetLayerDefn())
                feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POINT ({column + 0.5} {-row - 0.5})"))
                layer.CreateFeature(feature)
            layer.CommitTransaction()
            del layer, file
            return segment("watershed", case.path, MARKERS=path)

    cases = list(SETS["bonn-trees"]())
    rows = [["found", *summary(cases, lambda case: segment("watershed", case.path))]]
    rows.append(["found, SPACING 15", *summary(cases, lambda case: segment("watershed", case.path, SPACING=15))])
    print_table(("markers", *_COLUMNS), [*rows, ["given", *summary(cases, marked)]], "The watershed, on bonn-trees")


def speed() -> None:
    rows, algorithms = [], ("eslic", "wholeobjects", "watershed")
    with tempfile.TemporaryDirectory() as folder:
        small, large = (write_speed_image(Path(folder, f"{side}.tif"), side) for side in (2048, 4096))
        times = [best_of(partial(segment, algorithm, small), 2).seconds for algorithm in algorithms]
        rows.append(["2048, to labels, in Python", *times, times[1] / times[0]])
        core.run("wholeobjects", INPUT=small, OUTPUT=Path(folder, "compiled.gpkg"))
        commands = [
            qgis_command(f"girih:{name}", INPUT=large, OUTPUT=Path(folder, f"{name}.gpkg")) for name in algorithms
        ]
        times = [best_of(partial(run_command, command), 2).seconds for command in commands]
        rows.append(["4096, to polygons, qgis_process", *times, times[1] / times[0]])
    print_table(("run", *(f"{name}, s" for name in algorithms), "wholeobjects over eslic"), rows, "Speed")


if __name__ == "__main__":
    run_modes(
        accuracy=accuracy, release=release, examples=examples, levels=levels, water=water, crowns=crowns, speed=speed
    )
