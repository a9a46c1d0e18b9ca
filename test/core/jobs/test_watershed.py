"""`watershed`, from file to file."""

import numpy as np
import pytest
from osgeo import gdal
from scipy import ndimage
from skimage.segmentation import watershed
from support import UTM, read_features, read_raster, write_raster, write_shapes

from girih import core
from girih.core.simulation import field_scene


def flood(image, folder, **options):
    results = core.run("watershed", INPUT=image, OUTPUT=folder / "w.gpkg", OUTPUT_LABELS=folder / "w.tif", **options)
    return read_raster(results["OUTPUT_LABELS"]), read_features(results["OUTPUT"])


def write_points(path, places):
    points = (gdal.ApplyGeoTransform(UTM, column + 0.5, row + 0.5) for row, column in np.asarray(places).tolist())
    return write_shapes(path, [f"POINT ({x} {y})" for x, y in points])


def by_marker(labels, features):
    markers = np.zeros(labels.max() + 1, int)
    markers[[feature["id"] for feature in features]] = [feature["marker"] or -1 for feature in features]
    return markers[labels]


@pytest.fixture(scope="module")
def forest():
    """(a canopy height model with pits, each pixel's tree, the tops)."""
    random, (rows, columns) = np.random.default_rng(0), np.indices((150, 200))
    tops = np.mgrid[15:140:17, 15:190:17].reshape(2, -1).T
    tops = tops + random.integers(-2, 3, tops.shape)
    domes = [
        random.uniform(12, 22) * (1 - ((rows - row) ** 2 + (columns - column) ** 2) / random.uniform(7, 11) ** 2)
        for row, column in tops
    ]
    heights = np.max(domes, axis=0).clip(0)
    trees = (np.argmax(domes, axis=0) + 1) * (heights >= 2)
    heights = (heights + random.normal(0, 0.3, heights.shape)) * (random.random(heights.shape) > 0.02)
    return heights.astype(np.float32), trees, tops


@pytest.mark.parametrize("tile_size", [0, 64])
def test_each_crown_is_one_segment_and_the_ground_none(forest, tile_size, tmp_path):
    heights, trees, tops = forest
    labels, features = flood(
        write_raster(tmp_path / "h.tif", heights), tmp_path, SURFACE="heights", TILE_SIZE=tile_size
    )
    assert len(features) == len(tops)
    assert np.mean(np.r_[0, labels[tuple(tops.T)]][trees] == labels) > 0.93


def test_heights_may_be_an_extra_raster_in_its_own_unit(forest, tmp_path):
    heights, _, tops = forest
    image = write_raster(tmp_path / "image.tif", field_scene(heights.shape, 1).rgb)
    extra = write_raster(tmp_path / "h.tif", 100 * heights)
    labels, _ = flood(image, tmp_path, SURFACE="heights", EXTRA=[extra], MIN_HEIGHT=200)
    assert labels.max() == len(tops) == len(np.unique(labels[tuple(tops.T)]))
    assert flood(image, tmp_path, SURFACE="heights", EXTRA=[extra], MIN_HEIGHT=200, SPACING=30)[0].max() < len(tops) / 2


@pytest.mark.parametrize("tile_size", [0, 32, 50])
def test_far_markers_flood_through_tiles_as_in_one_image(tile_size, tmp_path):
    from girih.core.methods.objects.watershed import height_surface

    heights = 50 + 100 * ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(140, 170)), 4).astype(np.float32)
    places = [(5, 5), (130, 20), (70, 99), (20, 160), (64, 64)]
    image, points = write_raster(tmp_path / "h.tif", heights), write_points(tmp_path / "p.gpkg", places)
    found = by_marker(*flood(image, tmp_path, SURFACE="heights", MARKERS=points, SPACING=1, TILE_SIZE=tile_size))
    surface, seeds = height_surface(heights, heights > 0, 2, 1)[0], np.zeros(heights.shape, int)
    seeds[tuple(np.transpose(places))] = np.arange(1, 6)
    assert np.mean(found == watershed(np.where(seeds > 0, -1e9, surface), seeds)) > 0.98


def test_a_point_in_each_field_gives_the_fields(tmp_path):
    fields = np.kron(np.arange(1, 7).reshape(2, 3), np.ones((60, 50), int))
    random = np.random.default_rng(2)
    picture = (random.uniform(50, 200, (7, 3))[fields] + random.normal(0, 3, (120, 150, 3))).astype(np.uint8)
    picture[100:, 128:130] = picture[100:102, 128:] = 0
    image = write_raster(tmp_path / "fields.tif", picture, nodata=0)
    points = write_points(tmp_path / "p.gpkg", [(row, column) for row in (10, 80) for column in (8, 70, 120)])
    found = by_marker(*flood(image, tmp_path, MARKERS=points, TILE_SIZE=64))
    assert np.mean((found == fields)[:100]) > 0.97
    assert (found[102:, 130:] == -1).all()  # An island that no marker reaches.
    labels, _ = flood(image, tmp_path, MARKERS=points, MIN_SIZE=4000)
    assert (np.bincount(labels.ravel())[labels[:100]] >= 4000).all()


def test_found_markers_follow_the_spacing_and_the_minimum_size(tmp_path):
    image = write_raster(tmp_path / "fields.tif", field_scene(200, 3).rgb)
    close, far, tidied = (flood(image, tmp_path, **options)[0] for options in ({}, {"SPACING": 20}, {"MIN_SIZE": 500}))
    assert close.max() > far.max() > 3
    assert np.bincount(close.ravel())[1:].min() < 500 <= np.bincount(tidied.ravel())[1:].min()


def test_what_cannot_give_a_segment_is_refused(forest, tmp_path):
    image = write_raster(tmp_path / "h.tif", forest[0])
    with pytest.raises(core.GirihError, match=r"MIN_HEIGHT \(90\) anywhere"):
        flood(image, tmp_path, SURFACE="heights", MIN_HEIGHT=90)
    with pytest.raises(core.GirihError, match="at any marker"):
        flood(image, tmp_path, SURFACE="heights", MARKERS=write_points(tmp_path / "p.gpkg", [(0, 0)]))
