"""Objects, indices, neighbours and further rasters, against plain NumPy."""

import logging

import numpy as np
import pytest
from coverages import random_labels
from osgeo import gdal, ogr, osr
from support import UTM, pixel_box, read_features, wkt, write_raster, write_shapes

from girih import core
from girih.core.io.geo.crs import crs_change
from girih.core.simulation import urban_scene

PICTURE = urban_scene((70, 90), 2).bands


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def named(*names):
    def edit(dataset):
        for number, name in enumerate(names, 1):
            dataset.GetRasterBand(number).SetDescription(name)

    return edit


def describe(image=PICTURE, names=("blue", "green", "red", "nir"), output="out.gpkg", **options):
    core.run("describesegments", INPUT=write_raster("image.tif", image, edit=named(*names)), OUTPUT=output, **options)
    return read_features(output)


def numbers(feature, names):
    return [np.nan if feature[name] is None else feature[name] for name in names]


@pytest.mark.parametrize("tile_size", [0, 32])
@pytest.mark.parametrize("ids", [10**6, 9], ids=["pieces", "several pieces"])
def test_indices_and_neighbours_are_exact_across_tiles(tile_size, ids):
    labels = random_labels(3, PICTURE.shape[:2])
    labels, image = np.where(labels, (labels - 1) % ids + 1, 0).astype(np.uint32), PICTURE.astype(float)
    image[labels == 4] = np.nan
    features = describe(image, LABELS=write_raster("labels.tif", labels), TILE_SIZE=tile_size)
    means = np.array([[np.nan] * 4, *(image[labels == at].mean(axis=0) for at in range(1, labels.max() + 1))])
    blue, green, red, nir = means.T
    indices = {"ndvi": (nir - red) / (nir + red), "ndwi": (green - nir) / (green + nir)}
    indices |= {"grvi": (green - red) / (green + red), "exg": (2 * green - red - blue) / (red + green + blue)}
    traits = {"near_1": blue, "near_4": nir, "near_ndvi": indices["ndvi"], "near_size": np.bincount(labels.ravel())}
    framed = np.pad(labels, 1)
    for feature in features:
        own = framed == feature["id"]
        met = np.concatenate([framed[np.roll(own, step, axis) & ~own] for step in (1, -1) for axis in (0, 1)])
        expected = {name: values[feature["id"]] for name, values in indices.items()}
        for name, values in traits.items():
            known = values[met[met > 0]][np.isfinite(values[met[met > 0]])]
            expected[name] = known.mean() if len(known) else np.nan
        expected |= {"shared": np.mean(met > 0), "neighbours": len(set(met) - {0})}
        assert numbers(feature, expected) == pytest.approx(list(expected.values()), nan_ok=True)


def test_indices_need_roles_that_are_known():
    labels = write_raster("labels.tif", np.ones(PICTURE.shape[:2], np.uint8))
    means = PICTURE.mean(axis=(0, 1))
    assert not {"ndvi", "grvi"} & set(describe(names=(), LABELS=labels)[0])
    (feature,) = describe(names=(), LABELS=labels, RED=1, NIR=2)
    assert feature["ndvi"] == pytest.approx((means[1] - means[0]) / (means[1] + means[0]))
    assert "ndwi" not in feature
    assert {"ndvi", "ndwi", "exg"} & set(describe(LABELS=labels, BANDS=[4, 2])[0]) == {"ndwi"}
    with pytest.raises(core.GirihError, match="NIR is band 4, which is not in use"):
        describe(LABELS=labels, BANDS=[1, 2], NIR=4)


def test_a_gap_in_an_extra_raster_costs_only_its_own_pixels():
    heights = np.random.default_rng(0).normal(300, 9, PICTURE.shape[:2]).astype(np.float32)
    heights[:20, :45] = -1
    labels = np.repeat(np.uint8([1, 2, 3]), 30)[None].repeat(70, axis=0)
    labels[:10, :10] = 4
    extra = write_raster("heights.tif", heights, nodata=-1)
    for feature in describe(LABELS=write_raster("labels.tif", labels), EXTRA=extra, TILE_SIZE=32):
        values = heights[(labels == feature["id"]) & (heights > 0)].astype(float)
        expected = [values.mean(), values.std(), values.min(), values.max()] if len(values) else [np.nan] * 4
        assert numbers(feature, ("mean_5", "std_5", "min_5", "max_5")) == pytest.approx(expected, nan_ok=True)
        assert (feature["tex_5"] is None) == (feature["id"] == 4)
        assert feature["mean_1"] == pytest.approx(PICTURE[labels == feature["id"], 0].mean())


def test_fill_is_left_out_unless_it_is_kept():
    image, labels = PICTURE.astype(np.float32), write_raster("labels.tif", np.ones(PICTURE.shape[:2], np.uint8))
    image[:, :5] = -9999
    assert describe(image, LABELS=labels)[0]["min_1"] == PICTURE[:, 5:, 0].min()
    assert describe(image, LABELS=labels, FILL="keep")[0]["min_1"] == -9999


def test_so_many_bands_that_only_the_released_fields_fit(caplog):
    image = np.random.default_rng(0).integers(1, 99, (4, 4, 331)).astype(np.uint8)
    (feature,) = describe(image, (), LABELS=write_raster("labels.tif", np.ones((4, 4), np.uint8)))
    assert "corr_331" in feature and "near_1" not in feature
    assert "near_N is left out" in caplog.text


@pytest.mark.parametrize("tile_size", [0, 32])
def test_objects_give_what_their_labels_give(tile_size):
    labels = random_labels(3, PICTURE.shape[:2])
    by_labels = describe(LABELS=write_raster("labels.tif", np.where(labels, labels % 11 + 1, 0)), output="first.gpkg")
    by_objects = describe(OBJECTS="first.gpkg", TILE_SIZE=tile_size)
    for one, other in zip(by_labels, by_objects):
        assert one.pop("geometry").ExportToWkb() == other["geometry"].ExportToWkb()
        assert numbers(other, one) == pytest.approx(numbers(one, one), nan_ok=True)
        assert other["old_mean_2"] == one["mean_2"]
    assert len(by_objects) == 11


def parcels(path, driver, geometries, epsg):
    dataset = ogr.GetDriverByName(driver).CreateDataSource(path)
    options = ["ENCODING=UTF-8"] * (driver != "GPKG")
    layer = dataset.CreateLayer("parcels", osr.SpatialReference(wkt(epsg)), ogr.wkbUnknown, options)
    for name, kind in ("ID", ogr.OFTString), ("sown", ogr.OFTDate), ("Area", ogr.OFTReal), ("crop", ogr.OFTInteger):
        layer.CreateField(ogr.FieldDefn(name, kind))
    for number, text in enumerate(geometries):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature["ID"], feature["sown"], feature["Area"] = f"0{number} گندم", "2024-03-01", 0.125 * number
        feature["crop"] = number or None
        if text:
            geometry = ogr.CreateGeometryFromWkt(text)
            geometry.Transform(crs_change(wkt(32639), wkt(epsg)))
            feature.SetGeometry(geometry)
        layer.CreateFeature(feature)
    return path


@pytest.mark.parametrize(
    ("source", "driver", "output"), [("a.gpkg", "GPKG", "b.shp"), ("a.shp", "ESRI Shapefile", "b.gpkg")]
)
def test_objects_keep_their_geometry_fields_and_crs_and_may_overlap(caplog, source, driver, output):
    boxes = [(5, 5, 50, 50), (20, 30, 60, 80), (25, 35, 30, 40), (60, 70, 90, 120)]
    two = ogr.CreateGeometryFromWkt(pixel_box(0, 60, 4, 64)).Union(ogr.CreateGeometryFromWkt(pixel_box(9, 60, 11, 64)))
    others = [two.ExportToWkt(), pixel_box(1.1, 1.1, 1.4, 1.4), pixel_box(500, 0, 510, 10), None]
    layer = parcels(source, driver, [*(pixel_box(*box) for box in boxes), *others], 4326)
    with caplog.at_level(logging.INFO, "girih"):
        core.run(
            "describesegments", INPUT=write_raster("image.tif", PICTURE), OBJECTS=layer, OUTPUT=output, TILE_SIZE=32
        )
    given, written = ogr.Open(layer), ogr.Open(output)
    assert written.GetLayer(0).GetSpatialRef().IsGeographic()
    rows = list(written.GetLayer(0))
    for old, new in zip(given.GetLayer(0), rows):
        assert [new[name] for name in ("ID", "sown", "old_Area", "crop")] == list(old.items().values())
        assert new.GetFieldType("sown") == ogr.OFTDate
        assert (
            (new.geometry() is None)
            if old.geometry() is None
            else new.geometry().SymDifference(old.geometry()).IsEmpty()
        )
    for (top, left, bottom, right), row in zip(boxes, rows):
        values = PICTURE[top:bottom, left:right, 1]
        assert (row["pixels"], row["max_2"]) == (values.size, values.max())
        assert (row["mean_2"], row["std_2"]) == pytest.approx((values.mean(), values.std()))
        assert row["area"] == pytest.approx((bottom - top) * (right - left) * 0.25, rel=1e-3)
    assert [(row["pixels"], row["mean_1"] is None) for row in rows[4:]] == [(24, False), *[(0, True)] * 3]
    assert "3 of 8 objects hold no pixel's centre" in caplog.text
    assert "Area as old_Area" in caplog.text


def test_slanted_objects_take_the_pixels_that_gdal_burns():
    generator = np.random.default_rng(0)
    centres = (
        ogr.CreateGeometryFromWkt(f"POINT ({UTM[0] + x} {UTM[3] - y})") for x, y in generator.uniform(0, 40, (12, 2))
    )
    rings = [centre.Buffer(9.1, 2).Difference(centre.Buffer(3.3, 3)).ExportToWkt() for centre in centres]
    for at, feature in enumerate(describe(OBJECTS=write_shapes("rings.gpkg", rings), TILE_SIZE=32)):
        canvas = gdal.Translate("", "image.tif", format="MEM", bandList=[1], scaleParams=[[0, 1, 0, 0]])
        gdal.Rasterize(canvas, "rings.gpkg", burnValues=[1], where=f"fid = {at + 1}")
        assert (feature["id"], feature["pixels"]) == (at + 1, canvas.ReadAsArray().sum())
        assert feature["mean_3"] == pytest.approx(PICTURE[canvas.ReadAsArray() > 0, 2].mean())
        assert feature["area"] == pytest.approx(feature["geometry"].GetArea())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "Neither LABELS nor OBJECTS is set"),
        ({"LABELS": "image.tif", "OBJECTS": "far.gpkg"}, "Both LABELS and OBJECTS"),
        ({"OBJECTS": "far.gpkg"}, "No polygon of far.gpkg holds a pixel"),
        ({"OBJECTS": "very_far.gpkg"}, "No polygon of very_far.gpkg holds a pixel"),
        ({"OBJECTS": "points.gpkg"}, "has no polygon feature"),
    ],
)
def test_segments_that_cannot_be_described_are_refused(options, words):
    write_shapes("far.gpkg", [pixel_box(900, 900, 950, 950)])
    write_shapes("very_far.gpkg", ["POLYGON ((1 1, 2 1, 2 2, 1 1))"], 4326)
    write_shapes("points.gpkg", ["POINT (500001 3999999)"])
    with pytest.raises(core.GirihError, match=words):
        describe(**options)
