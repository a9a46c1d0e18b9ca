import numpy as np
import pytest
from support import check_segments, write_raster

from girih.benchmarks.measures import field_f
from girih.core import felzenszwalb, run
from girih.core.base.segments.pieces import connected_pieces
from girih.core.methods.regions.felzenszwalb import graph_segments
from girih.core.simulation.wishart import wishart_fields

FIELDS = wishart_fields((150, 400), looks=1, field_size=30).fields


def painted(bands):
    generator = np.random.default_rng(bands)
    image = generator.uniform(20, 230, (FIELDS.max() + 1, bands))[FIELDS]
    return (image + generator.normal(0, 2, image.shape)).astype(np.uint8)


def slow_segments(image, valid, scale, min_size):
    labels = np.arange(valid.size).reshape(valid.shape)
    links = [
        (abs(image[y, x] - image[end]), (y, x), end)
        for y, x in np.argwhere(valid)
        for end in ((y, x + 1), (y + 1, x))
        if end[0] < valid.shape[0] and end[1] < valid.shape[1] and valid[end]
    ]
    links.sort(key=lambda link: link[0])
    inner = np.zeros(valid.size)
    for by_size in (False, True):
        for weight, start, end in links:
            one, other = labels[start], labels[end]
            sizes = np.array([(labels == one).sum(), (labels == other).sum()])
            if one != other and (
                sizes.min() < min_size if by_size else (weight <= inner[[one, other]] + scale / sizes).all()
            ):
                labels[labels == other], inner[one] = one, weight
    return connected_pieces(labels, valid)[0]


@pytest.mark.parametrize("seed", range(4))
def test_it_is_the_published_method(seed):
    """Small whole numbers keep their exact weights in the counting sort."""
    generator = np.random.default_rng(seed)
    image, valid = generator.integers(0, 16, (20, 24)).astype("f4"), generator.random((20, 24)) > 0.1
    expected = slow_segments(image, valid, 9.7, 2 * seed)
    np.testing.assert_array_equal(graph_segments(image[..., None], valid, 9.7, 2 * seed), expected)


@pytest.mark.parametrize("bands", [1, 3, 8])
def test_fields_are_found_with_any_band_count(bands):
    labels = felzenszwalb(painted(bands))
    assert field_f(labels, FIELDS) > 0.85
    assert np.bincount(labels.ravel())[1:].min() >= 50
    assert felzenszwalb(painted(bands), scale=3000).max() < labels.max()


@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (50, 1), (20, 20)])
def test_a_plain_image_is_one_segment(shape):
    assert (felzenszwalb(np.full(shape, 5)) == 1).all()


def test_tiles_leave_fields_whole(tmp_path):
    source = write_raster(tmp_path / "in.tif", painted(3))
    run("felzenszwalb", INPUT=source, OUTPUT=tmp_path / "s.gpkg", OUTPUT_LABELS=tmp_path / "l.tif", TILE_SIZE=100)
    labels, _ = check_segments(tmp_path / "l.tif", tmp_path / "s.gpkg")
    assert field_f(labels, felzenszwalb(painted(3))) > 0.98
