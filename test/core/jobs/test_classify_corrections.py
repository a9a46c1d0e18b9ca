"""Corrections, the user's objects, the mask and the classes' codes in `classify`."""

import logging

import numpy as np
import pytest
from classified import point, write_samples
from osgeo import gdal
from support import UTM, pixel_box, read_features, read_raster, write_raster

from girih import core

ROWS, COLUMNS = np.indices((60, 80))
HALVES = 1 + (COLUMNS >= 40)
BLOCKS = 1 + ROWS // 10 * 8 + COLUMNS // 10


def shape(kind, *corners):
    text = ", ".join("{} {}".format(*gdal.ApplyGeoTransform(UTM, column, row)) for row, column in corners)
    return f"POLYGON (({text}))" if kind == "polygon" else f"LINESTRING ({text})"


@pytest.fixture
def mapped(tmp_path):
    """Maps a dark left half and a bright right one."""
    values = np.random.default_rng(0).normal(80, 4, (60, 80, 3)) + 90 * (HALVES - 1)[..., None]
    image = write_raster(tmp_path / "halves.tif", values.astype(np.uint8))

    def mapped(corrections=None, names=("b", "c"), field="class", **options):
        halves = list(zip((pixel_box(5, 5, 55, 30), pixel_box(5, 50, 55, 75)), names))
        samples = write_samples(tmp_path / "samples.gpkg", halves, field=field)
        if corrections:
            options["CORRECTIONS"] = write_samples(tmp_path / "corrections.gpkg", corrections)
        core.run("classify", INPUT=image, SAMPLES=samples, FIELD=field, OUTPUT_CLASSES=tmp_path / "map.tif", **options)
        return read_raster(tmp_path / "map.tif")

    return mapped


def test_polygons_set_their_own_pixels_and_the_later_one_wins(mapped, tmp_path):
    options = {"TILE_SIZE": 32, "MIN_SIZE": 500, "OUTPUT_CONFIDENCE": tmp_path / "sure.tif"}
    expected = mapped(**options)
    expected[13:37, 3:21], expected[20:23, 11:50] = 2, 1
    corrections = [(pixel_box(13, 3, 37, 21), "c"), (pixel_box(20, 11, 23, 50), "B")]
    assert np.array_equal(mapped(corrections, field="cover", **options), expected)
    assert (read_raster(tmp_path / "sure.tif")[13:37, 3:21] == 1).all()


def test_points_and_lines_set_the_segments_under_them(mapped, tmp_path):
    before = mapped(OUTPUT_OBJECTS=tmp_path / "segments.gpkg")
    after = mapped([(point(30, 12), "c"), (shape("line", (5.5, 50), (5.5, 78)), "b")])
    assert after[30, 12] == 2 and np.mean(after[5, 50:78] == 1) > 0.9
    sizes = {feature["pixels"] for feature in read_features(tmp_path / "segments.gpkg")}
    assert np.count_nonzero(after > before) in sizes and np.array_equal(after[25:, 40:], before[25:, 40:])


def test_a_class_of_the_corrections_alone_is_added_and_renumbers_no_other(mapped, tmp_path, caplog):
    classes = mapped([(pixel_box(0, 0, 4, 4), "a")], OUTPUT=tmp_path / "map.gpkg", OUTPUT_REPORT=tmp_path / "r.html")
    assert classes[[0, 30, 30], [0, 10, 70]].tolist() == [3, 1, 2] and "added to the map: a" in caplog.text
    assert [one["pixels"] for one in read_features(tmp_path / "map.gpkg") if one["class"] == "a"] == [16]


def test_the_users_segments_are_corrected_whole_and_keep_their_ids(mapped, tmp_path):
    labels, objects = write_raster(tmp_path / "labels.tif", (3 * BLOCKS).astype(np.uint16)), tmp_path / "objects.gpkg"
    classes = mapped([(pixel_box(31, 28, 39, 39), "c")], LABELS=labels, TILE_SIZE=32, OUTPUT_OBJECTS=objects)
    assert np.array_equal(classes, np.where(BLOCKS[35, 35] == BLOCKS, 2, HALVES))
    found = {feature["id"]: feature["code"] for feature in read_features(objects)}
    assert found == dict(zip((3 * BLOCKS).ravel().tolist(), classes.ravel().tolist()))


def test_the_mask_is_left_out_and_corrections_that_miss_are_counted(mapped, tmp_path, caplog):
    mask = write_raster(tmp_path / "mask.tif", (ROWS >= 56).astype(np.uint8))
    classes = mapped([(pixel_box(57, 0, 60, 9), "c"), (point(-5, 3), "c")], MASK=mask)
    assert np.array_equal(classes == 0, ROWS >= 56)
    assert "1 correction is on no data" in caplog.text and "1 correction is outside" in caplog.text
    assert mapped([(point(-5, 3), "c")]).all() and "Nothing is corrected" in caplog.text


def test_objects_come_back_whole_and_their_tips_make_no_slivers(mapped, tmp_path, caplog):
    hidden, outside = pixel_box(50, 60, 53, 63), pixel_box(-30, 0, -20, 10)
    wedge = shape("polygon", (2, 42), (2, 50), (40, 78.6), (2, 42))
    shapes = [outside, hidden, pixel_box(0, 0, 60, 40), wedge, pixel_box(45, 50, 60, 80)]
    objects = write_samples(tmp_path / "objects.gpkg", list(zip(shapes, "vwxyz")))
    classes = mapped(OBJECTS=objects, OUTPUT=tmp_path / "map.gpkg", OUTPUT_OBJECTS=tmp_path / "own.gpkg")
    own = read_features(tmp_path / "own.gpkg")
    assert [(one["old_class"], one["class"]) for one in own] == list(zip("vwxyz", [None, *"cbcc"]))
    assert all(one["geometry"].Equals(given["geometry"]) for one, given in zip(own, read_features(objects)))
    assert own[2]["confidence"] > 0.5 and "1 of 5 objects have no pixel" in caplog.text
    patches = [one["pixels"] for one in read_features(tmp_path / "map.gpkg")]
    assert len(patches) == 3 and 0 < np.count_nonzero(classes) - sum(patches) < 20


def test_renumbered_classes_are_logged(mapped, caplog):
    caplog.set_level(logging.INFO, "girih")
    assert set(mapped(names=(5, 10)).ravel()) == {5, 10} and "stored as" not in caplog.text
    assert set(mapped(names=(0, 10)).ravel()) == {1, 2} and '"0" as 1, "10" as 2' in caplog.text


def test_an_accent_is_one_class_however_it_is_stored(mapped):
    with pytest.raises(core.GirihError, match="only one class"):
        mapped(names=("for\u00eat", "fore\u0302t"))
