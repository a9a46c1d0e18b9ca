"""The example models, run by `qgis_process`."""

import hashlib

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import QgsProcessingModelAlgorithm
from qgis_support import ROOT, checkout_process, start_qgis
from support import read_features, read_raster

from girih.core.simulation import urban_scene
from girih.core.simulation.wishart import wishart_fields
from girih.scripts.headless import write_simulated

T3 = ("T11", "T12_real", "T12_imag", "T13_real", "T13_imag", "T22", "T23_real", "T23_imag", "T33")


#: Users hold copies of these. To change one, first keep its released form under test/released, and run both.
RELEASED = {
    "objects_with_attributes": "220d4879dee7ae0c",
    "polsar_fields": "9f6542c831e22956",
    "segments_without_shadows": "33724f8f0353a8c9",
}


def run_model(name, settings):
    arguments = [f"{key}={value}" for key, value in settings.items()]
    answer = checkout_process("run", ROOT / "models" / f"{name}.model3", "--", *arguments)
    assert answer.returncode == 0, answer.stdout


@pytest.mark.parametrize("name", RELEASED)
def test_the_models_that_run_here_are_the_released_ones(name):
    text = (ROOT / "models" / f"{name}.model3").read_text(encoding="utf-8")
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == RELEASED[name]


@pytest.fixture
def scene():
    return urban_scene(160, 0)


@pytest.mark.parametrize("file", sorted((ROOT / "models").glob("*.model3")), ids=lambda file: file.stem)
def test_the_modeler_finds_no_fault(file):
    start_qgis()
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(file))
    assert model.validate() == (True, [])


def test_objects_with_attributes(scene, tmp_path):
    ratio = (scene.bands[..., 3] / scene.bands[..., 2]).astype(np.float32)
    image, values = write_simulated(tmp_path / "a.tif", scene.rgb, 0.5), write_simulated(tmp_path / "b.tif", ratio, 0.5)
    run_model("objects_with_attributes", {"image": image, "values": values, "describe:objects": tmp_path / "o.gpkg"})
    objects = read_features(tmp_path / "o.gpkg")
    assert len(objects) > 10
    assert sum(one["mean_1"] * one["pixels"] for one in objects) == pytest.approx(ratio.sum(), rel=1e-3)


def test_segments_without_shadows(scene, tmp_path):
    outputs = {"shadows:shadows": tmp_path / "shadows.gpkg", "segment:segments": tmp_path / "segments.gpkg"}
    run_model("segments_without_shadows", {"image": write_simulated(tmp_path / "a.tif", scene.bands, 0.5), **outputs})
    shadows, segments = map(read_features, outputs.values())
    assert shadows and sum(one["pixels"] for one in shadows + segments) == scene.pan.size
    whole = ogr.Geometry(ogr.wkbMultiPolygon)
    for one in shadows + segments:
        whole.AddGeometry(one["geometry"])
    assert whole.UnionCascaded().GetArea() == pytest.approx(scene.pan.size * 0.5**2)


@pytest.mark.parametrize(("bands", "index", "least"), [("bands", "ndvi", 0.3), ("rgb", "exg", 0.08)])
def test_classes_by_rules(scene, tmp_path, bands, index, least):
    image = write_simulated(tmp_path / "a.tif", getattr(scene, bands), 0.5)
    roles = {"red": 1, "green": 2, "blue": 3} if bands == "rgb" else {}
    run_model("classes_by_rules", {"image": image, **roles, "rules:classes": tmp_path / "classes.gpkg"})
    objects = read_features(tmp_path / "classes.gpkg")
    assert sum(one["pixels"] for one in objects) == scene.pan.size
    assert {"vegetation", "built or bare"} <= {one["class"] for one in objects}
    for one in objects:
        assert (one["class"] == "vegetation") == (one[index] > least)
        assert one["class"] != "among vegetation" or one[f"near_{index}"] > least


def test_polsar_fields(tmp_path):
    stack = wishart_fields((96, 128)).stack
    (tmp_path / "config.txt").write_text("Nrow\n96\n---------\nNcol\n128\n")
    for band, name in enumerate(T3):
        stack[..., band].astype("<f4").tofile(tmp_path / f"{name}.bin")
    outputs = {"segment:fields": tmp_path / "fields.gpkg", "segment:pauli": tmp_path / "pauli.tif"}
    run_model("polsar_fields", {"product": tmp_path / "config.txt", **outputs})
    fields = read_features(tmp_path / "fields.gpkg")
    assert 2 < len(fields) < 100 and sum(field["pixels"] for field in fields) == 96 * 128
    assert read_raster(tmp_path / "pauli.tif").shape[:2] == (96, 128)
