import numpy as np
import pytest
from changed_scenes import f_score, flood_pair, in_other_light, town_pair
from classified import random_pixels, town

from girih.core import GirihError
from girih.core.methods.change.comparison import LogRatio, Square
from girih.core.methods.change.coregistration import measure_shift
from girih.core.methods.change.detection import detect_change


def detected(earlier, later, **options):
    return detect_change(earlier, later, np.ones(earlier.shape[:2], bool), **options)


def marks(truth, count=20):
    samples = np.full(truth.shape, -1)
    for row, column, kind in random_pixels(truth + 1, count):
        samples[row, column] = kind - 1
    return samples


@pytest.mark.parametrize("seed", range(4))
def test_light_haze_and_a_shift_are_no_change(seed):
    earlier, shift = town()[0].bands[..., : seed + 1].astype(np.float32), np.random.default_rng(seed).uniform(-3, 3, 2)
    change = detected(earlier, in_other_light(earlier, seed, shift, haze=0.1 * seed))
    assert change.shift == pytest.approx(tuple(shift), abs=0.15)
    assert np.mean(change.classes > 0) < 0.002


def test_clouds_on_both_dates_do_not_hide_the_shift():
    earlier, later, _ = town_pair((2.5, -7))
    valid = np.indices(earlier.shape[:2]).sum(axis=0) % 50 > 15
    assert measure_shift([(earlier * valid[..., None], later * valid[..., None], valid)]) == pytest.approx(
        (2.5, -7), abs=0.2
    )


def test_unrelated_images_have_no_shift_and_much_change():
    change = detected(*(town(seed)[0].bands.astype(np.float32) for seed in (1, 2)))
    assert change.shift is None and np.mean(change.classes > 0) > 0.4


@pytest.mark.parametrize("bands", [1, 6, 40])
def test_open_sea_has_not_changed(bands):
    earlier, later = np.random.default_rng(0).normal(100, 2, (2, 96, 96, bands)).astype(np.float32)
    assert np.mean(detected(earlier, later).classes > 0) < 0.005


def test_flat_images_have_not_changed():
    assert not detected(np.zeros((20, 20, 2), np.float32), np.full((20, 20, 2), 7, np.float32)).classes.any()


def test_objects_of_either_date_are_found():
    earlier, later, truth = town_pair()
    for one, other in ((earlier, later), (later, earlier)):
        assert f_score(detected(one, other).classes > 0, truth > 0) > 0.85


def test_a_burn_over_two_fifths_is_not_taken_for_gain():
    earlier = town()[0].bands.astype(np.float32)
    later, is_burnt = earlier.copy(), np.indices(earlier.shape[:2])[1] < 80
    later[is_burnt] = 0.2 * earlier.min(axis=(0, 1))
    assert f_score(detected(earlier, in_other_light(later)).classes > 0, is_burnt) > 0.9


@pytest.mark.parametrize("rows", [40, 90])
def test_a_flood_is_darker_and_a_lake_is_unchanged(rows):
    earlier, later, truth = flood_pair(rows)
    classes = detected(earlier, 1.2 * later, is_radar=True).classes
    assert f_score(classes == 1, truth == 1) > 0.97 and f_score(classes == 2, truth == 3) > 0.85
    assert not classes[truth == 2].any()


def test_a_lake_whose_noise_was_removed_is_unchanged():
    random, (earlier, later, truth) = np.random.default_rng(1), flood_pair(0)
    for date in (earlier, later):
        date[truth == 2] = 0.005 * (random.gamma(4.4, 1 / 4.4, date[truth == 2].shape) - 0.95)
    assert not detected(earlier[:, :90], later[:, :90], is_radar=True).classes.any()


@pytest.mark.parametrize("looks", [1, 4.4, 12])
def test_speckle_is_measured_and_is_no_change(looks):
    earlier, later = (flood_pair(looks=looks)[0][:100], flood_pair(0, looks)[1][:100])
    fitted = LogRatio.fit([Square(earlier, later, np.ones(earlier.shape[:2], bool), (0, 0))])
    assert fitted.looks == pytest.approx(looks, rel=0.25)
    assert np.mean(detected(earlier, later, is_radar=True).classes > 0) < 0.002


def test_samples_choose_among_changes_and_name_them():
    earlier, later, truth = town_pair()
    both = detected(earlier, later, samples=marks(truth)).classes
    assert f_score(both == 1, truth == 1) > 0.85 and f_score(both == 2, truth == 2) > 0.85
    samples = marks((truth == 1).astype(int))
    samples[110, 140] = 0
    assert f_score(detected(earlier, later, samples=samples).classes == 1, truth == 1) > 0.85
    with pytest.raises(GirihError, match="both unchanged and changed"):
        detected(earlier, later, samples=np.where(truth, truth, -1))
