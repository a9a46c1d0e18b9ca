"""SLIC, DBSCAN and entropy-rate superpixels."""

import itertools
import math

import numpy as np
import pytest
from skimage.measure import label
from support import check_segments, read_raster, write_raster

from girih.core import GirihError, dbscan, entropy_rate, run, slic, threads
from girih.core.methods.metrics.segments import score_segments
from girih.core.methods.superpixels import entropy_rate as entropy_module
from girih.core.methods.superpixels.dbscan import grow_clusters
from girih.core.methods.superpixels.slic import slic_clusters
from girih.core.simulation import urban_scene

METHODS = {"slic": slic, "dbscan": dbscan, "entropyrate": entropy_rate}
each_method = pytest.mark.parametrize("method", METHODS.values())


@pytest.fixture(scope="module")
def town():
    return urban_scene((160, 200), 5)


def check_labels(labels, valid):
    assert labels.dtype == np.uint32
    assert np.array_equal(labels > 0, valid)
    assert label(labels, connectivity=1).max() == labels.max() == len(np.unique(labels[valid]))


@each_method
@pytest.mark.parametrize("seed", range(12))
def test_any_shape_mask_and_size_gives_connected_cover(method, seed):
    rng = np.random.default_rng(seed)
    shape = [(1, 1), (1, 50), (50, 1), (37, 45)][min(seed, 3)]
    image = rng.random((*shape, rng.integers(1, 9))) * (seed % 4 != 3)
    valid = rng.random(shape) < rng.choice([0.5, 0.9, 1])
    valid[0, 0] = True
    wish = [{"size": rng.choice([2, 7, 20, 1000])}, {"segments": rng.choice([1, 9, 10**6])}][seed % 2]
    check_labels(method(image, valid, **wish), valid)


@each_method
@pytest.mark.parametrize("bands", [1, 3, 7])
def test_a_curved_edge_in_the_last_band_is_followed(method, bands):
    rows, columns = np.indices((90, 90))
    disc = np.hypot(rows - 43, columns - 47) < 29
    image = np.random.default_rng(0).normal(100, 1, (90, 90, bands)) + columns[..., None]
    image[..., -1] += 80 * disc
    assert score_segments(method(image, size=12), disc + 1)["ASA"] > 0.998


@pytest.mark.parametrize(("method", "slack"), [(slic, 0.15), (dbscan, 0), (entropy_rate, 0)])
def test_the_count_is_the_one_asked_for(town, method, slack):
    assert method(town.rgb, segments=150).max() == pytest.approx(150, rel=slack)


@pytest.mark.parametrize("method", [dbscan, entropy_rate])
def test_specks_in_the_mask_take_no_segments_from_the_rest(town, method):
    valid = np.zeros((160, 200), bool)
    valid[:100], valid[102::2, ::2] = True, True
    assert len(np.unique(method(town.rgb, valid)[:100])) == 50


@each_method
def test_threads_and_masked_values_have_no_say(town, method):
    valid = np.tri(160, 200, 60, bool)
    with threads(1):
        expected = method(town.rgb, valid, size=9)
    with threads(3):
        assert np.array_equal(method(np.where(valid[..., None], town.rgb, 9999.0), valid, size=9), expected)


@pytest.mark.parametrize(
    ("method", "name", "low", "high"),
    [(slic, "compactness", 3, 40), (slic, "sigma", 0, 2), (dbscan, "compactness", 0, 80), (dbscan, "threshold", 2, 20)],
)
def test_larger_values_give_shorter_outlines(town, method, name, low, high):
    noisy = town.rgb + np.random.default_rng(0).normal(0, 5, town.rgb.shape)
    shares = [score_segments(method(noisy, size=12, **{name: value}))["BOUNDARY_SHARE"] for value in (low, high)]
    assert shares[1] < shares[0]


def test_balance_evens_out_the_sizes(town):
    spreads = [np.bincount(entropy_rate(town.rgb, balance=value).ravel())[1:].std() for value in (0.05, 5)]
    assert spreads[1] < spreads[0] / 2


def test_a_value_out_of_range_is_named():
    with pytest.raises(GirihError, match="COMPACTNESS"):
        slic(np.ones((4, 4)), compactness=-1)


@pytest.mark.parametrize("bands", [1, 3, 5])
def test_slic_equals_plain_k_means_in_windows(bands):
    features, step, weight = np.random.default_rng(0).normal(0, 4, (24, 30, bands)).astype(np.float32), 6, 10 / 6
    rows, columns = np.indices((24, 30))
    points = np.dstack([features, weight * rows, weight * columns]).reshape(720, -1)
    nearest = (rows // step * 5 + columns // step).ravel()
    for _ in range(3):
        offsets = points[:, None] - [points[nearest == cluster].mean(axis=0) for cluster in range(20)]
        outside = np.abs(offsets[..., -2:]).max(axis=2) > weight * step
        nearest = ((offsets**2).sum(axis=2) + 1e6 * outside).argmin(axis=1)
    clusters = slic_clusters(features, np.ones((24, 30), bool), 6.0, 10.0, 3, (0, 0))
    assert np.array_equal(np.unique(clusters.ravel(), return_inverse=True)[1], nearest)


def test_dbscan_stops_at_the_threshold_and_at_the_size():
    ramp, valid = np.arange(12, dtype=np.float32).reshape(1, 12, 1), np.ones((1, 12), bool)
    # The nth pixel from a seed lies 0.6 n + 0.4 away.
    assert grow_clusters(ramp, valid, 99, 2.5).tolist() == [[1] * 4 + [2] * 4 + [3] * 4]
    assert grow_clusters(ramp, valid, 5, 99.0).tolist() == [[1] * 5 + [2] * 5 + [3] * 2]


def published_entropy_rate(grey, count, balance, sigma):
    """The paper's greedy search, with its normalised weights, trying every link in every step."""

    def phi(x):
        return x * math.log2(x) if x > 1e-15 else 0

    links = [(p, q) for p, q in itertools.combinations(np.ndindex(grey.shape), 2) if math.dist(p, q) == 1]
    weights = {(p, q): math.exp(-((grey[p] - grey[q]) ** 2) / (2 * sigma**2)) for p, q in links}
    total = 2 * sum(weights.values())
    loops = {p: sum(w for link, w in weights.items() if p in link) / total for p in np.ndindex(grey.shape)}
    labels = np.arange(1, grey.size + 1).reshape(grey.shape)
    most_entropy = 2 * (phi(4 / total) - phi(3 / total) - phi(1 / total))

    def gain(link):
        w, (a, b) = weights[link] / total, (np.mean(labels == labels[end]) for end in link)
        entropy = sum(phi(loops[end]) - phi(loops[end] - w) for end in link) - 2 * phi(w)
        return entropy + balance * count * most_entropy * (1 + phi(a) + phi(b) - phi(a + b))

    for _ in range(grey.size - count):
        p, q = max((link for link in links if labels[link[0]] != labels[link[1]]), key=gain)
        labels[labels == labels[q]] = labels[p]
        loops[p] -= weights[p, q] / total
        loops[q] -= weights[p, q] / total
    return labels


@pytest.mark.parametrize("seed", range(3))
def test_with_narrow_buckets_entropy_rate_is_the_published_greedy_search(seed, monkeypatch):
    monkeypatch.setattr(entropy_module, "_BUCKET_WIDTH", 1e-5)
    grey = np.random.default_rng(seed).normal(0, 3, (8, 9, 1)).astype(np.float32)
    labels = entropy_module.entropy_rate_segments(grey, np.ones((8, 9), bool), math.sqrt(72 / 6), 0.5, 4.0)
    assert score_segments(labels, published_entropy_rate(grey[..., 0], 6, 0.5, 4))["VOI"] == 0


@pytest.mark.parametrize("algorithm", METHODS)
def test_files_give_the_arrays_result_and_tiles_nearly(town, tmp_path, algorithm):
    image, expected = write_raster(tmp_path / "town.tif", town.rgb), METHODS[algorithm](town.rgb, size=8)
    outputs = {"OUTPUT_LABELS": tmp_path / "labels.tif", "OUTPUT": tmp_path / "segments.gpkg"}
    run(algorithm, INPUT=image, SIZE=8, OUTPUT_LABELS=outputs["OUTPUT_LABELS"])
    assert score_segments(read_raster(outputs["OUTPUT_LABELS"]), expected)["VOI"] == 0
    run(algorithm, INPUT=image, SIZE=8, TILE_SIZE=64, **outputs)
    assert score_segments(check_segments(*outputs.values())[0], expected)["ASA"] > 0.85
