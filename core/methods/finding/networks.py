"""What was learnt ahead of time, over many drawn tasks. `training/train_finder.py` makes it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...base.arrays import Array
from ...learning.mlp import MLP, load_mlps, save_mlps

NETWORKS_FILE = Path(__file__).with_name("networks.npz")
#: Rises whenever the features change.
FORMAT = 1


@dataclass(frozen=True)
class FinderNetworks:
    #: Whether a proposal is one whole object of the kind shown.
    scorer: MLP
    #: From DINOv2's features to their main directions. Saved models hold features in these, so it must not change.
    projection: Array

    def save(self, path: Path = NETWORKS_FILE) -> None:
        save_mlps(path, FORMAT, {"scorer": self.scorer, "projection": MLP((self.projection,))})


@cache
def shipped_networks() -> FinderNetworks:
    saved = load_mlps(NETWORKS_FILE, FORMAT)
    return FinderNetworks(saved["scorer"], saved["projection"].layers[0])
