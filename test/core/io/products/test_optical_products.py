import logging
import pickle
import shutil

import numpy as np
import pytest
from osgeo import gdal
from product_files import (
    CLEAR,
    LANDSAT_BANDS,
    LANDSAT_SHAPE,
    NORTH,
    S2_BANDS,
    S2_METRES,
    WEST,
    landsat_numbers,
    packed,
    sentinel2_numbers,
    write_landsat,
    write_sentinel2,
)
from support import DATA, needs_data, pixel_box, read_features, read_raster, write_raster, write_shapes

from girih.core import GirihError, run
from girih.core.base.windows import Window
from girih.core.io.products import images
from girih.core.io.products.opening import read_product, require_product
from girih.core.io.products.request import Request
from girih.core.io.raster.scene import open_scene
from girih.core.io.raster.scene_roles import roles_stated_in

L2A_BANDS = [band for band in S2_BANDS if band != "B10"]


@pytest.fixture(scope="module")
def sentinel(tmp_path_factory):
    return write_sentinel2(tmp_path_factory.mktemp("sentinel"))


@pytest.fixture(scope="module")
def landsat(tmp_path_factory):
    return write_landsat(tmp_path_factory.mktemp("landsat"))


@pytest.fixture
def imported(tmp_path):
    def imported(product, **options):
        run("importscene", INPUT=product, OUTPUT_RASTER=tmp_path / "out.tif", **options)
        return np.atleast_3d(read_raster(tmp_path / "out.tif"))

    return imported


def sentinel_reflectance(bands, has_offset=True):
    planes = []
    for band in bands:
        values = sentinel2_numbers(band).repeat(S2_METRES[band] // 10, 0).repeat(S2_METRES[band] // 10, 1)
        planes.append(np.where(values, values - has_offset * (1000.0 + S2_BANDS.index(band)), np.nan) / 10000)
    return np.dstack(planes)


def landsat_reflectance(bands=LANDSAT_BANDS["OLI_TIRS"]):
    values = np.dstack([landsat_numbers(band) for band in bands])
    return np.where(values, values * 2.75e-5 - 0.2, np.nan)


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-7)


def names_and_roles(path):
    scene = open_scene(str(path), log=print)
    names = [band.description for band in scene.bands]
    return names, {role: names[number - 1] for role, number in roles_stated_in(scene).items()}


@pytest.mark.parametrize(
    ("level", "baseline"), [("L2A", "04.00"), ("L2A", "02.14"), ("L1C", "05.10"), ("L1C", "03.01")]
)
def test_sentinel2_is_reflectance_by_its_own_baseline(tmp_path, imported, level, baseline):
    bands = L2A_BANDS if level == "L2A" else list(S2_BANDS)
    product, expected = write_sentinel2(tmp_path, level, baseline), sentinel_reflectance(bands, baseline >= "04")
    assert_close(imported(product, MASK_CLOUDS=False), expected)
    if level == "L1C":
        expected[:6, -6:] = np.nan
    assert_close(imported(product), expected)
    dataset = gdal.Open(str(tmp_path / "out.tif"))
    assert dataset.GetGeoTransform() == (WEST, 10, 0, NORTH, 0, -10)
    assert dataset.GetSpatialRef().GetAuthorityCode(None) == "32639"
    assert dataset.GetRasterBand(4).GetMetadata() == {"wavelength": "665", "wavelength_units": "nm"}
    assert names_and_roles(tmp_path / "out.tif") == (bands, {"blue": "B02", "green": "B03", "red": "B04", "nir": "B08"})


def test_clouds_shadows_and_saturation_are_masked_but_not_snow_or_dark_ground(tmp_path, imported):
    def values(band):
        plane = sentinel2_numbers(band)
        plane[30:31, 40:41] = 65535
        return plane

    classes = (np.indices((24, 24))[0] // 2).astype("u1")
    found = np.isnan(imported(write_sentinel2(tmp_path, classes=classes[::-1].copy(), values=values))[::-1, :, 0])
    assert np.flatnonzero(found[::4, 10]).tolist() == [0, 1, 3, 8, 9, 10]
    assert found[17, 40] and not found[17, 41]


@pytest.mark.parametrize(("craft", "sensor"), [(9, "OLI_TIRS"), (7, "ETM"), (5, "TM"), (4, "TM")])
def test_landsat_level_2_takes_its_own_factors_and_not_level_1s(tmp_path, imported, craft, sensor):
    bands = LANDSAT_BANDS[sensor]
    assert_close(imported(write_landsat(tmp_path, craft, sensor)), landsat_reflectance(bands))
    roles = dict(zip(("blue", "green", "red", "nir"), [f"B{band}" for band in bands[craft > 7 :]]))
    assert names_and_roles(tmp_path / "out.tif") == ([f"B{band}" for band in bands], roles)


@pytest.mark.parametrize(
    ("craft", "sensor", "bands", "red"),
    [
        (8, "OLI_TIRS", (1, 2, 3, 4, 5, 6, 7, 9), "B4"),
        (7, "ETM", (1, 2, 3, 4, 5, 7), "B3"),
        (5, "TM", (1, 2, 3, 4, 5, 7), "B3"),
        (5, "MSS", (1, 2, 3, 4), "B2"),
        (2, "MSS", (4, 5, 6, 7), "B5"),
    ],
)
def test_landsat_level_1_is_corrected_for_the_sun(tmp_path, imported, craft, sensor, bands, red):
    values = np.dstack([landsat_numbers(band, sensor, "L1TP") for band in bands])
    expected = np.where(values, (values * (np.array(bands) * 1e-5) - 0.1) / 0.5, np.nan)
    assert_close(imported(write_landsat(tmp_path, craft, sensor, "L1TP")), expected)
    names, roles = names_and_roles(tmp_path / "out.tif")
    assert (names, roles["red"]) == ([f"B{band}" for band in bands], red)


@pytest.mark.parametrize("form", ["txt", "xml", "json"])
def test_landsat_clouds_are_masked_by_their_bits_with_any_header(tmp_path, imported, form):
    quality = np.full(LANDSAT_SHAPE, CLEAR, "u2")
    quality[:8] |= (1 << np.arange(8, dtype="u2"))[:, None]
    product, expected = write_landsat(tmp_path, forms=[form], quality=quality), landsat_reflectance()
    assert_close(imported(product, MASK_CLOUDS=False), expected)
    expected[:5] = np.nan
    assert_close(imported(product), expected)


@pytest.mark.parametrize(
    ("name", "top"),
    [
        ("a.zip", None),
        ("renamed دانلود", "x/دانلود {1}"),
        ("a.tar", ""),
        ("a.tar.gz", "deep/" + "er" * 60),
        ("a.tgz", None),
    ],
)
def test_archives_are_read_in_place(tmp_path, imported, sentinel, landsat, name, top):
    for product, expected in (sentinel, sentinel_reflectance(L2A_BANDS)), (landsat, landsat_reflectance()):
        (folder := tmp_path / product.name[:2]).mkdir()
        assert_close(imported(packed(product, folder / name, top)), expected)
        assert [path.name for path in folder.iterdir()] == [name]


def test_any_file_or_folder_of_a_product_means_it(tmp_path, imported, sentinel, landsat):
    inside = [*sentinel.glob("*"), *sentinel.glob("GRANULE/*/*"), next(sentinel.rglob("*SCL*")), sentinel.parent]
    archive = packed(sentinel, tmp_path / "a.zip")
    for name in (*inside, f"/vsizip/{archive}/{sentinel.name}/MTD_MSIL2A.xml", f"{sentinel}/"):
        assert_close(imported(name, BANDS=4), sentinel_reflectance(["B04"]))
    for name in (*landsat.glob("*_[MQ]*"), next(landsat.glob("*B2*")), landsat.parent):
        assert_close(imported(name, BANDS="4 2"), landsat_reflectance([4, 2]))


def test_scenes_in_one_folder_are_told_apart(tmp_path, imported, landsat):
    folder = write_landsat(tmp_path, 5, "TM")
    shutil.copytree(landsat, folder, dirs_exist_ok=True)
    assert imported(next(folder.glob("LT05*B1*"))).shape[2] == 6
    assert imported(next(folder.glob("LC08*B1*"))).shape[2] == 7
    with pytest.raises(GirihError, match=r"holds 2 products; choose one, such as .*_MTL.txt"):
        imported(folder)


def test_extent_and_area_take_just_their_part_whatever_the_tiles(tmp_path, imported, sentinel):
    expected = sentinel_reflectance(L2A_BANDS)
    assert_close(imported(sentinel, EXTENT=(WEST + 70, WEST + 410, NORTH - 350, NORTH - 50)), expected[5:35, 7:41])
    assert gdal.Open(str(tmp_path / "out.tif")).GetGeoTransform() == (WEST + 70, 10, 0, NORTH - 50, 0, -10)
    area = write_shapes(tmp_path / "area.gpkg", [pixel_box(9, 11, 40, 37, (WEST, 10, 0, NORTH, 0, -10))])
    found = imported(sentinel, AREA=area, TILE_SIZE=32, THREADS=2)
    assert_close(found[9:40, 11:37], expected[9:40, 11:37])
    assert np.isfinite(found[..., 0]).sum() == 31 * 26


@pytest.mark.parametrize("metres", [5, 20, 30, 60])
def test_other_pixel_sizes_are_means_by_area(tmp_path, imported, sentinel, metres):
    fine, step = sentinel_reflectance(L2A_BANDS).repeat(2, 0).repeat(2, 1), metres // 5
    expected = fine.reshape(96 // step, step, 96 // step, step, 12).mean(axis=(1, 3))
    assert_close(imported(sentinel, RESOLUTION=metres), expected)
    assert gdal.Open(str(tmp_path / "out.tif")).GetGeoTransform() == (WEST, metres, 0, NORTH, 0, -metres)
    assert_close(
        imported(sentinel, RESOLUTION=metres, EXTENT=(WEST + 120, WEST + 480, NORTH - 480, NORTH - 60)),
        expected[60 // metres :, 120 // metres :],
    )


def test_fill_stays_out_of_means_of_uneven_pixels(imported, sentinel):
    fine = sentinel_reflectance(["B04"])[:45, :45, 0].repeat(2, 0).repeat(2, 1).reshape(18, 5, 18, 5)
    found = imported(sentinel, RESOLUTION=25, BANDS=4)[:18, :18, 0]
    assert np.isnan(found[:, :2]).all()
    assert_close(found[:, 2:], np.nanmean(fine[:, :, 2:], axis=(1, 3)))


def test_blocks_are_decoded_once_and_a_scene_can_travel(tmp_path, monkeypatch):
    def values(band):
        return np.random.default_rng(0).integers(1, 9, (6000 // S2_METRES[band],) * 2).astype("u2")

    product = write_sentinel2(tmp_path, values=lambda band: values(band if band == "B04" else "B01"), side=600)
    archive, scratch = packed(product, tmp_path / "a.zip"), tmp_path / "scratch"
    scratch.mkdir()
    scene = read_product(Request(require_product(str(archive)), [4], scratch=scratch))
    window = Window(250, 100, 300, 450)
    expected = (values("B04")[250:550, 100:550] - 1003.0) / 10000
    assert_close(scene.read(window)[0][..., 0], expected)
    monkeypatch.setattr(images, "_open", None)
    assert_close(pickle.loads(pickle.dumps(scene)).read(window)[0][..., 0], expected)
    monkeypatch.undo()
    shutil.rmtree(scratch)
    assert_close(scene.read(window)[0][..., 0], expected)


def segment_means(image, folder, **options):
    run("slic", INPUT=image, SIZE=12, OUTPUT=folder / "s.gpkg", OUTPUT_LABELS=folder / "s.tif", **options)
    features = sorted(read_features(folder / "s.gpkg"), key=lambda feature: feature["id"])
    means = np.array([[value for key, value in feature.items() if key.startswith("mean_")] for feature in features])
    return read_raster(folder / "s.tif"), means


def assert_means_are(image, folder, expected, **options):
    labels, means = segment_means(image, folder, **options)
    assert np.array_equal(labels > 0, np.isfinite(expected[..., 0]))
    assert_close(means, [expected[labels == label].mean(axis=0) for label in range(1, labels.max() + 1)])


def test_other_algorithms_read_a_product_as_the_import_does(tmp_path, sentinel):
    quality = np.full(LANDSAT_SHAPE, CLEAR, "u2")
    quality[:6] |= 8
    expected = landsat_reflectance()
    expected[:6] = np.nan
    archive = packed(write_landsat(tmp_path, quality=quality), tmp_path / "a.tar")
    assert_means_are(archive, tmp_path, expected)
    assert_means_are(sentinel, tmp_path, sentinel_reflectance(["B02", "B11"]), BANDS=[2, 11])
    run("edges", INPUT=archive, METHOD="canny", OUTPUT_EDGES=tmp_path / "edges.tif")
    assert np.array_equal(np.isnan(read_raster(tmp_path / "edges.tif")), np.isnan(expected[..., 0]))
    with pytest.raises(GirihError, match="optical product, Landsat, and not radar; run importscene"):
        run("frost", INPUT=archive, OUTPUT_RASTER=tmp_path / "frost.tif")


def test_gdals_subdatasets_keep_their_bands_and_become_reflectance(tmp_path, sentinel):
    name = f"SENTINEL2_L2A:{sentinel}/MTD_MSIL2A.xml:10m:EPSG_32639"
    dataset = gdal.Open(name)
    bands = [dataset.GetRasterBand(number).GetMetadataItem("BANDNAME").replace("B", "B0") for number in (1, 2, 3, 4)]
    assert_means_are(name, tmp_path, sentinel_reflectance(bands))
    assert_means_are(name.replace(":10m:", ":20m:"), tmp_path, sentinel_reflectance(["B8A"])[::2, ::2], BANDS=4)


def test_a_copy_of_a_subdataset_becomes_reflectance_by_its_metadata(tmp_path):
    def tag(dataset):
        facts = {"BOA_QUANTIFICATION_VALUE": "10000", "SPECIAL_VALUE_NODATA": "0", "PROCESSING_BASELINE": "05.09"}
        dataset.SetMetadata(facts)
        dataset.GetRasterBand(1).SetMetadata({"BANDNAME": "B4"})

    copy = write_raster(tmp_path / "copy.tif", sentinel2_numbers("B04"), edit=tag)
    assert_means_are(copy, tmp_path, sentinel_reflectance(["B04"]) + 0.0003)


def test_a_band_file_stays_one_band_and_the_log_says_what_it_means(tmp_path, caplog, landsat):
    product = shutil.copytree(landsat, tmp_path / landsat.name)
    band = next(product.glob("*B4.TIF"))
    assert_means_are(band, tmp_path, landsat_reflectance([4]))
    assert "one band of a product" in caplog.text and "importscene" in caplog.text
    raw = np.atleast_3d(np.where(landsat_numbers(4), landsat_numbers(4), np.nan))
    own = write_raster(product / f"{product.name}_clip.tif", landsat_numbers(4), nodata=0)
    assert_means_are(own, tmp_path, raw)
    with caplog.at_level(logging.INFO, "girih"):
        assert_means_are(write_raster(tmp_path / band.name, landsat_numbers(4), nodata=0), tmp_path, raw)
    assert "For reflectance, run importscene" in caplog.text


def test_a_stack_that_is_zipped_with_its_products_header_is_an_ordinary_raster(tmp_path, landsat):
    (folder := tmp_path / "stack").mkdir()
    shutil.copy(next(landsat.glob("*MTL.txt")), folder)
    write_raster(folder / "stack.tif", landsat_reflectance([2, 3]).astype("f4"))
    assert_means_are(packed(folder, tmp_path / "stack.zip"), tmp_path, landsat_reflectance([2, 3]))


def test_landsat_is_sharpened_with_its_own_panchromatic_file(tmp_path):
    product = write_landsat(tmp_path, 7, "ETM", "L1TP")
    run("pansharpen", INPUT=product, PAN=next(product.glob("*B8.TIF")), OUTPUT_RASTER=tmp_path / "sharp.tif")
    sharp = read_raster(tmp_path / "sharp.tif")
    assert sharp.shape == (47, 59, 6)
    assert np.nanmean(sharp[..., 2]) == pytest.approx((128 * 3e-5 - 0.1) / 0.5, abs=0.002)


def test_the_first_sentinel2_layout_with_its_long_names_and_many_tiles(tmp_path, imported):
    product = write_sentinel2(tmp_path, "L1C", "02.04")
    header = (product / "MTD_MSIL1C.xml").rename(product / "S2A_OPER_MTD_SAFL1C_PDMC_20160607T050846_R034.xml")
    header.write_text(header.read_text().replace("IMAGE_FILE", "IMAGE_ID"))
    tile = next(product.glob("GRANULE/*"))
    (tile / "MTD_TL.xml").rename(tile / "S2A_OPER_MTD_L1C_TL_SGS__20160606T000000_A004973_T39SWA.xml")
    other = shutil.copytree(tile, tile.with_name("S2A_OPER_MSI_L1C_TL_T39SWB_N02.04"))
    with pytest.raises(GirihError, match="holds 2 tiles; choose one"):
        imported(product)
    assert_close(imported(other, MASK_CLOUDS=False), sentinel_reflectance(S2_BANDS, has_offset=False))


@needs_data
def test_the_real_samples(imported):
    landsat, sentinel = (next((DATA / "products").glob(pattern)) for pattern in ("LC08*", "S2A*"))
    red = imported(landsat, MASK_CLOUDS=False)[..., 3]
    assert (np.isnan(red).mean(), np.nanmean(red)) == pytest.approx((0.31, 0.351), abs=0.004)
    assert np.nanmean(imported(landsat)[..., 3]) < 0.06
    found = imported(sentinel)
    assert np.isnan(found[:, :60]).all() and found[:, 60:] == pytest.approx(0.05)
