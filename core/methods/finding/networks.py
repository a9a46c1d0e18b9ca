"""What was learnt ahead of time, over many drawn tasks. `training/train_finder.py` makes it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.parallel import parallel_map
from ...learning.mlp import MLP, load_mlps, save_mlps, sigmoid

NETWORKS_FILE = Path(__file__).with_name("networks.npz")
#: Rises whenever the features change.
FORMAT = 1

_BATCH = 1024


@dataclass(frozen=True)
class FinderNetworks:
    #: Whether a proposal is one whole object of the kind shown. Several err less on unfamiliar images than one does.
    scorers: tuple[MLP, ...]
    #: From DINOv2's features to their main directions. Saved models hold features in these, so it must not change.
    projection: Array

    def probabilities(self, features: Array) -> Array:
        def logits(batch: Array) -> Array:
            return np.asarray(np.mean([scorer.logits(batch) for scorer in self.scorers], axis=0))

        batches = np.split(features, range(_BATCH, len(features), _BATCH))
        return sigmoid(np.nan_to_num(np.concatenate(parallel_map(logits, batches)), nan=-20).astype(np.float64))

    def save(self, path: Path = NETWORKS_FILE) -> None:
        scorers = {f"scorer{number}": scorer for number, scorer in enumerate(self.scorers)}
        save_mlps(path, FORMAT, {**scorers, "projection": MLP((self.projection,))})


@cache
def shipped_networks() -> FinderNetworks:
    saved = load_mlps(NETWORKS_FILE, FORMAT)
    projection = saved.pop("projection").layers[0]
    return FinderNetworks(tuple(saved.values()), projection)
