"""Kernel ridge regression on the classes, in a distance that is itself learned from the samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array

_FALL, _PENALTY = 0.5, 0.03
#: The directions in which a class varies most count less. One with this share of that variance counts half.
_NUISANCE_SHARE, _NUISANCE_AXES = 0.05, 32
#: A class that leads or trails by less counts as partly missed, so that the error rate has no jumps.
_CLEAR_LEAD = 0.1


@dataclass(frozen=True)
class KernelRidge:
    #: Each column's factor, and (axes, columns) with the share of each axis that is taken out.
    gains: Array
    axes: Array
    damping: Array
    #: The samples after both, and (samples, classes) coefficients.
    points: Array
    coefficients: Array

    @classmethod
    def fit(
        cls, rows: Array, classes: Array, weights: Array, scene: Array, row_weights: Array
    ) -> tuple[KernelRidge, float]:
        """`rows` and the `scene`'s sample are in deviations, classes 0..n all occur, and `weights` are the columns'.

        Also gives the weighted share of the samples that would be missed if each were left out in turn.
        """
        from scipy import linalg

        members = np.eye(classes.max() + 1, dtype=np.float32)[classes]
        counts = row_weights @ members
        means = (members.T * row_weights) @ rows / counts[:, None]
        scatter = (rows - means[classes]) * np.sqrt(row_weights / counts[classes] / len(counts))[:, None]
        telling = means.var(axis=0) / ((scatter**2).sum(axis=0) + 0.05)
        gains = (weights * (telling + 0.1 * telling.mean() + 1e-12) ** 0.25).astype(np.float32)
        axes, damping = _nuisance(scatter * gains)
        extent = np.sqrt(_placed(scene, gains, axes, damping).var(axis=0, dtype=np.float64).sum())
        gains /= np.float32(max(extent, 1e-3))
        points = _placed(rows, gains, axes, damping)
        penalties = _PENALTY * counts[classes] / counts.mean() / row_weights
        system = kernel_matrix(*[points.astype(np.float64)] * 2)
        system[np.diag_indices(len(system))] += penalties
        # The transposes are the same matrices, in the order that lets LAPACK work in place.
        factor = linalg.cho_factor(system.T, overwrite_a=True)
        inverse = linalg.cho_solve(factor, np.eye(len(system)).T, overwrite_b=True)
        coefficients = inverse @ (members - 1 / len(counts))
        held_out = members - coefficients / np.diag(inverse)[:, None]
        leads = held_out[members > 0] - np.where(members > 0, -np.inf, held_out).max(axis=1)
        error = np.average((0.5 - leads / (2 * _CLEAR_LEAD)).clip(0, 1), weights=row_weights)
        return cls(gains, axes, damping, points, coefficients.astype(np.float32)), float(error)

    def distances(self, rows: Array) -> Array:
        """(rows, samples), in a unit in which the scene's deviation is 1."""
        return distance_matrix(_placed(rows, self.gains, self.axes, self.damping), self.points)

    def scores(self, distances: Array) -> Array:
        """(rows, classes): about 1 more for the class of a sample than for the others."""
        return np.asarray(np.exp(-_FALL * distances) @ self.coefficients)

    def is_consistent(self, column_count: int, class_count: int) -> bool:
        found = [values.shape for values in (self.gains, self.axes, self.damping, self.points, self.coefficients)]
        axes, points = self.damping.size, len(self.points)
        return found == [(column_count,), (axes, column_count), (axes,), (points, column_count), (points, class_count)]


def _nuisance(scatter: Array) -> tuple[Array, Array]:
    from scipy import linalg

    scatter = scatter.astype(np.float64)
    is_wide = scatter.shape[0] < scatter.shape[1]
    products = scatter @ scatter.T if is_wide else scatter.T @ scatter
    total, last = np.trace(products), len(products) - 1
    variances, vectors = linalg.eigh(products, subset_by_index=(max(last + 1 - _NUISANCE_AXES, 0), last))
    kept = variances > max(1e-6 * total, 1e-12)
    variances, vectors = variances[kept], vectors[:, kept]
    axes = vectors.T @ scatter / np.sqrt(variances)[:, None] if is_wide else vectors.T
    damping = 1 - np.sqrt(_NUISANCE_SHARE * total / (variances + _NUISANCE_SHARE * total))
    return np.ascontiguousarray(axes, np.float32), damping.astype(np.float32)


def _placed(rows: Array, gains: Array, axes: Array, damping: Array) -> Array:
    points: Array = rows * gains
    points -= (points @ axes.T * damping) @ axes
    return points


def kernel_matrix(points: Array, others: Array) -> Array:
    """(points, others): the exponential kernel of their distances."""
    return np.asarray(np.exp(-_FALL * distance_matrix(points, others)))


def distance_matrix(points: Array, others: Array) -> Array:
    squares: Array = points @ others.T
    squares *= -2
    squares += np.einsum("ij,ij->i", points, points)[:, None]
    squares += np.einsum("ij,ij->i", others, others)
    # The small term rounds the kernel's peak, where the root would magnify rounding errors.
    np.maximum(squares, 0, out=squares)
    squares += 1e-3
    return np.asarray(np.sqrt(squares, out=squares))
