"""Sparse GeoTIFFs: the blocks that were never written are not read, and nothing else changes."""

import numpy as np
import pytest
from osgeo import gdal, osr
from support import read_raster

from girih import core
from girih.core.base.windows import Window
from girih.core.io.raster.coverage import Coverage
from girih.core.io.raster.scene import Scene
from girih.core.simulation import urban_scene

PICTURE = urban_scene((150, 190), 3).rgb.clip(1, 254)
SIDE = 2304


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_patches(name, picture, corners, form="nodata", side=SIDE, sparse=True, options=()):
    bands = picture.shape[2]
    options = [*(options or ["TILED=YES"]), "COMPRESS=DEFLATE", f"SPARSE_OK={sparse}"]
    options += ["ALPHA=YES", "PHOTOMETRIC=RGB"] if form == "alpha" else []
    raster = gdal.GetDriverByName("GTiff").Create(name, side, side, bands + (form == "alpha"), gdal.GDT_Byte, options)
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32639)
    raster.SetSpatialRef(crs)
    raster.SetGeoTransform((500000, 0.5, 0, 4000000, 0, -0.5))
    for band in range(bands if form == "nodata" else 0):
        raster.GetRasterBand(band + 1).SetNoDataValue(0)
    for row, column in corners:
        for band in range(bands):
            raster.GetRasterBand(band + 1).WriteArray(picture[..., band], column, row)
        if form == "alpha":
            raster.GetRasterBand(bands + 1).WriteArray(np.full(picture.shape[:2], 255), column, row)
    return name


@pytest.mark.parametrize("options", [(), ("TILED=YES", "INTERLEAVE=BAND"), ("TILED=NO",)])
def test_the_cells_hold_every_written_pixel_and_little_more(options):
    corners = [(0, 0), (1200, 2100)]
    coverage = Coverage.of(gdal.Open(write_patches("sparse.tif", PICTURE, corners, options=options)))
    cells = read_raster("sparse.tif").any(axis=2).reshape(9, 256, 9, 256).any(axis=(1, 3))
    assert np.array_equal(coverage.filled, cells | cells.any(axis=1)[:, None] if "TILED=NO" in options else cells)
    assert coverage.meets(Window(1000, 2000, 201, 101)) and not coverage.meets(Window(300, 300, 500, 500))
    assert Coverage.of(gdal.Open(write_patches("dense.tif", PICTURE, corners, sparse=False))) is None


@pytest.mark.parametrize("form", ["nodata", "alpha", "undeclared"])
def test_a_sparse_file_has_the_same_data_as_a_dense_one(form):
    corners, seen = [(0, 0), (1200, 1000)], []
    for sparse in (True, False):
        image = write_patches(f"{sparse}.tif", PICTURE, corners, form, sparse=sparse)
        core.run("felzenszwalb", INPUT=image, OUTPUT_LABELS="labels.tif", TILE_SIZE=512)
        seen.append(read_raster("labels.tif") > 0)
    assert np.array_equal(*seen) and seen[0].sum() == 2 * 150 * 190


@pytest.mark.parametrize("form", ["nodata", "undeclared"])
@pytest.mark.parametrize("algorithm", ["eslic", "multiresolution", "edges"])
def test_a_small_patch_in_a_vast_file_is_all_that_is_read(monkeypatch, form, algorithm):
    image, read, windows = write_patches("vast.tif", PICTURE, [(21000, 33000)], form, 60000), Scene.read_stored, []
    monkeypatch.setattr(Scene, "read_stored", lambda scene, window: windows.append(window) or read(scene, window))
    output = "OUTPUT_EDGES" if algorithm == "edges" else "OUTPUT_LABELS"
    core.run(algorithm, INPUT=image, **{output: "out.tif"})
    assert sum(window.pixels for window in windows) < 60000**2 / 20
    raster = gdal.Open("out.tif")
    band = raster.GetRasterBand(1)
    assert (band.GetMaskBand().ReadAsArray(32900, 20900, 400, 400) > 0).sum() == 150 * 190


def test_gaps_stay_data_where_zero_is_a_value():
    image = write_patches("sparse.tif", PICTURE, [(1200, 1000)], "undeclared")
    core.run("slic", INPUT=image, OUTPUT_LABELS="labels.tif", FILL="keep", SIZE=64)
    assert read_raster("labels.tif").all()


@pytest.mark.parametrize("form", ["nodata", "undeclared"])
def test_the_gaps_of_a_mask_say_no(form):
    yes = np.ones((100, 100, 1), np.uint8)
    mask, truth = write_patches("a.tif", yes, [(0, 0)], form), write_patches("b.tif", yes, [(0, 0), (900, 900)], form)
    results = core.run("evaluatemask", MASK=mask, REFERENCE_MASK=truth, OUTPUT_REPORT="report.html")
    assert (results["CORRECTNESS"], results["COMPLETENESS"]) == (1, 0.5)
