"""Trains a forest on blocks of one scene, and scores it on ground that it has not seen."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import Array, Mask
from ...base.parallel import parallel_map
from ...base.windows import Window
from .detector import edge_strength, thinned
from .forest.features import INNER
from .forest.model import Forest
from .forest.training import Example, train_tree
from .lines import LineTally, thin_borders

TREES = 6
THRESHOLDS = np.arange(0.04, 0.7, 0.02)

_SMALLEST_SQUARE, _LARGEST_SQUARE = 32, 96
_HELD_OUT_EVERY = 5


def hold_out(examples: list[Example]) -> tuple[list[Example], list[Example]]:
    """(for training, for scoring): every fifth square that has a border is kept from the first."""
    training, scoring, count = [], [], 0
    ground = sum(np.count_nonzero(example.usable) for example in examples)
    side = int(np.clip(ground**0.5 / 5, _SMALLEST_SQUARE, _LARGEST_SQUARE))
    for example in examples:
        held, barred = np.zeros_like(example.usable), np.zeros_like(example.usable)
        borders, whole = thin_borders(example.labels) & example.usable, Window(0, 0, *example.labels.shape)
        for square in whole.split(side, side):
            if borders[square.within(whole)].any() and (count := count + 1) % _HELD_OUT_EVERY == 2:
                held[square.within(whole)] = True
                # No training patch may draw in a held-out square.
                barred[square.grown(INNER // 2).clipped(whole).within(whole)] = True
        training.append(replace(example, usable=example.usable & ~barred))
        scoring.append(replace(example, usable=example.usable & held))
    return [item for item in training if item.usable.any()], [item for item in scoring if item.usable.any()]


def border_pixels(examples: list[Example]) -> int:
    return sum(int(np.count_nonzero(thin_borders(item.labels) & item.usable)) for item in examples)


def tree_from(examples: list[Example], patches: int, seed: int) -> Forest:
    """A small scene is seen in several turns; a large one in one turn for each block."""
    generator = np.random.default_rng(seed)
    places = np.array([np.count_nonzero(item.usable) / 4 for item in examples])
    turns = int(np.clip(np.ceil(4 * patches / places.sum()), 1, 8))
    shares = np.ceil(np.minimum(places * patches / places.sum() / turns, places)).astype(int).tolist()
    turned = (
        (example.turned(turn), share)
        for example, share in zip(examples, shares)
        for turn in generator.permutation(8)[:turns].tolist()
    )
    return train_tree(turned, turns * sum(shares), generator)


def f_scores(forest: Forest, examples: list[Example]) -> Array:
    """The boundary F at each of `THRESHOLDS`."""

    def tally(example: Example) -> LineTally:
        crests = thinned(edge_strength(forest, example.colours))
        return LineTally.of((crests >= threshold for threshold in THRESHOLDS), [example.labels], example.usable)

    return sum(parallel_map(tally, examples), LineTally()).f_scores()


def near_polygons(inside: Mask) -> Mask:
    """Where a patch's middle sees a polygon. Further out, nothing is known."""
    from scipy import ndimage

    return np.asarray(ndimage.maximum_filter(inside, INNER - 3))
