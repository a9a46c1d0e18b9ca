"""Views, and the choice among a prompt's answers."""

import numpy as np

from girih.core.base.windows import Window
from girih.core.methods.picking.choice import PickedObject, likeliest
from girih.core.methods.picking.prompts import Prompt, view_for


def click(x, y):
    return Prompt(((x, y),))


def square(x, y, side, score):
    return PickedObject(Window(y - side // 2, x - side // 2, side, side), np.ones((side, side), bool), score)


def test_a_view_lies_in_the_scene_and_has_room_around_its_click():
    random = np.random.default_rng(0)
    for height, width in random.integers(1, 4000, (300, 2)).tolist():
        whole, (x, y) = Window(0, 0, height, width), (random.random(2) * (width, height)).tolist()
        view, around = view_for(click(x, y), whole, 512), Window(int(y), int(x), 1, 1).grown(62).clipped(whole)
        assert view.clipped(whole) == view and max(view.shape) <= 640 and around.clipped(view) == around


def test_an_object_is_the_piece_under_the_click_with_its_small_holes_filled():
    mask, valid = np.zeros((60, 90), bool), np.ones((60, 90), bool)
    mask[5:35, 5:35] = mask[5:55, 40:85] = True
    mask[10, 10] = mask[20:30, 20:30] = valid[12, 12] = False
    picked = PickedObject.of(mask, valid, Window(100, 200, 60, 90), click(207.5, 107.5))
    assert picked.place == Window(105, 205, 30, 30) and picked.pixels == 900 - 100 - 1
    assert PickedObject.of(mask, valid, Window(0, 0, 60, 90), Prompt(box=(0, 0, 90, 60))).pixels == 50 * 45
    assert PickedObject.of(mask, ~mask, Window(0, 0, 60, 90), click(7, 7)) is None


def test_a_click_does_not_take_in_its_neighbour():
    house, terrace = square(20, 20, 20, 0.7), square(30, 20, 60, 0.9)
    assert likeliest([[house, terrace]] * 2, [click(20, 20)] * 2) == [terrace] * 2
    assert likeliest([[house, terrace], [square(45, 20, 20, 0.9)]], [click(20, 20), click(45, 20)])[0] is house


def test_a_doubtful_click_takes_the_size_of_the_others_and_a_sure_one_keeps_its_own():
    clicks = [click(100 * at, 50) for at in range(1, 6)]
    roof, hall = square(400, 50, 30, 0.75), square(500, 50, 90, 0.95)
    usual = [[square(100 * at, 50, 30, 0.9)] for at in range(1, 4)]
    chosen = likeliest([*usual, [square(400, 50, 10, 0.85), roof], [square(500, 50, 30, 0.3), hall]], clicks)
    assert chosen[3] is roof and chosen[4] is hall
