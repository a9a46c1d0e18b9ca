import numpy as np
import pytest
from scipy import ndimage

from girih.core.base.segments.scored_regions import ScoredRegion, paint
from girih.core.base.windows import Window
from girih.core.methods.targets.footprints import filled
from girih.core.methods.targets.parts import join_parts, with_rims
from girih.core.methods.targets.selection import whole_union

WHOLE, AREAS, LONGEST = Window(0, 0, 100, 120), (80, 12000), 329
VALID = np.ones(WHOLE.shape, bool)


def bar(saliency, *box):
    return ScoredRegion(saliency, Window(*box), np.ones(box[2:], bool))


def disc(saliency, row, column, radius):
    shape = np.hypot(*np.indices((2 * radius + 1,) * 2) - radius) <= radius
    return ScoredRegion(saliency, Window(row - radius, column - radius, *shape.shape), shape)


def labels_of(targets):
    """Having checked that the targets do not overlap, and that each is one piece."""
    labels = paint(targets, range(1, len(targets) + 1), WHOLE)
    assert np.count_nonzero(labels) == sum(target.area for target in targets)
    assert all(ndimage.label(target.shape)[1] == 1 for target in targets)
    return labels


def test_wings_join_the_fuselage_with_the_seams_between():
    fuselage, wings = bar(3, 45, 20, 8, 70), [bar(4, 12, 50, 30, 7), bar(2, 56, 50, 30, 7)]
    (aircraft,) = join_parts([wings[0], fuselage, wings[1]], VALID, AREAS, LONGEST)
    assert aircraft.score == 4 and labels_of([aircraft])[12:86, 50:57].all()
    assert aircraft.area < 1.15 * (fuselage.area + 2 * wings[0].area)


@pytest.mark.parametrize(
    "pair",
    [
        pytest.param([bar(3, 20, 20, 10, 70), bar(2, 32, 20, 10, 65)], id="ships abreast"),
        pytest.param([disc(3, 50, 40, 20), disc(2, 50, 70, 8)], id="a small tank beside a large one"),
        pytest.param([bar(3, 20, 20, 12, 80), disc(2, 46, 50, 12)], id="a tank beside a shed"),
        pytest.param([bar(3, 45, 20, 8, 70), bar(2, 60, 50, 30, 7)], id="too far apart"),
    ],
)
def test_whole_neighbours_stay_apart(pair):
    assert np.array_equal(labels_of(join_parts(pair, VALID, AREAS, LONGEST)), labels_of(pair))


def test_parts_join_neither_across_no_data_nor_past_the_limits():
    pair, cut = [bar(3, 45, 20, 8, 40), bar(2, 56, 30, 30, 7)], VALID.copy()
    cut[54] = False
    assert len(join_parts(pair, VALID, AREAS, LONGEST)) == 1
    assert len(join_parts(pair, cut, AREAS, LONGEST)) == 2
    assert len(join_parts(pair, VALID, (500, 500), LONGEST)) == 2
    assert len(join_parts(pair, VALID, AREAS, 40)) == 2


@pytest.mark.parametrize("seed", range(10))
def test_no_step_loses_a_pixel_or_claims_one_twice(seed):
    rng = np.random.default_rng(seed)
    bars = [bar(rng.random(), *rng.integers(0, 70, 2).tolist(), *rng.integers(2, 30, 2).tolist()) for _ in range(25)]
    covered = paint(bars, [1] * len(bars), WHOLE) > 0
    valid = covered | (rng.random(WHOLE.shape) > 0.2)
    pieces = whole_union(bars, WHOLE.shape)
    assert np.array_equal(labels_of(pieces) > 0, covered)
    objects = join_parts(pieces, valid, AREAS, LONGEST)
    joined = labels_of(objects) > 0
    assert len(objects) < len(pieces) and joined[covered].all() and valid[joined].all()
    assert np.array_equal(labels_of(with_rims(objects, valid, AREAS[1])) > 0, ndimage.binary_dilation(joined) & valid)


def test_a_rim_does_not_take_a_target_over_the_largest_area():
    assert [with_rims([bar(2, 5, 5, 10, 10)], VALID, most)[0].area for most in (139, 140)] == [100, 140]


@pytest.mark.parametrize("seed", range(4))
def test_filling_matches_looking_along_each_direction(seed):
    shape = np.pad(np.random.default_rng(seed).random((9, 14)) > 0.85, 2)
    pixels = set(zip(*np.nonzero(shape)))

    def meets(y, x, down, across):
        return any((y + step * down, x + step * across) in pixels for step in range(1, 20))

    expected = shape.copy()
    for y, x in np.ndindex(shape.shape):
        between = [meets(y, x, *way) and meets(y, x, -way[0], -way[1]) for way in ((0, 1), (1, 0), (1, 1), (1, -1))]
        expected[y, x] |= sum(between) >= 2
    assert expected.sum() > shape.sum()
    assert np.array_equal(filled(shape, 2), expected) and np.array_equal(filled(shape, 0), expected)
