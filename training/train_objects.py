"""Rebuild the model of `wholeobjects`: scripts/python training/train_objects.py

It needs Pillow, and the sets `hot-buildings` and `inria-buildings` in the folder that GIRIH_DATA names.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import object_pictures
from object_lessons import Lesson, Table, example_table, link_table, node_table
from perceptrons import fit_perceptron

from girih.core.base.arrays import Array
from girih.core.learning.mlp import MLP
from girih.core.methods.objects import model
from girih.core.methods.objects.choice import whole_odds
from girih.core.methods.objects.features import REGION_FEATURES
from girih.core.methods.objects.merging import Merges
from girih.core.methods.objects.model import ObjectModel

HIDDEN = (64, 32)


def fit(tables: Sequence[Table], steps: int, hidden: tuple[int, ...] = HIDDEN) -> MLP:
    features, targets, weights = map(np.concatenate, zip(*tables))
    print(f"Learning from {len(features)} rows.", flush=True)
    return fit_perceptron(features, targets, weights, hidden, steps)


def learn_links(simulated: list[Lesson], real: list[Lesson]) -> MLP:
    """In turns: each network learns from the regions that the one before it makes, mistakes and all."""
    random = np.random.default_rng(0)
    tables = [link_table(lesson, _by_edges, None, 0.05, random) for lesson in simulated[::5]]
    first = fit(tables, 1500)
    tables += [link_table(lesson, first.odds, None, 0.1, random) for lesson in simulated[1::3]]
    teacher = fit(tables, 4000)
    tables += [link_table(lesson, teacher.odds, teacher.odds, 0.08, random) for lesson in real[::4]]
    second = fit(tables, 4000)
    return fit([link_table(lesson, second.odds, teacher.odds, 0.14, random) for lesson in simulated + real], 24000)


def learn_wholes(lessons: list[Lesson], trees: list[Merges]) -> MLP:
    random = np.random.default_rng(1)
    return fit([node_table(lesson, merges, 0.1, random) for lesson, merges in zip(lessons, trees)], 10000)


def learn_likeness(lessons: list[Lesson], trees: list[Merges], whole: MLP) -> MLP:
    random, tables = np.random.default_rng(2), []
    for lesson, merges in zip(lessons, trees):
        tables += example_table(lesson, merges, whole_odds(merges, whole), 0.04, random)
    return fit(tables, 8000, (32, 16))


def _by_edges(features: Array) -> Array:
    return 4 - 12 * features[:, 3 * REGION_FEATURES]


def main() -> None:
    sources = (object_pictures.simulated, object_pictures.stacked, object_pictures.hard_cases)
    simulated = [Lesson.of(picture) for source in sources for picture in source()]
    real = [*map(Lesson.of, object_pictures.real())]
    together, lessons = learn_links(simulated, real), simulated + real
    trees = [lesson.merged(lambda features, _: together.odds(features)) for lesson in lessons]
    whole = learn_wholes(lessons, trees)
    ObjectModel(together, whole, learn_likeness(lessons, trees, whole)).save(
        Path(model.__file__).with_name(model.MODEL_FILE)
    )


if __name__ == "__main__":
    main()
