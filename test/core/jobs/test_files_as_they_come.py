"""Every algorithm over every form of one picture: each gives the clean file's result."""

import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from every_algorithm import ALGORITHMS, RADAR, assert_same, essence, run_on
from osgeo import gdal
from support import UTM, wkt, write_raster

from girih import core
from girih.core.simulation import urban_scene

SCENE = urban_scene((48, 112), 5)
#: From 1 to 127, so that every data type holds it.
RGB = (SCENE.rgb // 2).clip(1)
FOUR = (SCENE.bands[..., [2, 1, 0, 3]] // 16).clip(1).astype(np.uint8)
HOLE = np.zeros(RGB.shape[:2], bool)
HOLE[:9, :30] = HOLE[30:36, 60:70] = HOLE[20, 100] = True
PALETTE = np.random.default_rng(0).integers(1, 128, (16, 3), np.uint8)
ENTRIES = RGB[..., 1] // 8
GREY = ["PHOTOMETRIC=MINISBLACK"]


def tiff(image, **options):
    return lambda folder: write_raster(folder / "image.tif", image, **{"options": GREY, **options})


def holed(fill, dtype):
    return np.where(HOLE[..., None], np.array(fill, dtype), RGB.astype(dtype))


def each_band(change):
    return lambda dataset: [change(dataset.GetRasterBand(n + 1), n) for n in range(dataset.RasterCount)]


def other(driver, name, image=RGB, options=(), **more):
    def write(folder):
        if gdal.GetDriverByName(driver) is None:
            pytest.skip(f"this GDAL has no {driver} driver")
        return write_raster(folder / name, image, driver=driver, options=options, **more)

    return write


def mask_band(dataset):
    dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
    dataset.GetRasterBand(1).GetMaskBand().WriteArray(np.where(HOLE, 0, 255))


def tag_alpha(dataset):
    dataset.GetRasterBand(4).SetColorInterpretation(gdal.GCI_AlphaBand)


def palette(dataset):
    table = gdal.ColorTable()
    for entry, colour in enumerate(PALETTE.tolist()):
        table.SetColorEntry(entry, (*colour, 255))
    dataset.GetRasterBand(1).SetColorTable(table)


def control_points(dataset):
    places = [(0, 0), (112, 0), (0, 48), (112, 48)]
    dataset.SetGCPs([gdal.GCP(*gdal.ApplyGeoTransform(UTM, u, v), 0, u, v) for u, v in places], wkt(32639))


def vrt(folder):
    gdal.Translate(str(folder / "image.vrt"), tiff(RGB)(folder), format="VRT").FlushCache()
    return folder / "image.vrt"


def nodata_by_band(folder):
    image = RGB.astype(np.int16)
    for band, rows in enumerate((np.s_[:5], np.s_[5:25], np.s_[25:])):
        image[rows, :, band][HOLE[rows]] = -1 - band
    dataset = gdal.Translate(str(folder / "image.vrt"), tiff(image)(folder), format="VRT")
    each_band(lambda band, n: band.SetNoDataValue(-1 - n))(dataset)
    return folder / "image.vrt"


def zipped(folder):
    with zipfile.ZipFile(folder / "image.zip", "w") as archive:
        archive.write(tiff(RGB)(folder), "inner/image.tif")
    return f"/vsizip/{folder}/image.zip/inner/image.tif"


def netcdf(folder):
    return f'NETCDF:"{other("netCDF", "image.nc", RGB.astype(np.int16))(folder)}":Band2'


def envi_from_windows(folder):
    path = other("ENVI", "image.img")(folder)
    header = folder / "image.hdr"
    header.write_bytes(header.read_bytes().replace(b"\n", b"\r\n").replace(b"interleave", b"Interleave"))
    return path


def decoded_jpeg(folder):
    return tiff(np.moveaxis(gdal.Open(other("JPEG", "image.jpg")(folder)).ReadAsArray(), 0, 2))(folder)


CLEAN = {
    "plain": tiff(RGB),
    "holed": tiff(holed(0, np.uint8), nodata=0),
    "four": tiff(FOUR),
    "one": tiff(RGB[..., 1]),
    "colours": tiff(PALETTE[ENTRIES]),
    "jpeg": decoded_jpeg,
}
SAME_AS = {
    "plain": {
        **{dtype: tiff(RGB.astype(dtype)) for dtype in ("uint16", "int16", "uint32", "int32", "float32", "float64")},
        "int64": tiff(RGB.astype(np.int64)),
        "signed byte": tiff(RGB, options=[*GREY, "PIXELTYPE=SIGNEDBYTE"]),
        "11 bits": tiff(RGB.astype(np.uint16), options=[*GREY, "NBITS=11"]),
        "complex": tiff((RGB * np.where(HOLE, 1j, -1)[..., None]).astype(np.complex64)),
        "scale and offset": tiff(
            RGB.astype(np.uint16) * 4 + 40, edit=each_band(lambda band, _: (band.SetScale(0.25), band.SetOffset(-10)))
        ),
        "rotated": tiff(RGB, transform=(5e5, 0.4, 0.3, 4e6, 0.3, -0.4)),
        "south up": tiff(RGB, transform=(5e5, 0.5, 0, 4e6, 0, 0.5)),
        "oblong": tiff(RGB, transform=(5e5, 0.5, 0, 4e6, 0, -2)),
        "degrees": tiff(RGB, transform=(51, 1e-5, 0, 35, 0, -1e-5), epsg=4326),
        "feet": tiff(RGB, transform=(6e6, 2, 0, 2e6, 0, -2), epsg=2227),
        "no georeferencing": tiff(RGB, transform=None),
        "control points": tiff(RGB, transform=None, edit=control_points),
        "png": other("PNG", "image.png"),
        "jpeg 2000": other("JP2OpenJPEG", "image.jp2", options=["REVERSIBLE=YES", "QUALITY=100", "YCC=NO"]),
        "envi": envi_from_windows,
        "cloud-optimised": other("COG", "image.tif"),
        "vrt": vrt,
        "zip": zipped,
        "odd name": other("GTiff", "it's a «نقشه» & 地図; 100%.tif", options=GREY),
    },
    "holed": {
        "-9999": tiff(holed(-9999, np.int16), nodata=-9999),
        "nan": tiff(holed(np.nan, np.float32), nodata=np.nan),
        "lowest float": tiff(holed(np.finfo("f4").min, np.float32), nodata=np.finfo("f4").min),
        "lowest double": tiff(holed(np.finfo("f8").min, np.float64), nodata=np.finfo("f8").min),
        "undeclared nan": tiff(holed(np.nan, np.float32)),
        "undeclared infinity": tiff(holed(np.inf, np.float32)),
        "different in each band": nodata_by_band,
        "mask band": tiff(holed(99, np.uint8), edit=mask_band),
        "alpha": tiff(np.dstack([holed(99, np.uint8), np.where(HOLE, 0, 255).astype(np.uint8)]), edit=tag_alpha),
    },
    "four": {"near infrared tagged as alpha": tiff(FOUR, edit=tag_alpha)},
    "one": {"netcdf subdataset": netcdf},
    "colours": {"palette": tiff(ENTRIES, options=(), edit=palette)},
    "jpeg": {"jpeg": other("JPEG", "image.jpg")},
}
FORMS = {form: (clean, write) for clean, forms in SAME_AS.items() for form, write in forms.items()}


OTHER_TYPES = ("float32", "float64", "int64", "complex", "scale and offset")


def outcome(algorithm, image, folder):
    try:
        return essence(algorithm, run_on(algorithm, image, folder))
    except core.GirihError as error:
        return str(error).replace(str(image), "the image")


@pytest.fixture(scope="module")
def clean_outcome(tmp_path_factory):
    @cache
    def run(algorithm, clean):
        folder = tmp_path_factory.mktemp("clean")
        return outcome(algorithm, CLEAN[clean](folder), folder)

    return run


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_form_gives_the_clean_files_result(algorithm, form, tmp_path, clean_outcome):
    clean, write = FORMS[form]
    if algorithm in (*RADAR, "edges", "classify", "detectchange") and form == "complex":
        pytest.skip("complex radar bands are channels with a phase; they have tests of their own")
    if algorithm == "removeshadows" and (clean == "holed" or form in OTHER_TYPES):
        pytest.skip("its output keeps the type and the no-data form of its input, which its own tests hold")
    expected, found = clean_outcome(algorithm, clean), outcome(algorithm, write(tmp_path), tmp_path)
    if isinstance(expected, str):
        assert clean == "one", expected  # Some methods need colour, and say so.
        assert found == expected
    else:
        assert not isinstance(found, str), found
        assert_same(expected, found, 1e-5)


def test_edges_reads_a_complex_band_as_its_power(tmp_path):
    amplitude = RGB[..., 0].astype(np.float32)
    power = write_raster(tmp_path / "power.tif", amplitude**2)
    with_phase = write_raster(tmp_path / "complex.tif", (amplitude * np.where(HOLE, 1j, -1)).astype(np.complex64))
    expected = essence("edges", run_on("edges", power, tmp_path, RADIOMETRY="power"))
    assert_same(expected, essence("edges", run_on("edges", with_phase, tmp_path)), 1e-5)


ODD = {
    "one pixel": RGB[:1, :1],
    "one row": RGB[:1, :50],
    "one column": RGB[:, :1],
    "constant": np.full((48, 112, 3), 7, np.uint8),
    "black": np.zeros((48, 112, 3), np.uint8),
    "two bands": RGB[..., :2],
    "200 bands": np.random.default_rng(0).normal(RGB.repeat(67, axis=2)[..., :200] + 20.0).astype(np.float32),
    "tiny values": (RGB * 1e-12).astype(np.float32),
    "huge values": (RGB * 1e20).astype(np.float32),
}
#: What cannot be done with such an image, and is refused with a reason.
UNFIT = {
    "trainedges": ("one pixel", "one row", "one column"),
    **dict.fromkeys(("shadows", "removeshadows"), ("two bands", "200 bands")),
    **dict.fromkeys(RADAR, ("black",)),
}


@pytest.mark.parametrize("kind", ODD)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_odd_images_give_results(algorithm, kind, tmp_path):
    found = outcome(algorithm, tiff(ODD[kind])(tmp_path), tmp_path)
    if isinstance(found, str):
        assert kind in UNFIT.get(algorithm, ()), found
        assert ";" in found
    elif (algorithm, kind) == ("shadows", "black"):
        assert (found["OUTPUT_MASK"] == 255).all()  # All of it is margin.
    else:
        for name, values in found.items():
            assert not np.isinf(values).any(), name
            assert values.ndim < 2 or not np.isnan(values).any(), name


def truncated(driver, name):
    def write(folder):
        path = Path(other(driver, name, RGB.repeat(4, axis=0))(folder))
        path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
        return path

    return write


def not_a_raster(folder):
    (folder / "image.tif").write_text("not a raster")
    return folder / "image.tif"


BROKEN = {
    "missing": (lambda folder: folder / "image.tif", "does not exist"),
    "not a raster": (not_a_raster, "cannot be opened|not a radar"),
    "empty": (tiff(np.zeros((40, 112, 3), np.uint8), nodata=0), "no valid pixel"),
    "truncated tiff": (truncated("GTiff", "image.tif"), "cut off"),
    "truncated jpeg": (truncated("JPEG", "image.jpg"), "cut off"),
    "truncated png": (truncated("PNG", "image.png"), "cut off"),
    "truncated envi": (truncated("ENVI", "image.img"), "cut off"),
}


@pytest.mark.parametrize("kind", BROKEN)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_broken_images_are_named(algorithm, kind, tmp_path):
    write, words = BROKEN[kind]
    image, parameter = write(tmp_path), {"evaluatemask": "MASK", "composite": "INPUTS"}.get(algorithm, "INPUT")
    with pytest.raises(core.GirihError, match=rf"image\.\w+.*({words}).*; "):
        run_on(algorithm, image, tmp_path, **{parameter: image})
    assert not [path for path in tmp_path.rglob("*") if path.name.startswith(("OUTPUT", ".girih"))]
