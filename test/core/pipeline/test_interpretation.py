"""What a file declares beats a guess, no band or ground goes in silence, and a saved record is applied again."""

import json
import logging

import numpy as np
import pytest
from osgeo import gdal
from scipy import ndimage
from support import UTM, pixel_box, read_features, read_raster, write_raster, write_shapes

from girih import core
from girih.core.base.pixels.interpretation import Interpretation
from girih.core.base.pixels.roles import ROLE_NAMES, declared_roles, stated_roles
from girih.core.base.windows import Window
from girih.core.io.raster import probes, source
from girih.core.pipeline.imagery import open_imagery
from girih.core.runtime.feedback import LoggingFeedback
from girih.core.runtime.job import start_job
from girih.core.specs import spec_for

SIDE = 96
Y, X = np.indices((SIDE, SIDE))
FIELD = Y // 24 * 4 + X // 24
DAYS = ["2021-03-01", "2021-03-11", "2021-04-10", "2021-04-20", "2021-05-30", "2021-06-09"]


def optical(bands, seed=0):
    generator = np.random.default_rng(seed)
    return (generator.uniform(0.05, 0.3, (16, bands))[FIELD] + generator.normal(0, 0.003, (SIDE, SIDE, bands))).astype(
        "f4"
    )


def power(bands=2, looks=4):
    generator = np.random.default_rng(0)
    return (
        generator.uniform(0.01, 0.2, (16, bands))[FIELD] * generator.gamma(looks, 1 / looks, (SIDE, SIDE, bands))
    ).astype("f4")


def smooth(seed, sigma=8):
    values = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(SIDE, SIDE)), sigma)
    return (values - values.mean()) / values.std()


@pytest.fixture
def save(tmp_path):
    def save(image, names=(), unit="", name="image.tif", **more):
        def edit(dataset):
            for number in range(1, dataset.RasterCount + 1):
                dataset.GetRasterBand(number).SetDescription(names[number - 1] if names else "")
                dataset.GetRasterBand(number).SetUnitType(unit)

        return write_raster(tmp_path / name, image, options=["PHOTOMETRIC=MINISBLACK"], edit=edit, **more)

    return save


@pytest.fixture
def read(caplog):
    """Gives the record, the values and the mask."""
    caplog.set_level(logging.INFO, "girih")

    def read(path, saved=None, window=None, **values):
        caplog.clear()
        spec = spec_for("describeimage")
        with start_job(spec, spec.check({"INPUT": path, **values}), LoggingFeedback()) as job:
            imagery = open_imagery(
                job, saved=saved and Interpretation.from_json(json.loads(json.dumps(saved.to_json())))
            )
            read.warnings = " ".join(job.warnings)
            return imagery.interpretation, *imagery.source.read_exact(window or imagery.source.grid.whole)

    return read


@pytest.mark.parametrize(
    ("names", "hint", "expected"),
    [
        ("SR_B1,SR_B2,SR_B3,SR_B4,SR_B5,SR_B6,SR_B7,ST_B10", "", (2, 3, 4, 5)),
        ("SR_B1,SR_B2,SR_B3,SR_B4,SR_B5,ST_B6,SR_B7,QA_PIXEL", "", (1, 2, 3, 4)),
        ("B1,B2,B3,B4,B5,B7", "", (1, 2, 3, 4)),
        ("B1,B2,B3,B4,B5,B6,B7,B8,B9,B10,B11,QA_PIXEL", "", (2, 3, 4, 5)),
        ("B2,B3,B4,B5,B6", "LC08_L2SP_164035.tif", (1, 2, 3, 4)),
        ("B2,B3,B4,B5", "LE07_L2SP_164035.tif", (None, 1, 2, 3)),
        ("B8,B4,B3", "", (None, 3, 2, 1)),
        ("SR_B2,SR_B3,SR_B4,SR_B5", "", (None,) * 4),
        ("B2,B3,B4,B5,B6", "/LC08/stack.tif", (None,) * 4),
        ("ndvi,ndwi,evi,slope,aspect,height,rain,heat", "planetscope.tif", (None,) * 4),
    ],
)
def test_band_names_beat_the_look_of_the_pixels(names, hint, expected):
    names, spectra = names.split(","), np.random.default_rng(0).lognormal(0, [0.1] * 12, (500, 12))
    spectra[:, [3, 7]] **= 10
    blank = [""] * len(names), [{}] * len(names)
    found = stated_roles(names, *blank, hint, lambda: spectra[:, : len(names)])
    assert tuple(map(found.get, ROLE_NAMES)) == expected
    assert found == declared_roles(names, *blank, hint)


@pytest.mark.parametrize("scale", ["db", "power"])
@pytest.mark.parametrize("radar_first", [False, True])
def test_a_mixed_stack_keeps_all_its_bands_with_radar_in_decibels(save, read, scale, radar_first):
    decibels, order = 10 * np.log10(power()), np.roll(np.arange(6), 2 * radar_first)
    image = np.dstack([optical(4), decibels if scale == "db" else power()])[..., order]
    record, values, valid = read(save(image, np.array(["B2", "B3", "B4", "B8", "VV", "VH"])[order].tolist()))
    assert valid.all() and record.is_mixed and record.radiometry == scale
    np.testing.assert_allclose(values, np.dstack([optical(4), decibels])[..., order], atol=1e-4)
    assert [band.role for band in record.bands if not band.is_radar] == list(ROLE_NAMES)


@pytest.mark.parametrize(("third", "is_mixed"), [("angle", False), ("elevation", True), ("NDVI", True)])
def test_only_what_shows_the_ground_makes_a_stack_mixed(save, read, third, is_mixed):
    record = read(save(np.dstack([power(), optical(1)]), ["VV", "VH", third]))[0]
    assert record.is_mixed == is_mixed and len(record.bands) == 2 + is_mixed


def test_signed_values_are_not_radar_and_a_declared_unit_decides(save, read):
    subsidence, grainy = (-6 + 12 * smooth(0)).astype("f4"), 10 * np.log10(power(1))
    assert read(save(subsidence))[0].radiometry == "optical"
    assert read(save(subsidence / 4 - 10))[0].radiometry == "optical"
    for image, unit, expected in (grainy, "", "db"), (grainy, "mm/year", "optical"), (subsidence, "dB", "db"):
        record = read(save(image, unit=unit))[0]
        assert (record.radiometry, record.radiometry_basis) == (expected, "declared" if unit else "guessed")


@pytest.mark.parametrize("names", [(), ("VV", "VH")])
def test_a_saved_record_settles_the_scale_unless_it_cannot_be(save, read, names):
    filtered = ndimage.uniform_filter(power(), (5, 5, 1))
    saved, first, _ = read(save(np.sqrt(filtered), names), RADIOMETRY="amplitude")
    for image, scale in (np.sqrt(filtered), "amplitude"), (10 * np.log10(filtered), "db"), (filtered, "power"):
        record, values, _ = read(save(image, names), saved)
        assert (record.radiometry, record.radiometry_basis) == (scale, "saved")
        np.testing.assert_allclose(values, first, rtol=1e-3)
        assert record.scale_change(saved) is None
    assert "dB" in read(save(np.sqrt(filtered * 2.5), names), saved)[0].scale_change(saved)


def test_a_saved_record_brings_its_bands_and_its_fill(save, read):
    image = optical(5) * (X + Y > 50)[..., None]
    saved, first, _ = read(save(image), BANDS=[4, 3, 2], FILL="keep")
    _, values, valid = read(save(image), saved)
    assert valid.all() and np.array_equal(values, first)
    assert np.array_equal(read(save(image[..., [3, 2, 1]]), saved)[1], first)


@pytest.mark.parametrize("change", [lambda v: v * 2, lambda v: v / 2, lambda v: v + 0.2, lambda v: v * (1, 1, 1, 1e4)])
def test_another_gain_or_offset_is_noticed_and_another_scene_is_not(save, read, change):
    saved = read(save(optical(4)))[0]
    assert read(save(optical(4, seed=1)))[0].scale_change(saved) is None
    assert "the model learned" in read(save(change(optical(4, seed=1)).astype("f4")))[0].scale_change(saved)


@pytest.mark.parametrize("damage", [{"bands": []}, {"fill": "x"}, {"bands": [{"number": 1}]}, {"chosen_bands": 3}])
def test_a_damaged_record_is_refused(save, read, damage):
    with pytest.raises((ValueError, LookupError, TypeError)):
        Interpretation.from_json(read(save(optical(3)))[0].to_json() | damage)


@pytest.mark.parametrize(
    "wood", [np.maximum(abs(Y - 48), abs(X - 48)) < 30, X + Y > 50, X > 30], ids=["island", "corner", "side"]
)
def test_level_ground_beside_heights_is_data(save, read, wood):
    assert read(save(np.where(wood, 18 + 2 * smooth(0, 2), 0).astype("f4")))[2].all()


def test_lost_ground_is_warned_of_with_its_share_and_remedy(save, read, caplog):
    image = optical(3)
    image[:24, :, 1] = np.nan
    read(save(image))
    assert "band 2" in read.warnings and "about 25%" in read.warnings and "BANDS" in read.warnings
    assert "75.0% of the pixels" in caplog.text
    read(save(optical(3) * (X >= 24)[..., None]))
    assert "about 25%" in read.warnings and "FILL=keep" in read.warnings


def test_the_share_of_a_large_scene_is_estimated(save, read, caplog, monkeypatch):
    monkeypatch.setattr(source, "_SAMPLE_VALUES", 4096)
    monkeypatch.setattr(source, "_LATTICE_WINDOW", 4)
    read(save(np.where((X + Y < 96)[..., None], np.nan, optical(3))))
    assert abs(int(caplog.text.split("About ")[1].split("%")[0]) - 50) <= 5


def season(variables):
    """Values that rise evenly with time, so that filling between clear dates is exact, and each date's clouds."""
    days = (np.array(DAYS, "datetime64[D]") - np.datetime64(DAYS[0])).astype(int)
    truth = np.dstack([np.rint(optical(variables) * 1e4) + 10 * day for day in days])
    clouds = np.dstack([smooth(date) > 0.6 for date in range(len(DAYS))])
    clouds[..., [0, -1]], clouds[..., 3], clouds[:4, :4] = False, True, True
    return truth, clouds.repeat(variables, axis=2)


@pytest.mark.parametrize(
    ("dtype", "gap", "nodata"),
    [("f4", np.nan, None), ("i2", -9999, -9999), ("i2", -9999, None), ("u2", 0, 0), ("u2", 0, None)],
)
@pytest.mark.parametrize("is_large", [False, True])
def test_a_pixel_that_is_clear_on_some_dates_is_kept_and_filled(save, read, monkeypatch, dtype, gap, nodata, is_large):
    if is_large:
        monkeypatch.setattr(probes, "_HELD_BYTES", 0)
    truth, clouds = season(2)
    names = [f"{day}_{band}" for day in DAYS for band in ("red", "nir")]
    path = save(np.where(clouds, gap, truth).astype(dtype), names, nodata=nodata)
    record, values, valid = read(path)
    assert np.array_equal(valid, ~clouds.all(axis=2)) and not read.warnings
    np.testing.assert_allclose(values[valid], truth[valid], atol=0.01)
    assert [band.date for band in record.bands[::2]] == DAYS
    extent = UTM[0] + 10, UTM[0] + 30, UTM[3] - 30, UTM[3] - 10
    assert np.array_equal(read(path, window=Window(5, 7, 9, 9), EXTENT=extent)[1], values[25:34, 27:36])


@pytest.mark.parametrize("variables", [1, 3])
def test_nameless_dates_are_told_by_their_clouds_with_a_warning(save, read, variables):
    truth, clouds = season(variables)
    path = save(np.where(clouds, np.nan, truth).astype("f4"))
    _, values, valid = read(path)
    assert valid.mean() > 0.99 and "6 dates" in read.warnings
    assert np.abs(values - truth)[valid].max() < 300
    assert read(path, FILL="keep")[2].mean() < 0.6 and "date in each band's name" in read.warnings


def test_a_dry_day_is_no_gap(save, read):
    weather = np.dstack([smooth(seed).clip(0) for seed in range(12)]).astype("f4") + (Y > 90)[..., None]
    weather[..., 0] += 1
    names = [f"{variable} {day}" for day in DAYS for variable in ("rain", "snow")]
    assert np.array_equal(read(save(weather, names))[1], weather)


def test_bands_with_other_names_are_not_filled_from_each_other(save, read):
    truth, clouds = season(1)
    assert (
        read(save(np.where(clouds, np.nan, truth), ["rain", "heat", "slope", "wind", "clay", "sand"]))[2].mean() < 0.6
    )
    assert "BANDS" in read.warnings


def test_a_segmenter_covers_a_cloudy_stack(save, tmp_path):
    truth, clouds = season(1)
    path = save(np.where(clouds, np.nan, truth).astype("f4"), DAYS)
    results = core.run("slic", INPUT=path, TILE_SIZE=64, OUTPUT_LABELS=tmp_path / "l.tif", OUTPUT=tmp_path / "l.gpkg")
    labels, first = read_raster(results["OUTPUT_LABELS"]), read_features(results["OUTPUT"])[0]
    assert np.array_equal(labels == 0, clouds.all(axis=2))
    assert first["mean_4"] == pytest.approx(truth[labels == first["id"], 3].mean(), rel=1e-5)


def test_describeimage_tells_what_is_declared_from_what_is_guessed(save, tmp_path):
    image = (optical(4) * 1e4 * (X >= 24)[..., None]).astype("u2")
    image[40:50, 40:50] = 65535
    path = save(image, ["<b>Blue", "Green", "Red", ""], nodata=65535)
    area = write_shapes(tmp_path / "area.gpkg", [pixel_box(0, 0, 72, 96)])
    names = {"OUTPUT_REPORT": tmp_path / "r.html", "OUTPUT_MASK": tmp_path / "m.tif"}
    results = core.run("describeimage", INPUT=path, AREA=area, TILE_SIZE=32, **names)
    expected = (X >= 24) & (Y < 72) & (image[..., 0] != 65535)
    assert np.array_equal(read_raster(names["OUTPUT_MASK"]), expected)
    assert results["VALID_SHARE"] == pytest.approx(expected.mean())
    assert gdal.Open(str(names["OUTPUT_MASK"])).GetGeoTransform() == UTM
    page = names["OUTPUT_REPORT"].read_text()
    assert "65535 is no data.</td><td>declared" in page and "is no data.</td><td>guessed</td><td>FILL=keep" in page
    assert "does not declare, 18.8%" in page and "outside AREA, 25.0%" in page and "no data, 1.1%" in page
    assert "blue (declared)" in page and "&lt;b&gt;Blue" in page and "data:image/png" in page
    assert "image.tif" in page and str(tmp_path) not in page
