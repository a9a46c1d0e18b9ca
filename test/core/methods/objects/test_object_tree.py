"""The tree of objects and its kernels, against plain slow versions."""

from itertools import product

import numpy as np
import pytest
from scipy import ndimage
from skimage.measure import label

from girih.core.base.arrays import as_image, sample_pixels
from girih.core.learning.mlp import MLP
from girih.core.methods.objects import sums as at
from girih.core.methods.objects.choice import _within_best_cut
from girih.core.methods.objects.finder import Candidates
from girih.core.methods.objects.leaves import LeafMaker
from girih.core.methods.regions.walls import WALL_BELOW, WALL_RIGHT, walls_of_lines
from girih.core.simulation import Cover, field_scene, urban_scene


def candidates_of(picture, mask=None, walls=None):
    image, valid = as_image(picture, mask)
    return Candidates.of(LeafMaker.fit(sample_pixels(image, valid), valid.shape), image, valid, walls=walls)


@pytest.fixture(scope="module")
def holed():
    valid = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(120, 150)), 6) > -0.03
    return candidates_of(urban_scene(valid.shape, 3).rgb, valid), valid


@pytest.mark.parametrize("rows", [0, 1, 300])
def test_a_perceptron_gives_the_matrix_products(rows):
    random = np.random.default_rng(rows)
    layers = tuple(random.normal(size=shape).astype(np.float32) for shape in ((14, 16), (17, 8), (9, 1)))
    values = features = random.normal(size=(rows, 13)).astype(np.float32)
    for layer in layers:
        logits = values @ layer[:-1] + layer[-1]
        values = np.maximum(logits, 0)
    assert MLP(layers).logits(features) == pytest.approx(logits[:, 0], abs=1e-3)


def test_a_merged_region_has_the_sums_of_its_pixels(holed):
    (found, valid), checked = holed, 0
    merges, parents = found.merges, found.merges.parents()
    inside = {leaf: found.leaves == leaf for leaf in range(1, merges.leaves + 1)}
    for node, (one, other) in enumerate(merges.children.tolist(), merges.leaves + 1):
        mask = inside[node] = inside[one] | inside[other]
        rows, columns = np.nonzero(mask)
        sums = merges.regions[node]
        assert sums[: at.MOMENTS + 2] == pytest.approx([mask.sum(), columns.sum(), rows.sum()])
        assert sums[at.REACH] == pytest.approx(columns.max() + 0.5)
        assert label(mask, connectivity=1).max() == 1
        if not parents[node]:
            outline = sum(np.count_nonzero(np.diff(np.pad(mask, 1), axis=axis)) for axis in (0, 1))
            assert (sums[at.RIM + at.LENGTH], sums[at.FRAME]) == (0, outline)
            checked += 1
    assert 0 < checked <= label(valid, connectivity=1).max()


@pytest.mark.parametrize("min_size", [0, 20, 300])
def test_levels_nest_and_keep_the_minimum_size(holed, min_size):
    found, valid = holed
    tree, islands = found.tree(min_size), label(valid, connectivity=1)
    finer, edges = tree.leaves, tree.edges()
    for level in np.linspace(0, 1, 11):
        labels = tree.cut(level)
        assert np.array_equal(labels > 0, valid)
        assert label(labels, connectivity=1).max() == labels.max()
        assert len(np.unique(finer.astype(np.int64) << 32 | labels)) == len(np.unique(finer))
        assert (
            np.bincount(labels.ravel())[labels] >= np.minimum(np.bincount(islands.ravel())[islands], min_size)
        ).all()
        border = np.zeros(valid.shape, bool)
        border[:-1] = (labels[:-1] != labels[1:]) & valid[:-1] & valid[1:]
        border[:, :-1] |= (labels[:, :-1] != labels[:, 1:]) & valid[:, :-1] & valid[:, 1:]
        assert np.array_equal(edges > level, border)
        finer = labels
    assert np.array_equal(finer, islands)


def test_a_leaf_leads_to_its_segment(holed):
    tree = holed[0].tree(20)
    for level, leaf in product((0, 0.5, 0.7), (1, 17, tree.leaves.max())):
        labels, node = tree.cut(level), tree.node_at(leaf, level)
        assert np.array_equal(tree.mask(node), labels == labels[tree.leaves == leaf][0])
        assert tree.mask(node).sum() == tree.size[node]


@pytest.mark.parametrize("seed", range(5))
def test_the_chosen_cut_is_the_best_of_all(seed):
    random, roots, children = np.random.default_rng(seed), list(range(1, 9)), []
    cuts = {leaf: [[leaf]] for leaf in roots}
    for node in range(9, 16):
        children.append([roots.pop(random.integers(len(roots))) for _ in range(2)])
        cuts[node] = [[node], *(one + other for one, other in product(*(cuts[child] for child in children[-1])))]
        roots.append(node)
    worth = random.random(16) * np.r_[np.ones(9), np.full(7, 2.5)]
    is_within = _within_best_cut(np.array(children, np.int32), worth)
    chosen = {*range(1, 9), *(9 + np.flatnonzero(is_within))} - set(np.array(children)[is_within].ravel())
    assert chosen == set(max(cuts[15], key=lambda cut: worth[cut].sum()))


@pytest.mark.parametrize("seed", range(4))
def test_no_segment_crosses_a_wall_at_any_level(seed):
    lines = list(np.random.default_rng(seed).uniform(-10, 100, (4, 3, 2)))
    walls = walls_of_lines(lines, (90, 90))
    tree = candidates_of(field_scene(90, seed).rgb, walls=walls).tree(50)
    for level in (0, 0.5, 1):
        labels = tree.cut(level)
        assert (labels[:, :-1] != labels[:, 1:])[walls[:, :-1] & WALL_RIGHT > 0].all()
        assert (labels[:-1] != labels[1:])[walls[:-1] & WALL_BELOW > 0].all()


@pytest.mark.parametrize(
    ("simulate", "cover", "form"),
    [(urban_scene, Cover.BUILDING, "rgb"), (urban_scene, Cover.BUILDING, "bands"), (field_scene, Cover.CROP, "pan")],
)
def test_most_roofs_and_fields_come_out_whole_with_any_bands(simulate, cover, form):
    scene = simulate(400, 7)
    labels = candidates_of(getattr(scene, form)).tree(20).cut()
    sizes, ious = np.bincount(labels.ravel()), []
    for number in np.unique(scene.objects[scene.cover == cover]):
        common = np.bincount(labels[scene.objects == number], minlength=len(sizes))
        if common.sum() >= 150:
            ious.append((common / (sizes + common.sum() - common)).max())
    assert len(ious) >= 10
    assert np.mean(np.array(ious) >= 0.5) >= 0.8


def test_values_and_rows_of_values_add_up_the_tree(holed):
    merges = holed[0].merges
    own = merges.regions[:, : at.MOMENTS + 2] * (np.arange(len(merges.size)) <= merges.leaves)[:, None]
    assert np.array_equal(merges.summed(np.asfortranarray(own)), merges.regions[:, : at.MOMENTS + 2])
    assert np.array_equal(merges.summed(own[:, at.SIZE]), merges.size)
    assert not own[merges.leaves + 1 :].any()
