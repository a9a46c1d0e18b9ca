"""Boundary F of thin edge lines, at several settings of a detector."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...base.arrays import Array, Labels, Mask
from ...base.distances import near

TOLERANCE = 2


@dataclass(frozen=True)
class LineTally:
    """Images add up with `+`."""

    #: (settings, 4): line pixels, those near a border, border pixels, and those near a line.
    counts: Array = field(default_factory=lambda: np.zeros((1, 4)))

    @classmethod
    def of(cls, settings: Iterable[Mask], references: Sequence[Labels], known: Mask | None = None) -> LineTally:
        """A line pixel is right if any reference has a border near it; every reference's borders are wanted."""
        known = np.ones(references[0].shape, bool) if known is None else known
        borders = [thin_borders(reference) & known for reference in references]
        wanted = np.concatenate([np.flatnonzero(border) for border in borders])
        near_border = near(np.any(borders, axis=0), TOLERANCE)
        counts = []
        for lines in settings:
            lines = lines & known
            found = near(lines, TOLERANCE).ravel()[wanted].sum()
            counts.append([np.count_nonzero(lines), np.count_nonzero(lines & near_border), len(wanted), found])
        return cls(np.array(counts, float))

    def __add__(self, other: LineTally) -> LineTally:
        return LineTally(self.counts + other.counts)

    def f_scores(self) -> Array:
        lines, right, wanted, found = self.counts.T
        precision, recall = right / np.maximum(lines, 1), found / np.maximum(wanted, 1)
        return 2 * precision * recall / np.maximum(precision + recall, 1e-12)


def thin_borders(labels: Labels) -> Mask:
    """The pixels whose right or lower neighbour has another label."""
    borders = np.zeros(labels.shape, bool)
    borders[:-1] = labels[1:] != labels[:-1]
    borders[:, :-1] |= labels[:, 1:] != labels[:, :-1]
    return borders
