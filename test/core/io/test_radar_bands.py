"""Radar bands are read by what they say they are, and their fill is found."""

import logging

import numpy as np
import pytest
from osgeo import gdal
from radar_files import SHAPE, coherency, cross_terms, named, scattering, write_dim, write_folder, write_gcov
from support import read_raster, write_raster

from girih.core import GirihError, run

CHANNELS = dict(zip(("HH", "HV", "VH", "VV"), scattering()))


@pytest.fixture
def output(tmp_path):
    def output(name, algorithm="importpolsar", **options):
        options |= {"WINDOW": 1} if algorithm == "frost" else {}
        run(algorithm, INPUT=name, OUTPUT_RASTER=tmp_path / "out.tif", **options)
        return np.atleast_3d(read_raster(tmp_path / "out.tif"))

    return output


def output_names(folder):
    dataset = gdal.Open(str(folder / "out.tif"))
    return [dataset.GetRasterBand(band + 1).GetDescription() for band in range(dataset.RasterCount)]


def write_bands(path, planes, names=(), metadata=(), **options):
    def describe(dataset):
        for number, name in enumerate(names, 1):
            dataset.GetRasterBand(number).SetDescription(name)
        for number, items in enumerate(metadata, 1):
            dataset.GetRasterBand(number).SetMetadata(items)

    return write_raster(path, np.dstack(planes), edit=describe, **options)


def assert_close(found, expected):
    np.testing.assert_allclose(found, np.atleast_3d(expected), rtol=1e-4, atol=1e-7)


def speckle(channels=2, shape=(64, 64)):
    return np.random.default_rng(0).gamma(4, 0.025, (*shape, channels)).astype("f4")


@pytest.mark.parametrize("key", ["POLARIMETRIC_INTERP", "POLARIZATION", "polarisation", "SAR_POLARIZATIONS", "Pol"])
def test_band_metadata_name_the_channels(tmp_path, output, key):
    order = ("VV", "HH", "VH", "HV")
    metadata = [{key: name} for name in order]
    path = write_bands(tmp_path / "a.tif", [CHANNELS[name] for name in order], ["Band 1"], metadata)
    assert_close(output(path), coherency(*CHANNELS.values()))
    power = speckle(3)
    path = write_bands(tmp_path / "b.tif", [power], ["", "", "angle"], [{key: "vh"}, {key: "V/V"}])
    assert_close(output(path), power[..., :2])
    assert output_names(tmp_path) == ["VH", "VV"]


@pytest.mark.parametrize(
    ("real", "imaginary"),
    [
        ("{}_real", "{}_imag"),
        ("{} (Real)", "{} (Imaginary)"),
        ("Re({})", "Im({})"),
        ("real_{}", "imag_{}"),
        ("{}_I", "{}_Q"),
        ("I {}", "Q {}"),
        ("{}_r", "{}_i"),
        ("{}re", "{}im"),
        ("Real part of {}", "Imaginary part of {}"),
        ("{} in-phase", "{} quadrature"),
    ],
)
def test_parts_in_any_spelling_and_order(tmp_path, output, real, imaginary):
    expected = coherency(*CHANNELS.values())
    parts = {imaginary.format(name): values.imag for name, values in CHANNELS.items()}
    parts |= {real.format(name): CHANNELS[name].real for name in reversed(CHANNELS)}
    assert_close(output(write_bands(tmp_path / "s2.tif", list(parts.values()), parts)), expected)
    spelling = {"real": real, "imag": imaginary, "": "{}"}
    names = [spelling[name[4:]].format(name[:3]) for name in named(expected, "T")]
    assert_close(output(write_bands(tmp_path / "t3.tif", [expected], names)), expected)


@pytest.mark.parametrize("names", [("real", "imag"), ("Re", "Im"), ("I", "Q"), ("Band 1", "Band 2"), ()])
def test_two_parts_are_one_channel(tmp_path, caplog, output, names):
    parts = np.random.default_rng(0).normal(0, 500, (32, 32, 2)).astype("i2")
    parts[0, 0], parts[0, 1], parts[0, 2] = (300, -400), (0, 50), (-20000, -15000)
    path = write_bands(tmp_path / "echo.tif", [parts], names, nodata=0)
    assert_close(output(path), (parts.astype(float) ** 2).sum(axis=2))
    assert ("read as real and imaginary parts" in caplog.text) == (not names or "Band 1" in names)


def test_files_of_nameless_parts_are_gathered_as_radarsat_delivers_them(tmp_path, caplog, output):
    for name, values in CHANNELS.items():
        write_bands(tmp_path / f"imagery_{name}.tif", [values.real, values.imag])
    assert_close(output(tmp_path / "imagery_VH.tif"), coherency(*CHANNELS.values()))
    with caplog.at_level(logging.INFO, "girih"):
        run("edges", INPUT=tmp_path / "imagery_HH.tif", METHOD="canny", OUTPUT_EDGES=tmp_path / "edges.tif")
    assert "Content: 1 channel" in caplog.text


def test_parts_with_their_polarisation_in_metadata(tmp_path, output):
    planes = [part for values in CHANNELS.values() for part in (values.real, values.imag)]
    metadata = [{"POLARIZATION": name} for name in CHANNELS for _ in "iq"]
    for names in ((), ("real", "imaginary") * 4):
        assert_close(output(write_bands(tmp_path / "a.tif", planes, names, metadata)), coherency(*CHANNELS.values()))


def test_decibels_around_zero_are_no_parts_and_a_lone_part_is_refused(tmp_path, output):
    rng = np.random.default_rng(0)
    decibels = (rng.normal(0, 5, (40, 40, 1)) + rng.normal(0, 2, (40, 40, 2))).astype("f4")
    assert_close(output(write_raster(tmp_path / "db.tif", decibels)), 10 ** (decibels / 10))
    unrelated = rng.normal(0, 5, (40, 40, 2)).astype("f4")
    assert_close(output(write_raster(tmp_path / "db.tif", unrelated), RADIOMETRY="db"), 10 ** (unrelated / 10))
    with pytest.raises(GirihError, match="HH_real but lacks its other part"):
        output(write_bands(tmp_path / "a.tif", [CHANNELS["HH"].real], ["HH_real"]))


def test_snap_takes_ten_logarithms_of_an_amplitude(tmp_path, output):
    planes = {"Amplitude_VV_db": np.full(SHAPE, 20, "f4"), "Intensity_VH_db": np.full(SHAPE, 20, "f4")}
    path = write_dim(tmp_path, planes, dict(zip(planes, ("amplitude_db", "intensity_db"))))
    for radiometry in ("detect", "db"):
        assert_close(output(path, RADIOMETRY=radiometry)[:1, :1], [[[10000, 100]]])
    assert_close(output(path, "frost")[:1, :1], [[[20, 20]]])
    assert_close(output((tmp_path / "out.tif").rename(tmp_path / "filtered.tif"))[:1, :1], [[[10000, 100]]])


def test_noise_floors_are_left_out_unless_chosen(tmp_path, output):
    power = speckle(5, SHAPE)
    planes = dict(zip(("Sigma0_VV", "NESZ_VV", "Sigma0_VH", "NESZ_VH", "NEP_IW1_VV"), np.moveaxis(power, 2, 0)))
    path = write_dim(tmp_path, planes)
    assert_close(output(path), power[..., [0, 2]])
    assert_close(output(path, BANDS=2), power[..., 1])


def test_nisars_mask_keeps_only_its_subswaths(tmp_path, output):
    mask = np.ones(SHAPE, "u1")
    mask[:4, 0] = 0, 255, 1, 5
    found = output(write_gcov(tmp_path / "a.h5", {**cross_terms(*CHANNELS.values()), "mask": mask}))
    assert np.argwhere(np.isnan(found[..., 0])).tolist() == [[0, 0], [1, 0]]


@pytest.mark.parametrize(
    ("elements", "names"), [("I11 I21", "HH VH"), ("I22 I12", "VV HV"), ("I11 I12 I22", "HH HV VV"), ("I11", "HH")]
)
def test_polsarpro_intensities(tmp_path, output, elements, names):
    power = np.round(speckle(len(names.split()), SHAPE) * 1e4)
    folder = write_folder(tmp_path / "ipp", dict(zip(elements.split(), np.moveaxis(power, 2, 0))))
    for name in (folder, *folder.iterdir()):
        assert_close(output(name), power)
    assert output_names(tmp_path) == names.split()


FORMS = {
    "power": lambda power: power,
    "amplitude": lambda power: np.round(np.sqrt(power) * 500).astype("u2"),
    "db": lambda power: 10 * np.log10(power),
}


@pytest.mark.parametrize(
    ("form", "fill"),
    [("power", 0), ("power", -9999), ("amplitude", 0), ("amplitude", 65535), ("db", 0), ("db", -9999), ("db", -99)],
)
def test_an_undeclared_border_is_no_data_unless_it_is_kept(tmp_path, caplog, output, form, fill):
    values = FORMS[form](speckle())
    values[:, :9] = fill
    path = write_raster(tmp_path / "a.tif", values)
    with caplog.at_level(logging.INFO, "girih"):
        found = output(path, "frost")
    assert np.isnan(found[:, :9]).all() and "FILL=keep" in caplog.text
    assert_close(found[:, 9:], values[:, 9:])
    for algorithm in ("frost", "importpolsar"):
        assert np.isfinite(output(path, algorithm, FILL="keep", RADIOMETRY=form)).all()


def test_every_radar_algorithm_leaves_out_the_sentinels_of_raw_files(tmp_path, output):
    stack = coherency(*scattering((48, 48)))
    stack[:, :5] = stack[20, 20] = -9999
    stack[30, 30, 1] = -9999  # A bright target's cross term.
    folder, fill = write_folder(tmp_path / "T3", named(stack, "T")), stack[..., 0] == -9999
    assert np.array_equal(np.isnan(output(folder)[..., 0]), fill)
    run("pauli", INPUT=folder, OUTPUT_SPAN=tmp_path / "span.tif")
    run("edges", INPUT=folder, METHOD="canny", OUTPUT_EDGES=tmp_path / "edges.tif")
    run("polsarsegments", INPUT=folder, OUTPUT_LABELS=tmp_path / "labels.tif")
    assert all(np.array_equal(np.isnan(read_raster(tmp_path / name)), fill) for name in ("span.tif", "edges.tif"))
    assert np.array_equal(read_raster(tmp_path / "labels.tif") == 0, fill)


def test_a_declared_zero_in_one_channel_loses_no_water_and_an_empty_channel_goes(tmp_path, caplog, output):
    power = speckle()
    power[20:30, 20:30, 1] = power[:, :4] = 0
    for fill in ("detect", "keep"):
        found = output(write_raster(tmp_path / "a.tif", power, nodata=0), FILL=fill)
        assert np.isnan(found[:, :4]).all()
        assert_close(found[:, 4:], power[:, 4:])
    power[..., 1] = np.nan
    assert_close(output(write_bands(tmp_path / "b.tif", [power], ["VV", "VH"]))[:, 4:], power[:, 4:, 0])
    assert "no data in VH; left out" in caplog.text
