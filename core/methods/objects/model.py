"""The small networks of the model, which holds numbers only. `training/train_objects.py` makes it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...learning.mlp import MLP, load_mlps, save_mlps

MODEL_FILE = Path(__file__).with_name("model.npz")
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

    def save(self, path: Path = MODEL_FILE) -> None:
        save_mlps(path, FORMAT, vars(self))


@cache
def shipped_model() -> ObjectModel:
    return ObjectModel(**load_mlps(MODEL_FILE, FORMAT))
