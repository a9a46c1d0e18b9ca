"""After a rerun to the same file, loaded layers show the new result."""

import os
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtGui import QColor
from qgis_support import drawn_pixels, pixels_of, run, start_qgis, write_town

from girih.algorithms.framework import Style
from girih.algorithms.framework.reloading import Written, show_new_result
from girih.algorithms.framework.styles import apply_style
from girih.core.host.process import launch
from girih.scripts.headless import draw, write_simulated


@pytest.fixture(autouse=True)
def project(monkeypatch):
    start_qgis()
    monkeypatch.setattr(launch, "find_interpreter", lambda: None)  # Quicker, and open to injected faults.
    yield QgsProject.instance()
    QgsProject.instance().clear()


def segment(folder, shape, size, **outputs):
    image = write_town(folder / f"town{shape[0]}.tif", shape)
    return run("girih:slic", INPUT=image, SIZE=size, **{name: str(folder / file) for name, file in outputs.items()})


def shown_values(layer):
    block = layer.dataProvider().block(1, layer.extent(), layer.width(), layer.height())
    return np.frombuffer(bytes(block.data()), np.uint32).reshape(layer.height(), layer.width())


@pytest.mark.parametrize("name", ["a.gpkg", "a.gpkg|layername=fine", "a.shp", "a.geojson"])
def test_polygons_keep_their_style_and_filter(tmp_path, project, name):
    source = segment(tmp_path, (40, 40), 16, OUTPUT=name)["OUTPUT"]
    whole, part = project.addMapLayers([QgsVectorLayer(source, "whole"), QgsVectorLayer(source, "part")])
    whole.renderer().symbol().setColor(QColor("#123456"))
    part.setSubsetString("pixels < 100")
    draw([part, whole], 50)
    results = segment(tmp_path, (64, 96), 6, OUTPUT=name)
    for layer in (whole, part, QgsVectorLayer(results["OUTPUT"])):
        assert layer.featureCount() == len(list(layer.getFeatures())) == results["SEGMENT_COUNT"]
        assert layer.extent().width() == 96
    assert (whole.name(), whole.renderer().symbol().color().name()) == ("whole", "#123456")
    assert part.subsetString() == "pixels < 100"


def test_labels_show_every_new_id_with_no_old_statistics(tmp_path, project):
    name = segment(tmp_path, (40, 40), 16, OUTPUT_LABELS="a.tif")["OUTPUT_LABELS"]
    (tmp_path / "a.qml").unlink()  # So that the second layer is grey, with a stretch to renew.
    layers = project.addMapLayers([QgsRasterLayer(name, "one"), QgsRasterLayer(name, "two")])
    apply_style(layers[0], Style.CLASSES)
    layers[0].dataProvider().bandStatistics(1)
    draw(layers, 50)
    count = segment(tmp_path, (64, 96), 6, OUTPUT_LABELS="a.tif")["SEGMENT_COUNT"]
    assert all(np.array_equal(shown_values(layer), pixels_of(name)) for layer in layers)
    assert drawn_pixels(draw(layers[:1], 96)).min(axis=2).max() < 255  # No pixel is left blank.
    assert layers[1].renderer().contrastEnhancement().maximumValue() > 0.9 * count
    project.clear()
    assert QgsRasterLayer(name).dataProvider().bandStatistics(1).maximumValue == count


def test_closing_the_old_raster_spares_the_new_ones_class_names(tmp_path, project):
    def write(name, classes):
        dataset = gdal.Open(write_simulated(name, np.eye(9, dtype="u1") * (len(classes) - 1), 1), gdal.GA_Update)
        dataset.GetRasterBand(1).SetCategoryNames(classes)

    name = str(tmp_path / "a.tif")
    write(name, ["", "old"])
    project.addMapLayer(QgsRasterLayer(name, "classes")).dataProvider().bandStatistics(1)
    write(tmp_path / "b.tif", ["", "water", "town"])
    for ending in ("", ".aux.xml"):
        os.replace(tmp_path / f"b.tif{ending}", name + ending)
    show_new_result(project, Written(name, name, Style.GREY))
    project.clear()
    assert gdal.Info(name, format="json")["bands"][0]["categories"] == ["", "water", "town"]


def test_a_layer_follows_a_result_that_a_lock_puts_aside_and_comes_back(tmp_path, project, monkeypatch):
    outputs, replace = {"OUTPUT": "a.shp", "OUTPUT_LABELS": "a.tif"}, os.replace
    first = segment(tmp_path, (40, 40), 16, **outputs)
    polygons, labels = project.addMapLayers([QgsVectorLayer(first["OUTPUT"]), QgsRasterLayer(first["OUTPUT_LABELS"])])

    def as_windows(source, destination):
        if Path(source) == Path(labels.source()):
            raise PermissionError(13, "The file is used by another process", str(source))
        replace(source, destination)

    monkeypatch.setattr(os, "replace", as_windows)
    for size, name in ((8, "a-new.tif"), (5, "a.tif")):
        results = segment(tmp_path, (40, 40), size, **outputs)
        assert Path(labels.source()).name == Path(results["OUTPUT_LABELS"]).name == name
        assert shown_values(labels).max() == polygons.featureCount() == results["SEGMENT_COUNT"]
