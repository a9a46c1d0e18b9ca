"""Reference layers and extents as QGIS hands them over, and sample points as it shows them."""

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpressionContextUtils,
    QgsField,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QVariant
from qgis_support import pixels_of, run, start_qgis
from support import write_raster

from girih import core
from girih.algorithms.framework import Style
from girih.algorithms.framework.styles import apply_style

CLASSES = np.tile(np.repeat([1, 2], 10), (20, 1)).astype(np.uint8)


@pytest.fixture
def classes(tmp_path):
    start_qgis()
    names = ["", "1.1", "1.10"]
    yield write_raster(tmp_path / "map.tif", CLASSES, edit=lambda data: data.GetRasterBand(1).SetCategoryNames(names))
    QgsProject.instance().clear()


@pytest.mark.parametrize("form", ["file", "delimited text", "virtual field"])
def test_a_table_keeps_its_text(form, classes, tmp_path):
    path = tmp_path / "points.csv"
    title = "Plots\n\n" * (form == "file")
    path.write_text(f"{title}x;y;code\n500001,2;3999999;1.1\n500008,2;3999999;1.10\n", "utf-16" if title else "utf-8")
    reference, field = str(path), "code"
    if form == "delimited text":
        options = "delimiter=;&decimalPoint=,&xField=x&yField=y&crs=EPSG:32639&detectTypes=yes"
        reference = QgsVectorLayer(f"{path.as_uri()}?{options}", "points", "delimitedtext")
    elif form == "virtual field":
        reference, field = QgsVectorLayer(str(path), "points"), "same"
        reference.addExpressionField('"code"', QgsField(field, QVariant.String))
    results = run("girih:evaluatemap", INPUT=classes, REFERENCE=reference, FIELD=field)
    assert (results["OVERALL"], results["SAMPLE_COUNT"]) == (1, 2)


def test_sample_points_are_labelled_from_a_list_and_go_straight_back(classes, tmp_path):
    layer = QgsVectorLayer(core.run("samplepoints", INPUT=classes, OUTPUT=tmp_path / "points.gpkg")["OUTPUT"])
    apply_style(layer, Style.SAMPLES)
    field = layer.fields().lookupField("ref_class")
    assert layer.editorWidgetSetup(field).config()["map"][1:] == [{"1.1": "1.1"}, {"1.10": "1.10"}]
    layer.startEditing()
    for feature in list(layer.getFeatures())[:30]:
        layer.changeAttributeValue(feature.id(), field, feature["map_class"])

    context, renderer, colours = QgsRenderContext(), layer.renderer().clone(), []
    context.expressionContext().appendScope(QgsExpressionContextUtils.layerScope(layer))
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        colours.append(renderer.symbolForFeature(feature, context).symbolLayer(0).strokeColor().name())
    renderer.stopRender(context)
    assert colours.count(colours[0]) == 30

    results = run("girih:evaluatemap", INPUT=classes, REFERENCE=layer)  # With the edits not yet saved.
    assert (results["OVERALL"], results["SAMPLE_COUNT"], results["UNLABELLED_COUNT"]) == (1, 30, 370)
    layer.rollBack()


def test_an_extent_across_the_antimeridian_and_one_of_the_world(classes, tmp_path):
    def shape(image, extent):
        return pixels_of(
            run("girih:slic", INPUT=image, EXTENT=extent, OUTPUT_LABELS="TEMPORARY_OUTPUT")["OUTPUT_LABELS"]
        ).shape

    fiji = write_raster(tmp_path / "fiji.tif", CLASSES, (179.9, 0.01, 0, -16.9, 0, -0.01), 4326)
    assert shape(fiji, "817000,822000,8115000,8120000 [EPSG:32760]") == pytest.approx((6, 6), abs=1)
    world = QgsReferencedRectangle(QgsRectangle(-180, -90, 180, 90), QgsCoordinateReferenceSystem("EPSG:4326"))
    assert shape(classes, world) == CLASSES.shape
