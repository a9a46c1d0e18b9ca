"""The transformer layers against plain formulas, and Segment Anything against its reference implementation."""

import numpy as np
import pytest
from real_networks import real_weights
from scipy import ndimage, special

from girih.core.io.pretrained import read_weights
from girih.core.learning.pretrained import segment_anything, transformer
from girih.core.simulation import urban_scene


def random(*shape, scale=1):
    return (scale * np.random.default_rng(sum(shape)).normal(size=shape)).astype(np.float32)


def test_gelu_is_the_exact_one():
    values, bias = random(50, 37, scale=6), random(37)
    expected = (values + bias) * special.ndtr((values + bias).astype(float))
    np.testing.assert_allclose(transformer.gelu(values, bias), expected, atol=2e-6)


def test_layer_norm_holds_far_from_zero():
    values, weights = random(3, 5, 24) + 100, {"norm.weight": random(24), "norm.bias": random(1, 24)[0]}
    exact = values.astype(float)
    expected = (exact - exact.mean(2, keepdims=True)) / exact.std(2, keepdims=True)
    found = transformer.layer_norm(weights, "norm", values)
    np.testing.assert_allclose(found, expected * weights["norm.weight"] + weights["norm.bias"], atol=2e-4)


@pytest.mark.parametrize("scale", [1, 40])
def test_attention_is_a_softmax_for_each_window_and_head(scale):
    query, key, value = random(3, 21, 16, scale=scale), random(3, 9, 16), random(3, 9, 32)[..., :16]
    found = transformer.attention(query, key, value, heads=2)
    for head in (np.s_[..., :8], np.s_[..., 8:]):
        shares = special.softmax(query[head].astype(float) @ key[head].swapaxes(1, 2) / 8**0.5, axis=2)
        np.testing.assert_allclose(found[head], shares @ value[head], atol=3e-5)


def test_a_picture_is_enlarged_bilinearly_and_averaged_where_it_shrinks():
    picture = random(7, 10)
    expected = ndimage.zoom(picture, (3, 2.5), order=1, mode="nearest", grid_mode=True)
    np.testing.assert_allclose(segment_anything._resized(picture, 21, 25), expected, atol=1e-5)
    stripes = np.tile(np.float32([0, 0, 3]), (4, 30))
    np.testing.assert_allclose(segment_anything._resized(stripes, 4, 30)[:, 1:-1], 1, atol=1e-5)


@pytest.fixture(scope="module")
def weights():
    return read_weights(real_weights(segment_anything.CHECKPOINT))


def test_masks_and_scores_are_those_of_transformers(weights):
    """The expected numbers are printed by scripts/compare_networks.py."""
    shares = []
    encoding = segment_anything.encode(weights, urban_scene((280, 336), seed=0).rgb / np.float32(255), shares.append)
    assert shares == sorted(shares) and len(shares) > 10
    point, box = (120.5, 80.5), (60, 40, 180, 130)
    for prompt, logits, scores in (
        ({"inside": [point]}, (-0.5602, -0.5222, -0.7329), (0.8707, 0.2869, 0.9889)),
        (
            {"inside": [point, (130, 90)], "outside": [(200, 150)]},
            (-2.1411, -2.2937, -2.1745),
            (0.8600, 0.0621, 0.7014),
        ),
        ({"box": box}, (-1.7034, -1.8657, -1.6103), (0.2033, 0.2722, 0.5068)),
        ({"inside": [point], "box": box}, (-1.7914, -2.0223, -1.8056), (0.6526, 0.4175, 0.8761)),
    ):
        masks = segment_anything.decode(weights, encoding, **prompt)
        np.testing.assert_allclose(masks.logits[0, 0, :3], logits, atol=2e-3)
        np.testing.assert_allclose(masks.scores, scores, atol=2e-3)
    assert masks.mask(2).shape == (280, 336) and masks.mask(2)[80, 120]


def test_progress_may_cancel_the_encoding(weights):
    def cancel(share):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        segment_anything.encode(weights, np.zeros((5, 3, 3), np.float32), cancel)
