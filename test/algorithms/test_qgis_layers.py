"""Layers and destinations as QGIS hands them over."""

import os

import numpy as np
import pytest
from osgeo import gdal, ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsProperty,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsRasterRange,
    QgsRectangle,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis_support import SHAPE, Log, drawn_pixels, new_context, pixels_of, run, start_qgis, write_town

from girih.algorithms.framework import Style
from girih.algorithms.framework.styles import apply_style
from girih.scripts.headless import CORNER, EPSG, draw, write_simulated

TEMPORARY = "TEMPORARY_OUTPUT"


@pytest.fixture(autouse=True)
def project():
    start_qgis()
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def town(tmp_path):
    return write_town(tmp_path / "town.tif")


def labels_of(image, **parameters):
    return pixels_of(run("girih:slic", INPUT=image, OUTPUT_LABELS=TEMPORARY, **parameters)["OUTPUT_LABELS"])


def columns(first, last):
    return QgsRectangle(CORNER[0] + first, CORNER[1] - SHAPE[0], CORNER[0] + last, CORNER[1])


def two_strips():
    layer = QgsVectorLayer(f"Polygon?crs=EPSG:{EPSG}&field=fid:integer&field=side:string", "strips", "memory")
    for side, box in (("left", columns(0, 20)), ("right", columns(60, 96))):
        feature = QgsFeature(layer.fields())
        feature.setAttributes([7, side])
        feature.setGeometry(QgsGeometry.fromRect(box))
        layer.dataProvider().addFeature(feature)
    return layer


def saved(layer, path):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.attributes = [1]
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), QgsProject.instance().transformContext(), options)
    return QgsVectorLayer(str(path), "saved")


def covered_columns(labels):
    return int((labels > 0).sum()) / SHAPE[0]


def test_a_layer_of_another_provider_gives_the_files_segments(tmp_path):
    grey = write_simulated(tmp_path / "grey.tif", pixels_of(write_town(tmp_path / "a.tif"))[1].astype("f4"), 1.0)
    source = QgsRasterDataProvider.VirtualRasterInputLayers()
    source.name, source.provider, source.uri = "grey", "gdal", grey
    recipe = QgsRasterDataProvider.VirtualRasterParameters()
    recipe.crs, recipe.extent = QgsRasterLayer(grey).crs(), columns(0, SHAPE[1])
    recipe.height, recipe.width = SHAPE
    recipe.formula, recipe.rInputLayers = '"grey@1"', [source]
    layer = QgsRasterLayer(QgsRasterDataProvider.encodeVirtualRasterProviderUri(recipe), "sum", "virtualraster")
    assert layer.isValid()
    assert np.array_equal(labels_of(layer), labels_of(grey))


def test_a_raster_in_qgiss_own_memory_reaches_the_job(town):
    gdal.Translate("/vsimem/town.tif", town)
    assert np.array_equal(labels_of("/vsimem/town.tif"), labels_of(town))
    gdal.Unlink("/vsimem/town.tif")


@pytest.mark.parametrize(
    ("declared", "ranges", "use_declared", "blank"),
    [
        (None, [(3, 3)], True, {3}),
        (0, [(3, 3)], True, {0, 3}),
        (0, [], False, set()),
        (None, [(1, 2), (6, float("nan"))], True, {1, 2, 6, 7}),
    ],
)
def test_no_data_set_on_the_layer_counts(tmp_path, project, declared, ranges, use_declared, blank):
    values = np.tile(np.arange(SHAPE[1], dtype=np.uint8) // 12, (SHAPE[0], 1))
    name = write_simulated(tmp_path / "steps.tif", values, 1.0)
    if declared is not None:
        dataset = gdal.Open(name, gdal.GA_Update)
        dataset.GetRasterBand(1).SetNoDataValue(declared)
        del dataset
    layer = project.addMapLayer(QgsRasterLayer(name, "steps"))
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(*span) for span in ranges])
    layer.dataProvider().setUseSourceNoDataValue(1, use_declared)
    assert np.array_equal(labels_of(layer.id()) == 0, np.isin(values, list(blank)))
    assert np.array_equal(pixels_of(name), values)


def test_a_crs_set_on_the_layer_reaches_the_outputs_and_the_file_is_safe(town):
    layer = QgsRasterLayer(town)
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32640"))
    assert QgsVectorLayer(run("girih:slic", INPUT=layer, OUTPUT=TEMPORARY)["OUTPUT"]).crs().authid() == "EPSG:32640"
    with pytest.raises(QgsProcessingException, match="OUTPUT_LABELS would overwrite INPUT"):
        run("girih:slic", INPUT=layer, OUTPUT_LABELS=town)


def test_segments_lie_over_a_picture_with_no_georeferencing(tmp_path):
    picture = np.full(SHAPE, 40, np.uint8)
    picture[5:25, 10:50] = 220
    dataset = gdal.GetDriverByName("MEM").Create("", SHAPE[1], SHAPE[0])
    dataset.GetRasterBand(1).WriteArray(picture)
    gdal.GetDriverByName("PNG").CreateCopy(str(tmp_path / "plain.png"), dataset)
    image = QgsRasterLayer(str(tmp_path / "plain.png"))
    results = run("girih:slic", INPUT=image, OUTPUT=TEMPORARY, OUTPUT_LABELS=TEMPORARY)

    segments = QgsVectorLayer(results["OUTPUT"])
    assert segments.extent() == QgsRasterLayer(results["OUTPUT_LABELS"]).extent() == image.extent()
    segments.setSubsetString("mean_1 > 130")
    apply_style(segments, Style.MASK)
    tint = np.ptp(drawn_pixels(draw([segments, image], SHAPE[1])), axis=2)
    assert np.array_equal(tint > 60, picture == 220)


def test_an_extent_in_another_crs_is_brought_to_the_images(town, project):
    change = QgsCoordinateTransform(QgsRasterLayer(town).crs(), QgsCoordinateReferenceSystem("EPSG:4326"), project)
    box = change.transformBoundingBox(columns(10.5, 39.5))
    extent = f"{box.xMinimum()},{box.xMaximum()},{box.yMinimum()},{box.yMaximum()} [EPSG:4326]"
    assert labels_of(town, EXTENT=extent).shape == (SHAPE[0], 30)
    with pytest.raises(QgsProcessingException, match=r"EXTENT .* is 'north'"):
        labels_of(town, EXTENT="north")


def test_areas_from_memory_selections_filters_and_unsaved_edits(town, project, tmp_path):
    assert covered_columns(labels_of(town, AREA=two_strips())) == 56
    layer = project.addMapLayer(saved(two_strips(), tmp_path / "strips.gpkg"))
    layer.selectByExpression("side = 'left'")
    assert covered_columns(labels_of(town, AREA=QgsProcessingFeatureSourceDefinition(layer.id(), True))) == 20
    layer.setSubsetString("side = 'right'")
    assert covered_columns(labels_of(town, AREA=layer)) == 36
    layer.setSubsetString("")
    layer.startEditing()
    layer.changeGeometry(1, QgsGeometry.fromRect(columns(0, 5)))
    assert covered_columns(labels_of(town, AREA=layer)) == 41
    layer.rollBack()


def test_an_expression_gives_a_value(town):
    assert np.array_equal(labels_of(town, SIZE=QgsProperty.fromExpression("4 * 2")), labels_of(town, SIZE=8))


def test_destinations_in_each_form(town, tmp_path):
    package = tmp_path / "it's all.gpkg"
    escaped = str(package).replace("'", "\\'")
    for table in ("fine", "coarse"):
        results = run("girih:slic", INPUT=town, OUTPUT=f"ogr:dbname='{escaped}' table=\"{table}\" (geom)")
        assert QgsVectorLayer(results["OUTPUT"]).featureCount() == results["SEGMENT_COUNT"]
    dataset = ogr.Open(str(package))
    assert sorted(layer.GetName() for layer in dataset) == ["coarse", "fine", "layer_styles"]

    results = run("girih:slic", INPUT=town, OUTPUT="memory:segments", OUTPUT_LABELS=str(tmp_path / "bare"))
    assert os.path.isfile(results["OUTPUT"]) and (tmp_path / "bare.tif").is_file()
    with pytest.raises(QgsProcessingException, match="write a GeoPackage"):
        run("girih:slic", INPUT=town, OUTPUT="postgres://dbname='gis' table=\"segments\"")


def test_outputs_load_named_and_styled(town, project):
    from qgis import processing

    outputs = {name: QgsProcessingOutputLayerDefinition(TEMPORARY, project) for name in ("OUTPUT", "OUTPUT_LABELS")}
    processing.runAndLoadResults("girih:slic", {"INPUT": town, **outputs}, feedback=Log(), context=new_context())
    (segments,), (labels,) = project.mapLayersByName("Segments"), project.mapLayersByName("Labels")
    assert labels.renderer().type() == "paletted"

    image = QgsRasterLayer(town)
    change = np.abs(drawn_pixels(draw([segments, image], 960)) - drawn_pixels(draw([image], 960))).max(axis=2)
    assert 0.005 < (change > 0).mean() < 0.1


def test_cancel_stops_the_job_and_writes_nothing(tmp_path):
    image = write_simulated(tmp_path / "noise.tif", np.random.default_rng(0).integers(0, 255, (2000, 2000), "u1"), 1)
    feedback = Log()
    feedback.progressChanged.connect(lambda _: feedback.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("girih:slic", feedback, INPUT=image, OUTPUT=str(tmp_path / "segments.gpkg"))
    assert os.listdir(tmp_path) == ["noise.tif"]


def test_outputs_in_parts_are_single_layers_to_select_in_and_use(town, tmp_path):
    names = {"OUTPUT": str(tmp_path / "parts.vrt"), "OUTPUT_LABELS": str(tmp_path / "ids.vrt")}
    results = run("girih:slic", INPUT=town, SIZE=8, TILE_SIZE=32, **names)
    layer, raster = QgsVectorLayer(results["OUTPUT"], "parts"), QgsRasterLayer(results["OUTPUT_LABELS"], "ids")
    assert layer.featureCount() == results["SEGMENT_COUNT"] and layer.extent() == raster.extent()
    assert layer.crs().postgisSrid() == raster.crs().postgisSrid() == EPSG
    layer.selectByRect(columns(30.5, 33.5))
    selected = sorted(feature["id"] for feature in layer.selectedFeatures())
    assert selected == sorted(layer.selectedFeatureIds()) == np.unique(pixels_of(raster.source())[:, 30:34]).tolist()
    assert np.array_equal(labels_of(town, AREA=layer), labels_of(town))
    copy = QgsVectorLayer(run("native:savefeatures", INPUT=layer, OUTPUT=str(tmp_path / "one.gpkg"))["OUTPUT"], "one")
    assert copy.featureCount() == layer.featureCount()
