"""The scripts that train the shadow networks, at toy size and on a copy of the weights."""

import shutil
from importlib import import_module
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from support import DATA, needs_data

from girih.core import shadow_mask
from girih.core.learning.mlp import load_mlps
from girih.core.methods.shadows import network
from girih.core.simulation import urban_scene

pytest.importorskip("cv2")


@pytest.fixture(autouse=True)
def on_a_copy(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "training")
    monkeypatch.setattr(network, "WEIGHTS_FILE", Path(shutil.copy(network.WEIGHTS_FILE, tmp_path)))


def replaced_by(train):
    before = load_mlps(network.WEIGHTS_FILE, network.FORMAT)
    train()
    after = load_mlps(network.WEIGHTS_FILE, network.FORMAT)
    assert [mlp.layers[0].shape for mlp in after.values()] == [mlp.layers[0].shape for mlp in before.values()]
    return {name for name in after if not np.array_equal(after[name].layers[0], before[name].layers[0])}


def agreement(kind):
    town = urban_scene(192, 4)
    return np.corrcoef(shadow_mask(getattr(town, kind)).ravel(), town.shadow.ravel())[0, 1]


def test_the_networks_with_near_infrared_and_for_grey(monkeypatch):
    script = import_module("train_shadows")
    for name, value in {"GROUNDS": 3, "PICTURES_A_GROUND": 4, "EPOCHS": 40}.items():
        monkeypatch.setattr(script, name, value)
    assert replaced_by(lambda: script.main(script.pictures())) == {"blue_green_red_nir", "green_red_nir", "grey"}
    assert agreement("bands") > 0.5


def test_the_network_for_red_green_and_blue(monkeypatch):
    script = import_module("train_shadow_colours")
    town = urban_scene(128, 1)
    points = np.array([(row, row, town.shadow[row, row]) for row in range(128)])
    monkeypatch.setattr(script, "labelled_pictures", lambda _: [("naip-urban", town.rgb[..., ::-1], points)])
    pictures = {take: seeds[:4] for take, seeds in script.PICTURES.items()}
    for name, value in {"GROUNDS": 3, "STEPS": 400, "PICTURES": pictures}.items():
        monkeypatch.setattr(script, name, value)
    assert replaced_by(lambda: script.main(DATA)) == {"blue_green_red"}
    assert agreement("rgb") > 0.5


@needs_data
def test_real_points_lie_inside_their_crops():
    crops = list(islice(import_module("shadow_examples").labelled_pictures(DATA), 30))
    for _, picture, points in crops:
        assert len(points)
        assert ((points[:, :2] >= 0) & (points[:, :2] < picture.shape[:2])).all()
    assert {source for source, *_ in crops} <= set(import_module("train_shadow_colours").REAL_SHARES)
