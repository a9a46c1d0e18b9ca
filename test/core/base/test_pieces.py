import numpy as np
import pytest
from scipy import ndimage

from girih.core.base.parallel import threads
from girih.core.base.segments import pieces as module
from girih.core.base.segments.graph import RegionGraph


def plain_pieces(labels, valid):
    """SciPy's pieces of each value, numbered in raster order."""
    found = np.zeros(labels.shape, np.int64)
    for value in np.unique(labels[valid]):
        own = ndimage.label(valid & (labels == value))[0]
        found = np.where(own > 0, own + found.max(), found)
    values, firsts = np.unique(found[valid], return_index=True)
    numbers = np.zeros(found.max() + 1, np.uint32)
    numbers[values[np.argsort(firsts)]] = np.arange(len(values)) + 1
    return numbers[found]


@pytest.mark.parametrize("band_pixels", [1, 150, 1 << 18])
@pytest.mark.parametrize("seed", range(12))
def test_pieces_are_scipys_whatever_the_bands(monkeypatch, seed, band_pixels):
    monkeypatch.setattr(module, "_BAND_PIXELS", band_pixels)
    random = np.random.default_rng(seed)
    shape = [(1, 40), (40, 1), (1, 1)][seed] if seed < 3 else tuple(random.integers(2, 70, 2))
    labels = random.choice(3, shape, p=[0.15, 0.65, 0.2]).astype([np.uint8, np.int32, np.float64][seed % 3])
    valid = random.random(shape) < 0.9 if seed % 2 else None
    expected = plain_pieces(labels, labels != 0 if valid is None else valid)
    with threads(3):
        pieces, count = module.connected_pieces(labels, valid)
    assert np.array_equal(pieces, expected) and count == expected.max()


def test_links_are_whole_across_bands_and_beyond_the_table_of_recent_pairs():
    random = np.random.default_rng(0)
    labels, edges = random.integers(0, 300, (300, 90)).astype(np.uint32), random.random((300, 90), np.float32)
    lengths, strengths = np.zeros((2, 300, 300))
    for own, edge in (labels, edges), (labels.T, edges.T):
        pair = np.minimum(own[1:], own[:-1]), np.maximum(own[1:], own[:-1])
        np.add.at(lengths, pair, (pair[0] > 0) & (pair[0] != pair[1]))
        np.add.at(strengths, pair, (edge[1:] + edge[:-1]) / 2)
    graph = RegionGraph.from_labels(labels, None, edges)
    assert len(graph.first) == np.count_nonzero(lengths)
    assert np.array_equal(graph.length, lengths[graph.first, graph.second])
    assert np.allclose(graph.strength, strengths[graph.first, graph.second], atol=1e-5)
