"""A product's header and flags say what is read, whatever else lies in its folder."""

import re
import shutil

import numpy as np
import pytest
from osgeo import gdal
from product_files import CLEAR, LANDSAT_SHAPE, write_landsat, write_sentinel2
from support import read_raster, write_raster

from girih.core import GirihError, run


@pytest.fixture
def imported(tmp_path):
    def imported(product, **options):
        return np.atleast_3d(
            read_raster(run("importscene", INPUT=product, OUTPUT_RASTER=tmp_path / "o.tif", **options)["OUTPUT_RASTER"])
        )

    return imported


@pytest.mark.parametrize("level", ["L1C", "L2A"])
def test_copies_and_moves_do_not_change_a_band(tmp_path, imported, level):
    product = write_sentinel2(tmp_path, level)
    before, (red,) = imported(product, BANDS=[4]), product.rglob("*B04.jp2" if level == "L1C" else "*B04_10m.jp2")
    for name in (red.with_suffix(".tif").name, "view_B04.tif", "z_B04_10m.tiff"):
        write_raster(red.with_name(name), np.full((48, 48), 100, "u1"))
    assert np.array_equal(imported(product, BANDS=[4]), before, equal_nan=True)
    shutil.move(red, product / red.name)
    assert np.array_equal(imported(product, BANDS=[4]), before, equal_nan=True)
    for file in list(product.rglob("*B04*.jp2")):
        file.unlink()
    with pytest.raises(GirihError, match="not the product's own 16-bit image"):
        imported(product, BANDS=[4])


@pytest.mark.parametrize("mask_clouds", [True, False])
def test_defective_pixels_are_no_data(tmp_path, imported, mask_clouds):
    classes = np.repeat(np.array([4, 1, 9], "u1"), 8)[None].repeat(24, 0)
    found = np.isnan(imported(write_sentinel2(tmp_path, classes=classes), BANDS=[2], MASK_CLOUDS=mask_clouds))
    assert found[20, [8, 24, 40], 0].tolist() == [False, True, mask_clouds]


@pytest.mark.parametrize(("craft", "sensor"), [(5, "TM"), (8, "OLI_TIRS")])
def test_a_saturated_landsat_pixel_is_no_reflectance(tmp_path, imported, craft, sensor):
    product = write_landsat(tmp_path, craft, sensor)
    band = gdal.Open(str(next(product.glob("*SR_B2.TIF"))), gdal.GA_Update)
    band.WriteRaster(9, 5, 1, 1, np.uint16(65535).tobytes())
    del band
    assert np.argwhere(np.isnan(imported(product)[:, 2:, 0])).tolist() == [[5, 7]]


def test_mss_has_only_fill_and_cloud_bits_and_may_lack_a_band(tmp_path, imported, caplog):
    quality = np.full(LANDSAT_SHAPE, CLEAR, "u2")
    quality[3, 9], quality[4, 9] = 1 << 3, 1 << 4
    product = write_landsat(tmp_path, 1, "MSS", "L1GS", ("xml",), quality)
    whole, (header,) = imported(product), product.glob("*MTL.xml")
    assert np.isnan(whole[3:5, 9, 0]).tolist() == [True, False]
    header.write_text(re.sub(r"(<REFLECTANCE_\w+_BAND_5>)[^<]*", r"\1NULL", header.read_text()))
    assert np.array_equal(imported(product), whole[..., [0, 2, 3]], equal_nan=True)
    assert "did not record B5" in caplog.text
    with pytest.raises(GirihError, match="other BANDS than 2"):
        imported(product, BANDS=[1, 2])
    with pytest.raises(GirihError, match="which INPUT reads"):
        run("slic", INPUT=product, OUTPUT=header)
