import itertools
import math

import numpy as np
import pytest
from scipy import ndimage
from skimage.metrics import variation_of_information

from girih.benchmarks.measures import field_f, score_targets
from girih.core import GirihError
from girih.core.base.distances import near_strips, summed_distance
from girih.core.methods.metrics.boundaries import boundary_pixels, boundary_recall, displacement_error
from girih.core.methods.metrics.masks import score_mask
from girih.core.methods.metrics.overlap import Overlap, Pairs
from girih.core.methods.metrics.segments import overlap_scores, score_segments
from girih.core.methods.metrics.spread import OutlineTally, Spread, outline_scores, spread_scores


def cells(seed, count, shape=(17, 23)):
    """Voronoi cells with large, scattered ids."""
    rng = np.random.default_rng(seed)
    rows, columns = np.indices(shape)
    sites = rng.random((count, 2, 1, 1)) * np.reshape(shape, (2, 1, 1))
    return rng.integers(1, 2**32, count)[np.hypot(rows - sites[:, 0], columns - sites[:, 1]).argmin(axis=0)]


def slow_boundary(labels):
    return np.argwhere(
        ndimage.grey_dilation(labels, footprint=ndimage.generate_binary_structure(2, 1))
        != ndimage.grey_erosion(labels, footprint=ndimage.generate_binary_structure(2, 1))
    )


def slow_scores(labels, reference, image, radius):
    segments = [labels == value for value in np.unique(labels)]
    regions = [reference == value for value in np.unique(reference)]
    n = np.array([[(segment & region).sum() for region in regions] for segment in segments])
    a, b, total = n.sum(axis=1, keepdims=True), n.sum(axis=0, keepdims=True), labels.size
    one, other = np.triu_indices(total, 1)
    best = np.argwhere(n == n.max(axis=0))
    found, wanted = slow_boundary(labels), slow_boundary(reference)
    first, second = (np.argwhere(np.hypot(*np.gradient(side.astype(float))) > 0) for side in (labels, reference))
    apart = np.linalg.norm(first[:, None] - second, axis=2)
    within = sum(segment.sum() * image[segment].var(axis=0).mean() for segment in segments) / total
    sides = [sum(np.diff(np.pad(segment, 1), axis=axis).sum() for axis in (0, 1)) for segment in segments]
    return {
        "SEGMENT_COUNT": len(segments),
        "COMPACTNESS": sum(4 * math.pi * s.sum() ** 2 / length**2 for s, length in zip(segments, sides)) / total,
        "BOUNDARY_SHARE": len(found) / total,
        "WCSD": math.sqrt(within),
        "EXPLAINED_VARIATION": 1 - within / image.var(axis=(0, 1)).mean(),
        "ASA": n.max(axis=1).sum() / total,
        "UE": np.minimum(n, a - n).sum() / total,
        "PRI": np.mean((labels.flat[one] == labels.flat[other]) == (reference.flat[one] == reference.flat[other])),
        "VOI": variation_of_information(*(np.searchsorted(np.unique(x), x) for x in (labels, reference))).sum(),
        "GCE": min(1 - (n**2 / a).sum() / total, 1 - (n**2 / b).sum() / total),
        "OS": np.mean([1 - n[i, j] / b[0, j] for i, j in best]),
        "US": np.mean([1 - n[i, j] / a[i, 0] for i, j in best]),
        "RECALL": np.mean(np.abs(wanted[:, None] - found).max(axis=2).min(axis=1) <= radius),
        "BDE": (apart.min(axis=0).mean() + apart.min(axis=1).mean()) / 2,
    }


@pytest.mark.parametrize("seed", range(6))
def test_every_measure_equals_its_brute_force_form(seed):
    labels, reference = cells(seed, 3 + 4 * seed), cells(seed + 100, 5)
    image = np.random.default_rng(seed).integers(0, 255, (*labels.shape, 3)).astype(float)
    expected = slow_scores(labels, reference, image, seed % 3)
    assert score_segments(labels, reference, image, radius=seed % 3) == pytest.approx(expected)


def test_a_segmentation_agrees_perfectly_with_itself():
    scores = score_segments(cells(0, 9), cells(0, 9))
    assert [scores[name] for name in ("ASA", "RECALL", "PRI")] == [1, 1, 1]
    assert [scores[name] for name in ("UE", "VOI", "GCE", "BDE", "OS", "US")] == [0] * 6


def test_no_data_acts_like_the_frame():
    labels, reference = cells(1, 12), cells(2, 4)
    image = np.random.default_rng(0).random(labels.shape)
    padded = score_segments(np.pad(labels, 3), np.pad(reference, 3, constant_values=7), np.pad(image, 3), radius=1)
    assert padded == pytest.approx(score_segments(labels, reference, image, radius=1))


def test_unlabelled_pixels_count_only_towards_under_segmentation():
    scores = score_segments(np.ones((4, 4), int), np.pad(np.ones((2, 2), int), 1))
    assert (scores["ASA"], scores["OS"], scores["US"]) == (1, 0, 0.75)


def test_nothing_to_measure_is_nan():
    scores = score_segments(np.ones((4, 4), int), np.zeros((4, 4), int))
    assert all(math.isnan(scores[name]) for name in ("ASA", "UE", "PRI", "VOI", "GCE", "OS", "US", "RECALL"))


def test_one_segment_takes_the_frame_as_its_boundary():
    centre = np.zeros((5, 5), bool)
    centre[2, 2] = True
    ring = np.hypot(*(np.argwhere(np.pad(np.zeros((3, 3)), 1, constant_values=1)) - 2).T)
    assert displacement_error([centre[:2], centre[2:]], [centre[:2] & False, centre[2:] & False]) == pytest.approx(
        (2 + ring.mean()) / 2
    )


def in_groups(tally):
    """Five groups of whole segments, of which the last is empty."""
    return [type(tally)(*(column[tally.ids % 4 == group] for column in vars(tally).values())) for group in range(5)]


def test_misplaced_pixels_are_the_errors_of_asa():
    labels, reference = cells(5, 9), cells(6, 5)
    errors = sum(group.misplaced(labels, reference) for group in in_groups(Pairs.of(labels, reference)))
    assert errors.mean() == pytest.approx(1 - Overlap.of(labels, reference).asa())


def test_tiles_add_up_to_the_whole():
    labels, reference = cells(3, 20).astype(np.uint32), cells(4, 6)
    labels[:6, :9] = 0
    image = np.random.default_rng(0).normal(1e6, 1, (*labels.shape, 2)).astype(np.float32)
    corners = list(itertools.product(range(0, 17, 6), range(0, 23, 9)))
    tiles = [np.s_[top : top + 6, left : left + 9] for top, left in corners]
    framed = [np.pad(labels, 1)[top : top + 8, left : left + 11].copy() for top, left in corners]
    pairs = Pairs.total(Pairs.of(labels[tile], reference[tile]) for tile in tiles)
    spread = Spread.total(Spread.of(labels[tile].copy(), image[tile].copy()) for tile in tiles)
    tiled = {
        **overlap_scores(Overlap.of_groups(in_groups(pairs))),
        **spread_scores(in_groups(spread)),
        **outline_scores(in_groups(OutlineTally.total(map(OutlineTally.of, framed))), boundary_pixels(labels).sum()),
    }
    whole = score_segments(labels, reference, image)
    assert tiled == pytest.approx({name: whole[name] for name in tiled})


@pytest.mark.parametrize("rows", [1, 7, 40])
@pytest.mark.parametrize("density", [0.002, 0.1])
def test_distances_over_strips_are_exact(rows, density):
    rng = np.random.default_rng(rows)
    sources, targets = rng.random((40, 31)) < 0.3, rng.random((40, 31)) < density
    targets[33, 2] = True
    source_strips, target_strips = (np.split(side, range(rows, 40, rows)) for side in (sources, targets))
    expected = ndimage.distance_transform_edt(~targets)[sources]
    assert summed_distance(source_strips, target_strips) == pytest.approx((expected.sum(), len(expected)))
    for radius in (0, 2, 35):
        reached = np.vstack(list(near_strips(target_strips, radius)))
        assert np.array_equal(reached, ndimage.maximum_filter(targets, 2 * radius + 1))


def test_recall_allows_the_radius_and_no_more():
    found, wanted = (boundary_pixels(np.tile(np.arange(20) >= x, (5, 1)).astype(np.uint32) + 1) for x in (8, 11))
    assert [boundary_recall([found], [wanted], radius) for radius in (1, 2, 3)] == [0, 0.5, 1]


def test_one_segment_a_pixel_outgrows_the_first_hash_table():
    labels = np.arange(1, 90001).reshape(300, 300)
    assert len(Pairs.of(labels, labels).ids) == 90000


def test_field_f_ignores_small_patches():
    classes = np.zeros((20, 50), int)
    classes[:, :20], classes[:, 25:45], classes[0, 49] = 1, 1, 2
    assert field_f(np.ones_like(classes), classes) == pytest.approx(2 * 0.5 / 1.5)


def test_mask_scores_use_the_usual_meanings():
    scores = score_mask([1, 1, 1, 1, 0, 0, 1], [1, 0, 0, 0, 1, 0, 0], [1, 1, 1, 1, 1, 1, 0])
    assert scores == pytest.approx(
        {"COMPLETENESS": 0.5, "CORRECTNESS": 0.25, "F": 1 / 3, "OMISSION": 0.5, "COMMISSION": 0.75}
    )


def test_tolerance_forgives_a_shifted_line():
    line = np.eye(9, dtype=bool)
    assert score_mask(line, np.eye(9, k=2))["F"] == 0
    assert score_mask(line, np.eye(9, k=2), tolerance=2)["F"] == 1


def test_targets_are_found_by_their_centres():
    mask = np.zeros((10, 10), bool)
    mask[:4, :5] = True
    assert score_targets(mask, [(1.5, 4.9), (4.0, 2.0)], [8, 6]) == {"TARGETS_FOUND": 0.5, "EXCESS_AREA": 0.12}


@pytest.mark.parametrize("reference", [np.ones((3, 4), int), np.ones((3, 3)), -np.ones((3, 3), int)])
def test_an_unfit_reference_is_refused(reference):
    with pytest.raises(GirihError, match="labels"):
        score_segments(np.ones((3, 3), int), reference)
