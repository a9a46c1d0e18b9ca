import numpy as np
import pytest
from classified import accuracy, random_pixels, town
from scipy import ndimage
from scipy.spatial.distance import cdist

from girih.core.base.arrays import as_image, sample_pixels
from girih.core.base.class_colours import class_colours, free_colour
from girih.core.base.windows import Window
from girih.core.methods.classification import texture
from girih.core.methods.classification.describing import HALO, Describer
from girih.core.methods.classification.links import Links, averaging, spread
from girih.core.methods.classification.live import LiveClassifier
from girih.core.methods.classification.segmenting import Segmenter


def squares(shape, side):
    rows, columns = np.indices(shape)
    return (1 + rows // side * -(-shape[1] // side) + columns // side).astype(np.uint32)


def test_texture_is_what_plain_filters_give():
    colours = np.random.default_rng(0).normal(50, 20, (40, 50, 3)).astype(np.float32)
    labels = squares((40, 50), 10)
    measures, patterns, _ = texture.texture_sums(colours, labels > 0, labels, 21)
    padded = np.pad(colours.astype(float), ((1, 1), (1, 1), (0, 0)), "edge")
    across, along = padded[1:-1, 2:] - padded[1:-1, :-2], padded[2:, 1:-1] - padded[:-2, 1:-1]
    slope = across[..., 0] + 1j * along[..., 0]
    turned = [np.abs(slope) * np.exp(1j * times * np.angle(slope)) for times in (2, 4)]
    kernels = (
        [[0, 0, 0], [1, -2, 1], [0, 0, 0]],
        np.outer([-1, 0, 1], [-1, 0, 1]) / 4,
        [[0, 1, 0], [0, -2, 0], [0, 1, 0]],
    )
    xx, xy, yy = (ndimage.correlate(colours[..., 0].astype(float), kernel, mode="nearest") for kernel in kernels)
    low, high = np.moveaxis(np.linalg.eigvalsh(np.dstack([xx, xy, xy, yy]).reshape(40, 50, 2, 2)), 2, 0)
    planes = [np.abs(slope), np.sqrt((across**2 + along**2)[..., 1:].sum(axis=2))]
    planes += [part for turn in turned for part in (turn.real, turn.imag)]
    planes += [np.maximum(bend, 0) for bend in (high, -low, low, -high)]
    expected = np.column_stack([np.bincount(labels.ravel(), plane.ravel()) for plane in planes])
    np.testing.assert_allclose(measures[:, 0], expected, atol=0.05)
    assert (patterns[1:].sum(axis=2) == 100).all()


def test_patterns_tell_pits_from_peaks_and_edges():
    colours, labels = np.zeros((5, 15, 1), np.float32), np.zeros((5, 15), np.uint32)
    colours[2, 2], colours[2, 7], colours[:, 13:] = -9, 9, 9
    labels[2, 2::5] = 1, 2, 3
    patterns = texture.texture_sums(colours, np.ones((5, 15), bool), labels, 4)[1]
    assert patterns[1:, 0].argmax(axis=1).tolist() == [8, 0, 3]


def test_each_pixel_counts_for_its_nearest_shade():
    random = np.random.default_rng(1)
    colours, shades = random.random((30, 30, 3), np.float32), random.random((3, 7), np.float32)
    labels, gains = squares((30, 30), 15), np.array([1, 2, 2], np.float32)
    expected = np.zeros((5, 7))
    np.add.at(expected, (labels.ravel(), cdist(colours.reshape(-1, 3) * gains, shades.T).argmin(axis=1)), 1)
    assert np.array_equal(texture.shade_counts(colours, labels, 5, gains, shades), expected)


def test_sums_add_up_across_windows_and_ignore_no_data():
    image, valid = as_image(town()[0].rgb)
    valid[60:90, 80:130] = False
    labels = squares(valid.shape, 13) * valid
    describer, count = Describer.fit(image[valid]), int(labels.max()) + 1
    whole = describer.sums(image * valid[..., None], valid, labels, count, (0, 0))[0]
    total = np.zeros_like(whole)
    for core in Window(0, 0, *valid.shape).split(100, 100):
        window = core.grown(HALO).clipped(Window(0, 0, *valid.shape))
        part, own = window.within(Window(0, 0, 0, 0)), np.zeros(window.shape, np.uint32)
        own[core.within(window)] = labels[part][core.within(window)]
        total += describer.sums(image[part].copy(), valid[part].copy(), own, count, window.origin)[0]
    np.testing.assert_allclose(total[1:], whole[1:], rtol=1e-6, atol=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_links_of_tiles_add_up_to_the_scenes(seed):
    random = np.random.default_rng(seed)
    labels, contrast = random.integers(0, 30, (21, 17)).astype(np.uint32), random.random((21, 17), np.float32)
    parts = []
    for core in Window(0, 0, 21, 17).split(5, 8):
        frame = np.s_[core.row : core.bottom + 1, core.column : core.right + 1]
        parts.append(Links.of_tile(labels[frame], contrast[frame], core.shape))
    joined, whole = Links(*map(np.concatenate, zip(*parts))).summed(), Links.of(labels, contrast).summed()
    np.testing.assert_allclose(np.array(joined), np.array(whole), atol=1e-4)


def test_spreading_is_a_power_of_the_averaging():
    links = Links.of(squares((30, 30), 6), np.zeros((30, 30), np.float32))
    step, values = averaging(links.matrix(links.length, 26), np.ones(26)), np.random.default_rng(2).random((26, 19))
    np.testing.assert_allclose(spread(step, values, 3), np.linalg.matrix_power(step.toarray(), 3) @ values, atol=1e-6)
    np.testing.assert_allclose(step.sum(axis=1), 1, atol=1e-6)


def test_a_window_is_classified_in_memory_and_clicks_are_obeyed():
    scene, truth = town()
    image, valid = as_image(scene.rgb)
    pixels = sample_pixels(image, valid)
    describer = Describer.fit(pixels)
    labels = Segmenter.fit(describer, pixels, 8, valid.shape).segment(image, valid, Window(0, 0, *valid.shape))
    live = LiveClassifier.of(describer, image, valid, labels)
    rows, columns, kinds = np.array(random_pixels(truth)).T
    clicked = labels[rows, columns]
    probabilities = live.probabilities(live.features[clicked], kinds, 1, clicked)
    assert accuracy(probabilities.argmax(axis=1)[labels], truth) > 0.8
    assert np.allclose(probabilities[1:].sum(axis=1), 1) and not probabilities[:, 0].any()
    assert probabilities[clicked[-1], kinds[-1]] == 1
    alone = live.probabilities(live.features[clicked[:1]], np.array([2]))
    assert (alone[1:, 2] == 1).all()


def test_colours_follow_names_and_never_repeat():
    water, dry, forest, woods = class_colours(["Open water", "non-water", "forest", "woodland"])
    assert water[2] > water[0] and forest[1] > max(forest[0], forest[2]) and len({water, dry, forest, woods}) == 4
    assert len(set(class_colours(range(255)))) == 255
    assert free_colour("lake", []) == water != free_colour("lake", [water])
