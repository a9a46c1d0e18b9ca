"""`slic` with OpenCV's SLICO and LSC."""

import logging
import sys

import numpy as np
import pytest
from scipy import ndimage
from skimage.measure import label
from support import check_segments, read_raster, write_raster

from girih.core import GirihError, run, score_segments, slic, threads
from girih.core.simulation import urban_scene

cv2 = pytest.importorskip("cv2")
each_method = pytest.mark.parametrize("method", ["slico", "lsc"])


@each_method
@pytest.mark.parametrize("bands", [1, 3, 7])
def test_segments_follow_borders_that_the_grid_does_not(method, bands):
    rows, columns = np.indices((120, 150))
    truth = 1 + ((rows + columns // 3 + 7) // 45 + (columns + 9) // 50) % 2
    image = 60.0 * truth[..., None] + np.random.default_rng(0).normal(0, 2, (120, 150, bands))
    scores = score_segments(slic(image, size=15, method=method), truth)
    assert scores["ASA"] > 0.98 and 60 <= scores["SEGMENT_COUNT"] <= 110


@each_method
@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (50, 1), (3, 4), (21, 19), (70, 45)])
@pytest.mark.parametrize("size", [2, 20, 300])
def test_any_shape_and_mask_gives_connected_segments(method, shape, size):
    generator = np.random.default_rng(shape)
    valid = ndimage.gaussian_filter(generator.normal(size=shape), 2) > -0.1
    valid[0, 0] = True
    for image in (generator.random((*shape, 3)), np.full(shape, 7)):
        labels = slic(image, valid, size=size, method=method)
        assert np.array_equal(labels > 0, valid) and label(labels, connectivity=1).max() == labels.max()


@each_method
def test_masked_values_and_threads_change_nothing(method):
    image, valid = urban_scene(160, 3).rgb, np.ones((160, 160), bool)
    valid[40:90, 30:70] = False
    hosts_threads = cv2.getNumThreads()
    with threads(1):
        alone = slic(image, valid, method=method)
    assert np.array_equal(alone, slic(np.where(valid[..., None], image, 255), valid, method=method))
    assert cv2.getNumThreads() == hosts_threads


@each_method
def test_tiles_give_nearly_the_whole_images_segments(method, tmp_path):
    image = write_raster(tmp_path / "image.tif", urban_scene((250, 270), 5).rgb)
    whole = run("slic", INPUT=image, METHOD=method, SIZE=12, OUTPUT_LABELS=tmp_path / "whole.tif")
    outputs = {"OUTPUT_LABELS": tmp_path / "tiled.tif", "OUTPUT": tmp_path / "tiled.gpkg"}
    run("slic", INPUT=image, METHOD=method, SIZE=12, TILE_SIZE=100, **outputs)
    labels, _ = check_segments(*outputs.values())
    assert score_segments(labels, read_raster(whole["OUTPUT_LABELS"]))["ASA"] > 0.95
    assert int(labels.max()) == pytest.approx(whole["SEGMENT_COUNT"], rel=0.05)


def test_compactness_rounds_lsc_and_slico_says_that_it_takes_none(tmp_path, caplog):
    image = urban_scene(160, 1).rgb
    loose, tight = (score_segments(slic(image, method="lsc", compactness=m))["BOUNDARY_SHARE"] for m in (5, 60))
    assert tight < 0.9 * loose
    with caplog.at_level(logging.WARNING, "girih"):
        path = write_raster(tmp_path / "image.tif", image)
        run("slic", INPUT=path, METHOD="slico", COMPACTNESS=30, OUTPUT_LABELS=tmp_path / "labels.tif")
    assert "COMPACTNESS is not used" in caplog.text


def test_only_these_methods_need_opencv(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "cv2.ximgproc", None)
    files = {"INPUT": write_raster(tmp_path / "a.tif", urban_scene(64).rgb), "OUTPUT_LABELS": tmp_path / "b.tif"}
    with pytest.raises(GirihError, match=r"OpenCV cannot be loaded.*Install dependencies.*python3-opencv.*headless"):
        run("slic", METHOD="lsc", **files)
    assert run("slic", **files)["SEGMENT_COUNT"] > 4
