"""Outlines in files: across tiles, beside no data and a background, and on grids that turn or bend."""

import numpy as np
import pytest
from coverages import check_coverage, random_labels, rings_of
from osgeo import gdal
from support import UTM, read_features, wkt, write_raster

from girih import core
from girih.core.pipeline import outlines as tiled_outlines
from girih.core.simulation import urban_scene


@pytest.fixture(autouse=True)
def _small_blocks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tiled_outlines, "BLOCK", 48)


def outlines(labels, **options):
    core.run("describesegments", INPUT=labels, LABELS=labels, OUTPUT="out.gpkg", FILL="keep", **options)
    return sorted(read_features("out.gpkg"), key=lambda feature: feature["id"])


@pytest.mark.parametrize("tolerance", [0, 1, 4])
@pytest.mark.parametrize("seed", [2, 3, 4])
def test_tiles_and_threads_have_no_say(seed, tolerance):
    labels = random_labels(seed, (70, 100))
    file = write_raster("labels.tif", labels, nodata=0)
    whole, tiled = (
        outlines(file, OUTLINE_TOLERANCE=tolerance, TILE_SIZE=side, THREADS=1 + side // 32) for side in (0, 32)
    )
    check_coverage([feature["geometry"] for feature in tiled], labels > 0, UTM[1])
    assert [one["geometry"].ExportToWkb() for one in tiled] == [one["geometry"].ExportToWkb() for one in whole]
    assert [one["pixels"] for one in tiled] == np.bincount(labels.ravel())[1:].tolist()
    assert [one["area"] for one in tiled] == pytest.approx([one["geometry"].GetArea() for one in tiled])
    assert [one["perimeter"] for one in tiled] == pytest.approx([one["geometry"].Boundary().Length() for one in tiled])


@pytest.mark.parametrize("tolerance", [0, 1])
def test_a_segmenter_keeps_the_border_of_the_no_data(tolerance):
    image = urban_scene((70, 100), 1).rgb.clip(1)
    image[np.hypot(*np.indices((70, 100)) - 30) < 14] = 0
    file = write_raster("image.tif", image, nodata=0)
    core.run("slic", INPUT=file, SIZE=12, TILE_SIZE=40, OUTLINE_TOLERANCE=tolerance, OUTPUT="out.gpkg")
    polygons = [feature["geometry"] for feature in read_features("out.gpkg")]
    check_coverage(polygons, image.all(axis=2), UTM[1])
    slanted = [np.diff(ring, axis=0).all(axis=1).any() for polygon in polygons for ring in rings_of(polygon)]
    assert any(slanted) == bool(tolerance)


def test_targets_are_smoothed_against_their_background():
    image = np.random.default_rng(0).normal(60, 2, (96, 96))
    image[np.hypot(*np.indices((96, 96)) - 24) < 9] += 120
    core.run("targetregions", INPUT=write_raster("a.tif", image.astype(np.uint8)), OUTLINE_TOLERANCE=1, OUTPUT="b.gpkg")
    assert min(read_features("b.gpkg"), key=lambda feature: feature["rank"])["compact"] > 0.95


@pytest.mark.parametrize(("nodata", "is_round"), [(None, True), (0, False)])
def test_a_few_objects_on_an_undeclared_zero_lie_on_a_background(nodata, is_round):
    disc = (np.hypot(*np.indices((40, 40)) - 20) < 11).astype(np.uint8)
    (feature,) = outlines(write_raster("labels.tif", disc, nodata=nodata), OUTLINE_TOLERANCE=1)
    assert (feature["compact"] > 0.95) == is_round


@pytest.mark.parametrize("tolerance", [0, 1])
@pytest.mark.parametrize("bends", [False, True])
def test_neighbours_fit_on_a_grid_that_turns_or_bends(tolerance, bends):
    points = [gdal.GCP(5e5 + u + 0.001 * v * v, 4e6 - v, 0, u, v) for u in (0, 30, 50, 80) for v in (0, 30, 60)]
    place = {"transform": None, "edit": lambda dataset: dataset.SetGCPs(points, wkt(32639))}
    place = place if bends else {"transform": (5e5, 0.41, 0.29, 4e6, 0.29, -0.41)}
    file = write_raster("labels.tif", random_labels(3, (60, 80)), **place)
    polygons = [feature["geometry"] for feature in outlines(file, OUTLINE_TOLERANCE=tolerance)]
    assert all(polygon.IsValid() for polygon in polygons)
    union = polygons[0]
    for polygon in polygons[1:]:
        union = union.Union(polygon)
    assert union.GetGeometryCount() == 1
    assert union.GetArea() == pytest.approx(sum(polygon.GetArea() for polygon in polygons), rel=1e-9)
