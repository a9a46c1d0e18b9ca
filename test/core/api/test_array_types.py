"""Bands on any axis, masked arrays and DataArrays give the same results, each in its own form."""

import inspect

import numpy as np
import pytest
from support import UTM, write_raster

from girih import core
from girih.core.simulation import BAND_NAMES, urban_scene

rioxarray = pytest.importorskip("rioxarray")

SCENE = urban_scene((64, 80), 1)
SAMPLES = np.where((np.indices((64, 80)) % 8 == 0).all(axis=0), SCENE.cover, 0)
HOLE = np.s_[10:20, 30:50]
#: What each function takes beside its image.
OTHERS = {
    "classify": {"samples": SAMPLES},
    "find_objects": {"examples": SCENE.objects == SCENE.objects[40, 20]},
    "pansharpen": {"pan": SCENE.pan},
    "describe_segments": {"labels": SCENE.objects},
    "score_segments": {"labels": SCENE.objects},
}
ON_IMAGES = [name for name in core.__all__[1:] if "image" in inspect.signature(getattr(core, name)).parameters]


def result_of(name, image, **options):
    if name == "detect_change":
        return core.detect_change(image, image, return_score=True, **options)[1]
    found = getattr(core, name)(image=image, **OTHERS.get(name, {}), **options)
    if isinstance(found, dict):
        return np.concatenate([np.ravel(column) for column in found.values()])
    return found.aws if name == "target_regions" else found.classes if name == "texture_clusters" else found


def opened(path, values, names=(), masked=False, **options):
    def name_bands(dataset):
        for number, name in enumerate(names, 1):
            dataset.GetRasterBand(number).SetDescription(name)

    return rioxarray.open_rasterio(write_raster(path, values, edit=name_bands, **options), masked=masked)


@pytest.fixture
def holed():
    values = SCENE.bands.astype(np.int16)
    values[HOLE] = -9999
    return values


@pytest.mark.parametrize("name", ON_IMAGES)
def test_every_form_of_an_image_gives_the_same_result(name, holed, tmp_path):
    masked, image = np.ma.masked_equal(holed, -9999), opened(tmp_path / "a.tif", holed, nodata=-9999)
    expected, bands_first = result_of(name, masked), result_of(name, masked.transpose(2, 0, 1), channel_axis=0)
    np.testing.assert_array_equal(np.moveaxis(bands_first, 0, 2) if name == "pansharpen" else bands_first, expected)
    found = result_of(name, image)
    np.testing.assert_array_equal(found, expected)
    if name not in ("pansharpen", "describe_segments", "score_segments"):
        assert (found.dims, found.rio.crs.to_epsg(), found.rio.transform().to_gdal()) == (("y", "x"), 32639, UTM)
        assert not np.nan_to_num(found.values[HOLE]).any()
    with pytest.raises(core.GirihError, match=r"\(4, 64, 80\).*channel_axis=0"):
        result_of(name, masked.transpose(2, 0, 1))


@pytest.mark.parametrize("shape", [(83, 86, 204), (16, 16, 200), (1, 50, 3), (2, 40, 13), (1, 1, 1), (30, 30, 30)])
def test_many_bands_or_few_rows_are_not_taken_for_bands_first(shape):
    assert core.slic(np.random.default_rng(0).random(shape)).shape == shape[:2]


@pytest.mark.parametrize("shape", [(1, 96, 128), (13, 20, 20), (224, 128, 128), (24, 300, 60)])
def test_a_doubtful_shape_needs_its_axis(shape):
    with pytest.raises(core.GirihError, match="channel_axis"):
        core.slic(np.zeros(shape))
    with pytest.raises(core.GirihError, match="channel_axis` is 3"):
        core.slic(np.zeros(shape), channel_axis=3)


def test_no_data_may_be_nan_or_a_zero_in_every_band(holed, tmp_path):
    holed[HOLE], holed[40:, :, 3] = 0, 0
    labels = core.slic(opened(tmp_path / "a.tif", holed, nodata=0))
    assert np.array_equal(labels > 0, holed.any(axis=2))
    holed[HOLE] = -1
    assert np.array_equal(core.slic(opened(tmp_path / "b.tif", holed, nodata=-1, masked=True)), labels)


def test_labels_written_and_opened_again_serve_as_labels(holed, tmp_path):
    image = opened(tmp_path / "a.tif", holed, nodata=-9999)
    core.slic(image).rio.to_raster(tmp_path / "labels.tif")
    labels = rioxarray.open_rasterio(tmp_path / "labels.tif", masked=True)
    assert labels.rio.encoded_nodata == 0 and labels.rio.crs == image.rio.crs
    assert core.describe_segments(image, labels)["pixels"].sum() == 64 * 80 - 200


def test_dimensions_are_told_by_name_and_a_dataset_is_a_stack_of_bands(holed, tmp_path):
    image = opened(tmp_path / "a.tif", holed, nodata=-9999)
    expected = core.slic(image)
    for other in (image.transpose("x", "band", "y"), image.expand_dims("time"), image.to_dataset("band")):
        if hasattr(other, "data_vars"):
            other = other.map(lambda band: band.assign_attrs(_FillValue=-9999))
        assert core.slic(other).identical(expected)
    assert core.slic(image.rename(y="lat", x="lon")).dims == ("lat", "lon")


def test_a_second_array_on_other_ground_is_refused(tmp_path):
    image = opened(tmp_path / "a.tif", SCENE.bands)
    labels = core.slic(image)
    for other in (labels.assign_coords(x=labels.x + 5), labels.rio.write_crs(32638), labels[::-1]):
        with pytest.raises(core.GirihError, match="reproject_match"):
            core.describe_segments(image, other)
    with pytest.raises(core.GirihError, match="different ground"):
        core.pansharpen(image[:, :32, :40], image[0])


def test_band_names_give_the_roles_in_any_order(tmp_path):
    image = opened(tmp_path / "a.tif", SCENE.bands, BAND_NAMES)
    assert np.array_equal(core.shadow_mask(image.sel(band=[4, 3, 2, 1])), core.shadow_mask(SCENE.bands))


def test_sharpened_bands_lie_on_the_grid_of_the_panchromatic_one(tmp_path):
    scene, coarse = urban_scene(64, 1, ratio=4), (UTM[0], 2, 0, UTM[3], 0, -2)
    image, pan = (
        opened(tmp_path / "a.tif", scene.bands, BAND_NAMES, transform=coarse),
        opened(tmp_path / "b.tif", scene.pan),
    )
    core.pansharpen(image, pan).rio.to_raster(tmp_path / "sharp.tif")
    sharp = rioxarray.open_rasterio(tmp_path / "sharp.tif")
    assert (sharp.rio.transform().to_gdal(), sharp.long_name) == (UTM, tuple(BAND_NAMES))
    np.testing.assert_array_equal(sharp.transpose("y", "x", "band"), core.pansharpen(scene.bands, scene.pan))


def test_a_masks_no_data_is_not_scored():
    mask = np.ma.masked_equal([[1, 1, 0, 255]], 255)
    assert core.score_mask(mask, [[1, 1, 0, 1]])["F"] == 1
