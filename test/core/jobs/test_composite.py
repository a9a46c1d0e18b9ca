import logging
import tracemalloc

import numpy as np
import pytest
from osgeo import gdal
from support import DATA, UTM, needs_data, read_raster, write_raster

from girih import core

GROUND = np.random.default_rng(0).integers(500, 3000, (60, 80, 3)).astype(np.uint16)


def bands_named(names, wavelengths=()):
    def edit(dataset):
        for number, name in enumerate(names, 1):
            dataset.GetRasterBand(number).SetDescription(name)
        for number, wavelength in enumerate(wavelengths, 1):
            dataset.GetRasterBand(number).SetMetadataItem("wavelength", str(wavelength))

    return edit


def band_names(path):
    dataset = gdal.Open(str(path))
    return [dataset.GetRasterBand(number + 1).GetDescription() for number in range(dataset.RasterCount)]


@pytest.fixture
def composite(tmp_path, caplog):
    caplog.set_level(logging.INFO, "girih")

    def run(inputs, **options):
        outputs = {"OUTPUT_RASTER": tmp_path / "clear.tif", "OUTPUT_COUNT": tmp_path / "count.tif"}
        core.run("composite", INPUTS=inputs, **outputs, **options)
        return map(read_raster, outputs.values())

    return run


@pytest.mark.parametrize("method", ["medoid", "median"])
def test_gaps_and_a_missed_cloud_are_left_out(composite, tmp_path, caplog, method):
    dates = np.array([GROUND] * 5)
    dates[0, :30], dates[1, :, :40], dates[2, 40:55, 50:70], dates[4], dates[:, :4, :4] = 0, 0, 9000, 0, 0
    files = [write_raster(tmp_path / f"date{at}.tif", image, nodata=0) for at, image in enumerate(dates)]
    clear, count = composite(files, METHOD=method, TILE_SIZE=32)
    np.testing.assert_array_equal(clear, np.where(dates[3], GROUND, np.nan))
    assert np.array_equal(count, (dates[..., 0] > 0).sum(axis=0))
    assert "1 of the 5 dates add nothing" in caplog.text


def test_the_result_covers_all_images_and_pairs_bands_by_wavelength(composite, tmp_path, caplog):
    west = write_raster(tmp_path / "west.tif", GROUND[:50, :50], edit=bands_named(["B2", "B3", "B4"], [482, 562, 655]))
    moved, edit = (UTM[0] + 15, 0.5, 0, UTM[3] - 5, 0, -0.5), bands_named(["B2", "B3"], [0.56, 0.66])
    east = write_raster(tmp_path / "east.tif", GROUND[10:, 30:, 1:], moved, edit=edit)
    clear, count = composite([east, west])
    assert gdal.Open(str(tmp_path / "clear.tif")).GetGeoTransform() == UTM and count.max() == 2
    np.testing.assert_array_equal(clear, np.where(count[..., None], GROUND[..., 1:], np.nan))
    assert "are left out: B2" in caplog.text
    np.testing.assert_array_equal(next(composite([east, west], EXTENT=(500000, 500010, 3999990, 4e6))), clear[:20, :20])


def test_each_period_gets_dated_bands_with_no_gaps(composite, tmp_path):
    days, images = ("20240301", "20240311", "20240510"), [GROUND, GROUND + 2, GROUND + 400]
    edit = bands_named(["red", "green", "nir"])
    files = [write_raster(tmp_path / f"S2_{day}.tif", image, edit=edit) for day, image in zip(days, images)]
    clear, count = composite(files[::-1], PERIOD=30, METHOD="median")
    assert band_names(tmp_path / "clear.tif")[2:5] == ["nir 2024-03-01", "red 2024-03-31", "green 2024-03-31"]
    assert (count == (2, 0, 1)).all()
    np.testing.assert_allclose(
        clear - np.tile(GROUND, 3), np.broadcast_to(np.repeat([1, 200, 400], 3), clear.shape), atol=30
    )
    names = [f"{band} {day}" for day in days for band in ("red", "green", "nir")]
    stack = write_raster(tmp_path / "stack.tif", np.dstack(images), edit=bands_named(names))
    np.testing.assert_array_equal(next(composite([stack], PERIOD=30, METHOD="median")), clear)


def test_memory_does_not_grow_with_the_dates(composite, tmp_path):
    def peak(count):
        names = [f"{1901 + year}-06-01" for year in range(count)]
        source = f"<SimpleSource><SourceFilename>{image}</SourceFilename></SimpleSource>"
        bands = "".join(f"<VRTRasterBand><Description>{name}</Description>{source}</VRTRasterBand>" for name in names)
        (tmp_path / "dates.vrt").write_text(f'<VRTDataset rasterXSize="500" rasterYSize="500">{bands}</VRTDataset>')
        tracemalloc.start()
        assert (list(composite([tmp_path / "dates.vrt"], METHOD="median"))[1] == count).all()
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    image = write_raster(tmp_path / "one.tif", np.ones((500, 500), np.uint8), None)
    assert peak(50) < 1.2 * peak(20)


def test_mistakes_are_named(composite, tmp_path, caplog):
    one, cloud = write_raster(tmp_path / "one.tif", GROUND), write_raster(tmp_path / "cloud.tif", 0 * GROUND, nodata=0)
    far = write_raster(tmp_path / "far.tif", GROUND, (600000.0, *UTM[1:]))
    cases = [
        ([one], {"PERIOD": 10}, "one.tif gives none"),
        ([cloud], {}, "no valid pixel"),
        ([one, far], {}, "far.tif lies far from"),
        ([one, write_raster(tmp_path / "two.tif", GROUND[..., :2])], {}, "has 3 bands, but .* has 2 bands"),
    ]
    for inputs, options, words in cases:
        with pytest.raises(core.GirihError, match=words):
            composite(inputs, **options)
    composite([one, write_raster(tmp_path / "reflectance.tif", np.float32(GROUND / 1e4))])
    assert "If their units differ" in caplog.text


@needs_data
def test_a_cloudy_landsat_product_keeps_its_bands_and_its_date(composite, tmp_path):
    product = next((DATA / "products").glob("LC08*"))
    clear, count = composite([product], PERIOD=16)
    assert 0.05 < count.mean() < 0.1 and np.array_equal(np.isnan(clear[..., 0]), count == 0)
    assert all(name.endswith(" 2019-12-01") for name in band_names(tmp_path / "clear.tif"))
