"""The region graph, against counting pixels."""

from collections import Counter

import numpy as np
import pytest

from girih.core.base.segments.graph import RegionGraph, absorb_small_segments, mean_distance
from girih.core.base.segments.pieces import connected_pieces


def random_scene(seed):
    random = np.random.default_rng(seed)
    labels, _ = connected_pieces(random.integers(0, 5, (20, 24), np.uint32))
    return labels, random.random((20, 24, 2), np.float32), random.random((20, 24), np.float32)


def check_against_pixels(graph, labels, features, edges):
    lengths, strengths = Counter(), Counter()
    for ids, edge in ((labels, edges), (labels.T, edges.T)):
        for one, other, strength in zip(ids[1:].flat, ids[:-1].flat, (edge[1:] + edge[:-1]).flat):
            if one and other and one != other:
                lengths[min(one, other), max(one, other)] += 1
                strengths[min(one, other), max(one, other)] += strength / 2
    pairs = list(zip(graph.first, graph.second))
    assert sorted(pairs) == sorted(lengths)
    assert graph.length.tolist() == [lengths[pair] for pair in pairs]
    assert graph.strength == pytest.approx([strengths[pair] for pair in pairs], rel=1e-4)
    means = [features[labels == number].mean(axis=0) for number in range(1, graph.count + 1)]
    assert graph.means()[1:] == pytest.approx(np.array(means), rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_the_graph_describes_its_labels_before_and_after_merging(seed):
    labels, features, edges = random_scene(seed)
    graph = RegionGraph.from_labels(labels, features, edges)
    check_against_pixels(graph, labels, features, edges)
    graph.merge(mean_distance, 0.3)
    assert graph.count < labels.max()
    assert mean_distance(graph).min() >= 0.3
    check_against_pixels(graph, graph.relabel(labels), features, edges)


def test_only_islands_stay_small():
    labels, features, _ = random_scene(0)
    merged, islands = absorb_small_segments(labels, features, 12), connected_pieces(labels > 0)[0]
    assert np.array_equal(merged > 0, labels > 0)
    sizes, island_sizes = (np.bincount(ids.ravel())[ids] for ids in (merged, islands))
    assert (sizes >= np.minimum(island_sizes, 12)).all()
