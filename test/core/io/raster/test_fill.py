"""Undeclared fill is no data, and ground that resembles it is not."""

import pickle

import numpy as np
import pytest
from osgeo import gdal
from scipy import ndimage
from support import DATA, needs_data, write_raster

from girih.core.base.pixels import flooding
from girih.core.base.windows import Window
from girih.core.io.raster import probes
from girih.core.io.raster.scene import open_scene
from girih.core.io.raster.survey import surveyed

Y, X = np.indices((160, 200))
JPEG = ["COMPRESS=JPEG", "PHOTOMETRIC=YCBCR", "TILED=YES"]
GREY = ["PHOTOMETRIC=MINISBLACK"]
ANGLE = np.arctan2(Y - 80, X - 100)
COLLARS = {
    "rotated": abs(Y - 80) + abs(X - 100) > 115,
    "three columns": X < 3,
    "one row": Y == 159,
    "corner": X + 2 * Y < 110,
    "missing tiles": ((X < 64) & (Y < 32)) | ((X < 32) & (Y < 64)),
    "district": np.hypot(Y - 80, X - 100) > 72 + 9 * np.sin(5 * ANGLE),
}
LAKE = np.hypot(Y - 60, X) < 45 + 6 * np.sin(Y / 5)
HOLE = np.hypot(Y - 80, X - 100) < 9


def ground(bands=3, low=60, high=200, seed=0):
    generator = np.random.default_rng(seed)
    fields = generator.uniform(0.1, 0.9, (8, 8, 1)) + generator.uniform(-0.08, 0.08, (8, 8, bands))
    return low + (high - low) * (fields[Y // 23, X // 29] + generator.normal(0, 0.02, (*Y.shape, bands)))


def filled(image, where, value, dtype):
    return np.where(where[..., None], value, image).astype(dtype)


@pytest.fixture
def look(tmp_path):
    """Gives the mask of no data, and keeps the scene and its log."""

    def look(image, bands=None, detect=True, options=GREY, **more):
        path = image if isinstance(image, str) else write_raster(tmp_path / "image.tif", image, options=options, **more)
        look.log = []
        scene = open_scene(path, bands, log=look.log.append)
        look.scene = surveyed(scene, detect=detect, log=look.log.append, warn=look.log.append, by_choice=bool(bands))
        return ~look.scene.read(scene.grid.whole)[1]

    return look


@pytest.fixture(params=["small", "large"])
def any_size(request, monkeypatch):
    """As large, a file is only probed, and its collar spans many blocks."""
    if request.param == "large":
        monkeypatch.setattr(probes, "_HELD_BYTES", 0)
        monkeypatch.setattr(flooding, "SIDE", 64)


@pytest.mark.parametrize("shape", COLLARS)
@pytest.mark.parametrize(
    ("image", "value", "dtype"),
    [
        (ground(), 0, "u1"),
        (ground(), 255, "u1"),
        (ground(1), 0, "u1"),
        (ground(4, 7500, 15000), 0, "u2"),
        (ground(1, 300, 2000), 0, "u2"),
        (ground(4, 300, 50000), 65535, "u2"),
        (ground(2, -25, -3), 0, "f4"),
    ],
    ids=["black", "white", "grey image", "landsat", "pan", "top of the type", "decibels"],
)
def test_a_collar_is_no_data(look, any_size, shape, image, value, dtype):
    assert np.array_equal(look(filled(image, COLLARS[shape], value, dtype)), COLLARS[shape])
    assert "FILL=keep" in " ".join(look.log)


@pytest.mark.parametrize("colour", [(128, 128, 128), (255, 0, 255)])
def test_a_collar_may_have_any_colour(look, colour):
    assert np.array_equal(look(filled(ground(), COLLARS["rotated"], colour, "u1")), COLLARS["rotated"])


@pytest.mark.parametrize(
    ("low", "high", "value", "dtype"),
    [
        (0.03, 0.2, -9999, "f4"),
        (0.03, 0.2, -1, "f4"),
        (0.03, 0.2, 1e20, "f4"),
        (0.03, 0.2, 255, "f4"),
        (0.03, 0.2, -999.9, "f8"),
        (-25, -3, -99, "f4"),
        (300, 2000, -32768, "i2"),
        (300, 2000, 32767, "i2"),
        (300, 2000, 9999, "i2"),
        (300, 2000, -1, "i2"),
        (300, 2000, -12345, "i2"),
        (-400, 12000, -9999, "i2"),
        (300, 2000, 65535, "u2"),
        (300, 2000, 0, "u2"),
        (300, 2000, 2**32 - 1, "u4"),
        (20, 120, -128, "i2"),
    ],
)
def test_a_sentinel_is_no_data_anywhere(look, any_size, low, high, value, dtype):
    image = filled(ground(4, low, high), HOLE | LAKE, value, dtype)
    assert np.array_equal(look(image), HOLE | LAKE)
    assert "FILL=keep" in " ".join(look.log)
    assert not look(image, detect=False).any()


def test_two_sentinels_and_one_in_a_single_band_and_pixel(look):
    image = filled(filled(ground(4, 300, 2000), HOLE, -9999, "i2"), LAKE, -32768, "i2")
    image[100, 150, 2] = 32767
    assert np.array_equal(look(image), HOLE | LAKE | ((Y == 100) & (X == 150)))


@pytest.mark.parametrize(("value", "dtype"), [(-9999, "f4"), (-32768, "i2"), (65535, "u2"), (0, "u2")])
def test_a_hole_that_the_probes_miss(look, monkeypatch, value, dtype):
    monkeypatch.setattr(probes, "_HELD_BYTES", 0)
    image = np.tile(ground(2, 300, 2000), (5, 4, 1)).astype(dtype)
    image[333, 111] = value
    assert np.argwhere(look(image)).tolist() == [[333, 111]]


def test_a_sentinel_that_was_resampled_takes_its_blend_along(look):
    share = ndimage.uniform_filter(LAKE.astype(float), 3).round(6)
    assert np.array_equal(
        look((ground(2, 0.03, 0.2) * (1 - share[..., None]) - 9999 * share[..., None]).astype("f4")), share > 0
    )


@pytest.mark.parametrize(("value", "nodata"), [(0, None), (255, None), (0, 0), (255, 255)])
@pytest.mark.parametrize("shape", ["rotated", "corner", "district"])
def test_a_jpeg_fringe_goes_with_its_collar(look, any_size, shape, value, nodata):
    collar = COLLARS[shape]
    found = look(filled(ground(), collar, value, "u1"), options=JPEG, nodata=nodata)
    assert np.count_nonzero(collar & ~found) < 0.003 * collar.sum()
    assert not (found & ~ndimage.binary_dilation(collar, iterations=3)).any()


def test_a_blended_rim_goes_with_its_collar(look):
    share = ndimage.uniform_filter(COLLARS["corner"].astype(float), 2)
    found = look((ground() * (1 - share[..., None])).astype("u1"))
    assert found[share >= 0.5].all()
    assert not found[~ndimage.binary_dilation(share > 0, iterations=2)].any()


def test_an_old_collar_inside_a_declared_one(look):
    opacity = np.where(abs(Y - 80) + abs(X - 100) > 78, 0, 255)
    collar = abs(Y - 80) + abs(X - 100) > 60
    image = np.dstack([filled(ground(), collar, 0, "u1"), opacity.astype("u1")])
    found = look(image, edit=lambda data: data.GetRasterBand(4).SetColorInterpretation(gdal.GCI_AlphaBand))
    assert np.array_equal(found, collar)


@pytest.mark.parametrize("value", [0, 255])
def test_shadow_and_roofs_inside_a_collar_stay(look, any_size, value):
    assert np.array_equal(look(filled(ground(), COLLARS["rotated"] | HOLE, value, "u1")), COLLARS["rotated"])


def noisy(mean, deviation, bands=3):
    return np.random.default_rng(1).normal(mean, deviation, (*Y.shape, bands))


GLOW = np.clip((90 - np.hypot(Y, X)) / 40, 0, 2)[..., None]
HOUSES = (Y % 40 > 20) & (X % 50 > 20) & (Y % 40 < 36) & (X % 50 < 44)
GROUND = {
    "clipped water": filled(ground(), LAKE, noisy(-2, 2).clip(0), "u1"),
    "clipped water, straight quay": filled(ground(), X < 50, noisy(-3, 2).clip(0), "u1"),
    "clipped water in 16 bits": filled(ground(4, 300, 2000), LAKE, noisy(-4, 5, 4).clip(0), "u2"),
    "calm water": filled(ground(), LAKE, (4, 9, 14), "u1"),
    "a lake in one band": filled(ground(1, 300, 2000), LAKE, 0, "u2"),
    "saturated sand": (ground() + 200 * GLOW).clip(0, 255).astype("u1"),
    "saturated snow": (ground(4, 5000, 30000) + 60000 * GLOW).clip(0, 65535).astype("u2"),
    "a snowfield": filled(ground(), LAKE, 255, "u1"),
    "a flat cloud": filled(ground(4, 300, 2000), LAKE, 10000, "u2"),
    "a roof at the edge": filled(ground(), (abs(X - 100) < 15) & (Y < 30), 255, "u1"),
    "a roof in the corner": filled(ground(), (X + Y / 5 < 70) & (Y - X / 5 < 50), 255, "u1"),
    "heights on level ground": filled(ground(1, 4, 20), ~HOUSES, 0, "f4"),
    "a drawing": filled(np.full((*Y.shape, 3), 200), ~HOUSES, 0, "u1"),
    "a deep sea": filled(ground(1, 0, 300), LAKE, noisy(-4000, 300, 1), "f4"),
    "speckle": np.random.default_rng(0).gamma(1, ground(2, 0.001, 0.3).clip(1e-4)).astype("f4"),
}


@pytest.mark.parametrize("kind", GROUND)
def test_ground_that_resembles_fill_stays(look, any_size, kind):
    assert not look(GROUND[kind]).any()


def test_any_window_and_any_computer_see_the_same(look, any_size):
    whole = look(filled(ground(), COLLARS["rotated"], 0, "u1"), options=JPEG)
    sent = pickle.dumps(look.scene)
    assert len(sent) < 20000
    for window in Window(0, 0, *Y.shape).split(37, 53):
        part = window.within(Window(0, 0, *Y.shape))
        assert np.array_equal(~pickle.loads(sent).cropped(window).read(Window(0, 0, *window.shape))[1], whole[part])


def test_a_huge_collar_is_not_read_throughout(look, monkeypatch):
    monkeypatch.setattr(probes, "_HELD_BYTES", 0)
    monkeypatch.setattr(flooding, "SIDE", 16)
    monkeypatch.setattr(flooding, "_MOST_PLAIN_BLOCKS", 2)
    collar = X + 2 * Y < 380
    image = filled(ground(), collar | ((Y == 150) & (X == 190)), 0, "u1")
    assert np.array_equal(look(image), collar)
    assert look.scene.fill.collars[0].unread
    inner = Window(30, 40, 120, 150)
    assert np.array_equal(~look.scene.cropped(inner).read(Window(0, 0, 120, 150))[1], collar[30:150, 40:190])


def test_the_flood_matches_plain_labelling(monkeypatch):
    monkeypatch.setattr(flooding, "SIDE", 16)
    whole = Window(0, 0, 70, 90)
    for seed in range(8):
        is_open = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=whole.shape), seed / 2) > -0.03
        pieces = ndimage.label(is_open)[0]
        found = flooding.flood(
            lambda window, is_open=is_open: is_open[window.within(whole)], whole, [Window(0, 0, 1, 90)]
        )
        assert np.array_equal(found.reached.read(whole), np.isin(pieces, pieces[0]) & is_open)


@pytest.mark.parametrize("bands", [None, [4], [3, 4]])
@pytest.mark.parametrize("detect", [True, False])
def test_a_declared_zero_in_one_band_loses_no_ground(look, bands, detect):
    image = filled(ground(4, 300, 2000), COLLARS["corner"], 0, "u2")
    image[LAKE, 3] = 0
    assert np.array_equal(look(image, bands, detect, nodata=0), COLLARS["corner"])


def test_a_declared_255_in_one_band_loses_no_ground(look):
    image = filled(ground(), HOLE, 255, "u1")
    image[LAKE, 0] = 255
    assert np.array_equal(look(image, nodata=255), HOLE)


def test_bands_that_end_apart_are_cut_to_the_shortest(look, any_size):
    image = ground(4, 7500, 15000).astype("u2")
    for band in range(4):
        image[70 + 3 * band > X + Y // 4, band] = 0
    assert np.array_equal(look(image, nodata=0), X + Y // 4 < 79)


@pytest.mark.parametrize(("value", "nodata"), [(-32768, -32768), (np.nan, None), (0, 0), (0, None), (-9999, None)])
def test_empty_bands_are_left_out(look, any_size, value, nodata):
    image = ground(8, 300, 2000).astype("f4")
    image[..., [0, 1, 5]] = value
    assert not look(image, nodata=nodata).any()
    assert look.scene.band_numbers == (3, 4, 5, 7, 8)
    assert "bands 1 to 2, 6" in look.log[0]
    assert np.array_equal(look.scene.read(look.scene.grid.whole)[0], image[..., [2, 3, 4, 6, 7]])


@needs_data
def test_dubai_has_no_fill_and_rio_has(look):
    for path in sorted((DATA / "dubai-aerial" / "images").glob("*.jpg")):
        assert not look(str(path)).any(), path.name
    found = look(str(DATA / "spacenet-buildings" / "images" / "rio_4.tif"))
    assert 0.73 < found.mean() < 0.75
