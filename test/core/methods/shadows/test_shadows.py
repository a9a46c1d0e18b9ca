"""Shadow detection, on simulated scenes that the networks were not trained on."""

import csv
import logging

import numpy as np
import pytest
from osgeo import gdal
from scipy import ndimage
from skimage.filters import threshold_otsu
from support import DATA, UTM, needs_data, read_features, read_raster, write_raster

from girih.core import GirihError, multiresolution, run, shadow_mask, threads
from girih.core.base.arrays import as_image
from girih.core.base.pixels.roles import ROLE_NAMES, choose_roles, stated_roles
from girih.core.methods.pansharpening.ihs import pansharpen
from girih.core.methods.shadows.colours import FEATURES, SceneColours
from girih.core.methods.shadows.context import describe_tiers
from girih.core.methods.shadows.detection import Detector, Pixels, sample_of
from girih.core.methods.shadows.indices import PublishedIndex, otsu_threshold
from girih.core.methods.shadows.self_training import ColourClassifier
from girih.core.simulation import urban_scene
from girih.core.simulation.materials import Cover


@pytest.fixture(scope="module")
def town():
    return urban_scene(384, 4)


def f_score(mask, truth):
    return 2 * (mask & truth).sum() / (mask.sum() + truth.sum())


def test_finds_shadows_with_whatever_bands_there_are(town):
    coarse = urban_scene(384, 4, ratio=4)
    assert f_score(shadow_mask(town.bands), town.shadow) > 0.92
    assert f_score(shadow_mask(coarse.bands, pan=coarse.pan), town.shadow) > 0.92
    assert f_score(shadow_mask(town.bands[..., :0:-1], nir=1, red=2, green=3), town.shadow) > 0.9
    assert f_score(shadow_mask(town.rgb), town.shadow) > 0.88
    assert f_score(shadow_mask(town.pan), town.shadow) > 0.8


def test_a_scene_with_no_shadow_gives_an_almost_empty_mask():
    assert shadow_mask(urban_scene(384, 4, shadows=False).bands).mean() < 0.015


def test_open_water_is_not_shadow(town):
    image = town.bands.astype(float)
    image[:250] = np.random.default_rng(0).normal((140, 150, 95, 35), 4, (250, 384, 4))
    mask = shadow_mask(image)
    assert mask[:250].mean() < 0.01
    assert f_score(mask[250:], town.shadow[250:]) > 0.85
    assert not shadow_mask(image[:250]).any()


@pytest.mark.parametrize("index", ["learnt", "si"])
def test_a_margin_of_zeros_is_not_shadow_and_has_no_say(town, index):
    mask = shadow_mask(np.pad(town.bands, ((256, 0), (0, 77), (0, 0))), index=index)
    assert mask.sum() == mask[256:, :384].sum()
    assert np.mean(mask[258:, :382] == shadow_mask(town.bands, index=index)[2:, :382]) > 0.99


def test_shadow_clipped_to_black_is_still_shadow(town):
    image = np.clip(town.bands.astype(int) - np.quantile(town.bands[town.shadow], 0.6, axis=0), 0, None)
    black = ~image.any(axis=2)
    assert black[40:-40, 40:-40].sum() > 500
    assert shadow_mask(image)[40:-40, 40:-40][black[40:-40, 40:-40]].mean() > 0.95


def test_units_and_threads_have_no_say(town):
    with threads(1):
        mask = shadow_mask(town.bands)
    with threads(3):
        assert np.array_equal(shadow_mask(town.bands), mask)
    assert np.mean(shadow_mask(town.bands / 1e4) == mask) > 0.995


def test_a_higher_vote_and_the_vegetation_test_only_remove_shadow(town):
    mask = shadow_mask(town.bands)
    stricter, without_green = shadow_mask(town.bands, vote=0.9), shadow_mask(town.bands, vegetation=0.2)
    assert not ((stricter | without_green) & ~mask).any()
    assert stricter.sum() < mask.sum()
    assert without_green[town.cover == Cover.GRASS].sum() < 0.3 * mask[town.cover == Cover.GRASS].sum()


@pytest.mark.parametrize("index", ["learnt", "si"])
@pytest.mark.parametrize("value", [0, 90, -5])
@pytest.mark.parametrize("shape", [(1, 1, 3), (30, 30, 3), (1, 50, 4), (40, 40, 8)])
def test_a_constant_image_has_no_shadow(shape, value, index):
    assert not shadow_mask(np.full(shape, value), index=index).any()


def test_colour_alone_copes_with_deepened_colours_units_tiles_and_no_shadow(town, tmp_path):
    tones = town.rgb / 255
    grey = tones.mean(axis=2, keepdims=True)
    deepened = np.round(255 * np.clip((grey + 1.5 * (tones - grey)) * (1.25, 1.1, 0.95), 0, 1) ** 0.8)
    assert f_score(shadow_mask(deepened), town.shadow) > 0.8
    with threads(1):
        mask = shadow_mask(town.rgb)
    assert np.mean(shadow_mask(tones) == mask) > 0.995
    run("shadows", INPUT=write_raster(tmp_path / "in.tif", town.rgb), TILE_SIZE=128, OUTPUT_MASK=tmp_path / "mask.tif")
    assert np.mean(read_raster(tmp_path / "mask.tif") == mask) > 0.99
    assert shadow_mask(urban_scene(384, 4, shadows=False).rgb).mean() < 0.02


def test_self_training_fills_holes_drops_specks_and_spares_a_lake(town):
    """A poor first estimate: it misses a third of the shadow in patches, and has specks, but knows the lake."""
    random, image, valid = np.random.default_rng(0), *as_image(town.rgb[..., ::-1])
    truth, lake = town.shadow.copy(), np.s_[:70, :90]
    image[lake], truth[lake] = np.median(image[truth], axis=0), False
    missed, specks = (np.kron(random.random((96, 96)) < share, np.ones((4, 4), bool)) for share in (0.33, 0.03))
    shares = np.select([truth & ~missed, truth, specks], [0.7, 0.2, 0.4], 0.02).astype(np.float32)
    shares[lake] = 0.002
    colours = Detector.fit(sample_of(Pixels(image, valid)), ROLE_NAMES[:3]).palette
    mask = ColourClassifier.fit(colours, [(image, valid, shares)]).refine(image, valid, shares) > 0.3
    assert f_score(mask, truth) > f_score(shares > 0.3, truth) + 0.08
    assert ndimage.label(mask)[1] < 0.5 * ndimage.label(shares > 0.3)[1]
    assert not mask[:55, :75].any()
    assert ColourClassifier.fit(colours, [(image, valid, shares * 0.2)]) is None


@needs_data
@pytest.mark.parametrize(("name", "least"), [("austin1_sub2.png", 0.8), ("austin2_sub2.png", 0.9)])
def test_real_pictures_agree_with_the_shadows_that_people_drew(name, least):
    image, truth = (read_raster(DATA / "shadows-aisd" / part / name) for part in ("images", "truth"))
    assert f_score(shadow_mask(image[..., :3]), truth == 2) > least


def test_steps_in_colour_are_weighed_by_border_and_by_step_in_light():
    palette = SceneColours(np.zeros(3), 1.0, np.empty(0))
    bands = np.array([[0.2, 0.5, 0.6, 0.05], [0.15, 0.6, 0.9, 0.05], [0.1, 0.7, 0.8, 0.02]])
    features = np.empty((FEATURES, 4), np.float32)
    palette.describe(bands, np.array([[1, 2, 5], [1, 3, 2], [1, 4, 3]], np.uint32), features)
    steps = features[:3, 1:] - features[:3, :1]
    for way, sign in enumerate((1, -1)):
        weights = np.maximum(sign * steps[0], 0) * (5, 2, 3)
        expected = [*(sign * steps @ weights / (weights.sum() + 0.2)), weights.sum() / 10]
        assert features[3 + 4 * way : 7 + 4 * way, 0] == pytest.approx(expected, rel=1e-4)


def test_the_kernels_equal_a_plain_network(town):
    pixels = Pixels(*as_image(town.bands[:150, :150]))
    detector = Detector.fit(sample_of(pixels), ROLE_NAMES)
    graph, _ = detector.merging.graph_and_labels(pixels.image, pixels.valid)
    tiers, items, parts = describe_tiers(graph, detector.merging, detector.levels), np.arange(graph.count), []
    for tier in tiers:
        items = tier.parents[items] if len(tier.parents) else items
        parts.append(tier.features[:, items])
    values = np.vstack(parts).astype(float)
    for layer in detector.index.mlp.layers:
        logits = layer[:-1].T @ values + layer[-1:].T
        values = np.maximum(logits, 0)
    assert detector.index.shares(tiers) == pytest.approx(1 / (1 + np.exp(-logits[0])), abs=1e-3)


@pytest.mark.parametrize("name", ["si", "ratio", "c3", "c3new"])
def test_the_published_indices_follow_their_formulas(name):
    def norm(values):
        low, high = np.quantile(values, (0.001, 0.999))
        return np.clip((values - low) / (high - low), 0, 1)

    bands = dict(zip((*ROLE_NAMES, "pan"), np.random.default_rng(0).uniform(20, 2000, (5, 5000))))
    blue, green, red, nir, pan = bands.values()
    terms = {"c3": np.arctan(blue / np.maximum(red, green)), "ratio": (blue - nir) / (blue + nir)}
    terms["c3new"] = np.arctan(blue / pan)
    terms["si"] = norm(terms["c3new"]) + norm(terms["ratio"])
    assert PublishedIndex.fit(name, bands).values(bands) == pytest.approx(norm(terms[name]), abs=0.002)


def test_otsu_equals_scikit_images():
    values = np.random.default_rng(0).normal(np.repeat([0.3, 0.7], (8000, 2000)), 0.1).clip(0, 1)
    assert otsu_threshold(values) == pytest.approx(threshold_otsu(values), abs=0.005)


def test_the_published_chain_is_index_threshold_vote_and_vegetation(town, tmp_path):
    outputs = {"OUTPUT_MASK": tmp_path / "mask.tif", "OUTPUT_INDEX": tmp_path / "index.tif"}
    result = run("shadows", INPUT=write_raster(tmp_path / "in.tif", town.bands), INDEX="si", SHAPE=0, **outputs)
    labels = multiresolution(town.bands, scale=result["SCALE"], shape=0) - 1
    red, nir = (town.bands[..., band].astype(float) for band in (2, 3))
    suspect, green = (
        np.bincount(labels.ravel(), pixels.ravel()) / np.bincount(labels.ravel())
        for pixels in (read_raster(outputs["OUTPUT_INDEX"]) > result["THRESHOLD"], (nir - red) / (nir + red) > 0.4)
    )
    assert np.mean(read_raster(outputs["OUTPUT_MASK"]) == ((suspect > 0.3) & (green <= 0.5))[labels]) > 0.99


def test_the_published_form_is_classical_fusion_and_the_papers_cost_at_scale_100(tmp_path, caplog):
    scene = urban_scene(256, 4, ratio=4)
    files = {
        "INPUT": write_raster(tmp_path / "ms.tif", scene.bands, (UTM[0], 2, 0, UTM[3], 0, -2)),
        "PAN": write_raster(tmp_path / "pan.tif", scene.pan),
        "OUTPUT_MASK": tmp_path / "mask.tif",
    }
    result = run("shadows", **files, INDEX="published", VEGETATION=1, OUTPUT_INDEX=tmp_path / "index.tif")
    sharp = pansharpen(scene.bands, scene.pan, band_weights=[1] * 4, method="classical")
    bands = {**dict(zip(ROLE_NAMES, sharp.reshape(-1, 4).T)), "pan": scene.pan.ravel()}
    index, mask = read_raster(tmp_path / "index.tif"), read_raster(files["OUTPUT_MASK"])
    labels = multiresolution(sharp, scale=100, shape=0.1, compactness=0.9, balance=False) - 1
    suspect = np.bincount(labels.ravel(), index.ravel() > result["THRESHOLD"]) / np.bincount(labels.ravel())
    assert result["SCALE"] == 100
    assert np.abs(index.ravel() - PublishedIndex.fit("si", bands).values(bands)).mean() < 0.002
    assert np.mean(mask == (suspect > 0.3)[labels]) > 0.98
    assert np.mean(mask == shadow_mask(scene.bands, pan=scene.pan, index="published", vegetation=1)) > 0.99
    pixels = Pixels(*as_image(sharp), scene.pan)
    own = Detector.fit(sample_of(pixels), ROLE_NAMES, "published").merging.segment(pixels.image, pixels.valid)
    assert np.mean((own[1:] == own[:-1]) == (labels[1:] == labels[:-1])) > 0.97  # With a balanced cost it is 0.91.
    assert "11-bit" not in caplog.text
    reflectance = write_raster(tmp_path / "small.tif", scene.bands / 2600)
    run("shadows", INPUT=reflectance, INDEX="published", OUTPUT_MASK=tmp_path / "mask.tif")
    assert "11-bit" in caplog.text


@pytest.mark.parametrize(
    ("count", "given", "stated", "allowed", "expected"),
    [
        (3, {}, {}, (), {"blue": 3, "green": 2, "red": 1}),
        (8, {}, {}, (), {"blue": 2, "green": 3, "red": 5, "nir": 7}),
        (4, {}, {"red": 1, "green": 2, "blue": 3}, (), {"blue": 3, "green": 2, "red": 1, "nir": 4}),
        (4, {"red": 1}, {}, (), {"blue": 3, "green": 2, "red": 1, "nir": 4}),
        (4, {}, {}, (1, 2, 3), {"blue": 1, "green": 2, "red": 3}),
        (3, {"nir": 1, "red": 2, "green": 3}, {"red": 1, "green": 2, "blue": 3}, (), {"green": 3, "red": 2, "nir": 1}),
        (30, {}, {}, (9, 5, 2), {"blue": 2, "green": 5, "red": 9}),
        (4, {}, {}, (4,), {"grey": 4}),
    ],
)
def test_roles_come_from_the_user_then_the_file_then_custom(count, given, stated, allowed, expected):
    assert list(choose_roles(range(1, count + 1), given, stated, allowed).items()) == list(expected.items())


def test_names_and_wavelengths_outrank_colour_tags():
    names = ["Coastal Blue", "BLUE", "B3 (green)", "Yellow", "Red_Edge", "red", "NIR1", "Near-IR 2"]
    assert stated_roles(names, [""] * 8, [{}] * 8) == {"blue": 2, "green": 3, "red": 6, "nir": 7}
    wavelengths = [{"wavelength": value} for value in ("0.84", "0.66", "560 nm")]
    assert stated_roles([""] * 3, ["red", "green", "blue"], wavelengths) == {"nir": 1, "red": 2, "green": 3}
    assert stated_roles(["infrared", "", ""], ["red", "green", "blue"], [{}] * 3) == {"nir": 1}


@pytest.mark.parametrize(
    ("bands", "options", "cause"),
    [
        (4, {"nir": 5}, "no band 5"),
        (4, {"red": 1, "blue": 1}, "two roles"),
        (20, {}, "BLUE"),
        (1, {"index": "c3"}, "c3"),
    ],
)
def test_unfit_bands_are_refused(bands, options, cause):
    with pytest.raises(GirihError, match=cause):
        shadow_mask(np.ones((9, 9, bands)), **options)


def test_the_job_writes_the_functions_mask_and_its_polygons(tmp_path, caplog):
    scene = urban_scene(384, 4, ratio=4)
    bands, pan = np.pad(scene.bands, ((32, 0), (0, 0), (0, 0))), np.pad(scene.pan, ((128, 0), (0, 0)))

    def tag_colours(dataset):
        for number, colour in enumerate((gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand), 1):
            dataset.GetRasterBand(number).SetColorInterpretation(colour)

    files = {
        "INPUT": write_raster(
            tmp_path / "ms.tif", bands[..., [2, 1, 0, 3]], (UTM[0], 2, 0, UTM[3], 0, -2), edit=tag_colours
        ),
        "PAN": write_raster(tmp_path / "pan.tif", pan),
        "OUTPUT_MASK": tmp_path / "mask.tif",
    }
    with caplog.at_level(logging.INFO, "girih"):
        result = run("shadows", **files, OUTPUT=tmp_path / "out.gpkg", OUTPUT_INDEX=tmp_path / "index.tif")
    mask, features = read_raster(files["OUTPUT_MASK"]), read_features(tmp_path / "out.gpkg")
    assert "blue is 3, green is 2, red is 1, near infrared is 4" in caplog.text
    assert (mask[:128] == 255).all()
    assert np.mean((mask == 1) == shadow_mask(bands, pan=pan)) > 0.999
    assert np.array_equal(read_raster(tmp_path / "index.tif") > result["THRESHOLD"], mask == 1)
    assert len(features) == result["SHADOW_COUNT"]
    assert sum(feature["pixels"] for feature in features) == np.count_nonzero(mask == 1)
    run("shadows", **files, TILE_SIZE=128)
    assert np.mean(read_raster(files["OUTPUT_MASK"]) == mask) > 0.995


def test_a_palette_is_read_as_its_colours(town, tmp_path):
    colours, indices = np.unique((town.rgb[:128, :128] // 40 * 40 + 10).reshape(-1, 3), axis=0, return_inverse=True)

    def add_palette(dataset):
        table = gdal.ColorTable()
        for entry, colour in enumerate(colours.tolist()):
            table.SetColorEntry(entry, (*colour, 255))
        dataset.GetRasterBand(1).SetColorTable(table)

    indices = indices.reshape(128, 128).astype(np.uint8)
    run(
        "shadows", INPUT=write_raster(tmp_path / "in.tif", indices, edit=add_palette), OUTPUT_MASK=tmp_path / "mask.tif"
    )
    assert np.array_equal(read_raster(tmp_path / "mask.tif"), shadow_mask(colours[indices]))


@needs_data
def test_a_real_harbour_with_an_undeclared_margin(tmp_path):
    pytest.importorskip("osgeo.gdal")
    scene = DATA / "rotterdam-pan-ms" / "images" / "scene2"
    run("shadows", INPUT=scene / "ms.tif", PAN=scene / "pan.tif", OUTPUT_MASK=tmp_path / "mask.tif")
    mask = read_raster(tmp_path / "mask.tif")
    points = list(csv.DictReader((DATA / "shadow-points" / "rotterdam2.csv").read_text().splitlines()))
    found = np.array([mask[int(point["row"]), int(point["col"])] == 1 for point in points])
    assert f_score(found, np.array([point["shadow"] == "1" for point in points])) >= 0.8
    assert (mask[:180] == 255).all()
