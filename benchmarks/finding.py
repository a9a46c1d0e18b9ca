"""`findobjects`: object F from a few examples, beside the route that the last release offered, and its time.

scripts/python benchmarks/finding.py [accuracy|variants|deep|release|crowns|tiles|speed]

Each image gets five random reference objects as examples, and 20 random points of the background. A found object is
right if it matches a reference object with an IoU of 0.5. Examples, and reference objects under 150 pixels, count for
nothing. The counts are pooled over the images.
"""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import datasets
import numpy as np
from harness import best_of, print_table, run_modes, write_speed_image
from objects import EXAMPLE_COUNT, LEAST_IOU, SETS, Case, overlaps, segment
from osgeo import gdal, ogr
from released import RELEASE, Version, checked_out
from scipy import ndimage

from girih.core.base.arrays import Array

OTHER_COUNT = 20
#: A set gets about this many draws of examples, over as many of its images. An image needs this many objects.
_DRAWS, _LEAST_OBJECTS = 8, 8
_BOX_IOU = 0.4


class Draw(NamedTuple):
    case: Case
    examples: Array
    #: (row, column) points on the background.
    others: Array


def draws_of(cases: Sequence[Case], count: int = EXAMPLE_COUNT) -> Iterator[Draw]:
    cases = [case for case in cases if len(case.scored) >= max(_LEAST_OBJECTS, count + 3)]
    cases = cases[:: max(len(cases) // _DRAWS, 1)]
    for number in range(max(len(cases), min(_DRAWS, 3 * len(cases)))):
        case, random = cases[number % len(cases)], np.random.default_rng(number)
        others = random.choice(np.argwhere(case.objects == 0), OTHER_COUNT)
        yield Draw(case, random.permutation(case.scored)[:count], others)


def write_marks(image: Path, path: Path, geometries: Iterable[Array], classes: Sequence[int] = ()) -> Path:
    """Each is a (row, column) point, or a ring of them."""
    raster = gdal.Open(str(image))
    transform = raster.GetGeoTransform(can_return_null=True) or (0, 1, 0, 0, 0, -1)
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = file.CreateLayer("marks", raster.GetSpatialRef())
    layer.CreateField(ogr.FieldDefn("class", ogr.OFTInteger))
    layer.StartTransaction()
    for number, places in enumerate(geometries):
        points = [
            gdal.ApplyGeoTransform(transform, column, row) for row, column in np.reshape(places, (-1, 2)).tolist()
        ]
        text = ", ".join(f"{x!r} {y!r}" for x, y in points)
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POLYGON (({text}))" if len(points) > 1 else f"POINT ({text})"))
        feature.SetField("class", classes[number] if classes else 1)
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    return path


def _outline(inside: Array) -> Array:
    from skimage.measure import find_contours

    return np.asarray(max(find_contours(np.pad(inside, 1).astype(float), 0.5), key=len) - 0.5)


def _click(inside: Array) -> Array:
    return np.add(ndimage.maximum_position(ndimage.distance_transform_edt(np.pad(inside, 1))), -0.5)


def found(draw: Draw, with_others: bool = True, mark: Callable[[Array], Array] = _outline, **options: Any) -> Array:
    path = draw.case.path
    with tempfile.TemporaryDirectory() as folder:
        marks = [mark(draw.case.objects == example) for example in draw.examples]
        options["EXAMPLES"] = write_marks(path, Path(folder, "examples.gpkg"), marks)
        if with_others:
            options["OTHERS"] = write_marks(path, Path(folder, "others.gpkg"), draw.others + 0.5)
        return segment("findobjects", path, **options)


def tally(labels: Array, draw: Draw) -> Array:
    """The right objects, the wrong ones, and those that there are to find."""
    objects, wanted = draw.case.objects, np.setdiff1d(draw.case.scored, draw.examples)
    cells, sizes = overlaps(labels, objects).tocoo(), np.bincount(labels.ravel())
    unions = sizes[cells.row] + np.bincount(objects.ravel())[cells.col] - cells.data
    is_match = (cells.data >= LEAST_IOU * unions) & (cells.row > 0) & (cells.col > 0)
    wrong = np.count_nonzero(sizes[1:]) - len(np.unique(cells.row[is_match]))
    return np.array([len(np.intersect1d(cells.col[is_match], wanted)), wrong, len(wanted)])


def _scores(tallies: Sequence[Array]) -> list[float]:
    """F, precision and recall."""
    right, wrong, wanted = np.sum(tallies, axis=0)
    return [2 * right / (right + wrong + wanted), right / max(right + wrong, 1), right / wanted]


def _table(title: str, routes: dict[str, Callable[[Draw], Array]], count: int = EXAMPLE_COUNT) -> None:
    def rows() -> Iterator[list[Any]]:
        for name, load in SETS.items():
            draws = list(draws_of(list(load()), count))
            for route, labels_of in routes.items():
                yield [name, route, len(draws), *_scores([tally(labels_of(draw), draw) for draw in draws])]

    print_table(("data", "route", "draws", "F", "precision", "recall"), rows(), title)


def accuracy() -> None:
    _table("Standard features", {"with 20 others": found, "examples alone": partial(found, with_others=False)})


def variants() -> None:
    _table("Clicks as examples", {"with 20 others": partial(found, mark=_click)})
    _table("Ten examples", {"with 20 others": found}, 2 * EXAMPLE_COUNT)


def deep() -> None:
    with_dino = partial(found, FEATURES="deep")
    _table("Deep features", {"with 20 others": with_dino, "examples alone": partial(with_dino, with_others=False)})


def tiles() -> None:
    _table("Tiles", {"of 256 pixels": partial(found, TILE_SIZE=256)})


def release() -> None:
    """The whole objects that the class of the examples covers by more than half."""
    version = Version(checked_out(RELEASE))

    def covered(draw: Draw) -> Array:
        path, rings = draw.case.path, [_outline(draw.case.objects == example) for example in draw.examples]
        with tempfile.TemporaryDirectory() as name:
            classes, labels = Path(name, "classes.tif"), Path(name, "labels.tif")
            kinds = [1] * len(rings) + [2] * OTHER_COUNT
            samples = write_marks(path, Path(name, "samples.gpkg"), [*rings, *(draw.others + 0.5)], kinds)
            version.run("classify", {"INPUT": path, "SAMPLES": samples, "OUTPUT_CLASSES": classes})
            version.run("wholeobjects", {"INPUT": path, "OUTPUT_LABELS": labels})
            ids, is_wanted = datasets.read_image(labels)[..., 0], datasets.read_image(classes)[..., 0] == 1
        return np.asarray(ids * (2 * np.bincount(ids.ravel(), is_wanted.ravel()) > np.bincount(ids.ravel()))[ids])

    _table(f"Release {RELEASE}", {"wholeobjects and classify": covered})


def crowns() -> None:
    """The examples are five of the reference's boxes. Each found crown counts by its own box."""

    def plot(path: Path, boxes: Array, seed: int, **options: Any) -> Array:
        random = np.random.default_rng(seed)
        order, ground = random.permutation(len(boxes)), np.ones(datasets.read_image(path).shape[:2], bool)
        for top, left, bottom, right in boxes.round().astype(int).clip(0):
            ground[top:bottom, left:right] = False
        rings = boxes[order[:EXAMPLE_COUNT]][:, [0, 1, 0, 3, 2, 3, 2, 1, 0, 1]]
        with tempfile.TemporaryDirectory() as folder:
            options["EXAMPLES"] = write_marks(path, Path(folder, "examples.gpkg"), rings)
            others = random.choice(np.argwhere(ground), OTHER_COUNT) + 0.5
            labels = segment(
                "findobjects", path, OTHERS=write_marks(path, Path(folder, "others.gpkg"), others), **options
            )
        own = np.array([(r.start, c.start, r.stop, c.stop) for r, c in ndimage.find_objects(labels)])
        matched = _matched_boxes(own, boxes[order])
        return np.array(
            [np.count_nonzero(matched >= EXAMPLE_COUNT), len(own) - len(matched), len(boxes) - EXAMPLE_COUNT]
        )

    def rows() -> Iterator[list[Any]]:
        for features, has_heights in (("standard", True), ("deep", True), ("standard", False)):
            tallies = [
                plot(path, boxes, seed, FEATURES=features, EXTRA=heights if has_heights else None)
                for path, heights, boxes in datasets.crowns_neon("report")
                for seed in range(3)
            ]
            yield [features, "yes" if has_heights else "no", *_scores(tallies)]

    print_table(("features", "heights", "box F", "precision", "recall"), rows(), "crowns-neon")


def _matched_boxes(own: Array, reference: Array) -> Array:
    """The reference boxes that have a partner, when the pairs overlap most."""
    from scipy.optimize import linear_sum_assignment

    sides = np.minimum(own[:, None, 2:], reference[:, 2:]) - np.maximum(own[:, None, :2], reference[:, :2])
    common, areas = (
        sides.clip(0).prod(axis=2),
        [(boxes[:, 2:] - boxes[:, :2]).prod(axis=1) for boxes in (own, reference)],
    )
    ious = common / (areas[0][:, None] + areas[1] - common)
    rows, columns = linear_sum_assignment(-ious)
    return np.asarray(columns[ious[rows, columns] >= _BOX_IOU])


def speed() -> None:
    def rows() -> Iterator[list[Any]]:
        for side in (2048, 4096):
            with tempfile.TemporaryDirectory() as folder:
                image, random = write_speed_image(Path(folder, "image.tif"), side), np.random.default_rng(0)
                square = 40 * np.array([(0, 0), (0, 1), (1, 1), (1, 0), (0, 0)])
                rings = [corner + square for corner in random.uniform(0, side - 40, (EXAMPLE_COUNT, 2))]
                marks = {
                    "EXAMPLES": write_marks(image, Path(folder, "examples.gpkg"), rings),
                    "OTHERS": write_marks(
                        image, Path(folder, "others.gpkg"), random.uniform(0, side, (OTHER_COUNT, 2))
                    ),
                }
                whole = best_of(partial(segment, "wholeobjects", image), 2).seconds
                finding = best_of(partial(segment, "findobjects", image, **marks), 2).seconds
                again = best_of(partial(segment, "findobjects", image, **marks, CACHE=4096), 2).seconds
                yield [side, whole, finding, finding / whole, again]

    print_table(("side", "wholeobjects, s", "findobjects, s", "ratio", "again, s"), rows(), "To labels, in Python")


if __name__ == "__main__":
    logging.getLogger("girih").setLevel(logging.ERROR)
    run_modes(accuracy=accuracy, variants=variants, deep=deep, release=release, crowns=crowns, tiles=tiles, speed=speed)
