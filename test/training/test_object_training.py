"""The scripts that rebuild the models of edges and of objects, at toy size."""

import numpy as np
import pytest
from real_networks import real_weights
from support import ROOT

from girih.core.learning.mlp import load_mlps
from girih.core.learning.pretrained.dinov2 import CHECKPOINT
from girih.core.methods.finding import networks
from girih.core.methods.objects import model


@pytest.fixture(autouse=True)
def training_folder(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "training")


@pytest.fixture
def pictures():
    import object_pictures
    from object_scenes import place_scene

    random = np.random.default_rng(0)
    towns = [object_pictures.picture_of("suburb", place_scene(4, 160, seed)[0], random) for seed in range(3)]
    return [*towns[:2], towns[2]._replace(kind="inria")]


def shapes(path, version):
    return {name: [layer.shape for layer in mlp.layers] for name, mlp in load_mlps(path, version).items()}


def test_the_trainer_learns_a_rule_that_is_not_linear():
    from mlp import fit_mlp

    features = np.random.default_rng(0).normal(5, 3, (2000, 2)).astype(np.float32)
    targets = (features[:, 0] > 5) ^ (features[:, 1] > 5)
    assert np.mean((fit_mlp(features, targets, (16,), 800).logits(features) > 0) == targets) > 0.9


def test_the_script_of_whole_objects_makes_networks_like_the_shipped_ones(pictures, tmp_path):
    from train_objects import TrainingSample, train

    train([*map(TrainingSample.of, pictures)], effort=0.003).save(tmp_path / "model.npz")
    assert shapes(tmp_path / "model.npz", model.FORMAT) == shapes(model.MODEL_FILE, model.FORMAT)


def test_the_script_of_the_finder_makes_networks_like_the_shipped_ones(pictures, tmp_path):
    from train_finder import train

    real_weights(CHECKPOINT)
    train(pictures, effort=0.003).save(tmp_path / "networks.npz")
    assert shapes(tmp_path / "networks.npz", networks.FORMAT) == shapes(networks.NETWORKS_FILE, networks.FORMAT)


def test_the_script_of_the_edge_forest_grows_a_tree():
    from train_edge_model import example, tree

    assert len(tree([example(0), example(2)], 0).child) > 10
