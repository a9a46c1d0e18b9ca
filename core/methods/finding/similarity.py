"""How like the examples a row is in one feature space, by kernel ridge regression and by kernel densities."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.parallel import parallel_map
from .observations import Role

#: Two regressions, each with a weight for every `Role`. The first trusts the scene's sample to be mostly unwanted.
_ROLE_WEIGHTS = np.array([[1, 0.3, 1, 1], [1, 0.5, 1.5, 0.1]])
_PENALTY = 0.012
_BATCH = 512
_LEAST_DENSITY = 1e-5
#: The regressions, a density for each role, and the distance to the nearest example.
SIGNALS = len(_ROLE_WEIGHTS) + len(Role) + 1
SUMMARIES = 3 * len(_ROLE_WEIGHTS) + 1


@dataclass(frozen=True)
class Similarity:
    centre: Array
    gains: Array
    #: The labelled rows after both, with the examples first.
    points: Array
    example_count: int
    coefficients: Array
    #: (points, roles): each point's share of its role.
    members: Array
    #: How the regressions score examples that are left out, and the scene. It tells how far they can be trusted.
    summary: Array

    @classmethod
    def fit(cls, rows: Array, roles: Array, groups: Array) -> Similarity:
        """The rows are sorted by role."""
        is_example, is_scene = roles == Role.EXAMPLE, roles == Role.SCENE
        own, scene = rows[is_example], rows[is_scene]
        # A column counts more where the examples agree, and where they differ from the scene.
        gains = 1 / np.sqrt(0.6 * own.var(axis=0) + 0.25 * scene.var(axis=0) + 0.15)
        gains *= (1 + (gains * (own.mean(axis=0) - scene.mean(axis=0))) ** 2).clip(max=6) ** 0.25
        centre, gains = own.mean(axis=0), (gains / np.sqrt(2 * len(gains))).astype(np.float32)
        points = (rows - centre) * gains
        distances = _distances(points, points)
        kernel, counts = np.exp(-distances).astype(np.float64), np.bincount(roles, minlength=len(Role))
        coefficients, summary = [], []
        for weights in _ROLE_WEIGHTS:
            inverse = np.linalg.inv(kernel + np.diag(_PENALTY * (counts[roles] + 5) / weights[roles]))
            coefficients.append(found := inverse @ is_example)
            left_out = np.ones(len(own))
            for group in np.unique(groups[is_example]):
                at = np.flatnonzero(is_example & (groups == group))
                left_out[at] -= np.linalg.solve(inverse[np.ix_(at, at)], found[at])
            in_scene = -(found / np.diag(inverse))[is_scene]
            summary += [left_out.mean(), in_scene.mean(), in_scene.std()]
        summary.append(np.median(distances[is_scene][:, is_example].min(axis=1)))
        members = (np.eye(len(Role))[roles] / np.maximum(counts, 1)).astype(np.float32)
        return cls(centre, gains, points, len(own), np.array(coefficients, np.float32).T, members, np.array(summary))

    def signals(self, rows: Array) -> Array:
        """(rows, `SIGNALS`)."""
        return np.concatenate(parallel_map(self._signals, np.split(rows, range(_BATCH, len(rows), _BATCH))))

    def _signals(self, rows: Array) -> Array:
        distances = _distances((rows - self.centre) * self.gains, self.points)
        nearest = distances[:, : self.example_count].min(axis=1)
        kernel = np.exp(np.negative(distances, out=distances), out=distances)
        regressed = kernel @ self.coefficients
        for _ in range(3):  # The densities take a narrower kernel.
            np.square(kernel, out=kernel)
        return np.column_stack([regressed, np.log(kernel @ self.members + _LEAST_DENSITY), nearest])


def _distances(points: Array, others: Array) -> Array:
    """At most 4, which keeps the kernel's powers from growing denormal."""
    squares: Array = points @ (-2 * others.T)
    squares += np.einsum("ij,ij->i", points, points)[:, None]
    squares += np.einsum("ij,ij->i", others, others) + np.float32(1e-3)
    return np.asarray(np.sqrt(squares.clip(1e-3, 16, out=squares), out=squares))
