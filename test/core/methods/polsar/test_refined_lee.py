import numpy as np
import pytest

from girih.core.base.patches import patches_of
from girih.core.base.radar.matrices import T3, Layout, outer_products, to_matrices
from girih.core.methods.polsar.refined_lee import measure_looks, refined_lee_window

ONE = Layout(1, False)


def speckle(looks, shape=(128, 128, 1)):
    return np.random.default_rng(0).gamma(looks, 1 / looks, shape).astype("f4")


def plain_filter(window, looks):
    """For the centre of 7 x 7 pixels."""
    means = np.array([[window[y : y + 3, x : x + 3].mean() for x in (0, 2, 4)] for y in (0, 2, 4)])
    y, x = np.indices((7, 7)) - 3
    planes = [x, y, y + x, y - x]
    edge = np.argmax([abs((np.sign(plane[2:5, 2:5]) * means).sum()) for plane in planes])
    before, beyond = [((1, 0), (1, 2)), ((0, 1), (2, 1)), ((0, 0), (2, 2)), ((0, 2), (2, 0))][edge]
    side = 1 if abs(means[beyond] - means[1, 1]) < abs(means[before] - means[1, 1]) else -1
    half = window[side * planes[edge] >= 0]
    weight = max((half.var() - half.mean() ** 2 / looks) / (1 + 1 / looks) / half.var(), 0)
    return half.mean() + weight * (window[3, 3] - half.mean())


def test_it_equals_a_plain_version():
    image = speckle(2, (40, 20, 1))
    found = refined_lee_window(image, np.ones((40, 20), bool), ONE, 3)[3:-3, 3:-3, 0]
    windows = np.lib.stride_tricks.sliding_window_view(image[..., 0].astype(float), (7, 7))
    np.testing.assert_allclose(found, [[plain_filter(window, 3) for window in row] for row in windows], rtol=1e-5)


@pytest.mark.parametrize("turns", range(4))
def test_both_sides_of_an_edge_keep_their_level(turns):
    truth = np.rot90(np.where(np.indices((128, 128))[1] < 64, 1, 10), turns)[..., None].astype("f4")
    found = refined_lee_window(truth * speckle(4), np.ones((128, 128), bool), ONE, 4) / truth
    beside = np.rot90(found, -turns)[:, 62:66, 0].mean(axis=0)
    assert beside == pytest.approx(1, abs=0.3)  # A plain mean of the window gives 3.6, 4.9, 0.6 and 0.7.
    assert found.mean() == pytest.approx(1, abs=0.03) and np.median(abs(found - 1)) < 0.09


def test_no_data_lends_nothing():
    valid = np.random.default_rng(1).random((30, 30)) > 0.4
    image = np.where(valid, 2, 1e6).astype("f4")[..., None]
    assert (refined_lee_window(image, valid, ONE, 1)[valid] == 2).all()


def test_matrices_stay_positive_definite():
    stack = outer_products(list(np.random.default_rng(2).normal(size=(3, 30, 30, 2)) @ [1, 1j])).astype("f4")
    assert np.linalg.eigvalsh(to_matrices(refined_lee_window(stack, np.ones((30, 30), bool), T3, 1))).min() > 0


@pytest.mark.parametrize("looks", [1, 4.4, 30])
def test_the_looks_are_measured_across_fields_at_any_gain(looks):
    fields = np.kron(np.random.default_rng(3).lognormal(0, 1, (3, 3)), np.ones((43, 43)))[:128, :128, None]
    image = (1e-12 * fields * speckle(looks)).astype("f4")
    assert measure_looks(patches_of(image, np.ones((128, 128), bool)), ONE) == pytest.approx(looks, rel=0.1)
