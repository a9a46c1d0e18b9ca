import numpy as np
import pytest

from girih.core.base.radar.matrices import Layout
from girih.core.base.segments.graph import RegionGraph
from girih.core.base.segments.pieces import connected_pieces
from girih.core.methods.polsar.borders import STRIP, FieldBorders
from girih.core.methods.polsar.settling import settle_borders
from girih.core.methods.polsar.support import BorderSupport
from girih.core.methods.polsar.wishart import Speckle

SHAPES = [(23, 29), (1, 40), (40, 1), (16, 16)]


def ragged_regions(shape):
    random = np.random.default_rng(shape[0])
    rows, columns = np.indices(shape) + random.integers(0, 2, (2, *shape))
    labels = connected_pieces((rows // 11 * 9 + columns // 11 + 1) * (random.random(shape) > 0.03))[0]
    return labels, random.gamma(2, 1, (*shape, 2)).astype(np.float32), random.random(shape) < 0.3


@pytest.mark.parametrize("shape", SHAPES)
def test_strips_equal_a_plain_walk(shape):
    labels, stack, edges = ragged_regions(shape)
    graph, framed = RegionGraph.from_labels(labels, stack), np.pad(labels, (0, 1))
    links = {pair: link for link, pair in enumerate(zip(graph.first, graph.second))}
    expected = np.zeros((len(links), 2, 6))
    for y, x in np.argwhere(labels):
        for down, across in ((0, 1), (1, 0), (0, -1), (-1, 0)):
            own, other = labels[y, x], framed[y - down, x - across]
            if other not in (0, own):
                side = expected[links[min(own, other), max(own, other)], int(own > other)]
                side[3:] += edges[y, x], across, down
                for step in range(STRIP):
                    place = y + step * down, x + step * across
                    if framed[place] != own:
                        break
                    side[:3] += [*stack[place], 1]
    np.testing.assert_allclose(FieldBorders.of(graph, labels, stack, edges).sides, expected)


def test_support_that_follows_the_merges_equals_one_that_starts_late():
    labels, stack, edges = ragged_regions((60, 70))
    graph, speckle = RegionGraph.from_labels(labels, stack), Speckle(Layout(2, False), 1e-9, 2)
    following, *late = (BorderSupport(speckle, FieldBorders.of(graph, labels, stack, edges)) for _ in range(9))
    random = np.random.default_rng(0)
    for support in late:
        np.testing.assert_allclose(following(graph), support(graph), rtol=1e-6)
        graph.join(random.choice(len(graph.first), 4))


@pytest.mark.parametrize("shape", SHAPES)
def test_settling_equals_plain_conditional_modes(shape):
    labels, stack, _ = ragged_regions(shape)
    costs = np.random.default_rng(1).random((labels.max() + 1, 3))
    expected, awake = labels.copy(), np.ones(shape, bool)
    rows = [*range(0, shape[0], 2), *range(1, shape[0], 2)]
    for y, x in ((y, x) for y in rows * 3 for x in range(shape[1])):
        if not (awake[y, x] and expected[y, x]):
            continue
        near, far = np.pad(expected, 1, "edge")[y : y + 3, x : x + 3], np.pad(expected, 3)[y : y + 7, x : x + 7]
        around = np.r_[np.delete(near, 4), far[2:5:2, ::6].ravel(), far[::6, 2:5:2].ravel()]
        choices = [label for label in near.ravel()[[4, 3, 5, 1, 7]] if label]
        best = min(choices, key=lambda label: costs[label] @ [*stack[y, x], 1] + 0.3 * (around != label).sum())
        awake[y, x] = False
        if best != expected[y, x]:
            expected[y, x], awake[max(y - 1, 0) : y + 2, max(x - 1, 0) : x + 2] = best, True
    before = labels.copy()
    settle_borders(labels, stack, costs, 0.3, 3)
    np.testing.assert_array_equal(labels, expected)
    assert (labels != before).any() or 1 in shape
