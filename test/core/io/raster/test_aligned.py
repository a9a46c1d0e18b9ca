"""Reading a raster on another grid, against gdal.Warp."""

import numpy as np
import pytest
from osgeo import gdal
from scipy import ndimage
from support import UTM, read_raster, write_raster

from girih.core import GirihError
from girih.core.base.upsampling import enlarge_to
from girih.core.io.raster.aligned import align
from girih.core.io.raster.scene import open_scene

COARSE = (UTM[0] + 3.3, 2.0, 0.0, UTM[3] - 4.7, 0.0, -1.5)


def opened(path):
    return open_scene(str(path), log=print)


@pytest.fixture
def source(tmp_path):
    image = ndimage.gaussian_filter(np.random.default_rng(0).normal(500, 300, (50, 40, 2)), (1, 1, 0))
    return write_raster(tmp_path / "source.tif", image.astype(np.float32), COARSE)


def target_grid(kind, source, path):
    if kind == "other CRS":
        gdal.Warp(str(path), source, dstSRS="EPSG:4326", width=170, height=150)
    else:
        turn = 0.1037 * (kind == "rotated")
        transform = (
            (UTM[0], 0.5, 0, UTM[3] - 90, 0, 0.5) if kind == "south-up" else (UTM[0], 0.5, turn, UTM[3], turn, -0.5)
        )
        write_raster(path, np.zeros((180, 190), np.uint8), transform)
    return opened(path).grid


@pytest.mark.parametrize("resampling", ["nearest", "bilinear", "cubic"])
@pytest.mark.parametrize("kind", ["parallel", "south-up", "rotated", "other CRS"])
def test_equals_gdal_warp_and_any_window_agrees(kind, resampling, source, tmp_path):
    grid, messages = target_grid(kind, source, tmp_path / "target.tif"), []
    canvas = gdal.GetDriverByName("MEM").Create("", grid.width, grid.height, 2, gdal.GDT_Float32)
    grid.stamp(canvas)
    gdal.Warp(canvas, source, resampleAlg=resampling.replace("nearest", "near"), errorThreshold=0)
    expected = np.moveaxis(canvas.ReadAsArray(), 0, 2)

    aligned = align(opened(source), grid, resampling, messages.append)
    image, valid = aligned.read(grid.whole)
    assert "aligned" in messages[0]
    assert np.mean(valid == (expected[..., 0] != 0)) > 0.999
    assert not image[~valid].any()
    inner = ndimage.binary_erosion(valid, iterations=12)  # GDAL treats the rim in another way.
    assert np.mean(np.abs(image - expected)[inner] < 0.05) > 0.999
    for window in grid.whole.split(7, 61)[::5]:
        part, part_valid = aligned.read(window)
        assert np.array_equal(part_valid, valid[window.within(grid.whole)])
        assert np.array_equal(part, image[window.within(grid.whole)])


def test_a_shift_by_whole_pixels_is_exact(source, tmp_path):
    shifted = (COARSE[0] + 10, 2.0, 0.0, COARSE[3] + 3, 0.0, -1.5)
    grid = opened(write_raster(tmp_path / "target.tif", np.zeros((20, 50), np.uint8), shifted)).grid
    image, valid = align(opened(source), grid, "cubic", pytest.fail).read(grid.whole)
    assert np.array_equal(image[2:, :35], read_raster(source)[:18, 5:])
    assert valid.sum() == 18 * 35


def test_no_data_does_not_bleed():
    valid = np.random.default_rng(1).random((12, 15)) > 0.3
    image, inside = enlarge_to((100 * valid[..., None]).astype(np.float32), valid, (48, 45))
    assert np.array_equal(inside, valid.repeat(4, 0).repeat(3, 1))
    assert image[..., 0] == pytest.approx(100 * inside, abs=1e-3)


def test_another_place_is_refused(source, tmp_path):
    grid = opened(write_raster(tmp_path / "target.tif", np.zeros((9, 9), np.uint8), epsg=32640)).grid
    with pytest.raises(GirihError, match="does not overlap"):
        align(opened(source), grid, "cubic", print)
