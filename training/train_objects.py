"""Rebuild the model of `wholeobjects`: scripts/python training/train_objects.py

It needs Pillow, and the sets `hot-buildings` and `inria-buildings` in the folder that GIRIH_DATA names.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import object_pictures
from mlp import fit_mlp
from object_samples import Table, TrainingSample, example_table, link_table, node_table

from girih.core.base.arrays import Array
from girih.core.learning.mlp import MLP
from girih.core.methods.objects.choice import whole_logits
from girih.core.methods.objects.features import REGION_FEATURES
from girih.core.methods.objects.merging import Merges
from girih.core.methods.objects.model import ObjectModel

HIDDEN = (64, 32)


def fit(tables: Sequence[Table], steps: int, hidden: tuple[int, ...] = HIDDEN) -> MLP:
    features, targets, weights = map(np.concatenate, zip(*tables))
    print(f"Learning from {len(features)} rows.", flush=True)
    return fit_mlp(features, targets, hidden, steps, weights)


def learn_links(simulated: list[TrainingSample], real: list[TrainingSample]) -> MLP:
    """In turns: each network learns from the regions that the one before it makes, mistakes and all."""
    random = np.random.default_rng(0)
    tables = [link_table(sample, _by_edges, None, 0.05, random) for sample in simulated[::5]]
    first = fit(tables, 1500)
    tables += [link_table(sample, first.logits, None, 0.1, random) for sample in simulated[1::3]]
    teacher = fit(tables, 4000)
    tables += [link_table(sample, teacher.logits, teacher.logits, 0.08, random) for sample in real[::4]]
    second = fit(tables, 4000)
    return fit([link_table(sample, second.logits, teacher.logits, 0.14, random) for sample in simulated + real], 24000)


def learn_wholes(samples: list[TrainingSample], trees: list[Merges]) -> MLP:
    random = np.random.default_rng(1)
    return fit([node_table(sample, merges, 0.1, random) for sample, merges in zip(samples, trees)], 10000)


def learn_likeness(samples: list[TrainingSample], trees: list[Merges], whole: MLP) -> MLP:
    random, tables = np.random.default_rng(2), []
    for sample, merges in zip(samples, trees):
        tables += example_table(sample, merges, whole_logits(merges, whole), 0.04, random)
    return fit(tables, 8000, (32, 16))


def _by_edges(features: Array) -> Array:
    return 4 - 12 * features[:, 3 * REGION_FEATURES]


def main() -> None:
    sources = (object_pictures.simulated, object_pictures.stacked, object_pictures.hard_cases)
    simulated = [TrainingSample.of(picture) for source in sources for picture in source()]
    real = [*map(TrainingSample.of, object_pictures.real())]
    together, samples = learn_links(simulated, real), simulated + real
    trees = [sample.merged(lambda features, _: together.logits(features)) for sample in samples]
    whole = learn_wholes(samples, trees)
    ObjectModel(together, whole, learn_likeness(samples, trees, whole)).save()


if __name__ == "__main__":
    main()
