"""The sums over a tree's nodes, and the choice among them, beside plain slow versions."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from girih.core.base.arrays import as_image, sample_pixels
from girih.core.methods.finding.observations import Role, spread_over
from girih.core.methods.finding.proposals import space_widths
from girih.core.methods.finding.proposer import Proposer
from girih.core.methods.finding.selection import best_cover
from girih.core.methods.finding.similarity import Similarity
from girih.core.simulation import urban_scene


@pytest.fixture(scope="module")
def proposals():
    image, valid = as_image(urban_scene(96, 3).bands)
    valid[:, 40:44] = False
    return Proposer.fit(sample_pixels(image, valid, 4096), valid.shape, (4,), [2, 1, 0]).propose(image, valid)


def test_means_within_and_around_nodes_are_those_of_their_pixels(proposals):
    leaves = proposals.tree.leaves
    values = np.random.default_rng(0).normal(size=(leaves.max() + 1, 2))
    within, around = proposals.within(values), proposals.around(values)
    sides = [(leaves[1:], leaves[:-1]), (leaves[:, 1:], leaves[:, :-1])]
    for node in range(1, len(within), 7):
        own = proposals.pixels_of(node)
        assert within[node] == pytest.approx(values[own].mean(axis=0))
        outside = [
            other[np.isin(one, own) & ~np.isin(other, own) & (other > 0)]
            for pair in sides
            for one, other in (pair, pair[::-1])
        ]
        if len(beside := np.concatenate(outside)):
            assert around[node] == pytest.approx(values[beside].mean(axis=0))


def test_the_stated_widths_are_those_of_the_features(proposals):
    widths = [tuple(space.shape[1] for space in level) for level in (proposals.leaf_spaces, proposals.node_spaces)]
    assert tuple(widths) == space_widths(4, 0, False)


@pytest.mark.parametrize("seed", range(10))
def test_the_best_cover_beats_every_other_set_of_nodes(seed):
    random, held, roots, children = np.random.default_rng(seed), [set()], list(range(1, 7)), []
    held += [{leaf} for leaf in roots]
    for _ in range(4):
        children.append([roots.pop(random.integers(len(roots))) for _ in range(2)])
        roots.append(len(held))
        held.append(held[children[-1][0]] | held[children[-1][1]])
    worth = np.r_[0, random.normal(0.3, 1, 10)]
    sets = (nodes for count in range(7) for nodes in itertools.combinations(range(1, 11), count))
    apart = (nodes for nodes in sets if not any(held[a] & held[b] for a, b in itertools.combinations(nodes, 2)))
    holders = best_cover(SimpleNamespace(children=np.array(children, np.int32)), worth)
    assert set(holders[1:7]) - {0} == set(max(apart, key=lambda nodes: worth[list(nodes)].sum()))


def test_similarity_rises_at_examples_and_falls_at_others():
    random = np.random.default_rng(0)
    centres, roles = np.array([[3, 0], [0, 0], [3, 3], [0, 0]]), np.repeat(list(Role), [20, 0, 10, 100])
    rows = (centres[roles] + random.normal(0, np.where(roles == Role.SCENE, 2, 0.3)[:, None], (130, 2))).astype("f4")
    signals = Similarity.fit(rows, roles, np.arange(130) // 5).signals(centres[[0, 2, 3]].astype("f4"))
    assert signals[0, :2].min() > 0.5 and signals[1:, :2].max() < 0.25 and signals[:, -1].argmin() == 0


def test_a_systematic_sample_follows_its_weights():
    assert spread_over(np.array([0, 1, 0, 2]), 5).tolist() == [1, 3]
    assert spread_over(np.r_[np.ones(100), np.full(100, 3)], 20).searchsorted(100) == 5
