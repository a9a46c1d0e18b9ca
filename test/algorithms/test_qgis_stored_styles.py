"""What a map's next user sees, and the model of rules on context."""

import shutil

import numpy as np
from classified import write_samples
from osgeo import ogr
from qgis.core import QgsRasterLayer, QgsVectorLayer
from qgis_support import ROOT, checkout_process, start_qgis
from support import pixel_box, read_features, write_raster

from girih import core
from girih.algorithms.framework import Style
from girih.algorithms.framework.stored_styles import store_styles

HALVES = (
    np.random.default_rng(0).integers(70, 80, (40, 60, 3), np.uint8) + np.uint8(90) * (np.arange(60) >= 30)[:, None]
)


def process(algorithm, **values):
    answer = checkout_process("run", algorithm, "--", *(f"{name}={value}" for name, value in values.items()))
    assert answer.returncode == 0, answer.stdout


def halves(folder, names):
    samples = list(zip((pixel_box(5, 5, 35, 20), pixel_box(5, 40, 35, 55)), names))
    return {"INPUT": write_raster(folder / "a.tif", HALVES), "SAMPLES": write_samples(folder / "s.gpkg", samples)}


def labels_of(path):
    layer = QgsVectorLayer(str(path))
    return [category.label() for category in layer.renderer().categories()]


def test_outputs_of_the_command_line_open_elsewhere_with_their_classes(tmp_path):
    start_qgis()
    made = tmp_path / "made"
    outputs = {"OUTPUT": made / "map.gpkg", "OUTPUT_OBJECTS": made / "objects.shp", "OUTPUT_CLASSES": made / "map.tif"}
    process("girih:classify", **halves(tmp_path, ("water", "جنگل")), **outputs)
    moved = shutil.move(made, tmp_path / "moved")
    assert labels_of(moved / "map.gpkg") == labels_of(moved / "objects.shp") == ["water", "جنگل"]
    raster = QgsRasterLayer(str(moved / "map.tif"))
    assert [entry.label for entry in raster.renderer().classes()] == ["water", "جنگل"]

    points = core.run("samplepoints", MAP=moved / "map.gpkg", COUNT=100, OUTPUT=tmp_path / "points.gpkg")["OUTPUT"]
    store_styles([(points, True, Style.SAMPLES)], print)
    layer = QgsVectorLayer(points)
    widgets = [layer.editorWidgetSetup(layer.fields().lookupField(name)) for name in ("map_class", "ref_class")]
    assert widgets[0].type() == "Hidden" and {"water": "water"} in widgets[1].config()["map"]
    assert "map_class" in [column.name for column in layer.attributeTableConfig().columns() if column.hidden]


def test_a_rerun_renews_the_style_but_never_replaces_the_users(tmp_path):
    start_qgis()
    files, said = {"OUTPUT": tmp_path / "map.gpkg", "OUTPUT_CLASSES": tmp_path / "classes.tif"}, []

    def rerun(*names):
        core.run("classify", **halves(tmp_path, names), **files)
        store_styles([(str(path), name == "OUTPUT", Style.MAP) for name, path in files.items()], said.append)
        return labels_of(files["OUTPUT"])

    assert (rerun("a", "b"), rerun("c", "d")) == (["a", "b"], ["c", "d"])
    ogr.Open(str(files["OUTPUT"]), 1).ExecuteSQL("UPDATE layer_styles SET owner = ''")
    (tmp_path / "classes.qml").write_text("the user's")
    assert rerun("e", "f") == ["c", "d"] and (tmp_path / "classes.qml").read_text() == "the user's" and not said

    files["OUTPUT_CLASSES"] = tmp_path / "a.tiff"
    rerun("e", "f")
    assert not (tmp_path / "a.qml").exists() and "a.tif has the same name" in said[0]


def test_water_among_buildings_becomes_shadow(tmp_path):
    boxes = [(0, 0, 10, 10), (0, 10, 10, 20), (10, 0, 20, 20), (0, 20, 20, 30), (20, 0, 40, 60)]
    names = ["building", "water", "building", "building", "water"]
    patches = write_samples(tmp_path / "map.gpkg", [(pixel_box(*box), name) for box, name in zip(boxes, names)])
    inputs = {"image": write_raster(tmp_path / "a.tif", HALVES), "map": patches}
    process(ROOT / "models" / "classes_in_context.model3", **inputs, **{"rules:classes": tmp_path / "out.gpkg"})
    assert [one["class"] for one in read_features(tmp_path / "out.gpkg")] == ["building", "shadow", *names[2:]]
