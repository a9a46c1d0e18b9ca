"""The saved models of `classify`, and its deep features."""

import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from classified import NAMES, accuracy, town, write_points
from real_networks import real_weights
from support import read_features, read_raster, write_raster

from girih import core
from girih.core.io import pretrained as weights
from girih.core.io.class_models import load_class_model
from girih.core.learning.pretrained import dinov2, embedding
from girih.core.simulation import BAND_NAMES

#: Saved by the first version of the format, from `town()`'s four bands. It must keep working.
FIRST_FORMAT = Path(__file__).parents[2] / "released" / "classifier_format1.npz"


def write_bands(path, values, names=BAND_NAMES, **options):
    def name_bands(dataset):
        for number, name in enumerate(names, 1):
            dataset.GetRasterBand(number).SetDescription(name)

    return write_raster(path, values, edit=name_bands, **options)


def applied(folder, image, model, **options):
    core.run("classify", INPUT=image, MODEL=model, OUTPUT_CLASSES=folder / "applied.tif", **options)
    return read_raster(folder / "applied.tif")


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    """A folder with the left of a town, and its model and map."""
    folder, (scene, truth) = tmp_path_factory.mktemp("trained"), town(1, (200, 400))
    image, samples = write_bands(folder / "left.tif", scene.bands[:, :200]), folder / "s.gpkg"
    outputs = {"OUTPUT_MODEL": folder / "model.npz", "OUTPUT_CLASSES": folder / "classes.tif"}
    core.run("classify", INPUT=image, SAMPLES=write_points(samples, truth[:, :200], NAMES), SIZE=8, **outputs)
    return folder


def test_a_model_repeats_its_map_and_maps_another_scene(trained, tmp_path, caplog):
    model, (scene, truth) = trained / "model.npz", town(1, (200, 400))
    assert np.array_equal(applied(tmp_path, trained / "left.tif", model), read_raster(trained / "classes.tif"))
    right = write_bands(tmp_path / "right.tif", scene.bands[:, 200:], names=())
    assert accuracy(applied(tmp_path, right, model, OUTPUT_REPORT=tmp_path / "r.html"), truth[:, 200:]) > 0.75
    assert "building" in (tmp_path / "r.html").read_text() and not caplog.text


@pytest.mark.parametrize("model", [FIRST_FORMAT, FIRST_FORMAT.with_name("classifier_format2.npz")], ids=["1", "2"])
def test_a_model_of_a_released_format_still_maps(tmp_path, model):
    scene, truth = town()
    assert accuracy(applied(tmp_path, write_bands(tmp_path / "town.tif", scene.bands), model), truth) > 0.8


@pytest.mark.parametrize(
    ("bands", "names", "words"),
    [
        ([0, 1, 2], BAND_NAMES[:3], r"needs 4 bands \(blue, green, red, nir\), but .* 3 bands \(blue, green, red\)"),
        ([2, 1, 0, 3], ("Red", "Green", "Blue", "NIR"), "Red in place of blue.*set BANDS to 3,2,1,4"),
        ([0, 1, 2, 3], (*BAND_NAMES[:3], "swir"), "swir in place of nir"),
    ],
)
def test_other_bands_are_refused_by_name(trained, tmp_path, bands, names, words):
    with pytest.raises(core.GirihError, match=words):
        applied(
            tmp_path, write_bands(tmp_path / "other.tif", town()[0].bands[..., bands], names), trained / "model.npz"
        )


def test_other_units_and_pixel_sizes_draw_warnings(trained, tmp_path, caplog):
    values = town()[0].bands[:40, :40].astype(np.float32) / 2047
    image = write_bands(tmp_path / "other.tif", values, transform=(500000, 2, 0, 4000000, 0, -2))
    applied(tmp_path, image, trained / "model.npz")
    assert "the map is wrong" in caplog.text and "pixels of 0.5 m" in caplog.text


@pytest.mark.parametrize("gain", [2, 1 / 8])
@pytest.mark.parametrize("is_first_format", [False, True])
def test_a_change_of_gain_draws_a_warning(trained, tmp_path, caplog, gain, is_first_format):
    image = write_bands(tmp_path / "other.tif", (town()[0].bands * gain).astype(np.uint16))
    applied(tmp_path, image, FIRST_FORMAT if is_first_format else trained / "model.npz")
    assert "the map is wrong" in caplog.text


def test_a_model_reads_the_next_scene_as_it_read_its_own(tmp_path):
    truth = np.kron([[1, 2], [2, 1]], np.ones((24, 24), int))
    amplitudes = (np.array([0, 0.1, 0.4])[truth] * np.random.default_rng(0).normal(1, 0.02, truth.shape)).astype("f4")
    image, model = write_raster(tmp_path / "radar.tif", amplitudes), tmp_path / "model.npz"
    outputs = {"OUTPUT_MODEL": model, "OUTPUT_CONFIDENCE": tmp_path / "first.tif"}
    core.run(
        "classify", INPUT=image, SAMPLES=write_points(tmp_path / "s.gpkg", truth), RADIOMETRY="amplitude", **outputs
    )
    applied(tmp_path, image, model, OUTPUT_CONFIDENCE=tmp_path / "again.tif")
    assert np.array_equal(read_raster(tmp_path / "first.tif"), read_raster(tmp_path / "again.tif"))


def test_a_stack_of_dates_gets_small_segments_and_its_model_serves_the_next_year(tmp_path):
    truth = np.kron([[1, 2], [2, 1]], np.ones((16, 16), int))
    seasons = np.array([[0, 0, 0], [20, 70, 30], [20, 30, 70]])[truth] + np.random.default_rng(0).integers(
        0, 5, (32, 32, 3)
    )
    years = [
        write_bands(tmp_path / f"{year}.tif", seasons.astype("i2"), [f"NDVI {year}-0{month}-01" for month in (4, 6, 8)])
        for year in (2020, 2021)
    ]
    core.run("classify", INPUT=years[0], SAMPLES=write_points(tmp_path / "s.gpkg", truth), OUTPUT_MODEL=tmp_path / "m")
    assert load_class_model(str(tmp_path / "m")).size == 3
    assert accuracy(applied(tmp_path, years[1], tmp_path / "m"), truth) > 0.95


def test_what_no_sample_is_like_becomes_unknown(tmp_path):
    scene, truth = town()[0], np.array([0, 1, 3, 2, 3])[town()[1]]  # No sample shows vegetation.
    image, samples = (
        write_bands(tmp_path / "town.tif", scene.bands),
        write_points(tmp_path / "s.gpkg", truth * (truth != 3)),
    )
    core.run("classify", INPUT=image, SAMPLES=samples, OUTPUT_MODEL=tmp_path / "m")
    off, low, high = (
        applied(tmp_path, image, tmp_path / "m", REJECT=share, OUTPUT=tmp_path / "map.gpkg") for share in (0, 0.1, 0.4)
    )
    assert np.mean(low[truth == 3] == 3) > 0.5 and np.mean(low[(truth > 0) & (truth < 3)] == 3) < 0.15
    assert off.max() == 2 and np.array_equal(low[low < 3], off[low < 3]) and np.mean(high == 3) > np.mean(low == 3)
    assert {one["class"] for one in read_features(tmp_path / "map.gpkg")} == {"1", "2", "unknown"}
    with pytest.raises(core.GirihError, match="cannot reject; make it again"):
        applied(tmp_path, image, FIRST_FORMAT, REJECT=0.1)


def rewritten(model, path, change):
    with np.load(model, allow_pickle=False) as archive:
        arrays = dict(archive)
    header = json.loads(arrays["header"].tobytes())
    change(header, arrays)
    np.savez(path, **{**arrays, "header": np.frombuffer(json.dumps(header).encode(), np.uint8)})
    return str(path)


def test_a_model_holds_only_numbers_and_each_is_checked(trained, tmp_path):
    model, path = trained / "model.npz", tmp_path / "changed.npz"
    with np.load(model, allow_pickle=False) as archive:
        arrays = dict(archive)
    assert {values.dtype.kind for values in arrays.values()} == set("uif")
    changes = [
        lambda _, own, name=name: own.update({name: own[name][1:]})
        for name in arrays
        if name not in ("header", "forest.roots")
    ]
    changes += [lambda _, own, name=name: own.pop(name) for name in arrays if name != "header"]
    changes += [
        lambda _, own: own["forest.children"].fill(0),
        lambda _, own: own["forest.columns"].fill(10**6),
        lambda _, own: own["ridge.points"].fill(np.nan),
        lambda _, own: own.update({"ridge.gains": np.array([print], object)}),
        lambda header, _: header.update(classes=["one"]),
        lambda header, _: header.update(groups=[2, 2]),
        lambda header, _: header.update(radar=[2, True]),
        lambda header, _: header.pop("size"),
    ]
    for change in changes:
        with pytest.raises(core.GirihError, match="damaged model"):
            load_class_model(rewritten(model, path, change))
    with pytest.raises(core.GirihError, match="format version 3.*update Girih"):
        load_class_model(rewritten(model, path, lambda header, _: header.update(version=3)))
    for content, words in (
        (model.read_bytes()[:5000], "damaged"),
        (pickle.dumps(arrays), "not a model"),
        (b"", "not a"),
    ):
        path.write_bytes(content)
        with pytest.raises(core.GirihError, match=words):
            load_class_model(str(path))


def test_the_network_gives_the_published_implementations_numbers():
    fed = np.sin(np.arange(3 * 224 * 224)).reshape(3, 224, 224).transpose(1, 2, 0)
    rgb = (fed * (0.229, 0.224, 0.225) + (0.485, 0.456, 0.406)).astype(np.float32)
    tokens = dinov2.patch_tokens(weights.read_weights(real_weights(dinov2.CHECKPOINT)), rgb, [12])
    np.testing.assert_allclose(tokens[0, 0, 0, :3], [-1.1535, -2.0689, -3.1411], atol=3e-4)


def test_neighbouring_blocks_fade_into_each_other(monkeypatch):
    monkeypatch.setattr(
        embedding, "patch_tokens", lambda _, rgb, __: np.ones((len(rgb) // 14, rgb.shape[1] // 14, 1, 1))
    )
    whole, totals = embedding.Window(0, 0, 1, 900), np.zeros(900)
    for block in whole.split(embedding.BLOCK, embedding.BLOCK):
        view = embedding.view_of(block, whole)
        labels = np.arange(view.width)[None]
        shares, _ = embedding.token_means({}, np.zeros((1, view.width, 3)), labels, block.within(view))
        totals[view.column : view.right] += shares
        assert np.abs(np.diff(shares)).max() < 0.02
    assert np.allclose(totals[embedding.MARGIN : -embedding.MARGIN] / totals[100], 1, atol=1e-4)


def test_deep_features_map_and_are_saved(tmp_path):
    scene, truth = town(1, (200, 400))
    image, model = write_bands(tmp_path / "town.tif", scene.bands), tmp_path / "deep.npz"
    options = {"SAMPLES": write_points(tmp_path / "s.gpkg", truth), "OUTPUT_CLASSES": tmp_path / "classes.tif"}
    core.run(
        "classify",
        INPUT=image,
        FEATURES="deep",
        WEIGHTS=real_weights(dinov2.CHECKPOINT).parent,
        OUTPUT_MODEL=model,
        **options,
    )
    classes, importance = read_raster(tmp_path / "classes.tif"), load_class_model(str(model)).classifier.importance
    assert accuracy(classes, truth) > 0.82 and importance[-embedding.DEEP_COLUMNS :].sum() > 0.1
    assert np.array_equal(applied(tmp_path, image, model), classes)


@pytest.mark.parametrize(
    ("size", "words"), [(None, "holds no model.safetensors"), (dinov2.CHECKPOINT.bytes, "checksum")]
)
def test_missing_or_other_weights_are_refused_with_the_remedy(tmp_path, size, words):
    if size:
        with (tmp_path / weights.FILE).open("wb") as file:
            file.truncate(size)
    with pytest.raises(core.GirihError, match=f"{words}.*huggingface.co/facebook/dinov2-small.*WEIGHTS"):
        weights.weights_in(dinov2.CHECKPOINT, str(tmp_path))


def test_with_no_network_the_error_says_what_to_put_where(tmp_path):
    code = "from girih.core.io.pretrained import *; from girih.core.learning.pretrained.dinov2 import CHECKPOINT;"
    code += "assert cached_weights(CHECKPOINT) is None; fetch_weights(CHECKPOINT, print)"
    environment = {**os.environ, "HF_HUB_OFFLINE": "1", "HF_HUB_CACHE": str(tmp_path)}
    run = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    assert "GirihError" in run.stderr and "model.safetensors (88 MB)" in run.stderr and "as WEIGHTS" in run.stderr
