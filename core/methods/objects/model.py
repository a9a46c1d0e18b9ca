"""The small networks of the model, which holds numbers only. `training/train_objects.py` makes it."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np

from ...base.errors import GirihError
from ...learning.mlp import MLP

MODEL_FILE = "model.npz"
#: Rises whenever the features change.
FORMAT = 1


@dataclass(frozen=True)
class ObjectModel:
    #: Whether two neighbours are parts of one object.
    together: MLP
    #: Whether a node of the tree is a whole object.
    whole: MLP
    #: The same, given how the node compares with the user's examples.
    alike: MLP

    def save(self, path: Path) -> None:
        names = [field.name for field in fields(self)]
        layers = {f"{name}_{depth}": layer for name in names for depth, layer in enumerate(getattr(self, name).layers)}
        np.savez_compressed(path, format=FORMAT, **layers)


@cache
def shipped_model() -> ObjectModel:
    with (files(__package__) / MODEL_FILE).open("rb") as file, np.load(file) as saved:
        if saved["format"] != FORMAT:
            raise GirihError(f"{MODEL_FILE} belongs to another version of Girih; install the plugin again.")
        names = sorted(saved.files)
        networks = ([saved[name] for name in names if name.startswith(field.name)] for field in fields(ObjectModel))
        return ObjectModel(*(MLP(tuple(layers)) for layers in networks))
