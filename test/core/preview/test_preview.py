"""What the panel's child draws is what a run gives."""

import base64
import zlib

import numpy as np
import pytest
from every_algorithm import SEGMENTERS, run_on
from real_networks import real_weights
from support import read_raster, write_raster

from girih import core
from girih.core.base.windows import Window
from girih.core.io.gdal_env import gdal_session
from girih.core.learning.pretrained import dinov2
from girih.core.preview import inks, screen
from girih.core.preview.labelling import draw_map
from girih.core.preview.screen import Screen, choose_window
from girih.core.preview.segments import draw_preview, labels_in
from girih.core.preview.session import Session
from girih.core.preview.view import borders
from girih.core.runtime.feedback import LoggingFeedback
from girih.core.simulation import urban_scene

PIXELS = (0.0, 1.0, 0.0, 1000.0, 0.0, -1.0)
DETECTORS = {"shadows": "OUTPUT_MASK", "targetregions": "OUTPUT_MASK", "textureclusters": "OUTPUT_CLASSES"}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return write_raster(tmp_path_factory.mktemp("town") / "town.tif", urban_scene((320, 384), 4).rgb.clip(1), PIXELS)


@pytest.fixture
def session(town):
    session = Session(town, LoggingFeedback())
    with gdal_session(), session.cache.in_use():
        yield session
    session.close()


def look_at(session, window):
    """One pixel of the canvas for each of the window."""
    x, top, bottom = (window.column, window.right), 1000 - window.row, 1000 - window.bottom
    session.screen = Screen(window.width, window.height, (x, x), ((top, top), (bottom, bottom)))


def picture_of(session, algorithm, window, **settings):
    look_at(session, window)
    look = {"OUTPUT_MASK": "mask", "OUTPUT_CLASSES": "classes"}.get(DETECTORS.get(algorithm), "outlines")
    reply = draw_preview(session, {"algorithm": algorithm, "settings": settings, "look": look, "marks": {}})
    return unpacked(reply, window)


def unpacked(reply, window):
    return np.frombuffer(zlib.decompress(base64.b64decode(reply["picture"])), np.uint8).reshape(window.shape)


def test_the_panel_offers_every_segmenter():
    from girih.panel.preview_page import LOOKS

    assert set(LOOKS) == {*SEGMENTERS, *DETECTORS}


@pytest.mark.parametrize("algorithm", sorted({*SEGMENTERS, *DETECTORS}))
def test_a_small_scenes_preview_is_the_runs_result(algorithm, session, town, tmp_path):
    view = Window(30, 50, 200, 260)
    settings = {"polsarsegments": {"RADIOMETRY": "power"}, "textureclusters": {"CLASSES": 3}}.get(algorithm, {})
    results = run_on(algorithm, town, tmp_path, **settings)
    expected = read_raster(results[DETECTORS.get(algorithm, "OUTPUT_LABELS")])[view.within(Window(0, 0, 320, 384))]
    picture = picture_of(session, algorithm, view, **settings)
    assert len(np.unique(expected)) > 1
    if algorithm == "textureclusters":
        assert np.array_equal(picture, inks.CLASSES.start + expected)
    elif algorithm in DETECTORS:
        inner = picture != inks.OUTLINE
        assert np.array_equal(picture[inner] == inks.MASK, expected[inner] == 1) and inner.mean() > 0.7
    else:
        assert np.array_equal(picture == inks.OUTLINE, borders(expected))


@pytest.mark.parametrize("algorithm", ["slic", "targetregions"])
def test_a_part_of_a_large_scene_has_the_scenes_statistics(algorithm, session, town, tmp_path, monkeypatch):
    monkeypatch.setattr(screen, "MOST_PIXELS", 20000)
    expected = read_raster(run_on(algorithm, town, tmp_path)[DETECTORS.get(algorithm, "OUTPUT_LABELS")])
    for view in (Window(128, 192, 128, 128), Window(0, 64, 128, 128)):
        look_at(session, view)
        prepared = session.prepared(algorithm, {})
        tile = session.view(prepared.source.grid, prepared.tiling.halo).tile
        found, wanted = labels_in(prepared, tile.window)[tile.inner], expected[view.within(Window(0, 0, 320, 384))]
        assert tile.core == view
        if algorithm == "slic":
            assert core.score_segments(found, wanted)["ASA"] > 0.93
        else:
            assert wanted.any() and np.mean((found > 0) == wanted) > 0.98


def test_lambda_and_a_pan_redo_only_what_they_outdate(session, monkeypatch):
    from girih.core.io.raster.scene import Scene
    from girih.core.methods.edges.detector import ForestDetector
    from girih.core.methods.superpixels.eslic import Eslic

    calls = []
    for owner, name in ((Scene, "read_exact"), (ForestDetector, "strength"), (Eslic, "segment")):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, real=real, name=name: calls.append(name) or real(*a))
    first = picture_of(session, "eslic", Window(0, 0, 200, 200))
    assert set(calls) == {"read_exact", "strength", "segment"}
    calls.clear()
    assert (picture_of(session, "eslic", Window(0, 0, 200, 200), LAMBDA=0) != first).any()
    picture_of(session, "eslic", Window(40, 40, 200, 200), LAMBDA=0)
    assert calls == ["segment"]


@pytest.mark.parametrize("seed", range(30))
def test_the_window_holds_the_view_or_a_square_at_its_centre(seed):
    generator, whole = np.random.default_rng(seed), Window(0, 0, 5000, 7000)
    seen = Window(*generator.integers(0, 4000, 2), *generator.integers(1, 2500, 2)).clipped(whole)
    rows, columns = np.array([seen.row, seen.bottom - 1, -1]), np.array([seen.column, seen.right - 1, -1])
    window = choose_window(rows, columns, whole, None)
    assert window.clipped(whole) == window and window.pixels < 1.4 * screen.MOST_PIXELS
    if seen.pixels <= screen.MOST_PIXELS:
        assert seen.clipped(window) == seen and choose_window(rows, columns, whole, seen) == seen
    else:
        assert abs(2 * (window.row - seen.row) + window.height - seen.height) <= 130


def test_deep_features_map_a_view_from_samples_in_it_and_beyond_it(tmp_path, monkeypatch):
    real_weights(dinov2.CHECKPOINT)
    monkeypatch.setattr(screen, "MOST_PIXELS", 9000)
    stripes = np.where((np.arange(64) // 32)[:, None, None], (200, 70, 50), (60, 160, 70)) + np.zeros((64, 330, 3))
    image = write_raster(tmp_path / "stripes.tif", np.random.default_rng(0).normal(stripes, 4).astype(np.uint8), PIXELS)
    session, view = Session(image, LoggingFeedback()), Window(0, 0, 64, 64)
    look_at(session, view)
    request = {"samples": [(9, 990, 0), (320, 945, 1)], "corrections": [], "segments_revision": 0, "shown": "map"}
    with gdal_session(), session.cache.in_use():
        replies = [draw_map(session, {**request, "settings": {"FEATURES": kind}}) for kind in ("deep", "standard")]
        doubts = [draw_map(session, {**request, "shown": "doubt", "settings": {"FEATURES": kind}}) for kind in (0, 1)]
    for reply in replies:
        picture = unpacked(reply, view)
        assert [np.median(half) - inks.CLASSES.start for half in np.split(picture, 2)] == [0, 1]
    assert doubts[0]["picture"] != doubts[1]["picture"]
