"""IHS pansharpening."""

import logging

import numpy as np
import pytest
from osgeo import gdal
from support import UTM, pixel_box, read_raster, write_raster, write_shapes

from girih.core import GirihError, run
from girih.core.base.arrays import as_image
from girih.core.methods.pansharpening.ihs import fit_to_pair, paired, pansharpen
from girih.core.simulation import urban_scene
from girih.core.simulation.sensor import PAN_WEIGHTS

COARSE = (UTM[0], 2.0, 0.0, UTM[3], 0.0, -2.0)


@pytest.fixture(scope="module")
def town():
    return urban_scene(256, 1, ratio=4)


@pytest.fixture
def files(town, tmp_path):
    def name_bands(dataset):
        for number, name in enumerate(("blue", "green", "red", "nir"), 1):
            dataset.GetRasterBand(number).SetDescription(name)

    return {
        "INPUT": write_raster(tmp_path / "ms.tif", town.bands, COARSE, edit=name_bands),
        "PAN": write_raster(tmp_path / "pan.tif", town.pan),
        "OUTPUT_RASTER": str(tmp_path / "sharp.tif"),
    }


def error(image, truth):
    return np.sqrt(np.nanmean((image - truth.astype(float)) ** 2))


def test_sharpening_comes_nearer_the_true_bands_than_enlarging(town):
    truth, ((enlarged, _, _), _) = urban_scene(256, 1).bands, paired(*as_image(town.bands), town.pan)
    adaptive, classical = (pansharpen(town.bands, town.pan, method=method) for method in ("adaptive", "classical"))
    assert error(adaptive, truth) < error(classical, truth) < 0.8 * error(enlarged, truth)
    assert adaptive.mean(axis=(0, 1)) == pytest.approx(truth.mean(axis=(0, 1)), rel=0.02)
    assert adaptive.min() >= 0


@pytest.mark.parametrize("shear", [0, 0.01], ids=["parallel grids", "a turned grid"])
@pytest.mark.parametrize("offset", [0, -500])
def test_values_go_below_zero_only_where_the_bands_do(files, tmp_path, shear, offset):
    bands = np.random.default_rng(0).choice([1.0, 2000.0], (64, 64, 4)) + offset
    image = write_raster(tmp_path / "harsh.tif", bands, (UTM[0], 2, shear, UTM[3], shear, -2))
    run("pansharpen", **{**files, "INPUT": image})
    assert (np.nanmin(read_raster(files["OUTPUT_RASTER"])) < 0) == (offset < 0)


def test_the_fit_finds_the_sensors_weights():
    bands = np.random.default_rng(0).uniform(100, 900, (90, 90, 5))
    weights = [*PAN_WEIGHTS, 0]
    fitted = fit_to_pair(*paired(*as_image(bands), 3 * bands @ weights + 40))
    assert fitted.weights == pytest.approx(weights, abs=1e-3)
    assert fitted.match == pytest.approx((1 / 3, -40 / 3), rel=0.01)


def test_classical_ihs_swaps_the_intensity_for_the_matched_pan():
    random = np.random.default_rng(0)
    bands, pan = random.uniform(1000, 1200, (30, 30, 3)), random.uniform(1, 50, (30, 30))
    intensity = bands @ [0.25, 0.25, 0.5]
    matched = (pan - pan.mean()) * intensity.std() / pan.std() + intensity.mean()
    sharp = pansharpen(bands, pan, band_weights=[1, 1, 2], method="classical")
    assert sharp == pytest.approx(bands + (matched - intensity)[..., None], abs=0.01)


def test_units_do_not_matter(town):
    assert pansharpen(town.bands / 2048, town.pan * 7.0) * 2048 == pytest.approx(
        pansharpen(town.bands, town.pan), abs=0.1
    )


def test_a_margin_of_zeros_stays_zero_and_has_no_say(town):
    bands, pan = np.pad(town.bands, ((32, 0), (0, 0), (0, 0))), np.pad(town.pan, ((128, 0), (0, 0)))
    sharp = pansharpen(bands, pan)
    assert not sharp[:128].any()
    assert error(sharp[140:], pansharpen(town.bands, town.pan)[12:]) < 2


@pytest.mark.parametrize("shape", [(1, 1, 1), (1, 20, 2), (9, 9, 30)])
@pytest.mark.parametrize("value", [0, 50, -3])
def test_a_constant_image_stays_constant(shape, value):
    assert pansharpen(np.full(shape, value), np.full((3 * shape[0], 3 * shape[1]), 9)) == pytest.approx(value, abs=1e-3)


def test_the_job_equals_the_function_in_any_tiles(town, files):
    weights = run("pansharpen", **files)["BAND_WEIGHTS"]
    whole = read_raster(files["OUTPUT_RASTER"])
    assert whole == pytest.approx(pansharpen(town.bands, town.pan), abs=0.01)
    assert sum(map(float, weights.split(","))) == pytest.approx(1, abs=0.01)
    run("pansharpen", **files, TILE_SIZE=50)
    assert np.array_equal(read_raster(files["OUTPUT_RASTER"]), whole)
    dataset = gdal.Open(files["OUTPUT_RASTER"])
    assert dataset.GetGeoTransform() == UTM
    assert dataset.GetRasterBand(4).GetDescription() == "nir"


def test_a_part_in_another_crs_is_aligned(town, files, tmp_path, caplog):
    part = gdal.Translate("", files["INPUT"], format="MEM", srcWin=(0, 0, 40, 64))
    gdal.Warp(str(tmp_path / "degrees.tif"), part, dstSRS="EPSG:4326", resampleAlg="cubic", dstNodata=0)
    with caplog.at_level(logging.INFO, "girih"):
        run("pansharpen", **{**files, "INPUT": tmp_path / "degrees.tif"})
    sharp = read_raster(files["OUTPUT_RASTER"])
    assert "aligned" in caplog.text
    assert np.isnan(sharp[:, 166:]).all()
    assert np.isfinite(sharp[8:-8, 8:150]).all()
    assert error(sharp, pansharpen(town.bands, town.pan)) < 0.12 * town.bands.std()


def test_extent_and_area_cut_the_pan_grid(files, tmp_path):
    area = write_shapes(tmp_path / "area.gpkg", [pixel_box(50, 61, 91, 130)])
    run("pansharpen", **files, BANDS=[3, 4], AREA=area, EXTENT=(UTM[0] + 20, UTM[0] + 80, UTM[3] - 60, UTM[3] - 10))
    expected = np.zeros((100, 120, 2), bool)
    expected[30:71, 21:90] = True
    assert np.array_equal(np.isfinite(read_raster(files["OUTPUT_RASTER"])), expected)


def test_unfit_inputs_are_refused(town, files, tmp_path):
    with pytest.raises(GirihError, match="PAN has 4 bands"):
        run("pansharpen", **{**files, "INPUT": files["PAN"], "PAN": files["INPUT"]})
    with pytest.raises(GirihError, match="does not overlap"):
        run("pansharpen", **{**files, "PAN": write_raster(tmp_path / "far.tif", town.pan, (0, 1, 0, 0, 0, -1))})
    with pytest.raises(GirihError, match="2 numbers for 4 bands"):
        run("pansharpen", **files, BAND_WEIGHTS="1, 2")
    with pytest.raises(GirihError, match="same ground"):
        pansharpen(town.bands, town.pan[:100])
