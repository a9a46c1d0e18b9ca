"""pickobjects from file to file, with the tree and with the real weights of Segment Anything."""

import numpy as np
import pytest
from osgeo import gdal, ogr
from real_networks import real_weights
from support import UTM, pixel_box, read_features, write_raster, write_shapes

from girih import core
from girih.core.learning.pretrained.segment_anything import CHECKPOINT

#: Top, left, bottom and right.
ROOFS = [(20, 150, 60, 210), (30, 20, 80, 70), (100, 60, 140, 200)]


def point(row, column):
    return "POINT ({} {})".format(*gdal.ApplyGeoTransform(UTM, column, row))


def middle(top, left, bottom, right):
    return point((top + bottom) / 2, (left + right) / 2)


def iou(feature, roof):
    true = ogr.CreateGeometryFromWkt(pixel_box(*roof))
    return feature["geometry"].Intersection(true).GetArea() / feature["geometry"].Union(true).GetArea()


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    pixels = np.full((170, 240, 3), (70, 110, 60))
    for (top, left, bottom, right), colour in zip(ROOFS, [(200, 80, 60), (220, 220, 225), (70, 110, 210)]):
        pixels[top:bottom, left:right] = colour
    pixels = (pixels + np.random.default_rng(0).normal(0, 4, pixels.shape)).astype(np.uint8)
    pixels[150:, :30] = 0
    return write_raster(tmp_path_factory.mktemp("roofs") / "roofs.tif", pixels, nodata=0)


def pick(image, prompts, folder, **options):
    layer = write_shapes(folder / "prompts.gpkg", prompts)
    results = core.run("pickobjects", INPUT=image, PROMPTS=layer, OUTPUT=folder / "objects.gpkg", **options)
    features = read_features(results["OUTPUT"])
    assert results["OBJECT_COUNT"] == len(features)
    return features


@pytest.mark.parametrize("method", ["tree", "sam"])
def test_each_prompt_gives_its_object_in_order_and_the_others_are_named(image, tmp_path, caplog, method):
    options = {"WEIGHTS": real_weights(CHECKPOINT).parent} if method == "sam" else {}
    loose = pixel_box(*np.add(ROOFS[1], (-3, -4, 2, 3)).tolist())
    prompts = [middle(*ROOFS[0]), point(-500, 10), loose, point(160, 10), middle(*ROOFS[2])]
    features = pick(image, prompts, tmp_path, METHOD=method, **options)
    assert [feature["id"] for feature in features] == [1, 3, 5]
    assert min(map(iou, features, ROOFS)) > 0.93
    assert all(feature["area"] == pytest.approx(feature["geometry"].GetArea()) for feature in features)
    assert all(feature["score"] > 0.8 if method == "sam" else "score" not in feature for feature in features)
    assert "1 of the prompts lie outside the image" in caplog.text and "have no outline: 4." in caplog.text


def test_an_object_larger_than_the_first_view_comes_out_whole(image, tmp_path):
    features = pick(image, [middle(*ROOFS[2]), pixel_box(*ROOFS[2])], tmp_path, TILE_SIZE=64)
    assert [iou(feature, ROOFS[2]) > 0.97 for feature in features] == [True, True]


def test_squared_objects_have_four_corners_and_their_new_areas(image, tmp_path):
    for feature in pick(image, [pixel_box(*roof) for roof in ROOFS], tmp_path, SHAPE="squared"):
        assert feature["squared"] is True and feature["geometry"].GetGeometryRef(0).GetPointCount() == 5
        assert feature["area"] == pytest.approx(feature["geometry"].GetArea())


def test_the_points_of_a_multipoint_mark_one_object(image, tmp_path):
    both = "MULTIPOINT ({}, {})".format(*(middle(*roof)[6:] for roof in ROOFS[:2]))
    (feature,) = pick(image, [both], tmp_path)
    assert feature["geometry"].Contains(ogr.CreateGeometryFromWkt(both))


@pytest.mark.parametrize(
    ("prompt", "options", "words"),
    [
        (point(160, 10), {}, "All the prompts lie where .* has no data"),
        (point(-500, 10), {}, "No feature of .* lies over the image"),
        (point(40, 40), {"METHOD": "sam", "WEIGHTS": "."}, "holds no model.safetensors.*sam2.1-hiera-tiny"),
    ],
)
def test_what_cannot_be_picked_is_refused_with_the_cause(image, tmp_path, prompt, options, words):
    with pytest.raises(core.GirihError, match=words):
        pick(image, [prompt], tmp_path, **options)
