"""Broken and hostile products. Each is refused with its file's name and a remedy, and leaves no output."""

import io
import re
import shutil
import tarfile
import zipfile

import numpy as np
import pytest
from product_files import CLEAR, LANDSAT_SHAPE, packed, write_landsat, write_sentinel1, write_sentinel2
from support import read_raster, write_raster

from girih.core import GirihError, run
from girih.core.io.products import archives, documents
from girih.core.io.products.package import LARGEST_METADATA


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("products")
    return {"S2": write_sentinel2(folder), "S1": write_sentinel1(folder), "L": write_landsat(folder, forms=["txt"])}


@pytest.fixture
def copy(originals, tmp_path):
    return lambda mission: shutil.copytree(originals[mission], tmp_path / originals[mission].name)


@pytest.fixture
def refused(tmp_path):
    def refused(product, cause, algorithm=None, **options):
        algorithm = algorithm or ("importpolsar" if "S1A_" in str(product) else "importscene")
        with pytest.raises(GirihError, match=cause):
            run(algorithm, INPUT=product, OUTPUT_RASTER=tmp_path / "out.tif", **options)
        assert not (tmp_path / "out.tif").exists()

    return refused


def replace_in(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def cut(path, share=0.7):
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])
    return path


@pytest.mark.parametrize("name", ["a.zip", "a.tar", "a.tar.gz"])
@pytest.mark.parametrize("share", [0.3, 0.7])
def test_a_truncated_archive(tmp_path, originals, refused, name, share):
    archive = cut(packed(originals["L"], tmp_path / name), share)
    for algorithm in ("importscene", "importpolsar"):
        refused(archive, f"{name} is cut off or damaged .*; download it again", algorithm)


def test_a_tar_that_is_cut_between_two_files(tmp_path, originals, refused):
    archive = packed(originals["L"], tmp_path / "a.tar")
    with tarfile.open(archive) as file:
        last = file.getmembers()[-1].offset
    archive.write_bytes(archive.read_bytes()[:last])
    refused(archive, "a.tar is cut off")


def test_a_changed_byte_in_a_zip(tmp_path, originals, refused):
    band = next(originals["L"].glob("*B4.TIF"))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for file in originals["L"].iterdir():
            archive.write(file, file.name)
    pixels = band.read_bytes()[-20:]
    (tmp_path / "a.zip").write_bytes((tmp_path / "a.zip").read_bytes().replace(pixels, pixels[::-1]))
    refused(tmp_path / "a.zip", "B4.TIF is cut off or damaged .*checksum")


FILES = [
    ("S2", "*B04_10m.jp2"),
    ("S2", "*SCL_20m.jp2"),
    ("S2", "MTD_MSIL2A.xml"),
    ("S2", "MTD_TL.xml"),
    ("L", "*B5.TIF"),
    ("L", "*QA_PIXEL.TIF"),
    ("L", "*MTL.txt"),
    ("S1", "*-vh-*.tiff"),
    ("S1", "calibration-*-vv-*"),
]


@pytest.mark.parametrize(("mission", "pattern"), [*FILES, ("S1", "manifest.safe")])
def test_a_truncated_file(tmp_path, copy, refused, mission, pattern):
    file = cut(next((product := copy(mission)).rglob(pattern)))
    for given in (product, packed(product, product.with_suffix(".zip"))):
        refused(given, f"{file.name} is cut off or damaged .*; download")


@pytest.mark.parametrize(("mission", "pattern"), FILES)
def test_a_missing_file(copy, refused, mission, pattern):
    (file := next((product := copy(mission)).rglob(pattern))).unlink()
    refused(product, f"{file.name}.*; download")


def test_the_remedies_for_missing_files_work(tmp_path, copy):
    product = copy("L")
    for pattern in ("*B5.TIF", "*QA_PIXEL.TIF"):
        next(product.glob(pattern)).unlink()
    run("importscene", INPUT=product, BANDS="2,3,4", MASK_CLOUDS=False, OUTPUT_RASTER=tmp_path / "out.tif")
    assert read_raster(tmp_path / "out.tif").shape == (*LANDSAT_SHAPE, 3)


@pytest.mark.parametrize(
    ("mission", "pattern", "old", "new", "cause"),
    [
        ("S2", "MTD_MSI*", "S2MSI2A", "S2MSI1B", "MTD_MSIL2A.xml .*S2MSI1B; download the scene at level L1C or L2A"),
        ("S2", "MTD_MSI*", ">10000<", ">0<", "BOA_QUANTIFICATION_VALUE"),
        ("S2", "MTD_MSI*", ">-1003<", ">nan<", "BOA_ADD_OFFSET as 'nan'"),
        ("S2", "MTD_TL*", "EPSG:32639", "EPSG:1", "an EPSG code"),
        ("S2", "MTD_TL*", ">48<", ">50<", "B02_10m.jp2 .*its size"),
        ("S1", "manifest*", ">GRD<", ">SLC<", "manifest.safe .* SLC product; deburst it in SNAP"),
        ("S1", "manifest*", ">GRD<", ">OCN<", "OCN product; download the scene's GRD"),
        ("S1", "calibration-*", "<sigmaNought>", "<sigmaNought>0 ", "calibration table"),
        ("L", "*MTL*", "PRODUCT_CONTENTS", "PRODUCT_METADATA", "MTL.txt .*; download the scene from Collection 2"),
        ("L", "*MTL*", '"L2SP"', '"L0RP"', "MTL.txt .* L0RP .*; download the scene's level 1 or level 2"),
        ("L", "*MTL*", "OLI_TIRS", "TIRS", "no reflective bands"),
    ],
)
def test_wrong_levels_and_values(copy, refused, mission, pattern, old, new, cause):
    replace_in(next((product := copy(mission)).rglob(pattern)), old, new)
    refused(product, cause)


def test_each_import_names_the_other(tmp_path, originals, refused):
    refused(originals["S1"], "run importpolsar", "importscene")
    refused(originals["S2"], "run importscene", "importpolsar")
    refused(write_raster(tmp_path / "plain.tif", np.ones((4, 4), "u1")), "plain.tif is not a whole Sentinel-2")
    refused(tmp_path / "absent.zip", "does not exist")


def test_unfit_requests(tmp_path, originals, refused):
    refused(originals["L"], r"no band 8; choose from 1 \(B1\)", BANDS=8)
    refused(originals["L"], "RESOLUTION", RESOLUTION=0.0002)
    cloudy = write_landsat(tmp_path, quality=np.full(LANDSAT_SHAPE, CLEAR | 8, "u2"))
    refused(cloudy, "only fill and clouds .* MASK_CLOUDS off")
    night = write_landsat(tmp_path, level="L1GT", forms=["txt"])
    replace_in(next(night.glob("*MTL*")), '"30.0"', "-12.5")
    refused(night, "night scene")
    write_raster(next(cloudy.glob("*B3.TIF")), np.ones((9, 9), "u2"))
    refused(cloudy, "B3.TIF does not cover the same ground")


@pytest.mark.parametrize("pattern", ["*B4.TIF", "*B1.TIF", "*QA_PIXEL.TIF"])
def test_no_output_replaces_a_file_of_the_product(copy, pattern):
    before = (file := next((product := copy("L")).glob(pattern))).read_bytes()
    with pytest.raises(GirihError, match="which INPUT reads"):
        run("importscene", INPUT=product, BANDS=4, MASK_CLOUDS=False, OUTPUT_RASTER=file)
    assert file.read_bytes() == before


@pytest.mark.parametrize(
    ("mission", "pattern"),
    [("S2", "MTD_MSIL2A.xml"), ("S2", "MTD_TL.xml"), ("S1", "manifest.safe"), ("S1", "calib*xml")],
)
def test_xml_entities_and_outsize_xml(tmp_path, copy, refused, monkeypatch, mission, pattern):
    file = next((product := copy(mission)).rglob(pattern))
    text = re.sub(r"<\?xml.*?>", "", file.read_text())
    file.write_text(f'<!DOCTYPE a [<!ENTITY secret SYSTEM "{(tmp_path / "secret").as_uri()}">]>{text}')
    refused(product, f"{file.name} declares XML entities")
    file.write_text(text)
    with file.open("ab") as opened:
        opened.truncate(LARGEST_METADATA + 1)
    refused(product, f"{file.name} has 32 MB, over the limit of 32 MB")
    file.write_text(text)
    monkeypatch.setattr(documents, "_MOST_ELEMENTS", 5)
    refused(product, "over the limit of 5 XML elements")


@pytest.mark.parametrize("start", ["../", "/tmp/", "..\\", "C:\\", "/vsimem/", "a/../../"])
def test_no_path_in_a_header_leads_outside(copy, refused, start):
    for mission, pattern, before in (
        ("L", "*MTL*", 'BAND_4 = "'),
        ("S2", "MTD_MSI*", "<IMAGE_FILE>"),
        ("S1", "*.safe", 'href="'),
    ):
        replace_in(next((product := copy(mission)).glob(pattern)), before, before + start)
        refused(product, "lies outside the product")


def test_no_link_or_disguised_vrt_leads_outside(tmp_path, copy, refused):
    band = next((product := copy("L")).glob("*B4.TIF"))
    outside = band.rename(tmp_path / "private.tif")
    band.write_text(
        f"""<VRTDataset rasterXSize="30" rasterYSize="24"><VRTRasterBand dataType="UInt16" band="1"><SimpleSource>
        <SourceFilename>{outside}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"""
    )
    refused(product, "B4.TIF is cut off or damaged")
    band.unlink()
    try:
        band.symlink_to(outside)
    except OSError:
        pytest.skip("links cannot be made here")
    refused(product, "B4.TIF is a link that leads outside")
    refused(packed(product, tmp_path / "a.tar"), "B4.TIF is missing")


def test_archive_members_with_paths_that_climb_are_not_seen(tmp_path, originals, refused):
    refused(packed(originals["L"], tmp_path / "a.tar", "../up"), "not a whole Sentinel-2 or Landsat product")


def test_archive_limits(tmp_path, originals, refused, monkeypatch):
    with tarfile.open(tmp_path / "long.tar.gz", "w:gz", format=tarfile.PAX_FORMAT) as file:
        file.addfile(tarfile.TarInfo("a" * (2 << 20)), io.BytesIO())
    refused(tmp_path / "long.tar.gz", "a header is too long")
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("MTD_MSIL2A.xml", bytes(LARGEST_METADATA + 1))
    refused(tmp_path / "bomb.zip", "over the limit of 32 MB")
    monkeypatch.setattr(archives, "_LONGEST_STREAM", 1000)
    refused(packed(originals["L"], tmp_path / "a.tar.gz"), "unpack it yourself")
    monkeypatch.setattr(archives, "MOST_MEMBERS", 3)
    for name in ("a.zip", "a.tar"):
        refused(packed(originals["L"], tmp_path / name), "holds over 3 files")
