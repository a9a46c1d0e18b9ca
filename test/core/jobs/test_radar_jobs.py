from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from orbit_files import Pass
from osgeo import gdal
from support import read_features, read_raster, write_raster

from girih.core import GirihError, run
from girih.core.base.radar.matrices import PAULI_BASIS, T3, Layout, basis_change, element_names, outer_products, span
from girih.core.base.windows import Window
from girih.core.io.polsar.products import open_radar
from girih.core.io.polsar.radar import Radar
from girih.core.methods.polsar.decompositions import decomposition_fields

STACK = outer_products(list((np.random.default_rng(0).normal(size=(70, 80, 3, 2)) @ [1, 1j] * [3, 2, 1]).T))
STACK = STACK.astype("f4")
STACK[20:30, 28:36] = np.nan
POWERS = np.random.default_rng(1).gamma(4, [0.05, 0.01], (40, 50, 2)).astype("f4")


def write_named(path, image, names):
    def describe(dataset):
        for number, name in enumerate(names, 1):
            dataset.GetRasterBand(number).SetDescription(name)

    return write_raster(path, image, edit=describe)


@pytest.fixture
def t3(tmp_path):
    return write_named(tmp_path / "t3.tif", STACK, element_names("T", 3))


@pytest.fixture
def output(tmp_path):
    def output(name, algorithm="decompose", **options):
        run(algorithm, INPUT=name, OUTPUT_RASTER=tmp_path / "out.tif", **options)
        return read_raster(tmp_path / "out.tif")

    return output


@pytest.mark.parametrize("method", ["entropy_alpha", "freeman", "yamaguchi", None])
def test_tiles_change_nothing_and_gaps_stay(output, t3, method):
    options = {"METHOD": method} if method else {"algorithm": "refinedlee"}
    whole = output(t3, **options)
    assert np.array_equal(np.isnan(whole).any(axis=2), np.isnan(STACK[..., 0]))
    np.testing.assert_array_equal(output(t3, TILE_SIZE=32, **options), whole)


def test_powers_are_named_coloured_and_the_same_from_c3(tmp_path, output, t3):
    found = output(t3, METHOD="yamaguchi", WINDOW=1)
    np.testing.assert_allclose(found.sum(axis=2), span(STACK, T3), rtol=1e-5)
    dataset = gdal.Open(str(tmp_path / "out.tif"))
    bands = [dataset.GetRasterBand(number) for number in (1, 2, 3, 4)]
    assert [band.GetDescription() for band in bands] == ["surface", "double_bounce", "volume", "helix"]
    assert [band.GetColorInterpretation() for band in bands[:3]] == [
        gdal.GCI_BlueBand,
        gdal.GCI_RedBand,
        gdal.GCI_GreenBand,
    ]
    c3 = write_named(tmp_path / "c3.tif", STACK @ basis_change(PAULI_BASIS.T), element_names("C", 3))
    np.testing.assert_allclose(output(c3), output(t3), atol=2e-3)


@pytest.mark.parametrize(
    ("names", "image"),
    [(("VV", "VH"), POWERS), (("VH", "VV"), POWERS[..., ::-1]), ((), POWERS[..., ::-1]), ((), 10 * np.log10(POWERS))],
)
def test_the_indices_find_the_co_polarised_channel(tmp_path, output, names, image):
    found = output(write_named(tmp_path / "in.tif", image, names), METHOD="dual", WINDOW=1)
    np.testing.assert_allclose(found[..., 0], 4 * POWERS[..., 1] / POWERS.sum(axis=2), rtol=1e-4)


def test_a_method_that_the_data_do_not_allow_names_one_that_they_do(tmp_path, output, t3):
    pair = write_named(tmp_path / "pair.tif", POWERS, ("VV", "VH"))
    for name, options, words in [
        (pair, {}, r"needs data with phase.*set METHOD to 3 \(dual\)"),
        (pair, {"METHOD": "freeman"}, "needs quad-pol"),
        (pair, {"METHOD": "dual", "BANDS": 1}, "at least two polarisations"),
        (t3, {"METHOD": "dual"}, r"1 \(freeman\)"),
        (write_named(tmp_path / "co.tif", POWERS, ("HH", "VV")), {"METHOD": "dual"}, "holds HH and VV"),
    ]:
        with pytest.raises(GirihError, match=words):
            output(name, **options)


def test_the_filter_measures_looks_in_power_and_writes_the_input_s_scale(tmp_path, output):
    decibels = write_named(tmp_path / "db.tif", 10 * np.log10(POWERS), ("VV", "VH"))
    looks = run("refinedlee", INPUT=decibels, OUTPUT_RASTER=tmp_path / "a.tif")["LOOKS"]
    assert looks == pytest.approx(4, rel=0.15)
    power = write_named(tmp_path / "power.tif", POWERS, ("VV", "VH"))
    found = output(power, "refinedlee", LOOKS=looks)
    np.testing.assert_allclose(10 ** (read_raster(tmp_path / "a.tif") / 10), found, rtol=1e-4)
    assert found.std() < output(power, "refinedlee", LOOKS=100).std()


def test_bands_that_are_no_channel_are_named(tmp_path, caplog, output):
    output(write_named(tmp_path / "a.tif", POWERS, ("VV", "VH")), "refinedlee")
    assert "left out" not in caplog.text
    output(write_named(tmp_path / "b.tif", POWERS[..., [0, 1, 0]], ("VV", "VH", "angle")), "refinedlee")
    assert "left out: angle" in caplog.text


def test_polygons_get_the_values_of_their_mean_matrix(tmp_path, t3):
    labels = write_raster(tmp_path / "labels.tif", np.ones(STACK.shape[:2], "u2"))
    order = [8, 0, 5, 1, 2, 3, 4, 6, 7]
    c3 = (STACK @ basis_change(PAULI_BASIS.T))[..., order]
    expected = decomposition_fields(np.nanmean(STACK, axis=(0, 1), dtype=float), T3)
    pair = decomposition_fields(np.nanmean(STACK[..., [0, 8]], axis=(0, 1), dtype=float), Layout(2, False))
    for image, fields in [
        (t3, expected),
        (write_named(tmp_path / "c3.tif", c3, np.take(element_names("C", 3), order)), expected),
        (write_named(tmp_path / "pair.tif", STACK[..., [8, 0]], ("VH", "VV")), pair),
        (write_named(tmp_path / "db.tif", STACK[..., [8, 0]], ("VH_db", "VV_db")), {}),
    ]:
        run("describesegments", INPUT=image, LABELS=labels, OUTPUT=tmp_path / "out.gpkg")
        feature = read_features(tmp_path / "out.gpkg")[0]
        found = {name: value for name, value in feature.items() if name in expected or name in pair}
        assert found == pytest.approx({name: float(value) for name, value in fields.items()}, rel=1e-3)


def test_a_cluster_gives_what_threads_give(tmp_path, output, t3):
    distributed = pytest.importorskip("distributed")
    track = Pass(shape=(90, 90))
    product = track.write(tmp_path, {"VV": np.random.default_rng(0).random(track.shape)})
    dem = track.write_dem(tmp_path / "dem.tif", lambda east, north: 50 * np.sin(east / 50), half=400)
    terrain = {"algorithm": "importpolsar", "DEM": dem, "HEIGHTS": "ellipsoid", "FLATTEN": True}
    with distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        for name, options in ((t3, {"METHOD": "yamaguchi"}), (product, terrain)):
            remote = output(name, TILE_SIZE=48, SCHEDULER=cluster.scheduler_address, **options)
            np.testing.assert_array_equal(remote, output(name, TILE_SIZE=48, **options))


def test_water_below_the_removed_noise_is_smoothed_and_stays_whole(tmp_path, output):
    truth = np.where(np.indices((100, 100))[1][..., None] < 60, [1e-3, 2e-4], [0.1, 0.02])
    denoised = (truth + 4e-3) * np.random.default_rng(0).gamma(4.4, 1 / 4.4, truth.shape) - 4e-3
    image = write_named(tmp_path / "denoised.tif", denoised.astype("f4"), ("VV", "VH"))
    for algorithm in ("frost", "refinedlee"):
        water = output(image, algorithm)[:, :55].reshape(-1, 2)
        assert water.mean(axis=0) == pytest.approx([1e-3, 2e-4], abs=1e-4) and water.std(axis=0).max() < 7e-4
    assert run("polsarsegments", INPUT=image, OUTPUT=tmp_path / "s.gpkg")["SEGMENT_COUNT"] == 2
    assert min(feature["mean_2"] for feature in read_features(tmp_path / "s.gpkg")) == pytest.approx(2e-4, abs=1e-4)


@pytest.mark.parametrize("letter", ["T", "C"])
def test_a_held_image_reads_as_its_files_do(tmp_path, letter):
    stack = np.tile(STACK, (4, 4, 1))  # More than one strip.
    stack[250:260, 5:9] = 0
    radar = open_radar(str(write_named(tmp_path / "matrix.tif", stack, element_names(letter, 3))))
    crop, window = Window(3, 4, 310, 270), Window(1, 0, 300, 260)
    for change in (lambda one: one, Radar.in_stored_basis, partial(replace, noise_floor=np.ones(9, "f4"))):
        held, read = (change(one).cropped(crop).read(window) for one in (radar.holding(), radar))
        np.testing.assert_equal(held, read)
    np.testing.assert_array_equal(read[1], stack[4:304, 4:264, 0] > 0)
    assert not read[0][~read[1]].any()
    held = radar.holding()
    (tmp_path / "matrix.tif").unlink()
    assert held.read(window)[1].any()
