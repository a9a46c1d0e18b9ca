"""How unlike the examples of its class a segment is, beside how unlike each other those examples are."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array


@dataclass(frozen=True)
class NoveltyModel:
    #: Each example's class, and the factor that evens out half of the differences between the classes' spreads.
    classes: Array
    factors: Array
    #: The novelty of each example when its stroke is left out.
    held_out: Array

    @classmethod
    def fit(cls, distances: Array, classes: Array, strokes: Array) -> NoveltyModel:
        """`distances` are those between the examples."""
        is_alike = classes[:, None] == classes
        others = is_alike & (strokes[:, None] != strokes)
        # A class with a single stroke can only be compared with itself, and one with a single example not at all.
        others |= is_alike & ~others.any(axis=1, keepdims=True) & ~np.eye(len(classes), dtype=bool)
        nearest = _nearest(np.where(others, distances, np.inf))
        is_known = np.isfinite(nearest)
        nearest[~is_known] = np.median(nearest[is_known]) if is_known.any() else 1
        factors = np.array([np.median(nearest[classes == kind]) ** -0.5 for kind in range(classes.max() + 1)])
        return cls(classes.astype(np.int32), factors, nearest * factors[classes])

    def scores(self, distances: Array, classes: Array) -> Array:
        """From (rows, examples) distances, and the class that each row is given."""
        return np.asarray(
            _nearest(np.where(classes[:, None] == self.classes, distances, np.inf)) * self.factors[classes]
        )

    def threshold(self, share: float) -> float:
        """The score that this share of the examples would pass if they had not been learned from."""
        return float(np.quantile(self.held_out, 1 - share))

    def is_consistent(self, example_count: int, class_count: int) -> bool:
        return (
            self.classes.shape == self.held_out.shape == (example_count,)
            and self.factors.shape == (class_count,)
            and np.array_equal(np.unique(self.classes), np.arange(class_count))
        )


def _nearest(distances: Array) -> Array:
    """For each row, the mean of its two least values, or its only finite one."""
    least = np.partition(distances, min(1, distances.shape[1] - 1), axis=1)[:, :2]
    return np.asarray(np.where(np.isfinite(least), least, least[:, :1]).mean(axis=1))
