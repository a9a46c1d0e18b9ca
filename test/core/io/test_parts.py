"""Outputs that end in .vrt: one layer or raster, over parts that the tasks write."""

import glob
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from every_algorithm import run_on
from osgeo import gdal, ogr
from support import check_segments, pixel_box, read_features, read_raster, write_raster

from girih import core
from girih.core.io.files.part_folders import PartFolder
from girih.core.io.vector import gpkg_writer, shards
from girih.core.io.vector.features import Features
from girih.core.io.vector.writer import LayerForm
from girih.core.runtime.dispatch import run_job
from girih.core.runtime.feedback import Cancelled, LoggingFeedback
from girih.core.simulation import urban_scene

PICTURE = urban_scene((150, 190), 3).rgb.clip(1)


@pytest.fixture(autouse=True)
def image(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_raster(tmp_path / "image.tif", PICTURE)


def segment(**values):
    return core.run("felzenszwalb", **{"INPUT": "image.tif", "TILE_SIZE": 64, **values})


def listing():
    return {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()}


def rows(path):
    features = [{**row, "geometry": row["geometry"].ExportToWkb()} for row in read_features(path)]
    return sorted(features, key=lambda row: row["id"])


@pytest.mark.parametrize("stem", ["out", "a & <b> ü 'c'"])
@pytest.mark.parametrize("tolerance", [0, 1])
def test_parts_hold_what_one_file_holds(stem, tolerance):
    picture = PICTURE.copy()
    picture[:70, :70] = 0
    write_raster("image.tif", picture, nodata=0)
    segment(OUTPUT="one.gpkg", OUTPUT_LABELS="one.tif", OUTLINE_TOLERANCE=tolerance)
    segment(OUTPUT=f"{stem}.vrt", OUTPUT_LABELS=f"{stem}-ids.vrt", OUTLINE_TOLERANCE=tolerance)
    assert rows(f"{stem}.vrt") == rows("one.gpkg")
    one, parts = gdal.Open("one.tif"), gdal.Open(f"{stem}-ids.vrt")
    assert np.array_equal(parts.ReadAsArray(), one.ReadAsArray())
    assert parts.GetGeoTransform() == one.GetGeoTransform() and parts.GetSpatialRef().IsSame(one.GetSpatialRef())
    assert parts.GetRasterBand(1).GetNoDataValue() == 0 and parts.GetMetadataItem("GIRIH_ALGORITHM") == "felzenszwalb"
    assert len(parts.GetFileList()) == 1 + 8


def test_the_layer_knows_its_count_box_and_ids_and_can_be_moved():
    count = segment(OUTPUT="here/out.vrt", OUTPUT_LABELS="here/ids.vrt")["SEGMENT_COUNT"]
    Path("here").rename("there")
    check_segments("there/ids.vrt", "there/out.vrt")
    dataset = ogr.Open("there/out.vrt")
    layer = dataset.GetLayer(0)
    assert (dataset.GetLayerCount(), layer.GetName(), layer.GetFeatureCount()) == (1, "out", count)
    assert layer.GetGeomType() == ogr.wkbPolygon and layer.GetSpatialRef().GetAuthorityCode(None) == "32639"
    assert layer.GetExtent() == (500000, 500095, 3999925, 4000000)
    assert [layer.GetFeature(number)["id"] for number in (count, 1, 7)] == [count, 1, 7]
    layer.SetSpatialFilter(ogr.CreateGeometryFromWkt(pixel_box(60.5, 60.5, 69.5, 69.5)))
    found = {feature.GetFID(): feature["id"] for feature in layer}
    assert found == {number: number for number in np.unique(read_raster("there/ids.vrt")[60:70, 60:70])}


@pytest.mark.parametrize("by_sql", [True, False])
def test_many_parts_are_merged_into_a_few_files_that_hold_the_same(monkeypatch, by_sql):
    def ids_in_windows(path):
        dataset = ogr.Open(path)
        layer = dataset.GetLayer(0)
        yield layer.GetExtent(), layer.GetFeatureCount(), [field.GetName() for field in layer.schema]
        for column, row in np.random.default_rng(0).uniform(0, 140, (20, 2)):
            layer.SetSpatialFilter(ogr.CreateGeometryFromWkt(pixel_box(column, row, column + 9, row + 9)))
            yield sorted(feature["id"] for feature in layer)

    segment(OUTPUT="one.gpkg", TILE_SIZE=32, SCALE=10)
    monkeypatch.setattr(gpkg_writer, "is_available", lambda: by_sql)
    segment(OUTPUT="out.vrt", TILE_SIZE=32, SCALE=10)
    files = list(Path().glob("*.parts/*"))
    assert 1 < len(files) == Path("out.vrt").read_text().count(".gpkg") <= shards.MOST_FILES
    assert rows("out.vrt") == rows("one.gpkg")
    assert list(ids_in_windows("out.vrt")) == list(ids_in_windows("one.gpkg"))
    for file in files:
        package = ogr.Open(str(file))
        ids = [(feature.GetFID(), feature["id"]) for feature in package.GetLayer(0)]
        assert len(ids) == package.GetLayer(0).GetFeatureCount() and all(fid == number for fid, number in ids)
        with closing(sqlite3.connect(file)) as database:
            checks = "SELECT rtreecheck('rtree_part_geom'), * FROM pragma_integrity_check"
            assert database.execute(checks).fetchall() == [("ok", "ok")]


def test_merged_parts_keep_points_texts_and_features_without_a_geometry(tmp_path):
    form = LayerForm("", (0, 0, 40, 40), ogr.wkbPoint)
    layer = shards.LayerOfParts(PartFolder.beside(tmp_path / "out.vrt", tmp_path), tmp_path / "out.vrt", "out", form)
    for number in range(30):
        fields = {"name": np.array([f"é{number}"], object)}
        point = Features.of_points(np.array([number]), np.array([1.0]), fields)
        layer.write(point if number > 5 else Features(np.empty(0, np.uint8), np.zeros(2, np.int64), fields))
    layer.close()
    dataset = ogr.Open("out.vrt")
    read = dataset.GetLayer(0)
    assert [(feature.GetFID(), feature["name"]) for feature in read] == [(at + 1, f"é{at}") for at in range(30)]
    assert read.GetExtent() == (6, 29, 1, 1)
    read.SetSpatialFilterRect(0, 0, 8.5, 2)
    assert [feature["name"] for feature in read] == ["é6", "é7", "é8"]


def test_a_rerun_replaces_the_parts_unless_another_vrt_lists_them():
    segment(OUTPUT="out.vrt")
    segment(OUTPUT="out.vrt", SCALE=500)
    assert len(list(Path().glob("*.parts"))) == 1
    kept = rows("out.vrt")
    shutil.copy("out.vrt", "copy.vrt")
    segment(OUTPUT="out.vrt")
    assert rows("copy.vrt") == kept != rows("out.vrt")
    segment(OUTPUT="copy.vrt")
    assert len(list(Path().glob("out-*.parts"))) == 2


def test_a_part_that_is_an_input_is_not_replaced():
    segment(OUTPUT_LABELS="ids.vrt")
    part = gdal.Open("ids.vrt").GetFileList()[1]
    with pytest.raises(core.GirihError, match="choose another name"):
        segment(INPUT=part, OUTPUT_LABELS="ids.vrt")


def test_cancel_while_parts_are_written_leaves_the_earlier_ones():
    class Impatient(LoggingFeedback):
        def cancelled(self):
            return len(glob.glob(".girih-scratch-*/*/*.parts/*.gpkg")) > 1

    segment(OUTPUT="out.vrt", OUTPUT_LABELS="ids.vrt")
    before = listing()
    with pytest.raises(Cancelled):
        values = {"INPUT": "image.tif", "TILE_SIZE": 32, "OUTPUT": "out.vrt", "OUTPUT_LABELS": "ids.vrt"}
        run_job("slic", values, Impatient())
    assert listing() == before


def test_a_layer_with_no_feature_has_its_fields():
    write_raster("sea.tif", np.full((80, 80, 3), 60, np.uint8))
    core.run("targetregions", INPUT="sea.tif", OUTPUT="out.vrt", OUTPUT_MASK="mask.vrt")
    dataset = ogr.Open("out.vrt")
    assert dataset.GetLayer(0).GetFeatureCount() == 0 and "area" in [
        field.GetName() for field in dataset.GetLayer(0).schema
    ]
    assert not read_raster("mask.vrt").any()


def test_classes_keep_their_names_and_feed_the_next_steps(image, tmp_path):
    one, parts = (run_on("classify", image, tmp_path, in_parts, TILE_SIZE=96) for in_parts in (False, True))
    rasters = [gdal.Open(results["OUTPUT_CLASSES"]) for results in (one, parts)]
    bands = [raster.GetRasterBand(1) for raster in rasters]
    assert bands[1].GetCategoryNames() == ["", "1", "2"]
    assert bands[1].GetColorTable().GetColorEntry(2) == bands[0].GetColorTable().GetColorEntry(2)
    core.run("samplepoints", INPUT=parts["OUTPUT_CLASSES"], OUTPUT="points.vrt", COUNT=40, MINIMUM=5)
    assert len(read_features("points.vrt")) == 40
    core.run("describesegments", INPUT=image, OBJECTS=parts["OUTPUT"], OUTPUT="described.vrt")
    assert len(read_features("described.vrt")) == len(read_features(one["OUTPUT"]))
