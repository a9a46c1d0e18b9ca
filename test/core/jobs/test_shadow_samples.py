"""`SAMPLES` of `shadows`."""

import numpy as np
import pytest
from classified import write_samples
from scipy import ndimage
from support import UTM, pixel_box, read_raster, write_raster

from girih.core import GirihError, run
from girih.core.io.gdal_env import gdal_session
from girih.core.methods.shadows import detection
from girih.core.preview.screen import Screen
from girih.core.preview.segments import labels_in
from girih.core.preview.session import Session
from girih.core.runtime.feedback import LoggingFeedback
from girih.core.simulation import urban_scene

#: Two patches of the same dark, bluish paint, which pass for shadow.
PAINTED = np.s_[24:36, 20:44], np.s_[72:88, 52:72]


def point(row, column):
    return f"POINT ({UTM[0] + (column + 0.5) * UTM[1]} {UTM[3] + (row + 0.5) * UTM[5]})"


@pytest.fixture(scope="module")
def town():
    return urban_scene(224, 4)


@pytest.fixture(scope="module", params=["rgb", "bands"])
def image(town, request, tmp_path_factory):
    pixels = getattr(town, request.param).copy()
    paint = np.quantile(pixels[town.shadow], 0.3, axis=0)
    paint[2 if request.param == "rgb" else 0] *= 1.3
    for patch in PAINTED:
        pixels[patch] = paint + np.random.default_rng(0).normal(0, 1, pixels[patch].shape)
    pixels[-8:] = 0
    return write_raster(tmp_path_factory.mktemp("town") / "town.tif", pixels, nodata=0)


@pytest.fixture
def mask_with(image, tmp_path_factory):
    def mask_with(*samples, **options):
        folder = tmp_path_factory.mktemp("run")
        if samples:
            options["SAMPLES"] = write_samples(folder / "samples.gpkg", samples)
        run("shadows", INPUT=image, OUTPUT_MASK=folder / "mask.tif", **options)
        return read_raster(folder / "mask.tif") == 1

    return mask_with


def test_a_click_mends_its_patch_and_keeps_the_true_shadows(town, mask_with):
    plain, mended = mask_with(), mask_with((point(30, 32), "Lit"))
    assert plain[PAINTED[0]].mean() > 0.8
    assert mended[PAINTED[0]].mean() < 0.15
    assert not (mended & ~plain).any()
    assert mended[100:][(plain & town.shadow)[100:]].mean() > 0.85
    assert np.mean(mask_with((point(30, 32), 0), TILE_SIZE=128) == mended) > 0.995


def test_a_sample_that_is_already_right_changes_nothing(town, mask_with):
    plain = mask_with()
    deepest = np.unravel_index(ndimage.distance_transform_edt(town.shadow & plain)[100:].argmax(), (124, 224))
    assert np.array_equal(mask_with((point(deepest[0] + 100, deepest[1]), "shadow")), plain)


def test_polygons_settle_what_they_cover_and_lines_teach(mask_with):
    line = f"LINESTRING ({point(74, 54)[7:-1]}, {point(86, 70)[7:-1]})"
    mask = mask_with((pixel_box(150, 10, 180, 60), 1), (line, 0))
    assert mask[150:180, 10:60].all()
    assert mask[PAINTED[1]].mean() < 0.15


def test_unusable_samples_are_counted_or_refused(mask_with, caplog):
    mask_with((point(30, 32), "lit"), (point(220, 5), "lit"), (point(50, 5), ""))
    assert "1 of the samples lie where the image has no data" in caplog.text
    assert "1 of the samples have no value" in caplog.text
    for sample, options, cause in (
        ((point(5, 5), "roof"), {}, "holds 'roof'"),
        ((point(5, 5), 2), {}, "holds 2"),
        ((point(220, 5), 1), {}, "lies on data"),
        ((point(5, 5), 1), {"INDEX": "si"}, "learnt index only"),
    ):
        with pytest.raises(GirihError, match=cause):
            mask_with(sample, **options)


def test_a_large_scene_is_mended_block_by_block(mask_with, monkeypatch):
    small = mask_with((point(30, 32), 0))
    monkeypatch.setattr(detection, "SMALL_SCENE", 0)
    monkeypatch.setattr("girih.core.jobs.shadows.samples.SMALL_SCENE", 0)
    monkeypatch.setattr("girih.core.jobs.shadows.samples._BLOCK", 24)
    assert np.mean(mask_with((point(30, 32), 0)) == small) > 0.98


def test_the_preview_follows_the_samples_and_keeps_the_rest(image, mask_with, tmp_path):
    expected = mask_with((point(30, 32), "lit"))
    session = Session(image, LoggingFeedback())
    across, top, bottom = (UTM[0], UTM[0] + 224 * UTM[1]), UTM[3], UTM[3] + 224 * UTM[5]
    session.screen = Screen(224, 224, (across, across), ((top, top), (bottom, bottom)))
    samples = write_samples(tmp_path / "samples.gpkg", [(point(30, 32), "lit")])
    with gdal_session(), session.cache.in_use():
        plain, mended = (session.prepared("shadows", settings) for settings in ({}, {"SAMPLES": str(samples)}))
        assert mended.source is plain.source
        assert np.array_equal(labels_in(mended, mended.source.grid.whole) > 0, expected)
    session.close()
