"""Picking and squaring: the objects that one click or box gives, the roofs that squaring makes of them, and the time.

Usage: scripts/python benchmarks/picking.py [accuracy|speed]

To see Building-Regulariser beside Girih, set REGULARISER_PYTHON to a Python that has `buildingregulariser`.
"""

from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations, islice
from pathlib import Path
from typing import Any

import numpy as np
from harness import best_of, print_table, run_modes
from objects import LEAST_IOU, Case, outlined, targets
from osgeo import gdal, ogr, osr
from scipy import ndimage

from girih import core
from girih.core.base.blas import one_blas_thread
from girih.core.base.parallel import threads
from girih.core.io.pretrained import cached_weights, fetch_weights, read_weights
from girih.core.learning.pretrained import dinov2, segment_anything
from girih.core.simulation import Cover, urban_scene

#: No image here had a part in choosing the rules. The roofs are from other countries than those that did.
ROOFS: dict[str, Callable[[], Iterator[Case]]] = {
    "roofs, Kampala": partial(outlined, "oam-buildings"),
    "roofs, Austin": partial(outlined, "inria-buildings", "austin1_*", np.s_[::3]),
    "roofs, Atlanta (one band)": partial(outlined, "spacenet-buildings", "atlanta.tif"),
}
OTHERS: dict[str, Callable[[], Iterator[Case]]] = {
    "fields": partial(outlined, "fields-naip", part=np.s_[-2:-1]),
    "crowns": partial(outlined, "bonn-trees", part=np.s_[-5:]),
    "aircraft, tanks and ships": lambda: islice(targets(True), 2, None, 8),
}
#: Every image is placed with pixels of one metre.
_PLACE, _EPSG = (500000, 1, 0, 4000000, 0, -1), 32639
#: In pixels: what its manual advises, and one that gives about as few vertices as Girih does.
_PEER_TOLERANCES = (2.5, 6.0)
_PEER = """
import sys, geopandas, buildingregulariser
tolerance, layer = float(sys.argv[3]), geopandas.read_file(sys.argv[1])
options = dict(simplify_tolerance=tolerance, parallel_threshold=2 * tolerance, num_cores=1)
buildingregulariser.regularize_geodataframe(layer, **options).to_file(sys.argv[2])
"""
#: The multiplications and additions in the matrix products of one pass, in billions.
_DINOV2_GFLOP, _SAM_GFLOP = 63, 286

Layer = dict[int, Any]


def _crs() -> Any:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(_EPSG)
    return crs


def _write(path: Path, geometries: Layer) -> Path:
    path.unlink(missing_ok=True)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = dataset.CreateLayer("layer", _crs())
    layer.CreateField(ogr.FieldDefn("id", ogr.OFTInteger))
    layer.StartTransaction()
    for number, geometry in geometries.items():
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField("id", number)
        feature.SetGeometry(geometry)
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    return path


def _read(path: Path) -> Layer:
    dataset = ogr.Open(str(path))
    return {feature["id"]: feature.GetGeometryRef().Clone() for feature in dataset.GetLayer(0)}


def _polygons(labels: Any) -> Layer:
    """The largest piece of each label."""
    raster = gdal.GetDriverByName("MEM").Create("", *labels.shape[::-1], 1, gdal.GDT_Int32)
    raster.SetGeoTransform(_PLACE)
    raster.GetRasterBand(1).WriteArray(labels)
    dataset = (ogr.GetDriverByName("Memory") or ogr.GetDriverByName("MEM")).CreateDataSource("")
    layer = dataset.CreateLayer("pieces")
    layer.CreateField(ogr.FieldDefn("id", ogr.OFTInteger))
    gdal.Polygonize(raster.GetRasterBand(1), raster.GetRasterBand(1), layer, 0)
    pieces = sorted(layer, key=lambda feature: feature.GetGeometryRef().GetArea())
    return {piece["id"]: piece.GetGeometryRef().Clone() for piece in pieces}


def _prompts(case: Case, references: Sequence[Any]) -> list[Any]:
    """A random point in the inner half of each object, and then each object's box."""
    random, points, boxes = np.random.default_rng(0), [], []
    for number, reference in zip(case.scored, references):
        ((rows, columns),) = ndimage.find_objects((case.objects == number).astype(np.uint8))
        depth = ndimage.distance_transform_edt(np.pad(case.objects[rows, columns] == number, 1))
        row, column = random.choice(np.argwhere(depth >= depth.max() / 2)) + (rows.start - 0.5, columns.start - 0.5)
        points.append("POINT ({} {})".format(*gdal.ApplyGeoTransform(_PLACE, column, row)))
        boxes.append("POLYGON (({0} {2}, {1} {2}, {1} {3}, {0} {3}, {0} {2}))".format(*reference.GetEnvelope()))
    return list(map(ogr.CreateGeometryFromWkt, points + boxes))


def _common_area(one: Any, other: Any) -> float:
    return float(one.Intersection(other).Buffer(0).GetArea())


def _iou(one: Any, other: Any) -> float:
    common = 0 if one is None else _common_area(one.Buffer(0), other)
    return float(common and common / (one.GetArea() + other.GetArea() - common))


def _picked(case: Case, folder: Path) -> tuple[list[Any], dict[str, Layer]]:
    """The reference outlines, and by method the answers to their points and then to their boxes, from 1."""
    polygons, image, output = _polygons(case.objects), folder / "image.tif", folder / "picked.gpkg"
    references = [polygons[number] for number in case.scored]
    height, width = case.objects.shape
    bounds = (_PLACE[0], _PLACE[3], _PLACE[0] + width, _PLACE[3] - height)
    gdal.Translate(str(image), str(case.path), outputBounds=bounds, outputSRS=f"EPSG:{_EPSG}")
    prompts, answers = _write(folder / "prompts.gpkg", dict(enumerate(_prompts(case, references)))), {}
    for method in ("tree", "sam"):
        core.run("pickobjects", INPUT=image, PROMPTS=prompts, METHOD=method, OUTPUT=output)
        answers[method] = _read(output)
    return references, answers


def _squarers(folder: Path) -> dict[str, Callable[[Path], Path]]:
    def girih(source: Path) -> Path:
        return Path(core.run("squareoutlines", INPUT=source, OUTPUT=folder / "squared.gpkg")["OUTPUT"])

    def peer(tolerance: float, source: Path) -> Path:
        (output := folder / "regularised.gpkg").unlink(missing_ok=True)
        subprocess.run([os.environ["REGULARISER_PYTHON"], "-c", _PEER, source, output, str(tolerance)], check=True)
        return output

    peers = _PEER_TOLERANCES if os.environ.get("REGULARISER_PYTHON") else ()
    return {"Girih": girih, **{f"Building-Regulariser, {pixels} px": partial(peer, pixels) for pixels in peers}}


def _squaring_rows(roofs: Layer, references: Layer, folder: Path) -> Iterator[list[Any]]:
    source = _write(folder / "roofs.gpkg", roofs)
    reach = {number: roof.ConvexHull().Buffer(20, 1) for number, roof in roofs.items()}
    near = [(one, other) for one, other in combinations(roofs, 2) if reach[one].Intersects(roofs[other])]
    apart = [pair for pair in near if _common_area(roofs[pair[0]], roofs[pair[1]]) < 1e-3]
    touching = [pair for pair in near if roofs[pair[0]].Intersects(roofs[pair[1]])]
    for name, square in {"none": lambda path: path, **_squarers(folder)}.items():
        found = _read(square(source))
        shapes = {number: found.get(number, roof).Buffer(0) for number, roof in roofs.items()}
        vertices = [sum(ring.GetPointCount() - 1 for ring in _rings(found[number])) for number in found]
        overlaps = sum(_common_area(shapes[one], shapes[other]) > 0.01 for one, other in apart)
        parted = sum(shapes[one].Distance(shapes[other]) > 0.01 for one, other in touching)
        ious = [_iou(shapes[number], references[number]) for number in roofs]
        yield [name, len(found), np.median(vertices), np.mean(ious), overlaps, f"{parted} of {len(touching)}"]


def _rings(geometry: Any) -> list[Any]:
    return [ring for part in geometry for ring in _rings(part)] if geometry.GetGeometryCount() else [geometry]


def _shifted(geometry: Any, east: float) -> Any:
    moved = geometry.Clone()
    for ring in _rings(moved):
        for at, (x, y) in enumerate(ring.GetPoints()):
            ring.SetPoint_2D(at, x + east, y)
    return moved


def accuracy() -> None:
    """Squaring is scored on the roofs that clicks have matched, with a set's images laid side by side."""
    with tempfile.TemporaryDirectory() as name:
        folder, picking, squaring = Path(name), [], []
        for title, cases in (ROOFS | OTHERS).items():
            picked = [_picked(case, folder) for case in cases() if len(case.scored)]
            for method in ("tree", "sam"):
                clicks, boxes, roofs, truths = [], [], {}, {}
                for image, (references, answers) in enumerate(picked):
                    for at, reference in enumerate(references, 1):
                        clicks.append(_iou(answers[method].get(at), reference))
                        boxes.append(_iou(answers[method].get(at + len(references)), reference))
                        if clicks[-1] >= LEAST_IOU:
                            roofs[len(clicks)] = _shifted(answers[method][at], 2000 * image)
                            truths[len(clicks)] = _shifted(reference, 2000 * image)
                shares = [(np.mean(np.array(ious) >= LEAST_IOU), np.mean(ious)) for ious in (clicks, boxes)]
                picking.append([title, method, len(clicks), *shares[0], *shares[1]])
                if title in ROOFS:
                    squaring += [[title, method, *row] for row in _squaring_rows(roofs, truths, folder)]
    print_table(["set", "method", "objects", "clicks matched", "mean IoU", "boxes matched", "mean IoU"], picking)
    header = ["set", "picked by", "squared by", "roofs", "median vertices", "mean IoU", "new overlaps", "parted"]
    print_table(header, squaring)


def speed() -> None:
    town, matrix = urban_scene(1024), np.ones((2048, 2048), np.float32)
    rgb = town.rgb[:448, :448] / np.float32(255)
    dino, sam = (
        read_weights(cached_weights(network.CHECKPOINT) or fetch_weights(network.CHECKPOINT, lambda _: None))
        for network in (dinov2, segment_anything)
    )
    with threads(1), one_blas_thread():
        rate = 2 * len(matrix) ** 3 / 1e9 / best_of(lambda: matrix @ matrix).cpu_seconds
        tokens = best_of(lambda: dinov2.patch_tokens(dino, rgb, [12])).cpu_seconds
        view = best_of(lambda: segment_anything.encode(sam, rgb), 2)
        prompt = best_of(lambda: segment_anything.decode(sam, view.result, [(200, 200)])).cpu_seconds
    rows = [
        ["DINOv2, 448 x 448", tokens, _DINOV2_GFLOP / tokens / rate],
        ["Segment Anything, one view", view.cpu_seconds, _SAM_GFLOP / view.cpu_seconds / rate],
        ["Segment Anything, one prompt", prompt, None],
    ]
    print_table(["pass", "CPU seconds", "share of the matrix rate"], rows, f"One thread, at {rate:.0f} GFLOP/s")
    roofs = list(_polygons(town.objects * (town.cover == Cover.BUILDING)).values())
    with tempfile.TemporaryDirectory() as name:
        layer = {at: _shifted(roofs[at % len(roofs)], 2000 * (at // len(roofs))) for at in range(1000)}
        source = _write(Path(name, "roofs.gpkg"), layer)
        times = (
            [title, best_of(partial(square, source), 2).seconds] for title, square in _squarers(Path(name)).items()
        )
        print_table(
            ["squared by", "seconds"], times, "1000 roofs, from file to file; the peer's time includes its start"
        )


if __name__ == "__main__":
    run_modes(accuracy=accuracy, speed=speed)
