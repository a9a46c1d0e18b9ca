"""Rebuild the model of `wholeobjects`: scripts/python training/train_objects.py

It needs Pillow, and the sets `hot-buildings`, `inria-buildings`, `fields-naip` and `crowns-neon` in the
folder that GIRIH_DATA names.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from mlp import fit_mlp
from object_pictures import REAL_KINDS, every_picture
from object_samples import Table, TrainingSample, example_table, link_table, node_table

from girih.core.base.arrays import Array
from girih.core.learning.mlp import MLP
from girih.core.methods.objects.choice import whole_logits
from girih.core.methods.objects.features import REGION_FEATURES
from girih.core.methods.objects.merging import Merges
from girih.core.methods.objects.model import ObjectModel

HIDDEN = (64, 32)


def _fit(effort: float, tables: Sequence[Table], steps: int, hidden: tuple[int, ...] = HIDDEN) -> MLP:
    features, targets, weights = map(np.concatenate, zip(*tables))
    print(f"Learning from {len(features)} rows.", flush=True)
    return fit_mlp(features, targets, hidden, round(effort * steps), weights)


def learn_links(fit: Callable[..., MLP], simulated: list[TrainingSample], real: list[TrainingSample]) -> MLP:
    """In turns: each network learns from the regions that the one before it makes, mistakes and all."""
    random = np.random.default_rng(0)
    tables = [link_table(sample, _by_edges, None, 0.05, random) for sample in simulated[::5]]
    first = fit(tables, 1500)
    tables += [link_table(sample, first.logits, None, 0.1, random) for sample in simulated[1::3]]
    teacher = fit(tables, 4000)
    tables += [link_table(sample, teacher.logits, teacher.logits, 0.08, random) for sample in real[::4]]
    second = fit(tables, 4000)
    return fit([link_table(sample, second.logits, teacher.logits, 0.14, random) for sample in simulated + real], 40000)


def learn_wholes(fit: Callable[..., MLP], samples: list[TrainingSample], trees: list[Merges]) -> MLP:
    random = np.random.default_rng(1)
    return fit([node_table(sample, merges, 0.1, random) for sample, merges in zip(samples, trees)], 16000)


def learn_likeness(fit: Callable[..., MLP], samples: list[TrainingSample], trees: list[Merges], whole: MLP) -> MLP:
    random, tables = np.random.default_rng(2), []
    for sample, merges in zip(samples, trees):
        tables += example_table(sample, merges, whole_logits(merges, whole), 0.04, random)
    return fit(tables, 8000, (32, 16))


def _by_edges(features: Array) -> Array:
    return 4 - 12 * features[:, 3 * REGION_FEATURES]


def train(samples: list[TrainingSample], effort: float = 1) -> ObjectModel:
    """`effort` scales the number of steps."""
    fit = partial(_fit, effort)
    simulated = [sample for sample in samples if sample.kind not in REAL_KINDS]
    together = learn_links(fit, simulated, [sample for sample in samples if sample.kind in REAL_KINDS])
    trees = [sample.merged(lambda features, _: together.logits(features)) for sample in samples]
    whole = learn_wholes(fit, samples, trees)
    return ObjectModel(together, whole, learn_likeness(fit, samples, trees, whole))


if __name__ == "__main__":
    train([*map(TrainingSample.of, every_picture())]).save()
