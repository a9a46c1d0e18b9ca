from dataclasses import replace

import numpy as np
import pytest
from osgeo import gdal
from scipy import ndimage
from scipy.optimize import linprog
from support import DATA, check_segments, needs_data, read_raster, write_raster

from girih.benchmarks.measures import share_wrong
from girih.core import GirihError, run, texture_clusters, threads
from girih.core.base.arrays import as_image
from girih.core.base.pixels.tone import fit_tone_space
from girih.core.methods.texture import gabor
from girih.core.methods.texture.clusters import TextureSettings, fit_texture_model
from girih.core.methods.texture.mallows import mallows_distance
from girih.core.methods.texture.neighbours import Appearances, nearest
from girih.core.methods.texture.potts import potts_labels
from girih.core.methods.texture.segments import TextureSegmenter
from girih.core.methods.texture.signatures import Signatures, TextureSamples
from girih.core.methods.texture.spectral import spectral_clusters
from girih.core.simulation import field_scene, urban_scene
from girih.core.simulation.mosaics import TEXTURE_PAIRS, blobs, equal_mean_textures, speckled

TRUTH = blobs(256, 7)
POWER = speckled(TRUTH, 7)
variants = pytest.mark.parametrize("variant", ["refined", "published", "published8"])


def random_signature(random, ties=False):
    count = random.integers(1, 9)
    if ties:
        return random.integers(0, 3, (count, 2)).astype(float), np.full(count, 1 / count)
    return random.normal(size=(count, 4)) + random.normal(size=4), random.dirichlet(np.ones(count))


def detected(image):
    return getattr(fit_tone_space([as_image(image)], "detect"), "radiometry", "optical")


@pytest.mark.parametrize("ties", [False, True])
def test_mallows_distance_equals_a_linear_programme(ties):
    random = np.random.default_rng(0)
    for _ in range(60):
        (points, shares), (others, other_shares) = random_signature(random, ties), random_signature(random, ties)
        cost = ((points[:, None] - others) ** 2).sum(axis=2)
        rows, columns = cost.shape
        sums = np.vstack([np.repeat(np.eye(rows), columns, axis=1), np.tile(np.eye(columns), rows)])
        least = linprog(cost.ravel(), A_eq=sums, b_eq=np.r_[shares, other_shares], method="highs").fun
        assert mallows_distance(points, shares * 3, others, other_shares) ** 2 == pytest.approx(least, abs=1e-7)


def test_lower_bounds_lose_no_neighbour():
    random = np.random.default_rng(1)
    parts, colours = [random_signature(random) for _ in range(60)], random.normal(size=(60, 3))
    signatures = Signatures.joined([Signatures(np.array([0, len(shares)]), points, shares) for points, shares in parts])
    segments = Appearances(colours, signatures)
    table = 0.7 * np.array([[mallows_distance(*one, *other) for other in parts] for one in parts])
    table += 0.3 * np.linalg.norm(colours[:, None] - colours, axis=2) + np.diag(np.full(60, np.inf))
    indices, distances = nearest(segments, segments, (0.3, 0.7), 5)
    assert np.array_equal(indices, table.argsort(axis=1)[:, :5])
    assert distances == pytest.approx(np.sort(table, axis=1)[:, :5])


def test_a_signature_holds_each_texture_with_its_share():
    texture = np.zeros((20, 20, 2), np.float32)
    texture[15:] = 5
    samples = TextureSamples.gather(np.ones((80, 80), np.uint32), 1, texture, (0, 0))
    signature = samples.signatures(np.array([0]), 2000)
    assert signature.points.tolist() == [[0, 0], [5, 5]]
    assert signature.shares.tolist() == [0.75, 0.25]
    assert samples.means().tolist() == [[1.25, 1.25]]


@pytest.mark.parametrize("index", range(12))
def test_each_gabor_filter_answers_its_own_wave(index):
    frequency, angle = gabor.FREQUENCIES[index // 4], np.radians(gabor.ORIENTATIONS[index % 4])
    y, x = np.indices((96, 96))
    wave = 100 + 10 * np.cos(2 * np.pi * frequency * (x * np.cos(angle) + y * np.sin(angle)))
    response = gabor.gabor_magnitudes(wave, np.ones(wave.shape, bool))[8:-8, 8:-8].mean(axis=(0, 1))
    assert response.argmax() == index
    # Near the Nyquist frequency a filter also hears the wave's alias.
    assert response[index] == pytest.approx(5, rel=0.4 if index < 4 else 0.02)


def test_gabor_blocks_are_anchored_to_the_scene():
    valid = np.ones(POWER.shape, bool)
    part = gabor.gabor_magnitudes(POWER[13:, 6:], valid[13:, 6:], (13, 6))
    assert np.array_equal(part[8:, 8:], gabor.gabor_magnitudes(POWER, valid)[11:, 9:])


@pytest.mark.parametrize("count", [2, 3, 5])
def test_spectral_clustering_counts_rings_of_any_density(count):
    random = np.random.default_rng(count)
    ring = np.repeat(np.arange(count), 100)
    points = 3.0**ring * np.exp(2j * np.pi * np.arange(len(ring)) / 100) * random.normal(1, 0.02, len(ring))
    table = np.abs(points[:, None] - points)
    clusters = spectral_clusters(table.argsort(axis=1)[:, 1:11], np.sort(table, axis=1)[:, 1:11], range(2, 7))
    assert len(set(clusters)) == len(set(zip(clusters, ring))) == count


def test_potts_labels_are_optimal_on_a_chain():
    random = np.random.default_rng(2)
    choices = np.indices((3,) * 7).reshape(7, -1).T
    for _ in range(20):
        costs, prices = random.random((7, 3)), random.random(6)
        energy = costs[np.arange(7), choices].sum(axis=1) + (np.diff(choices) != 0) @ prices
        assert np.array_equal(potts_labels(costs, np.arange(6), np.arange(1, 7), prices), choices[energy.argmin()])


@pytest.mark.parametrize("looks", [1, 3, 8])
@pytest.mark.parametrize("gain", [1, 1e5])
def test_radiometry_is_detected(looks, gain):
    power = gain * speckled(TRUTH, looks, looks, decibels=8)
    assert [detected(image) for image in (power, np.sqrt(power), 10 * np.log10(power))] == ["power", "amplitude", "db"]
    assert detected(np.uint16(np.sqrt(power / gain) * 500)) == "amplitude"


def test_optical_data_is_not_taken_for_radar():
    town, fields = urban_scene(192, 0), field_scene(192, 0)
    red, infrared = fields.bands[..., 2] / 2047, fields.bands[..., 3] / 2047
    images = (town.rgb, town.pan, town.bands, fields.bands / 2047, red, (red - infrared) / (red + infrared))
    assert {detected(image) for image in images} == {"optical"}


def test_two_speckled_classes_are_found_in_any_radiometry():
    result = texture_clusters(POWER)
    assert (result.count, result.radiometry) == (2, "power")
    assert result.alpha > 0.8
    assert np.mean(result.classes != TRUTH + 1) < 0.02
    for image in (10 * np.log10(POWER), np.sqrt(POWER), POWER * 1000):
        assert np.mean(texture_clusters(image).classes == result.classes) > 0.9995


@pytest.mark.parametrize("pair", TEXTURE_PAIRS)
def test_textures_with_equal_means_are_told_apart(pair):
    result = texture_clusters(equal_mean_textures(TRUTH, 7, pair))
    assert result.alpha < 0.3
    assert share_wrong(result.classes, TRUTH) < 0.05


def test_colour_alone_fails_on_equal_means():
    assert share_wrong(texture_clusters(equal_mean_textures(TRUTH, 7, "grain direction"), alpha=1).classes, TRUTH) > 0.3


def test_one_class_gets_one_class():
    everywhere = np.ones((192, 192), bool)
    images = [speckled(everywhere, 0, looks) for looks in (1, 3)]
    images += [equal_mean_textures(everywhere, 0, pair) for pair in ("stripe width", "grain direction")]
    assert [texture_clusters(image).count for image in images] == [1] * 4


@pytest.mark.parametrize("decibels", [-10, -4, 5])
def test_a_rare_class_is_found_in_a_scene_that_is_otherwise_alike(decibels):
    rare = blobs(256, 11, 8, share=0.01)
    result = texture_clusters(speckled(rare, 11, decibels=decibels))
    found = result.classes == (1 if decibels < 0 else 2)
    assert (result.count, result.alpha) == (2, 1)
    assert 2 * (found & rare).sum() / (found.sum() + rare.sum()) > 0.8
    assert texture_clusters(speckled(rare, 11, decibels=decibels), alpha=0.1).alpha == 0.1


def test_a_rare_texture_is_not_traded_for_its_light_and_dark_parts():
    rare = blobs(256, 11, share=0.08)
    stripes = 50 * np.sign(np.sin(0.4 * np.arange(256)))
    result = texture_clusters(np.random.default_rng(0).normal(128, 4, rare.shape) + rare * stripes)
    assert share_wrong(result.classes, rare) < 0.04


def test_a_border_costs_less_on_an_edge_unless_texture_decides():
    model, (window,) = fit_texture_model(
        [as_image(field_scene(192, 1).rgb)], TextureSettings("optical", 0.6, 0, None, 20, "refined")
    )
    plain, edged = (replace(window.table, edge=np.full(len(window.table.first), edge)) for edge in (0, 0.4))
    assert (model.classes.prices(edged) <= model.classes.prices(plain)).all()
    assert model.classes.prices(edged).sum() < 0.1 * model.classes.prices(plain).sum()
    by_texture = replace(model.classes, balance=replace(model.classes.balance, alpha=0.1))
    assert np.array_equal(by_texture.prices(edged), by_texture.prices(plain))


def test_sharp_edges_do_not_become_a_class():
    assert np.array_equal(texture_clusters(np.uint8(TRUTH) * 200).classes, TRUTH + 1)


@variants
@pytest.mark.parametrize("count", [1, 3, 9])
def test_the_number_of_classes_can_be_set(variant, count):
    result = texture_clusters(field_scene(192, 1).rgb, classes=count, variant=variant)
    assert np.unique(result.classes).tolist() == list(range(1, count + 1))


@pytest.mark.parametrize("variant", ["published", "published8"])
def test_the_published_variant_separates_speckled_classes(variant):
    assert share_wrong(texture_clusters(POWER, classes=2, variant=variant).classes, TRUTH) < 0.0775


def test_the_papers_texture_is_the_mean_over_blocks_of_8_anchored_to_the_scene():
    image, valid = as_image(POWER)
    fine, coarse = (TextureSegmenter.fit([(image, valid)], "power", variant) for variant in ("published", "published8"))
    means = fine.segment(image, valid).texture.reshape(32, 2, 32, 2, 4).mean(axis=(1, 3))
    whole = coarse.segment(image, valid).texture
    assert whole == pytest.approx(means.repeat(2, axis=0).repeat(2, axis=1), rel=1e-5)
    part = coarse.segment(image[13:, 6:], valid[13:, 6:], (13, 6)).texture
    assert part[13:, 13:] == pytest.approx(whole[16:, 14:], rel=1e-5)


def test_more_smoothing_gives_fewer_patches():
    image = urban_scene(192, 2).rgb
    lengths = [np.count_nonzero(np.diff(texture_clusters(image, smoothing=price).classes)) for price in (0, 10, 100)]
    assert lengths[0] > lengths[1] > lengths[2]


@variants
@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (50, 1, 3), (40, 40, 5)])
def test_tiny_and_constant_images(variant, shape):
    assert (texture_clusters(np.full(shape, 3.0), variant=variant).classes == 1).all()
    assert texture_clusters(np.random.default_rng(0).random(shape), variant=variant).classes.min() == 1
    with pytest.raises(GirihError, match="CLASSES is 2, but the number of distinct segments in the image is 1"):
        texture_clusters(np.full(shape, 3.0), classes=2, variant=variant)


def test_gaps_and_bad_powers_leave_no_trace():
    random = np.random.default_rng(3)
    valid = ndimage.binary_erosion(~blobs(256, 8, 12), iterations=2) & (random.random(TRUTH.shape) > 0.02)
    image = np.where(random.random(TRUTH.shape) < 0.002, random.choice([0, -1e-4], TRUTH.shape), POWER)
    result = texture_clusters(np.where(valid, image, np.nan))
    assert np.array_equal(result.classes > 0, valid)
    assert np.mean(result.classes[valid] != TRUTH[valid] + 1) < 0.04


def test_decibels_are_refused_as_power():
    with pytest.raises(GirihError, match="many values are negative"):
        texture_clusters(10 * np.log10(POWER), radiometry="power")


def test_threads_do_not_matter():
    image = urban_scene(192, 3).bands
    with threads(1):
        alone = texture_clusters(image).classes
    with threads(3):
        assert np.array_equal(texture_clusters(image).classes, alone)


def test_job_writes_coloured_classes_and_polygons_that_carry_them(tmp_path):
    paths = {"OUTPUT_LABELS": tmp_path / "ids.tif", "OUTPUT": tmp_path / "a.gpkg", "OUTPUT_CLASSES": tmp_path / "c.tif"}
    results = run("textureclusters", INPUT=write_raster(tmp_path / "in.tif", POWER), **paths)
    expected, classes = texture_clusters(POWER), read_raster(paths["OUTPUT_CLASSES"])
    assert (results["CLASS_COUNT"], results["ALPHA"], results["RADIOMETRY"]) == (2, expected.alpha, "power")
    assert np.array_equal(classes, expected.classes)
    labels, features = check_segments(paths["OUTPUT_LABELS"], paths["OUTPUT"])
    assert all((classes[labels == feature["id"]] == feature["class"]).all() for feature in features)
    raster = gdal.Open(str(paths["OUTPUT_CLASSES"]))
    assert len({raster.GetRasterBand(1).GetColorTable().GetColorEntry(value) for value in range(3)}) == 3


def test_classes_mean_the_same_in_every_tile(tmp_path):
    truth = blobs(800, 9)
    truth[:300, :300], truth[500:, 500:] = True, False  # Whole tiles that hold one class.
    source = write_raster(tmp_path / "in.tif", speckled(truth, 9))
    for size in (0, 250):
        run("textureclusters", INPUT=source, TILE_SIZE=size, OUTPUT_CLASSES=tmp_path / f"{size}.tif")
    tiled = read_raster(tmp_path / "250.tif")
    assert np.mean(tiled != truth + 1) < 0.02
    assert np.mean(tiled == read_raster(tmp_path / "0.tif")) > 0.999


@needs_data
def test_flood_water_is_the_darkest_classes():
    folder = DATA / "sen1floods11-nigeria"
    result, truth = texture_clusters(read_raster(next(folder.glob("*Hand.tif")))), read_raster(folder / "truth.tif")
    assert result.radiometry == "db"
    assert np.mean(truth[(result.classes == 1) & (truth > 0)] == 2) > 0.95
    assert np.mean(truth[(result.classes == result.count) & (truth > 0)] == 2) < 0.1
