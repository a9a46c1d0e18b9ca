"""`findobjects`, from file to file."""

import json
import logging

import numpy as np
import pytest
from classified import point
from real_networks import real_weights
from scipy import ndimage
from support import ROOT, pixel_box, read_features, read_raster, write_raster, write_shapes

from girih import core
from girih.core.learning.pretrained.dinov2 import CHECKPOINT

#: Sheds and round crowns on a lawn. Each shed of a row touches the next.
SHAPE = 300, 420
SHEDS = [(top, left, top + 26, left + 34) for top in (20, 130, 240) for left in (20, 54, 150, 225, 300, 370)]
CROWNS = [(row, column) for row in (88, 198) for column in range(40, 400, 60)]
SHOWN = [SHEDS[at] for at in (0, 3, 8, 11, 13)]


def village(seed=0):
    random, (rows, columns) = np.random.default_rng(seed), np.indices(SHAPE)
    grain = ndimage.gaussian_filter(random.normal(0, 1, SHAPE), 1)[..., None]
    picture = np.array([110, 130, 85]) + 10 * grain
    for number, (top, left, bottom, right) in enumerate(SHEDS):
        picture[top:bottom, left:right] = 60
        picture[top + 1 : bottom - 1, left + 1 : right - 1] = np.array([205, 120, 95]) + 25 * (number % 2)
    for row, column in CROWNS:
        inside = np.hypot(rows - row, columns - column) < 17
        picture[inside] = (np.array([45, 85, 40]) + 45 * grain)[inside]
    return (picture + random.normal(0, 2, picture.shape)).clip(1, 255).astype(np.uint8)


@pytest.fixture(scope="module")
def given(tmp_path_factory):
    folder = tmp_path_factory.mktemp("village")
    return {
        "INPUT": write_raster(folder / "village.tif", village()),
        "EXAMPLES": write_shapes(folder / "sheds.gpkg", [pixel_box(*shed) for shed in SHOWN]),
    }


def find(folder, **options):
    results = core.run("findobjects", OUTPUT_LABELS=folder / "labels.tif", **options)
    return read_raster(results["OUTPUT_LABELS"]), results


def shed_ious(labels):
    ious, sizes = [], np.bincount(labels.ravel())
    for top, left, bottom, right in SHEDS:
        common = np.bincount(labels[top:bottom, left:right].ravel(), minlength=len(sizes))
        ious.append((common / (sizes + 26 * 34 - common))[1:].max())
    return np.array(ious)


@pytest.mark.parametrize("tile_size", [0, 160])
def test_five_sheds_give_every_shed_once_and_no_crown(given, tmp_path, tile_size, caplog):
    labels, results = find(tmp_path, **given, TILE_SIZE=tile_size, OUTPUT=tmp_path / "sheds.gpkg")
    assert shed_ious(labels).min() > 0.7
    assert results["OBJECT_COUNT"] == labels.max() == len(SHEDS)
    features = sorted(read_features(results["OUTPUT"]), key=lambda feature: feature["rank"])
    scores = [feature["score"] for feature in features]
    assert [feature["rank"] for feature in features] == list(range(1, len(SHEDS) + 1))
    assert scores == sorted(scores, reverse=True) and scores[4] == 1 > scores[5] and scores[-1] >= results["THRESHOLD"]
    assert all(feature["pixels"] == np.count_nonzero(labels == feature["id"]) for feature in features)
    assert "is an estimate" in caplog.text


def test_clicks_on_crowns_give_the_crowns_and_no_shed(given, tmp_path):
    clicks = write_shapes(tmp_path / "clicks.gpkg", [point(*crown) for crown in CROWNS[::3]])
    labels, results = find(tmp_path, INPUT=given["INPUT"], EXAMPLES=clicks)
    held = labels[tuple(np.transpose(CROWNS))]
    assert sorted(held) == list(range(1, results["OBJECT_COUNT"] + 1))
    assert np.bincount(labels.ravel())[held] == pytest.approx(np.pi * 17**2, rel=0.2)


def test_what_is_marked_as_not_wanted_is_left_out(given, tmp_path):
    others = write_shapes(tmp_path / "others.gpkg", [point(33, 165), pixel_box(*SHEDS[4])])
    labels, _ = find(tmp_path, **given, OTHERS=others)
    assert shed_ious(labels)[[2, 4]].max() < 0.5 and shed_ious(labels)[1::2].min() > 0.7


def test_a_mask_leaves_its_ground_out(given, tmp_path, caplog):
    mask = write_raster(tmp_path / "mask.tif", (np.indices(SHAPE)[0] >= 225).astype(np.uint8))
    labels, results = find(tmp_path, **given, MASK=mask)
    assert not labels[225:].any() and results["OBJECT_COUNT"] == 12
    assert "1 of the features of EXAMPLES cover no pixel" in caplog.text


def test_a_threshold_of_1_keeps_the_examples_as_they_were_drawn(given, tmp_path):
    labels, _ = find(tmp_path, **given, THRESHOLD=1)
    assert labels.max() == 5 and (shed_ious(labels) == 1).sum() == 5


def test_squared_sheds_have_four_corners(given, tmp_path):
    core.run("findobjects", **given, SHAPE="squared", OUTPUT=tmp_path / "sheds.gpkg")
    features = read_features(tmp_path / "sheds.gpkg")
    corners = [feature["geometry"].Boundary().ExportToWkt().count(",") for feature in features]
    assert np.median(corners) == 4 and all(feature["squared"] for feature in features)


def test_heights_tell_apart_what_looks_the_same(given, tmp_path):
    heights = np.random.default_rng(0).normal(0, 0.1, SHAPE).astype(np.float32)
    is_tall = np.array([shed in SHOWN or number in (2, 5, 10, 15, 16) for number, shed in enumerate(SHEDS)])
    for top, left, bottom, right in np.array(SHEDS)[is_tall]:
        heights[top:bottom, left:right] += 8
    find(tmp_path, **given, EXTRA=write_raster(tmp_path / "heights.tif", heights), OUTPUT=tmp_path / "tall.gpkg")
    labels, scores = read_raster(tmp_path / "labels.tif"), np.zeros(99)
    for feature in read_features(tmp_path / "tall.gpkg"):
        scores[feature["id"]] = feature["score"]
    of_sheds = np.array([scores[labels[top + 13, left + 17]] for top, left, _, _ in SHEDS])
    assert of_sheds[is_tall].min() > of_sheds[~is_tall].max()


def test_the_report_shows_objects_and_keeps_names_as_text(given, tmp_path):
    image = write_raster(tmp_path / "a&b.tif", village())
    core.run("findobjects", INPUT=image, EXAMPLES=given["EXAMPLES"], OUTPUT_REPORT=tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "a&amp;b.tif" in page and str(tmp_path) not in page and "is an estimate" in page
    assert "The best objects" in page and "The most doubtful objects" in page and page.count("<img") >= 2


@pytest.fixture(scope="module")
def model(given, tmp_path_factory):
    return core.run("findobjects", **given, OUTPUT_MODEL=tmp_path_factory.mktemp("model") / "sheds.npz")["OUTPUT_MODEL"]


@pytest.mark.parametrize("gain", [1, 40])
def test_a_model_searches_another_scene_in_any_units(model, tmp_path, gain, caplog):
    image = write_raster(tmp_path / "next.tif", village(1).astype(np.uint16) * gain)
    labels, results = find(tmp_path, INPUT=image, MODEL=model)
    assert shed_ious(labels).min() > 0.7 and results["OBJECT_COUNT"] == len(SHEDS)
    assert ("stretched to match" in caplog.text) == (gain > 1)


def test_a_model_of_the_first_format_still_finds(given, tmp_path):
    labels, results = find(tmp_path, INPUT=given["INPUT"], MODEL=ROOT / "test" / "released" / "finder_format1.npz")
    assert shed_ious(labels).min() > 0.7 and results["OBJECT_COUNT"] == len(SHEDS)


def test_a_model_refuses_other_bands(model, tmp_path):
    with pytest.raises(core.GirihError, match=r"needs 3 bands .*, but .* gives 1 band .*; choose"):
        find(tmp_path, INPUT=write_raster(tmp_path / "grey.tif", village()[..., 0]), MODEL=model)


def test_each_array_of_a_model_is_checked(given, model, tmp_path):
    arrays = dict(np.load(model))
    for name in arrays.keys() - {"header"}:
        np.savez(tmp_path / "cut.npz", **{**arrays, name: arrays[name][1:]})
        with pytest.raises(core.GirihError, match="damaged model"):
            find(tmp_path, INPUT=given["INPUT"], MODEL=tmp_path / "cut.npz")
    header = json.dumps({**json.loads(arrays["header"].tobytes()), "format": "girih classifier"})
    np.savez(tmp_path / "other.npz", **{**arrays, "header": np.frombuffer(header.encode(), np.uint8)})
    with pytest.raises(core.GirihError, match="not a model of findobjects"):
        find(tmp_path, INPUT=given["INPUT"], MODEL=tmp_path / "other.npz")


def test_deep_features_find_the_sheds_and_are_saved(given, tmp_path, caplog):
    options = {"WEIGHTS": real_weights(CHECKPOINT).parent}
    labels, results = find(tmp_path, **given, **options, FEATURES="deep", OUTPUT_MODEL=tmp_path / "deep.npz")
    assert shed_ious(labels).min() > 0.7 and results["OBJECT_COUNT"] == len(SHEDS)
    with caplog.at_level(logging.WARNING):
        again = find(tmp_path, INPUT=given["INPUT"], **options, MODEL=results["OUTPUT_MODEL"])[0]
    assert shed_ious(again).min() > 0.7 and "is not used" not in caplog.text


def test_examples_that_are_no_objects_draw_a_warning(given, tmp_path, caplog):
    find(tmp_path, **given)
    assert "do not stand out" not in caplog.text
    strips = write_shapes(tmp_path / "strips.gpkg", [pixel_box(top, 10, top + 3, 400) for top in (30, 86, 140)])
    find(tmp_path, INPUT=given["INPUT"], EXAMPLES=strips)
    assert "do not stand out" in caplog.text


def test_nothing_to_learn_from_is_refused(given, tmp_path):
    with pytest.raises(core.GirihError, match="set EXAMPLES, or a saved MODEL"):
        find(tmp_path, INPUT=given["INPUT"])
    area = write_shapes(tmp_path / "area.gpkg", [pixel_box(60, 0, 120, 420)])
    with pytest.raises(core.GirihError, match="No feature of .* lies on a pixel that has data"):
        find(tmp_path, **given, AREA=area)
