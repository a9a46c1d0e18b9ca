import itertools

import numpy as np
import pytest
from scipy import ndimage
from skimage.feature import canny
from support import read_raster, write_raster

from girih.benchmarks.on_arrays import classic_edges
from girih.core import run
from girih.core.base.smoothing import smooth
from girih.core.methods.edges.entropy import class_edges, entropy_thresholds
from girih.core.methods.metrics.boundaries import boundary_pixels
from girih.core.methods.metrics.masks import score_mask
from girih.core.simulation.wishart import wishart_fields

METHODS = ["entropy", "canny", "laplacian"]
FARM = wishart_fields((140, 170), contrast=4, seed=2)
BORDERS = boundary_pixels(FARM.fields)
_generator = np.random.default_rng(0)
PICTURE = _generator.uniform(30, 220, (FARM.fields.max() + 1, 3))[FARM.fields]
PICTURE = (PICTURE + _generator.normal(0, 4, PICTURE.shape)).astype(np.uint8)


def test_smoothing_is_a_gaussian_mean_of_valid_pixels():
    valid = _generator.random(BORDERS.shape) > 0.3
    sums, cover = (
        ndimage.gaussian_filter(np.atleast_3d(values).astype(float), (2, 2, 0), mode="constant", truncate=3)
        for values in (PICTURE * valid[..., None], valid)
    )
    np.testing.assert_allclose(smooth(PICTURE.astype("f4"), valid, 2)[valid], (sums / cover)[valid], rtol=1e-5)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_thresholds_have_the_greatest_entropy_of_all(count):
    counts = np.random.default_rng(count).integers(20, 300, 12)

    def entropy(cuts):
        shares = [part / part.sum() for part in np.split(counts, cuts)]
        return -sum((share * np.log(share)).sum() for share in shares)

    best = max(itertools.combinations(range(1, 12), count), key=entropy)
    assert tuple(np.ceil(entropy_thresholds(np.repeat(np.arange(12.0), counts), count))) == best


def test_the_count_rule_is_the_published_one_for_each_threshold():
    classes = _generator.integers(0, 4, (30, 30)).astype(np.uint8)
    expected = np.zeros(classes.shape, bool)
    for threshold in (1, 2, 3):
        above = ndimage.convolve((classes >= threshold).astype(int), np.ones((3, 3)))
        expected |= np.where(classes >= threshold, above, 9 - above) <= 6
    np.testing.assert_array_equal(class_edges(classes, classes < 9)[1:-1, 1:-1], expected[1:-1, 1:-1])


def test_given_thresholds_choose_the_edges():
    steps = np.repeat([[10.0, 50, 90]], 20, axis=0).repeat(20, axis=1)
    edges = classic_edges(steps, method="entropy", threshold_values=[70])
    assert np.flatnonzero(edges.any(axis=0)).tolist() == [39, 40]
    assert classic_edges(steps, method="entropy")[1:-1, [19, 20, 39, 40]].all()


def test_canny_agrees_with_scikit_image():
    grey = PICTURE[..., 0]
    theirs = canny(grey.astype(float), 1.5, 8, 13)
    assert score_mask(classic_edges(grey, contrast=4) > 0, theirs, tolerance=1)["F"] > 0.95


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("image", [PICTURE, FARM.stack, FARM.stack[..., 0], 10 * np.log10(FARM.stack[..., [0, 8]])])
def test_borders_are_found_in_optical_and_radar_images(method, image):
    strength = classic_edges(image, method=method)
    assert score_mask(strength > 0, BORDERS, tolerance=1)["F"] > 0.72
    assert strength.min() == 0 and strength.max() < 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (40, 40)])
def test_neither_plain_ground_nor_the_rim_of_no_data_is_an_edge(method, shape):
    valid = np.ones(shape, bool)
    valid[10:20, 10:20] = False
    assert not classic_edges(np.full(shape, 77), valid, method=method).any()


@pytest.mark.parametrize("method", [*METHODS, "forest"])
@pytest.mark.parametrize("image", [PICTURE, FARM.stack])
def test_tiles_equal_the_whole(tmp_path, method, image):
    image = image.astype("f4")
    image[60:70, 50:90] = np.nan
    source, found = write_raster(tmp_path / "in.tif", image), []
    for size in (0, 64):
        outputs = {"OUTPUT_EDGES": tmp_path / f"e{size}.tif", "OUTPUT_MASK": tmp_path / f"m{size}.tif"}
        run("edges", INPUT=source, METHOD=method, TILE_SIZE=size, **outputs)
        found.append([read_raster(path) for path in outputs.values()])
    np.testing.assert_allclose(found[1][0], found[0][0], atol=1e-6)
    np.testing.assert_array_equal(found[1][1], found[0][1])
    assert (found[0][1][60:70, 50:90] == 255).all()
    assert score_mask(found[0][1] == 1, BORDERS, found[0][1] < 255, tolerance=1)["F"] > 0.7


def test_entropy_edges_use_every_power_of_a_radar_image():
    stack = wishart_fields((80, 80), looks=8, field_size=500).stack[..., [0, 5]]
    stack /= stack.mean(axis=(0, 1))
    stack[:, :40] *= [1.6, 0.4]  # The total is the same on both sides.

    def found(**settings):
        return classic_edges(stack, method="entropy", radiometry="power", **settings)[:, 38:42].any(axis=1).mean()

    assert found() > 0.9
    assert found(threshold_values=[2.5, 3, 3.5]) < 0.3


def test_entropy_edges_have_few_errors_at_four_looks():
    farm = wishart_fields((200, 200), seed=11)
    scores = score_mask(classic_edges(farm.stack, method="entropy") > 0, boundary_pixels(farm.fields), tolerance=1)
    assert scores["OMISSION"] + scores["COMMISSION"] < 0.12
