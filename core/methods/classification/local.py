"""Lets each example rule near itself: a kernel regression of what the model of the whole scene gets wrong there."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array

#: The lead in logits that an example's class should have, and the ridge penalty.
_MARGIN, _PENALTY = 2.0, 0.07
#: The kernel falls by e over this many segment sides, or this share of the examples' extent if that is more.
_REACH_SIDES, _REACH_SHARE = 15, 0.22
#: The share of the kernel that reaches any distance.
_FAR_SHARE = 0.05
#: Added to the logit of an example's own segment, whose centre lies within so many pixels of where it was.
_OWN_LOGIT, _SAME_PLACE = 3.0, 0.05


@dataclass(frozen=True)
class LocalModel:
    #: (examples, 2) rows and columns, and a single distance in pixels.
    positions: Array
    reach: Array
    #: (examples, classes), with a 1 for each example's class.
    members: Array
    #: (examples, classes): for the examples' own scene, and for other scenes, where only likeness counts.
    coefficients: Array
    unplaced_coefficients: Array

    @classmethod
    def fit(cls, likeness: Array, places: Array, logits: Array, classes: Array) -> LocalModel:
        """`likeness` is a narrow kernel between the examples, and `logits` are theirs so far."""
        from scipy import linalg

        members = np.eye(logits.shape[1], dtype=np.float32)[classes]
        lead = logits[members > 0] - np.where(members > 0, -np.inf, logits).max(axis=1)
        residuals = members * np.maximum(_MARGIN - lead, 0)[:, None]
        positions = places[:, :2].astype(np.float32)
        extent = np.sqrt(6 * positions.var(axis=0, dtype=np.float64).sum())
        reach = np.array([max(_REACH_SIDES * np.median(places[:, 2]), _REACH_SHARE * extent)], np.float32)

        def solved(kernel: Array) -> Array:
            system = kernel.astype(np.float64, order="F")
            system[np.diag_indices(len(system))] += _PENALTY
            return np.asarray(linalg.cho_solve(linalg.cho_factor(system, overwrite_a=True), residuals), np.float32)

        nearness = _nearness(_distances(positions, positions), reach)
        return cls(positions, reach, members, solved(likeness * nearness), solved(likeness))

    def logits(self, likeness: Array, positions: Array | None) -> Array:
        """(rows, classes), from their `likeness` to the examples. Rows of another scene have no `positions`."""
        if positions is None:
            return np.asarray(likeness @ self.unplaced_coefficients)
        distances = _distances(positions, self.positions)
        logits: Array = (likeness * _nearness(distances, self.reach)) @ self.coefficients
        rows, examples = np.nonzero(distances < _SAME_PLACE)
        np.add.at(logits, rows, _OWN_LOGIT * self.members[examples])
        return logits

    def is_consistent(self, example_count: int, class_count: int) -> bool:
        tables = (self.members, self.coefficients, self.unplaced_coefficients)
        return (
            (self.positions.shape, self.reach.shape) == ((example_count, 2), (1,))
            and bool(self.reach[0] > 0)
            and all(table.shape == (example_count, class_count) for table in tables)
        )


def _distances(positions: Array, others: Array) -> Array:
    down, across = (np.subtract.outer(positions[:, axis], others[:, axis]) for axis in (0, 1))
    return np.asarray(np.sqrt(down * down + across * across))


def _nearness(distances: Array, reach: Array) -> Array:
    return np.asarray(_FAR_SHARE + (1 - _FAR_SHARE) * np.exp(distances / -reach))
