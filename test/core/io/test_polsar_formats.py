import codecs
import re
import shutil

import numpy as np
import pytest
import radar_files as files
from osgeo import gdal
from radar_files import SHAPE, TRANSFORM, named
from support import DATA, needs_data, pixel_box, read_raster, wkt, write_raster, write_shapes

from girih.core import GirihError, run
from girih.core.base.radar.matrices import element_names
from girih.core.base.windows import Window
from girih.core.io.polsar.products import open_radar

CHANNELS = HH, HV, VH, VV = files.scattering()
T3, C3, C2 = files.coherency(*CHANNELS), files.covariance(*CHANNELS), files.products(VV, VH)
TERMS = files.cross_terms(*CHANNELS)
POWERS = C2[..., [0, 3]]


def tiff(path, planes, **options):
    def describe(dataset):
        for number, name in enumerate(planes, 1):
            dataset.GetRasterBand(number).SetDescription(name)

    path.parent.mkdir(exist_ok=True)
    write_raster(path, np.dstack(list(planes.values())), TRANSFORM, edit=describe, **options)
    return path


def unnamed(folder, image, **options):
    folder.mkdir(exist_ok=True)
    return write_raster(folder / "x.tif", image, TRANSFORM, **options)


def snap_tiff(folder, planes):
    unnamed(folder, np.dstack(list(planes.values())), options=["ENDIANNESS=BIG"])
    return files.add_snap_tag(folder / "x.tif", files.dimap(planes))


def separate(folder, planes):
    return [tiff(folder / f"{name}.tif", {"": values}) for name, values in planes.items()][-1]


def gcov(folder, layers):
    folder.mkdir()
    return files.write_gcov(folder / "x.h5", layers)


def pairs(**channels):
    parts = (("i", np.real), ("q", np.imag))
    return {f"{letter}_{name}": part(values) for name, values in channels.items() for letter, part in parts}


def imported(source, folder, **parameters):
    result = run("importpolsar", INPUT=source, OUTPUT_RASTER=folder / "out.tif", **parameters)
    return read_raster(folder / "out.tif"), gdal.Open(str(folder / "out.tif")), result


def read(source):
    radar = open_radar(str(source))
    return radar.read(radar.grid.whole)[0]


PRODUCTS = {
    "T3": (T3, lambda at: files.write_folder(at, named(T3, "T")) / "config.txt"),
    "T3 by folder, short header names": (T3, lambda at: files.write_folder(at, named(T3, "T"), headers=".hdr")),
    "C3 in a folder named T3": (T3, lambda at: files.write_folder(at / "T3", named(C3, "C")) / "C22.bin"),
    "big-endian headers, no config": (T3, lambda at: files.write_folder(at, named(T3, "T"), ">", config=False)),
    "S2": (T3, lambda at: files.write_folder(at, dict(zip(("s11", "s12", "s21", "s22"), CHANNELS)))),
    "C4": (T3, lambda at: files.write_folder(at, named(files.products(*CHANNELS), "C"))),
    "T4": (T3, lambda at: files.write_folder(at, named(files.products(HH + VV, HH - VV, HV + VH, HV - VH) / 2, "T"))),
    "C2": (C2, lambda at: files.write_folder(at, named(C2, "C")) / "C12_imag.bin.hdr"),
    "T2": (files.products(HH, VV), lambda at: files.write_folder(at, named(files.products(HH + VV, HH - VV) / 2, "T"))),
    "GeoTIFF elements": (T3, lambda at: separate(at, named(C3, "C"))),
    "SNAP C3": (T3, lambda at: files.write_dim(at, named(C3, "C"))),
    "SNAP by an image": (C2, lambda at: files.write_dim(at, named(C2, "C")).parent / "x.data/C11.img"),
    "SNAP i and q": (T3, lambda at: files.write_dim(at, pairs(VV=VV, HV=HV, HH=HH, VH=VH))),
    "SNAP dual i and q": (C2, lambda at: files.write_dim(at, pairs(IW1_VH=VH, IW1_VV=VV))),
    "SNAP dB and an angle": (
        POWERS,
        lambda at: files.write_dim(
            at, {"Sigma0_VV_db": 10 * np.log10(C2[..., 0]), "Sigma0_VH": C2[..., 3], "elevation": C2[..., 1]}
        ),
    ),
    "SNAP GeoTIFF": (T3, lambda at: snap_tiff(at, dict(sorted(named(C3, "C").items())))),
    "NISAR": (T3, lambda at: gcov(at, TERMS)),
    "NISAR dual": (
        C2,
        lambda at: gcov(at, {"VHVH": C2[..., 3].copy(), "VHVV": VH * VV.conj(), "VVVV": C2[..., 0].copy()}),
    ),
    "NISAR diagonal": (POWERS, lambda at: gcov(at, {"VHVH": C2[..., 3].copy(), "VVVV": C2[..., 0].copy()})),
    "named GeoTIFF": (T3, lambda at: tiff(at / "x.tif", named(C3, "C"), nodata=0)),
    "unnamed T3": (T3, lambda at: unnamed(at, T3)),
    "unnamed, diagonal first": (T3, lambda at: unnamed(at, T3[..., [0, 5, 8, 1, 2, 3, 4, 6, 7]])),
    "unnamed complex C2": (C2, lambda at: unnamed(at, np.dstack([C2[..., 0], VV * VH.conj(), C2[..., 3]]))),
    "complex bands": (T3, lambda at: unnamed(at, np.dstack(CHANNELS))),
    "named complex bands": (T3, lambda at: tiff(at / "x.tif", {"VV": VV, "HH": HH, "HV": (HV + VH) / 2})),
    "a file for each channel": (C2, lambda at: separate(at, {"a_VV_1": VV, "a_VH_1": VH})),
    "dB": (POWERS, lambda at: unnamed(at, 10 * np.log10(POWERS))),
}


@pytest.mark.parametrize("case", PRODUCTS)
def test_every_form_of_a_product_gives_the_same_stack(tmp_path, case):
    expected, write = PRODUCTS[case]
    stack, dataset, _ = imported(write(tmp_path / "in"), tmp_path)
    np.testing.assert_allclose(stack, expected, rtol=1e-4, atol=1e-6)
    assert dataset.GetGeoTransform() == TRANSFORM
    assert "39N" in dataset.GetProjection()
    names = [dataset.GetRasterBand(band + 1).GetDescription() for band in range(dataset.RasterCount)]
    assert len(names) == 2 or names == (element_names("T", 3) if len(names) == 9 else element_names("C", 2))
    np.testing.assert_array_equal(read(tmp_path / "out.tif"), stack)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("stack", [T3, T3 * 1e9, np.round(T3 * 1e4), np.ones_like(T3)])
def test_byte_order_is_found_without_headers(tmp_path, order, stack):
    np.testing.assert_array_equal(read(files.write_folder(tmp_path / "in", named(stack, "T"), order, "")), stack)


def test_placeholder_map_info_is_no_georeferencing(tmp_path):
    extra = "map info = {UTM,1,1,0.0,0.0,1.0,1.0,30,North}"
    _, dataset, _ = imported(files.write_folder(tmp_path / "in", named(C2, "C"), extra=extra), tmp_path)
    assert not dataset.GetProjection()


def test_uavsar_grd_is_placed_by_pixel_centres_and_mlc_is_not(tmp_path):
    stack, dataset, result = imported(files.write_uavsar(tmp_path / "grd", TERMS), tmp_path)
    np.testing.assert_allclose(stack, T3, atol=1e-6)
    assert dataset.GetGeoTransform() == pytest.approx((-121.500025, 0.5e-4, 0, 38.500025, 0, -0.5e-4), abs=1e-12)
    assert "UAVSAR" in result["CALIBRATION"]
    files.write_uavsar(tmp_path / "mlc", TERMS, "mlc")
    stack, dataset, _ = imported(tmp_path / "mlc/site_L090HVVV_CX_01.mlc", tmp_path)
    np.testing.assert_allclose(stack, T3, atol=1e-6)
    assert not dataset.GetProjection()


def test_nisar_is_brought_to_sigma_nought_and_masked(tmp_path):
    factor, mask = np.full(SHAPE, 0.7, "f4"), np.ones(SHAPE, "u1")
    mask[3] = 255
    stack, _, result = imported(
        gcov(tmp_path / "in", {**TERMS, "rtcGammaToSigmaFactor": factor, "mask": mask}), tmp_path
    )
    assert np.isnan(stack[3]).all()
    np.testing.assert_allclose(stack[4:], 0.7 * T3[4:], atol=1e-6)
    assert result["CALIBRATION"].startswith("sigma-nought")


def test_snap_map_projection_comes_from_the_dim(tmp_path):
    extra = f"<WKT>{wkt(32639)}</WKT><IMAGE_TO_MODEL_TRANSFORM>10,0,0,-10,500000,4000000</IMAGE_TO_MODEL_TRANSFORM>"
    _, dataset, _ = imported(files.write_dim(tmp_path / "in", named(C2, "C"), extra=extra, map_info=""), tmp_path)
    assert dataset.GetGeoTransform() == TRANSFORM


def test_a_zero_in_one_part_is_data_and_a_zero_pixel_is_not(tmp_path):
    parts = {name: np.round(values * 100).astype("i2") for name, values in pairs(VV=VV).items()}
    parts["i_VV"][0, :2], parts["q_VV"][0, :2] = 0, (0, 3)
    stack, _, _ = imported(files.write_dim(tmp_path / "in", parts), tmp_path)
    np.testing.assert_array_equal(stack[0, :2], [np.nan, 9])


def test_looks_average_valid_pixels_and_scale_the_grid(tmp_path):
    planes = named(T3.copy(), "T")
    planes["T22"][0, 0] = np.nan
    planes["mask_valid_pixels"] = np.ones(SHAPE, "f4")
    planes["mask_valid_pixels"][3:6, :2] = 0
    stack, dataset, _ = imported(files.write_folder(tmp_path / "in", planes), tmp_path, AZIMUTH_LOOKS=3, RANGE_LOOKS=2)
    expected = T3[:21, :30].reshape(7, 3, 15, 2, 9).mean(axis=(1, 3))
    expected[0, 0], expected[1, 0] = T3[:3, :2].reshape(6, 9)[1:].mean(axis=0), np.nan
    np.testing.assert_allclose(stack, expected, atol=1e-6)
    assert dataset.GetGeoTransform() == (500000, 20, 0, 4000000, 0, -30)


def test_extent_and_area_apply_to_raw_files(tmp_path):
    area = write_shapes(tmp_path / "area.gpkg", [pixel_box(0, 0, 10, 40, TRANSFORM)])
    source = files.write_folder(tmp_path / "in", named(T3, "T"))
    stack, _, _ = imported(source, tmp_path, EXTENT="500050,500200,3999850,3999980", AREA=area)
    np.testing.assert_array_equal(stack[:8], T3[2:10, 5:20])
    assert stack.shape[0] == 13 and np.isnan(stack[8:]).all()


HEADED = {
    "folder": lambda at: files.write_folder(at, named(C3, "C")) / "config.txt",
    "dim": lambda at: files.write_dim(at, named(C3, "C")),
    "ann": lambda at: files.write_uavsar(at, TERMS),
}
UNTIDY = {
    "CRLF": lambda data: data.replace(b"\n", b"\r\n"),
    "byte-order mark": lambda data: codecs.BOM_UTF8 + data,
    "UTF-16": lambda data: data.decode("latin-1").encode("utf-16"),
    "capitals": bytes.upper,
    "lower case": bytes.lower,
}


def headers_in(folder):
    return sorted(path for path in folder.rglob("*") if path.suffix in (".txt", ".hdr", ".dim", ".ann"))


@pytest.mark.parametrize("change", UNTIDY)
@pytest.mark.parametrize("kind", HEADED)
def test_untidy_headers_change_nothing(tmp_path, kind, change):
    source = HEADED[kind](tmp_path / "a b'ژ")
    clean = open_radar(str(source)).grid
    for path in headers_in(tmp_path):
        path.write_bytes(UNTIDY[change](path.read_bytes()))
    np.testing.assert_allclose(read(source), T3, atol=1e-6)
    assert open_radar(str(source)).grid == clean


def test_file_names_may_have_any_case(tmp_path):
    folder = files.write_folder(tmp_path / "in", named(T3, "T"))
    for path in list(folder.iterdir()):
        path.rename(path.with_name(path.name.swapcase()))
    np.testing.assert_array_equal(read(folder / "CONFIG.TXT"), T3)


def cut(path):
    path.write_bytes(path.read_bytes()[:-8])


def edit(old, new):
    return lambda path: path.write_text(path.read_text("latin-1").replace(old, new), "latin-1")


@pytest.mark.parametrize(
    ("kind", "name", "harm", "message"),
    [
        ("folder", "C33.bin", lambda path: path.unlink(), "lacks the matrix element C33"),
        ("folder", "C12_imag.bin", lambda path: path.unlink(), "C12_imag"),
        ("folder", "C22.bin", cut, "C22.bin has 2720 bytes.*cut off"),
        ("folder", "config.txt", edit("31", "30"), "31 columns, but config.txt gives 22 and 30"),
        ("folder", "config.txt", edit("Ncol", "Width"), "does not give Ncol"),
        ("folder", "C11.bin.hdr", edit("type = 4", "type = 77"), "data type"),
        ("dim", "x.data/C13_real.img", lambda path: path.unlink(), "C13_real.img is missing"),
        ("dim", "x.data/C11.img", cut, "C11.img has.*cut off"),
        ("dim", "x.dim", cut, "cut off or damaged"),
        ("dim", "x.dim", edit("<Dimap_Document ", '<!DOCTYPE a [<!ENTITY b "c">]><Dimap_Document '), "entities"),
        ("ann", "site_L090HHVV_CX_01.grd", lambda path: path.unlink(), "site_L090HHVV_CX_01.grd is missing"),
        ("ann", "site_L090_CX_01.ann", edit("= 22", "= 21"), "21 rows and 31 columns in site_L090_CX_01.ann"),
    ],
)
def test_a_fault_is_named(tmp_path, kind, name, harm, message):
    source = HEADED[kind](tmp_path / "in")
    harm(tmp_path / "in" / name)
    with pytest.raises(GirihError, match=message):
        imported(source, tmp_path)
    assert not (tmp_path / "out.tif").exists()


def test_a_cut_off_hdf5_file_is_named(tmp_path):
    path = gcov(tmp_path / "in", TERMS)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(GirihError, match="x.h5 is cut off"):
        read(path)


def test_an_output_never_replaces_a_sibling_of_the_input(tmp_path):
    source = separate(tmp_path, {"a_VV": VV, "a_VH": VH})
    with pytest.raises(GirihError, match="which INPUT reads"):
        run("importpolsar", INPUT=source, OUTPUT_RASTER=tmp_path / "a_VV.tif")


@pytest.mark.parametrize("kind", [*HEADED, "tag"])
def test_fuzzed_headers_are_read_or_refused(tmp_path, kind):
    source = HEADED.get(kind, lambda at: snap_tiff(at, named(C2, "C")))(tmp_path / "in")
    paths, generator, refusals = headers_in(tmp_path) or [source], np.random.default_rng(1), 0
    words = [b"", b"-1", b"0", b"1e99", b"nan", b"9" * 30, b"{", b"}", b"=", b"<", b"\n", b"\xff\0", b"../", b"2.5"]
    for _ in range(150):
        path = source if generator.random() < 0.5 else paths[generator.integers(len(paths))]
        clean = path.read_bytes()
        tokens = list(re.finditer(rb"[\w.-]+" if generator.random() < 0.5 else rb"[\d.]+|[<>={}]", clean))
        start, end = tokens[generator.integers(len(tokens))].span()
        path.write_bytes(
            clean[:start] + words[generator.integers(len(words))] + clean[end:] * (generator.random() < 0.9)
        )
        try:
            assert np.isfinite(read(source)).all()
        except GirihError:
            refusals += 1
        path.write_bytes(clean)
    assert 0 < refusals < 150


@needs_data
def test_real_c3_and_t3_folders_agree():
    folder = DATA / "polsar-tools-sample"
    np.testing.assert_allclose(read(folder / "C3"), read(folder / "T3"), atol=1e-6)
    for name in ("C3", "T3", "C2_VVVH", "C2_RHV"):
        assert open_radar(str(folder / name)).grid.transform[::3] == pytest.approx((-98.1456, 49.7552))
    assert read(DATA / "sanfrancisco-crop150").shape == (150, 150, 9)
    assert open_radar(str(DATA / "format-samples/subset_0_of_radar_bandep.tif")).names == ("red", "green", "blue")


def sparse_file(path, size, last=b""):
    with path.open("wb") as file:
        file.truncate(size)
        file.seek(size - len(last))
        file.write(last)


@needs_data
def test_a_real_uavsar_annotation(tmp_path):
    annotation = shutil.copy(next((DATA / "format-samples").glob("*.ann")), tmp_path)
    for term, values in TERMS.items():
        path = tmp_path / f"ChiVol_29304_14054_007_140429_L090{term}_CX_01.grd"
        sparse_file(path, 9496 * 16843 * values.itemsize, values[0].tobytes())
    radar = open_radar(annotation)
    stack, valid = radar.read(Window(9494, 16843 - 31, 2, 31))
    np.testing.assert_allclose(stack[1], T3[0], atol=1e-6)
    assert not valid[0].any()
    assert radar.grid.transform[::3] == pytest.approx((-69.023577 - 2.778e-5, -25.18190328 + 2.778e-5), abs=1e-9)


@needs_data
def test_a_real_sentinel_1_header_is_calibrated_and_placed(tmp_path):
    header = next((DATA / "format-samples").glob("*.dim"))
    shutil.copy(header, tmp_path / "renamed.dim")
    grids = tmp_path / "renamed.data/tie_point_grids"
    grids.mkdir(parents=True)
    for part, value in (("i", 30), ("q", 40)):
        sparse_file(grids.parent / f"{part}_IW1_VH.img", 1488 * 20513 * 2, np.full(20513, value, ">i2").tobytes())
    rows, columns = np.mgrid[:3, :21]
    (9 + 0.2 * rows).astype(">f4").tofile(grids / "latitude.img")
    (80 + 0.04 * columns).astype(">f4").tofile(grids / "longitude.img")
    radar = open_radar(str(tmp_path / "renamed.dim"))
    # The burst's last row is line 2975 of the swath, between the table's lines 2668 and 3298.
    tables = re.findall(r'name="sigmaNought" type="ascii" mode="rw">([^<]*)', header.read_text("latin-1"))[7:9]
    divisors = np.average([np.array(table.split(), float) for table in tables], axis=0, weights=[323, 307])
    power = radar.read(Window(1487, 0, 1, 20513))[0][0, :, 0]
    np.testing.assert_allclose(power[:20000:40], 2500 / divisors[:500] ** 2, rtol=1e-5)
    assert radar.product.radiometry.startswith("sigma-nought")
    assert np.ravel(radar.grid.to_map(np.array([1026.15]), np.array([744.5]))) == pytest.approx((80.04, 9.3), abs=1e-4)
