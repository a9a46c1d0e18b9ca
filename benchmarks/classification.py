"""`classify` beside the usual recipe and Orfeo ToolBox's own chain, from 20 random points a class.

scripts/python benchmarks/classification.py [standard|deep|sparse|apart|orfeo|tuning|speed|large]

The recipe is a random forest on the band means and deviations of E-SLIC's segments of size 12.
"""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from pathlib import Path

import datasets
import numpy as np
from classification_scenes import Case, dense_cases, parted, random_points, sparse_cases, write_points
from harness import best_of, print_table, qgis_command, run_command, run_modes, write_speed_image
from osgeo import gdal, ogr
from sklearn.ensemble import RandomForestClassifier

from girih import core
from girih.core.base.arrays import Array
from girih.core.base.segments.moments import band_moments, means_and_deviations
from girih.core.io.polsar.products import open_radar
from girih.core.io.raster.scene import open_scene

#: From a scene and (row, column, class) points to each pixel's class.
Method = Callable[[Case, Array], Array]

DRAWS = 3
RECIPE_SIZE = 12
WORK = tempfile.TemporaryDirectory()
FOLDER = Path(WORK.name)


def girih(case: Case, points: Array, **options: object) -> Array:
    samples, classes = write_points(FOLDER / "points.shp", points, case.transform), FOLDER / "classes.tif"
    core.run("classify", INPUT=case.path, SAMPLES=samples, FIELD="class", OUTPUT_CLASSES=classes, **options)
    return datasets.read_image(classes)[..., 0]


def recipe(case: Case, points: Array) -> Array:
    labels, features = _recipe_segments(case.path)
    forest = RandomForestClassifier(100, random_state=0).fit(features[labels[points[:, 0], points[:, 1]]], points[:, 2])
    return np.asarray(forest.predict(features)[labels])


@cache
def _recipe_segments(path: Path) -> tuple[Array, Array]:
    """Radar gets the segmenter that is made for it, and its powers in dB beside its matrix."""
    if path.is_dir():
        radar = open_radar(str(path))
        image, valid = radar.read(radar.grid.whole)
        labels = core.polsar_segments(image, valid)
        image = np.dstack([image, 10 * np.log10(image[..., radar.layout.powers].clip(1e-6))])
    else:
        scene = open_scene(str(path), log=print)
        image, valid = scene.read(scene.grid.whole)
        labels = core.eslic(image, valid, size=RECIPE_SIZE)
    features = np.hstack(means_and_deviations(band_moments(labels, int(labels.max()), image, valid)))
    return labels, np.vstack([features[:1], features])


def orfeo(case: Case, points: Array) -> Array:
    """The cookbook's chain at its defaults: LargeScaleMeanShift, TrainVectorClassifier and VectorClassifier."""
    segments, labels = _orfeo_segments(case.path)
    training, model, mapped = FOLDER / "training.shp", FOLDER / "forest.txt", FOLDER / "mapped.shp"
    driver, source = ogr.GetDriverByName("ESRI Shapefile"), ogr.Open(str(segments))
    for path in (training, mapped):
        if path.exists():
            driver.DeleteDataSource(str(path))
    layer, target = source.GetLayer(0), driver.CreateDataSource(str(training))
    names = [field.name for field in layer.schema if field.name.startswith(("mean", "var"))]
    chosen = target.CreateLayer("training", layer.GetSpatialRef(), ogr.wkbPolygon)
    chosen.CreateFields([*layer.schema, ogr.FieldDefn("class", ogr.OFTInteger)])
    for row, column, kind in points.tolist():
        feature = ogr.Feature(chosen.GetLayerDefn())
        feature.SetFrom(layer.GetFeature(int(labels[row, column])))
        feature.SetField("class", kind)
        chosen.CreateFeature(feature)
    del chosen, target
    learn = ["-io.vd", training, "-io.out", model, "-cfield", "class", "-classifier", "rf", "-feat", *names]
    run_command(["otbcli_TrainVectorClassifier", *learn])
    apply = ["-in", segments, "-model", model, "-cfield", "predicted", "-out", mapped, "-feat", *names]
    run_command(["otbcli_VectorClassifier", *apply])
    result = ogr.Open(str(mapped))
    return np.array([feature["predicted"] for feature in result.GetLayer(0)])[labels]


@cache
def _orfeo_segments(image: Path) -> tuple[Path, Array]:
    """The polygons, and each pixel's feature id."""
    path, like = FOLDER / f"{image.stem}_segments.shp", gdal.Open(str(image))
    # It writes scratch files to the working folder.
    run_command(["env", "-C", FOLDER, "otbcli_LargeScaleMeanShift", "-in", image, "-mode.vector.out", path])
    canvas = gdal.GetDriverByName("MEM").Create("", like.RasterXSize, like.RasterYSize, 1, gdal.GDT_UInt32)
    canvas.SetGeoTransform(like.GetGeoTransform())
    canvas.SetProjection(like.GetProjection())
    gdal.Rasterize(canvas, str(path), attribute="number", SQLStatement=f'SELECT FID AS number FROM "{path.stem}"')
    return path, canvas.ReadAsArray()


def compare(
    title: str, cases: Iterable[Case], methods: Mapping[str, Method], by_scene: bool = False, apart: bool = False
) -> None:
    """Overall accuracy on the labelled pixels, and the classes' mean F1. Means are over draws, scenes, then sets."""
    methods = {"recipe": recipe, **methods}
    scores: dict[str, list[list[tuple[float, float]]]] = {}
    for case in cases:
        for seed in range(DRAWS):
            taught, scored = parted(case.truth, seed) if apart else (case.truth, case.truth)
            points = random_points(taught, seed)
            judged = [_judge(method(case, points), scored, points) for method in methods.values()]
            scores.setdefault(case.name if by_scene else case.group, []).append(judged)
    means = {name: np.mean(rows, axis=0) for name, rows in scores.items()}
    means["mean"] = np.mean(list(means.values()), axis=0)
    header = ["", *methods, *(f"{name}: wrong over the recipe's" for name in list(methods)[1:])]
    rows = [
        [name, *(f"{one:.3f} ({f1:.3f})" for one, f1 in mean), *(1 - mean[1:, 0]) / max(1 - mean[0, 0], 1e-9)]
        for name, mean in means.items()
    ]
    print_table(header, rows, f"{title}: accuracy (mean F1)")


def _judge(classes: Array, truth: Array, points: Array) -> tuple[float, float]:
    mapped, true = classes[truth > 0], truth[truth > 0]
    f1 = [
        2 * np.sum((mapped == kind) & (true == kind)) / (np.sum(mapped == kind) + np.sum(true == kind))
        for kind in np.intersect1d(points[:, 2], true)
    ]
    return float(np.mean(mapped == true)), float(np.mean(f1))


def _in_many_polygons() -> list[Case]:
    return [case for case in sparse_cases(FOLDER) if case.group != "salinas-a"]


def against_orfeo() -> None:
    if not shutil.which("otbcli_LargeScaleMeanShift"):
        raise SystemExit("Orfeo ToolBox is not installed; install otb-bin.")
    compare("Orfeo ToolBox", filter(_orfeo_copes, dense_cases(FOLDER)), {"orfeo": orfeo})


def _orfeo_copes(case: Case) -> bool:
    """Version 8.1 corrupts its memory on some images while it makes the polygons."""
    try:
        _orfeo_segments(case.path)
    except SystemExit:
        print(f"Orfeo ToolBox fails on {case.name}, which is left out.", flush=True)
        return False
    return True


def speed_case(side: int, seed: int = 0) -> tuple[Case, Array, Path]:
    """Five classes by brightness, with 20 points each, and the file of those."""
    image = write_speed_image(FOLDER / f"speed{side}.tif", side)
    dataset = gdal.Open(str(image))
    places = np.random.default_rng(seed).integers(0, side, (100, 2))
    brightness = [dataset.ReadAsArray(int(column), int(row), 1, 1).sum() for row, column in places]
    points = np.column_stack([places, 1 + np.argsort(np.argsort(brightness)) // 20])
    case = Case("", "speed", image, np.empty(0), dataset.GetGeoTransform())
    return case, points, write_points(FOLDER / f"speed{side}-{seed}.shp", points, case.transform)


def speed(side: int = 2048) -> None:
    case, points, samples = speed_case(side)
    command = qgis_command("girih:classify", INPUT=case.path, SAMPLES=samples, OUTPUT=FOLDER / f"map{side}.gpkg")
    segmenting = qgis_command("girih:eslic", INPUT=case.path, OUTPUT=FOLDER / "segments.gpkg")
    eslic, standard = (min(run_command(one).seconds for _ in range(3)) for one in (segmenting, command))
    times = {"eslic": eslic, "classify": standard, "classify, deep": run_command([*command, "FEATURES=1"]).seconds}
    if shutil.which("otbcli_LargeScaleMeanShift") and (segmented := best_of(partial(_orfeo_copes, case), 1)).result:
        times["Orfeo ToolBox's chain"] = segmented.seconds + best_of(partial(orfeo, case, points), 1).seconds
    rows = [(name, seconds, seconds / eslic) for name, seconds in times.items()]
    print_table(["command", "seconds", "times eslic"], rows, f"{side} x {side}, to polygons")


if __name__ == "__main__":
    deep = partial(girih, FEATURES="deep")
    run_modes(
        standard=lambda: compare("Standard", dense_cases(FOLDER), {"standard": girih}),
        deep=lambda: compare("Deep", dense_cases(FOLDER), {"standard": girih, "deep": deep}),
        sparse=lambda: compare("Other sensors", sparse_cases(FOLDER), {"standard": girih}, True),
        apart=lambda: compare("Scored on other polygons", _in_many_polygons(), {"standard": girih}, True, True),
        orfeo=against_orfeo,
        tuning=lambda: compare("The scenes tuned on", dense_cases(FOLDER, tuning=True), {"standard": girih}),
        speed=speed,
    )
