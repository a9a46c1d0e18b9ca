"""Self-tuning spectral clustering (Zelnik-Manor and Perona 2004) of a nearest-neighbour graph."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array
from ...base.kernels import kernel

_SCALE_NEIGHBOUR = 7
# A faint link between all nodes keeps a few stray ones from taking an eigenvector each.
_FAINT_LINK = 0.002
_SWEEPS = 10


def spectral_clusters(indices: Array, distances: Array, counts: Sequence[int], tolerance: float = 0.001) -> Array:
    """Cluster the nodes of a graph, given as each node's neighbours in order of distance. Numbers start at 0.

    Of `counts`, the largest is taken whose rotation quality is within `tolerance` of the best.
    """
    vectors = _leading_eigenvectors(indices, distances, max(counts))
    rotations = {count: align_with_axes(vectors[:, :count]) for count in counts}
    best = max(quality for _, quality in rotations.values())
    rotated, _ = rotations[max(count for count in counts if rotations[count][1] >= best - tolerance)]
    clusters = np.abs(rotated).argmax(axis=1)
    for axis in range(rotated.shape[1]):  # No cluster stays empty: it takes the spare node most along its axis.
        if axis not in clusters:
            clusters[np.where(np.bincount(clusters)[clusters] > 1, np.abs(rotated[:, axis]), -1).argmax()] = axis
    return clusters


def align_with_axes(vectors: Array) -> tuple[Array, float]:
    """Rotate so that each row lies close to one axis. The quality is 1 where every row lies on one."""
    nodes, count = vectors.shape
    # Start from the rotation that puts the most independent rows on the axes (Damle, Minden and Ying 2019).
    rest, pivots = vectors.copy(), []
    for _ in range(count):
        pivots.append((rest**2).sum(axis=1).argmax())
        direction = rest[pivots[-1]] / np.linalg.norm(rest[pivots[-1]])
        rest -= np.outer(rest @ direction, direction)
    left, _, right = np.linalg.svd(vectors[pivots].T)
    rotated = vectors @ left @ right
    rotated /= np.maximum(np.linalg.norm(rotated, axis=1, keepdims=True), 1e-300)
    cost = np.inf
    for _ in range(_SWEEPS):
        _givens_sweep(rotated)
        before, cost = cost, (1 / np.maximum((rotated**2).max(axis=1), 1 / count)).sum()
        if before - cost < 1e-4 * nodes:
            break
    return rotated, float(1 - (cost / nodes - 1) / count)


def _leading_eigenvectors(indices: Array, distances: Array, count: int) -> Array:
    from scipy.linalg import eigh

    nodes = len(indices)
    scale = distances[:, min(_SCALE_NEIGHBOUR, distances.shape[1]) - 1]
    scale = np.maximum(scale, 1e-3 * scale.mean() + 1e-9)
    affinity = np.zeros((nodes, nodes))
    np.put_along_axis(affinity, indices, np.exp(-(distances**2) / (scale[:, None] * scale[indices])), axis=1)
    affinity = np.maximum(affinity, affinity.T)
    affinity += _FAINT_LINK * affinity.mean()
    root = np.sqrt(affinity.sum(axis=1))
    return np.asarray(eigh(affinity / np.outer(root, root), subset_by_index=(nodes - count, nodes - 1))[1][:, ::-1])


@kernel
def _givens_sweep(rows: Array) -> None:
    """Turn unit rows in each plane of two axes, by the angle that most lowers the sum of 1 / (largest entry)^2."""
    nodes, count = rows.shape
    elsewhere = np.empty(nodes)
    for one in range(count):
        for other in range(one):
            for node in range(nodes):
                elsewhere[node] = 1 / count
                for axis in range(count):
                    if axis != one and axis != other:
                        elsewhere[node] = max(elsewhere[node], rows[node, axis] ** 2)
            best, least, step = 0.0, np.inf, np.pi / 16
            for _ in range(3):
                middle = best
                for turn in (0, -1, 1, -2, 2, -3, 3, 4):
                    cos, sin, cost = np.cos(middle + turn * step), np.sin(middle + turn * step), 0.0
                    for node in range(nodes):
                        a, b = rows[node, one], rows[node, other]
                        cost += 1 / max(elsewhere[node], (a * cos - b * sin) ** 2, (a * sin + b * cos) ** 2)
                    if cost < least - 1e-9:
                        best, least = middle + turn * step, cost
                step /= 6
            cos, sin = np.cos(best), np.sin(best)
            for node in range(nodes):
                a, b = rows[node, one], rows[node, other]
                rows[node, one], rows[node, other] = a * cos - b * sin, a * sin + b * cos
