import numpy as np
import pytest
from orbit_files import DIVISOR, Pass, tags
from support import DATA, needs_data, read_raster

from girih.core import GirihError, run
from girih.core.base.windows import Window
from girih.core.io.products.opening import read_product, require_product
from girih.core.io.products.request import Request
from girih.core.io.products.sentinel1_noise import denoised

PASS = Pass(shape=(40, 60))
ROWS, COLUMNS = np.indices(PASS.shape)
#: In squared numbers, of which this many are a sigma-nought of 1.
RANGE_NOISE, UNIT = 5e4 + 500 * COLUMNS + 200 * ROWS, (DIVISOR / 0.8) ** 2


def range_vectors(vector="noiseRangeVector", table="noiseRangeLut", scale=1.0):
    """Each row has its own pixels, and ends in 0, as real ones do."""
    rows = [(0, [0, 20, 59]), (39, [0, 31, 45, 59])]
    lists = (tags(line=row, pixel=[*at, 70], **{table: [*RANGE_NOISE[row, at] / scale, 0]}) for row, at in rows)
    return "".join(f"<{vector}>{text}</{vector}>" for text in lists)


def block(left, right, lines, factors):
    bounds = tags(firstAzimuthLine=0, lastAzimuthLine=39, firstRangeSample=left, lastRangeSample=right)
    return f"<noiseAzimuthVector>{bounds}{tags(line=lines, noiseAzimuthLut=factors)}</noiseAzimuthVector>"


NEW = range_vectors() + block(0, 29, [0, 39], [1, 1.39]) + block(30, 59, [5], [0.9])
NEW_NOISE = RANGE_NOISE * np.where(COLUMNS < 30, 1 + ROWS / 100, 0.9)


@pytest.fixture
def imported(tmp_path, caplog):
    caplog.set_level("INFO", "girih")

    def imported(product, **options):
        run("importpolsar", INPUT=product, OUTPUT_RASTER=tmp_path / "out.tif", **{"DENOISE": True, **options})
        return read_raster(tmp_path / "out.tif")

    return imported


def with_noise(noise, signal=0.01):
    return {"VV": (signal * UNIT + noise) / DIVISOR**2}


@pytest.mark.parametrize(
    ("version", "tables", "noise"),
    [
        ("003.40", NEW, NEW_NOISE),
        ("003.10", range_vectors(), RANGE_NOISE),
        ("002.72", range_vectors("noiseVector", "noiseLut"), RANGE_NOISE),
        ("002.50", range_vectors("noiseVector", "noiseLut"), RANGE_NOISE),
        ("002.36", range_vectors("noiseVector", "noiseLut", 75088.7 * 400**2), RANGE_NOISE),
        ("002.30", range_vectors("noiseVector", "noiseLut", 75088.7 * 400), RANGE_NOISE),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 9 else "",
)
def test_tables_old_and_new_leave_the_signal(tmp_path, caplog, imported, version, tables, noise):
    product = PASS.write(tmp_path, with_noise(noise), tables, version)
    np.testing.assert_allclose(imported(product, TILE_SIZE=32), 0.01, rtol=4e-3)
    assert "noise is left in" not in caplog.text
    assert imported(product, DENOISE=False).min() > 0.0119 and "noise is left in" in caplog.text


def test_negative_powers_keep_the_mean_of_water_true(tmp_path, imported):
    speckle = np.random.default_rng(0).gamma(4.4, 1 / 4.4, PASS.shape)
    found = imported(PASS.write(tmp_path, {"VV": with_noise(NEW_NOISE, 3e-4)["VV"] * speckle}, NEW))
    assert (found < 0).mean() > 0.3 and found.mean() == pytest.approx(3e-4, rel=0.25)


def test_noise_is_not_removed_twice(tmp_path, caplog, imported):
    product = PASS.write(tmp_path, with_noise(0 * ROWS), NEW, facts=tags(thermalNoiseCorrectionPerformed="true"))
    np.testing.assert_allclose(imported(product), 0.01, rtol=1e-5)
    assert "not removed again" in caplog.text


@pytest.mark.parametrize(("version", "is_masked"), [("002.84", True), ("002.90", False)])
def test_only_the_borders_of_early_products_are_masked(tmp_path, imported, version, is_masked):
    track = Pass(shape=(1010, 1020))
    bright, dark = np.full(track.shape, 0.02), np.zeros(track.shape, bool)
    dark[:, :40] = dark[-7:] = True
    channels = {"VV": np.where(dark, 1e-5, bright), "VH": bright / 4}
    channels["VV"][500:510, 500:520] = 1e-5
    found = imported(track.write(tmp_path, channels, range_vectors("noiseVector", "noiseLut"), version), TILE_SIZE=505)
    assert np.array_equal(np.isnan(found).all(axis=2), dark & is_masked)


@pytest.mark.parametrize(
    "tables",
    ["", "<x/>", NEW.replace("0 20 59", "0 20"), NEW.replace("1.39", "x")],
    ids=["missing", "empty", "short", "text"],
)
def test_a_missing_or_damaged_table_is_named(tmp_path, imported, tables):
    with pytest.raises(GirihError, match=r"noise-s1a.*turn DENOISE off"):
        imported(PASS.write(tmp_path, with_noise(NEW_NOISE), tables))


@needs_data
def test_the_real_table_gives_sentinel_1_s_noise_floor():
    found = require_product(str(next((DATA / "terrain-rome").glob("S1B*"))))
    band = denoised(found, read_product(Request(found, [2])), pytest.fail).layers[2]
    assert band.noise.read(Window(0, 0, 1, 1))[0, 0] == pytest.approx(2375.788 * 1.091791)
    across = Window(8000, 0, 1, 26102)
    floor = 10 * np.log10(band.noise.read(across) * band.gain.read(across))
    assert -31 < floor.min() < floor.max() < -21
