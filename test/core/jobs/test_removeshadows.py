"""Shadow removal, against the same simulated town with its shadows off."""

import numpy as np
import pytest
from osgeo import gdal
from scipy import ndimage
from support import pixel_box, read_raster, write_raster, write_shapes

from girih.core import GirihError, run
from girih.core.methods.shadows.relighting import PENUMBRA, Relighting
from girih.core.simulation import urban_scene
from girih.core.simulation.materials import Cover


@pytest.fixture(scope="module")
def town():
    return urban_scene(256, 4)


@pytest.fixture
def remove(tmp_path):
    def remove(image, shadow=None, file=None, **options):
        if shadow is not None:
            options["SHADOWS"] = write_raster(tmp_path / "mask.tif", shadow.astype(np.uint8))
        source = write_raster(tmp_path / "in.tif", image, **(file or {}))
        run("removeshadows", INPUT=source, OUTPUT_RASTER=tmp_path / "out.tif", **options)
        return read_raster(tmp_path / "out.tif")

    return remove


@pytest.mark.parametrize("is_given", [True, False])
def test_the_error_in_shadows_falls_and_no_rim_is_left(town, remove, is_given):
    sunlit = urban_scene(256, 4, shadows=False).bands.astype(float)
    error = remove(town.bands, town.shadow if is_given else None) - sunlit
    assert np.linalg.norm(error[town.shadow]) < 0.3 * np.linalg.norm((town.bands - sunlit)[town.shadow])
    for rim in (ndimage.binary_dilation(town.shadow) ^ town.shadow, ndimage.binary_erosion(town.shadow) ^ town.shadow):
        rim &= town.cover != Cover.TREE
        assert abs(error[rim].mean()) < 0.06 * sunlit[rim].mean()


def test_lit_pixels_stay_and_tiles_have_no_say(town, remove):
    whole = remove(town.bands, town.shadow)
    lit = ~ndimage.binary_dilation(town.shadow, iterations=PENUMBRA)
    assert np.array_equal(whole[lit], town.bands[lit])
    assert np.array_equal(remove(town.bands, town.shadow, TILE_SIZE=64, THREADS=2), whole)


def test_the_gains_and_the_way_of_the_shadows_are_found_despite_roofs():
    random = np.random.default_rng(0)
    ground = np.kron(random.uniform(200, 600, (4, 4, 3)), np.ones((48, 48, 1))) + random.normal(0, 4, (192, 192, 3))
    shadow = np.zeros((192, 192), bool)
    for top, left in np.ndindex(4, 4):
        shadow[48 * top + 8 : 48 * top + 40, 48 * left + 22 : 48 * left + 38] = True
        ground[48 * top + 8 : 48 * top + 40, 48 * left + 6 : 48 * left + 22] = random.uniform(300, 900, 3)
    image = (np.where(shadow[..., None], ground / (6, 5, 4), ground) + 20).astype(np.float32)
    valid = np.ones_like(shadow)
    relighting = Relighting.fit([(image, valid, shadow)])
    assert relighting.gains == pytest.approx((6, 5, 4), rel=0.15)
    assert relighting.direction.real > 0.3
    relit = image + relighting.added_light(image, valid, shadow)
    assert np.abs(relit - 20 - ground)[shadow].mean() < 0.06 * ground[shadow].mean()


@pytest.mark.parametrize(
    ("dtype", "nodata"), [("uint8", 255), ("int16", -99), ("float32", np.nan), ("float64", -1), ("uint16", None)]
)
def test_type_units_names_and_no_data_are_kept(town, remove, tmp_path, dtype, nodata):
    def describe(dataset):
        for number in range(1, 5):
            band = dataset.GetRasterBand(number)
            band.SetDescription(f"channel {number}"), band.SetScale(0.5), band.SetOffset(-3)

    image = (town.bands / 3.7).clip(1, 254).astype(dtype)
    if nodata is not None:
        image[100:120] = nodata
    result = remove(image, town.shadow, {"nodata": nodata, "edit": describe})
    before, after = (gdal.Open(str(tmp_path / name)) for name in ("in.tif", "out.tif"))
    assert (result.dtype, after.GetGeoTransform()) == (image.dtype, before.GetGeoTransform())
    for number in range(1, 5):
        one, other = before.GetRasterBand(number), after.GetRasterBand(number)
        assert (other.GetDescription(), other.GetScale(), other.GetOffset()) == (f"channel {number}", 0.5, -3)
        assert repr(other.GetNoDataValue()) == repr(one.GetNoDataValue())
        assert np.array_equal(other.GetMaskBand().ReadAsArray(), one.GetMaskBand().ReadAsArray())
    assert np.nanmean(result[:100][town.shadow[:100]]) > 2 * np.nanmean(image[:100][town.shadow[:100]])


@pytest.mark.parametrize("kind", ["alpha", "mask band"])
def test_a_drone_mosaic_keeps_its_transparent_edge(town, remove, tmp_path, kind):
    alpha = np.full(town.shadow.shape, 255, np.uint8)
    alpha[:, :40] = 0

    def hide(dataset):
        if kind == "alpha":
            dataset.GetRasterBand(4).SetColorInterpretation(gdal.GCI_AlphaBand)
        else:
            dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
            dataset.GetRasterBand(1).GetMaskBand().WriteArray(alpha)

    result = remove(np.dstack([town.rgb, alpha]) if kind == "alpha" else town.rgb, town.shadow, {"edit": hide})
    written = gdal.Open(str(tmp_path / "out.tif"))
    assert np.array_equal(written.GetRasterBand(1).GetMaskBand().ReadAsArray(), alpha)
    assert np.array_equal(result[:, :40, :3], town.rgb[:, :40])


def test_only_the_area_is_relit(town, remove, tmp_path):
    result = remove(town.bands, town.shadow, AREA=write_shapes(tmp_path / "area.gpkg", [pixel_box(0, 0, 128, 256)]))
    assert np.array_equal(result[128:], town.bands[128:])
    assert (result[:128] != town.bands[:128]).any(axis=2)[town.shadow[:128]].mean() > 0.9


def test_an_empty_mask_changes_nothing_and_an_inverted_one_is_refused(town, remove, caplog):
    assert np.array_equal(remove(town.bands, np.zeros_like(town.shadow)), town.bands)
    assert "no shadow to remove" in caplog.text
    with pytest.raises(GirihError, match="not darker"):
        remove(town.bands, ~town.shadow)
