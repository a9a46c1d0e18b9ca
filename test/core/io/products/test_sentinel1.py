import re

import numpy as np
import pytest
from osgeo import gdal
from product_files import S1_SHAPE, packed, sentinel1_divisors, sentinel1_numbers, sentinel1_place, write_sentinel1
from radar_files import write_dim
from support import DATA, needs_data, read_features, read_raster, write_raster

from girih.core import run


@pytest.fixture(scope="module")
def product(tmp_path_factory):
    return write_sentinel1(tmp_path_factory.mktemp("grd"))


@pytest.fixture
def output(tmp_path):
    def output(name, algorithm="importpolsar", **options):
        run(algorithm, INPUT=name, OUTPUT_RASTER=tmp_path / "out.tif", **options)
        dataset = gdal.Open(str(tmp_path / "out.tif"))
        names = [dataset.GetRasterBand(band + 1).GetDescription() for band in range(dataset.RasterCount)]
        return dict(zip(names, np.moveaxis(np.atleast_3d(read_raster(tmp_path / "out.tif")), 2, 0)))

    return output


def sigma_nought(channel):
    numbers = sentinel1_numbers(channel)
    return np.where(numbers, (numbers / sentinel1_divisors(channel, *np.indices(S1_SHAPE))) ** 2, np.nan)


def assert_calibrated(found, *channels):
    assert tuple(found) == channels
    for channel in channels:
        np.testing.assert_allclose(found[channel], sigma_nought(channel), rtol=1e-5)


@pytest.mark.parametrize(
    ("mode", "channels"), [("IW", ("VV", "VH")), ("EW", ("HH", "HV")), ("EW", ("HH",)), ("S3", ("VV",))]
)
def test_each_channel_is_calibrated_by_its_own_table(tmp_path, caplog, output, mode, channels):
    assert_calibrated(output(write_sentinel1(tmp_path, channels[::-1], mode)), *channels)
    assert "not terrain-corrected" in caplog.text and "stop short" not in caplog.text
    points = gdal.Open(str(tmp_path / "out.tif")).GetGCPs()
    assert len(points) >= 16
    for point in points:
        assert pytest.approx(sentinel1_place(point.GCPLine, point.GCPPixel), abs=1e-7) == (point.GCPX, point.GCPY)


def test_any_file_or_archive_means_the_whole_product(tmp_path, output, product):
    archives = [packed(product, tmp_path / name) for name in ("renamed.zip", "a.tar.gz")]
    inside = f"/vsizip/{archives[0]}/{product.name}/manifest.safe"
    for name in (*archives, inside, product.parent, *product.rglob("*")):
        assert_calibrated(output(name, TILE_SIZE=32), "VV", "VH")


def test_looks_extent_and_bands(output, product):
    looked = output(product, AZIMUTH_LOOKS=4, RANGE_LOOKS=3)["VH"]
    np.testing.assert_allclose(looked, sigma_nought("VH").reshape(10, 4, 20, 3).mean(axis=(1, 3)), rtol=1e-5)
    part = output(product, EXTENT=(51.002, 51.004, 35.998, 35.999))["VV"]
    np.testing.assert_allclose(part, sigma_nought("VV")[10:20, 16:38], rtol=1e-5)
    assert_calibrated(output(product, BANDS=1), "VH")  # As GDAL numbers them.


def test_other_algorithms_read_it_in_the_same_way(tmp_path, caplog, output, product):
    assert_calibrated(output(product, "frost", WINDOW=1, RADIOMETRY="amplitude"), "VV", "VH")
    assert_calibrated(
        output(f"SENTINEL1_CALIB:UNCALIB:{product}/manifest.safe:IW_VH:AMPLITUDE", "frost", WINDOW=1), "VH"
    )
    assert "one channel of a product" not in caplog.text
    assert_calibrated(output(next(product.rglob("*-vv-*.tiff")), "frost", WINDOW=1), "VV")
    assert "one channel of a product" in caplog.text
    run("edges", INPUT=product, METHOD="canny", OUTPUT_EDGES=tmp_path / "edges.tif")
    assert np.array_equal(np.isnan(read_raster(tmp_path / "edges.tif")), np.isnan(sigma_nought("VV")))
    caplog.clear()
    run("slic", INPUT=product, OUTPUT=tmp_path / "s.gpkg", OUTPUT_LABELS=tmp_path / "s.tif")
    labels, feature = read_raster(tmp_path / "s.tif"), read_features(tmp_path / "s.gpkg")[0]
    assert feature["mean_2"] == pytest.approx(sigma_nought("VV")[labels == feature["id"]].mean(), rel=1e-5)
    assert "not terrain-corrected" in caplog.text


def test_rasters_that_only_lie_in_a_product_are_read_as_they_are(tmp_path, caplog, output):
    product = write_sentinel1(tmp_path)
    own = write_raster(product / "corrected.tif", np.full((8, 8), 0.25, "f4"))
    assert (output(own)["Band 1"] == 0.25).all()
    next(product.rglob("calibration-*-vv-*")).unlink()
    found = output(next(product.rglob("*-vv-*.tiff")), "frost", WINDOW=1, FILL="keep")["Band 1"]
    np.testing.assert_allclose(found, sentinel1_numbers("VV"), rtol=1e-5)
    assert "is read as the numbers that it stores" in caplog.text


def test_a_folder_with_a_download_and_what_snap_made_of_it_means_the_latter(tmp_path, output):
    write_sentinel1(tmp_path / "work")
    write_dim(tmp_path / "work", {"Sigma0_VV": np.full((8, 8), 0.25, "f4")})
    assert list(output(tmp_path / "work")) == ["Sigma0_VV"]


def test_the_shortened_names_of_cloud_archives(tmp_path, output):
    product = write_sentinel1(tmp_path)
    for file in list(product.rglob("*s1a-*")):
        file.rename(file.with_name(re.sub(r"s1a-iw-grd-(..)[^.]*", r"iw-\1", file.name)))
    assert_calibrated(output(product), "VV", "VH")


@needs_data
def test_the_real_sample(caplog, output):
    found = output(next((DATA / "products").glob("S1B*")), EXTENT=(11.5, 11.52, 46.8, 46.82))
    assert list(found) == ["VV", "VH"]
    assert 306 < found["VV"].max() ** -0.5 < found["VV"].min() ** -0.5 < 333
    assert "stop short" in caplog.text and "not terrain-corrected" in caplog.text
