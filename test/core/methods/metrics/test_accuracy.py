"""The estimators of accuracy and area, against their published examples and against repeated sampling."""

import numpy as np
import pytest

from girih.core.base.windows import Window
from girih.core.methods.metrics.accuracy import Sample, estimate_accuracy
from girih.core.methods.metrics.crosstab import Crosstab
from girih.core.methods.metrics.sampling import allocate, lots

OLOFSSON = np.array([[66, 0, 5, 4], [0, 55, 8, 12], [1, 0, 153, 11], [2, 1, 9, 313]])
HECTARES = np.array([200000, 150000, 3200000, 6450000]) * 0.09


def points(strata, mapped, reference):
    return Sample(np.arange(len(strata)), *map(np.array, (strata, mapped, reference)), np.ones(len(strata)))


def by_map_class(counts, areas):
    mapped, reference = np.divmod(np.repeat(np.arange(np.size(counts)), np.ravel(counts)), len(counts))
    return estimate_accuracy(points(mapped, mapped, reference), np.diag(np.array(areas, float)))


def intervals(estimates):
    return np.array(estimates) * (1, 1.96)


def test_the_example_of_olofsson_2014():
    found = by_map_class(OLOFSSON, HECTARES)
    assert intervals(found.overall) == pytest.approx((0.9465, 0.0185), abs=6e-5)
    users = [(0.88, 0.074), (0.7333, 0.1008), (0.9273, 0.0397), (0.9631, 0.0205)]
    producers = [(0.7487, 0.2133), (0.8472, 0.2544), (0.9345, 0.0343), (0.9616, 0.0184)]
    areas = [(21158, 6158), (11686, 3756), (285770, 15510), (581386, 16282)]
    assert intervals(found.users) == pytest.approx(np.array(users), abs=6e-5)
    assert intervals(found.producers) == pytest.approx(np.array(producers), abs=6e-5)
    assert intervals(found.areas) == pytest.approx(np.array(areas), abs=0.6)
    assert found.disagreement == pytest.approx((0.0045, 0.0490), abs=6e-5)


def test_the_example_of_stehman_2014():
    mapped = ["ABCD".index(letter) for letter in "AAAAAAABBBABBBBBBBBBBBCCCCCCBBDDDDDDDDDD"]
    reference = ["ABCD".index(letter) for letter in "AAAAACBABCABBBBBAABBCCCCCDDBBADDDDDDDCCB"]
    found = estimate_accuracy(points(np.repeat(range(4), 10), mapped, reference), np.outer([4, 3, 2, 1], [0.025] * 4))
    expected = [(0.63, 0.0846), (0.35, 0.0822), (0.20, 0.0643), (0.5745, 0.1248), (0.7941, 0.1165)]
    measured = [found.overall, found.areas[0], found.areas[2], found.users[1], found.producers[1]]
    assert np.array(measured) == pytest.approx(np.array(expected), abs=1e-4)
    assert found.matrix[1, 2] == pytest.approx(0.08)
    assert found.disagreement == pytest.approx((0.13, 0.24))


def test_a_stratum_with_one_point_takes_the_largest_variance():
    found = by_map_class([[8, 2], [0, 1]], [60, 40])
    assert found.overall == pytest.approx((0.88, np.sqrt(0.36 * 0.8 * 0.2 / 9 + 0.16 / 4)))
    assert found.users[1].value == 1 and np.isnan(found.users[1].error)


def test_a_stratum_with_no_point_is_left_out_and_its_class_is_undefined():
    found = by_map_class([[8, 1, 1], [0, 10, 0], [0, 0, 0]], [50, 30, 20])
    assert found.covered == 80 and found.overall.value == pytest.approx(70 / 80)
    assert np.isnan([found.users[2], found.producers[2], found.areas[2]]).all()


def test_the_errors_of_clusters_match_their_spread_over_many_samples():
    random = np.random.default_rng(0)
    mapped = (random.random((2000, 8)) < random.random((2000, 1))).astype(int)
    true = mapped ^ (random.random((2000, 8)) < random.random((2000, 1)) ** 3)
    areas, found = np.diag(np.bincount(mapped.ravel())).astype(float), []
    for _ in range(300):
        units = random.choice(2000, 60, replace=False)
        rows = np.repeat(units, 8), mapped[units].ravel(), mapped[units].ravel(), true[units].ravel(), np.ones(480)
        accuracy = estimate_accuracy(Sample(*rows), areas, are_clusters=True)
        found.append([accuracy.overall, accuracy.producers[1], accuracy.areas[1]])
    values, errors = np.moveaxis(found, 2, 0)
    assert values.mean(axis=0) == pytest.approx([np.mean(mapped == true), mapped[true == 1].mean(), true.sum()], 0.01)
    assert errors.mean(axis=0) == pytest.approx(values.std(axis=0), rel=0.12)


def test_allocation():
    pixels = np.array([200000, 150000, 3200000, 6450000])
    assert allocate(HECTARES, pixels, 641, 100).tolist() == [100, 100, 146, 295]
    random = np.random.default_rng(0)
    for _ in range(100):
        pixels = (10 ** random.uniform(0, 5, random.integers(1, 9))).astype(int)
        count, minimum = random.integers(1, 900), random.integers(0, 80)
        counts, least = (
            allocate(pixels * random.uniform(1, 3, len(pixels)), pixels, count, minimum),
            pixels.clip(0, minimum),
        )
        assert (least <= counts).all() and (counts <= pixels).all()
        assert counts.sum() == np.clip(count, least.sum(), pixels.sum())


def test_lots_are_even_independent_and_the_same_in_any_window():
    whole, other = lots(Window(0, 0, 300, 300), 0), lots(Window(0, 0, 300, 300), 1)
    assert np.array_equal(lots(Window(70, 9, 5, 6), 0), whole[70:75, 9:15])
    assert np.histogram(whole, 10, (0, 1))[0] == pytest.approx([9000] * 10, rel=0.04)
    for second in (other, whole.T, np.roll(whole, 1, 0), np.roll(whole, 1, 1), np.roll(other, -1, 0)):
        assert abs(np.corrcoef(whole.ravel(), second.ravel())[0, 1]) < 0.015


def test_a_crosstab_adds_up():
    columns = np.random.default_rng(0).integers(-2, 3, (3, 500)) * np.array([[1], [10**12], [7]])
    table = Crosstab.total(
        Crosstab.of(list(part), np.full(part.shape[1], 2.0)) for part in np.split(columns, [0, 90], 1)
    )
    keys, counts = np.unique(columns.T, axis=0, return_counts=True)
    assert np.array_equal(table.keys, keys) and np.array_equal(table.pixels, counts)
    assert np.array_equal(table.areas, 2 * counts)
