import numpy as np
import pytest
from sklearn.tree import ExtraTreeClassifier

from girih.core.learning.extra_trees import ExtraTrees
from girih.core.methods.classification.learner import Classifier
from girih.core.methods.classification.legend import Legend
from girih.core.methods.classification.strokes import example_weights, find_strokes
from girih.core.methods.classification.training import (
    MOST_EXAMPLES,
    Touches,
    are_examples,
    cross_validation,
    folds_of,
    ranked_examples,
    sample_groups,
)


def clouds(classes, seed=0, gap=2.0):
    return (np.random.default_rng(seed).normal(size=(len(classes), 6)) + gap * np.eye(6)[classes]).astype(np.float32)


def touches(sample, segment, covered):
    sample, segment, covered = (np.array(values, np.int64) for values in (sample, segment, covered))
    return Touches(sample, segment, covered, covered + 1, segment * 31, segment * 17)


def test_the_forests_arrays_vote_as_scikit_learn_does_even_on_thresholds():
    classes = np.arange(90) % 3
    rows = clouds(classes)
    rows[1] = rows[0]  # A leaf of two classes.
    forest, importance = ExtraTrees.fit(rows, classes, 25)
    theirs = [ExtraTreeClassifier(random_state=seed).fit(rows, classes) for seed in range(25)]
    asked = np.vstack([rows, clouds(classes, 1), np.tile(forest.thresholds[:300, None], 6)]).astype(np.float32)
    np.testing.assert_allclose(
        forest.predict_proba(asked), np.mean([tree.predict_proba(asked) for tree in theirs], axis=0), atol=1e-6
    )
    assert importance[:3].sum() > 0.6 and forest.is_consistent(6, 3) and not forest.is_consistent(2, 3)


def test_a_rare_class_with_its_full_count_of_samples_does_not_flood_the_map():
    classes, truth = np.arange(100) % 2, (np.arange(2000) < 100).astype(int)
    scene = clouds(truth, 1, 1.3)
    classifier = Classifier.fit(clouds(classes, 0, 1.3), classes, np.ones((2, 6)), scene, 25)
    logits = classifier.logits(scene)
    weighed, even = logits.argmax(axis=1), (logits - classifier.biases).argmax(axis=1)
    assert np.mean(weighed != truth) < 0.75 * np.mean(even != truth) and weighed[:100].mean() > 0.3


def test_shares_do_not_bend_classes_that_are_easy_to_tell_apart():
    classes, scene = np.arange(40) % 2, clouds((np.arange(2000) < 100).astype(int), 1, 8)
    assert not Classifier.fit(clouds(classes, 0, 8), classes, np.ones((2, 6)), scene, 25).biases.any()


@pytest.mark.parametrize("rows", [np.zeros((4, 6), np.float32), clouds([0, 1])])
def test_samples_that_are_all_alike_or_single_are_learned_without_fault(rows):
    classes = np.arange(len(rows)) % 2
    assert np.isfinite(Classifier.fit(rows, classes, np.ones((2, 6)), rows, 25).logits(rows)).all()


def placed(rows, positions):
    return np.hstack([rows, positions, np.full((len(rows), 1), 10)]).astype(np.float32)


def test_a_stroke_rules_near_itself_and_leaves_the_rest_of_the_scene_alone():
    random, truth = np.random.default_rng(3), np.arange(2000) % 2
    scene = placed(clouds(truth, 1), random.uniform(0, 2000, (2000, 2)))
    # It says that twelve segments which look like class 0 are of class 1.
    stroke = placed(clouds(np.zeros(12, int), 2), np.column_stack([np.full(12, 1000), 900 + 9 * np.arange(12)]))
    rows, classes = np.vstack([scene[:20], stroke]), np.r_[truth[:20], np.ones(12, int)]
    steady, plain = (Classifier.fit(own, classes, np.ones((2, 6)), scene, 25) for own in (rows, rows[:, :6]))
    assert steady.logits(stroke).argmax(axis=1).all()
    errors = [np.mean(one.logits(scene).argmax(axis=1) != truth) for one in (steady, plain)]
    assert errors[0] < 0.6 * errors[1]


def test_strokes_count_fully_where_a_class_has_few_clicks_or_many_strokes():
    def stroke(row, length):
        return [(row, 9 * step, 10) for step in range(length)]

    clicks = [(1000 + 50 * step, 0, 10) for step in range(6)]
    places = np.array([*clicks, *stroke(0, 9), *stroke(5, 9), *clicks, *stroke(100, 256)], float)
    classes = np.repeat([0, 1, 2], [15, 9, 262])
    strokes = find_strokes(places, classes, np.arange(len(places)))
    weights = example_weights(strokes, classes)[0]
    assert np.bincount(strokes, weights) == pytest.approx([*[1] * 6, 0.01, 3, *[1] * 6, 16], rel=0.02)


def test_a_click_that_a_later_stroke_passes_stays_a_click():
    places, classes = np.array([(0, 9 * step, 10) for step in range(9)], float), np.zeros(9, int)
    passed = find_strokes(places, classes, np.array([50, 51, 52, 53, 3, 54, 56, 57, 58]))
    assert np.bincount(passed).tolist() == [8, 1] and passed[4] == 1
    assert not find_strokes(places, classes, 20 * np.arange(9)).any()


def test_slivers_of_polygons_and_lines_are_no_examples():
    found = touches([0, 0, 0, 1, 1, 2, 2, 3, 4], range(1, 10), [100, 60, 10, 8, 6, 9, 1, 1, 0])
    kept = are_examples(found, np.full(9, 100), np.array([2, 2, 1, 0, 2]))
    assert kept.tolist() == [True, True, False, True, True, True, False, True, True]


def test_a_huge_polygon_crowds_out_no_small_sample_and_a_second_click_adds_nothing():
    count = 3 * MOST_EXAMPLES
    found = touches([0] * count + [1, 2, 3], [*range(1, count + 2), count + 2, count + 2], [1] * (count + 3))
    chosen = ranked_examples(found, np.array([0] * (count + 1) + [1, 1]))
    assert len(chosen) == MOST_EXAMPLES // 2 + 1 and set(found.sample[chosen[:3]]) == {0, 1, 2}


def test_polygons_and_segments_stay_in_one_fold():
    random = np.random.default_rng(2)
    found = touches(random.integers(0, 60, 120), random.integers(1, 400, 120), np.ones(120))
    folds = folds_of(sample_groups(found), found.sample % 3)
    assert len(set(folds)) == 5
    for members in (found.sample, found.segment):
        assert len(set(zip(members, folds))) == len(set(members))


def test_validation_gains_nothing_from_near_copies_in_one_polygon():
    groups = np.repeat(np.arange(40), 5)
    rows, classes = clouds(np.zeros(40, int))[groups] + 0.01 * clouds(groups * 0, 1), groups % 2
    honest, leaky = (cross_validation(rows, classes, own, np.ones((2, 6)), rows) for own in (groups, np.arange(200)))
    assert honest.sum() == 200 and np.trace(honest) < 140 and np.trace(leaky) > 190


@pytest.mark.parametrize(
    ("keys", "names", "numbers"),
    [
        ([65535, 7], ["7", "65535"], [7, 65535]),
        ([10, 0, 2], ["0", "2", "10"], [1, 2, 3]),
        ([65536, 1], ["1", "65536"], [1, 2]),
        (["b", 10, "2.5", "a"], ["2.5", "10", "a", "b"], [1, 2, 3, 4]),
    ],
)
def test_classes_keep_their_numbers_where_a_raster_can_hold_them(keys, names, numbers):
    assert (Legend.of(keys).names, Legend.of(keys).numbers) == (names, numbers)
