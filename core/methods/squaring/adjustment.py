"""Places the corners of a network of walls by least squares.

Each wall stays near its own piece of the outline, and a square wall keeps its direction exactly. Walls that meet at a
junction have one corner, so they stay joined, and those that continue each other come to lie on one line.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from .walls import SLANTED, Walls

#: The weights of a constraint and of a corner's first place, beside that of a wall which is one tolerance long.
_FIRM, _WEAK = 1e8, 1e-2
#: A wall that comes out shorter than this share of the tolerance, or reversed, is shrunk to a point.
_SHORTEST = 0.2
_NEARLY_PARALLEL = math.cos(math.radians(20))
_MOST_DENSE_UNKNOWNS = 200


class FittedArc(NamedTuple):
    walls: Walls
    tolerance: float
    #: The junctions at its ends, by any numbers. A closed arc has the same one twice.
    ends: tuple[int, int]
    #: How far each wall is to move to its left.
    setbacks: Array


def adjusted_corners(arcs: Sequence[FittedArc]) -> list[Array]:
    """Each arc's corners, from end to end."""
    junctions = {end: number for number, end in enumerate(dict.fromkeys(end for arc in arcs for end in arc.ends))}
    chains, count = [], len(junctions)
    for arc in arcs:
        inner = range(count, count + len(arc.walls.kinds) - 1)
        count = inner.stop
        chains.append(np.array([junctions[arc.ends[0]], *inner, junctions[arc.ends[1]]]))
    corners = np.empty((count, 2))
    for arc, chain in zip(arcs, chains):
        corners[chain] = arc.walls.breaks
    ends = np.concatenate([np.array([chain[:-1], chain[1:]]).T for chain in chains])
    headings = np.concatenate([_headings(arc.walls) for arc in arcs])
    tolerances = np.concatenate([np.full(len(arc.walls.kinds), arc.tolerance) for arc in arcs])
    weights = np.concatenate([arc.walls.lengths for arc in arcs]) / tolerances
    is_firm = np.concatenate([arc.walls.kinds != SLANTED for arc in arcs])
    if len(arcs) > 1:
        _align_wedges(ends, len(junctions), headings, weights, is_firm)
    normals = headings[:, ::-1] * (-1, 1)
    centres = np.concatenate([arc.walls.centres for arc in arcs])
    targets = (normals * centres).sum(axis=1) + np.concatenate([arc.setbacks for arc in arcs])

    near = [_equations(corners, ends, normals, part, targets, weights / 2) for part in ((1, 0), (0, 1))]
    straight = _equations(corners, ends[is_firm], normals[is_firm], (-1, 1), 0, _FIRM)
    equations, is_shrunk = [*near, straight], np.zeros(len(ends), bool)
    while True:
        placed = corners + _solved(equations, count)
        lengths = ((placed[ends[:, 1]] - placed[ends[:, 0]]) * headings).sum(axis=1)
        if not (short := (lengths < _SHORTEST * tolerances) & ~is_shrunk).any():
            return [placed[chain] for chain in chains]
        is_shrunk |= short
        equations += [_equations(corners, ends[short], axes[short], (-1, 1), 0, _FIRM) for axes in (headings, normals)]


def _headings(walls: Walls) -> Array:
    """Each wall's unit vector. A short step runs from the line of the wall before it to that of the next."""
    angles, starts, ends = walls.angles, walls.breaks[:-1].copy(), walls.breaks[1:].copy()
    is_square = (walls.kinds[:-1] != SLANTED) & (walls.kinds[1:] != SLANTED)
    starts[1:][is_square], ends[:-1][is_square] = walls.centres[:-1][is_square], walls.centres[1:][is_square]
    axes = np.array([np.cos(angles), np.sin(angles)]).T
    return np.where(((ends - starts) * axes).sum(axis=1, keepdims=True) < 0, -axes, axes)


def _align_wedges(ends: Array, junctions: int, headings: Array, weights: Array, is_firm: Array) -> None:
    """Two walls that leave a junction almost side by side would cross, so the shorter takes the other's direction."""
    leaving: dict[int, list[tuple[int, int]]] = {}
    for wall, end in zip(*np.nonzero(ends < junctions)):
        leaving.setdefault(ends[wall, end], []).append((wall, 1 - 2 * end))
    for walls in leaving.values():
        for (long, sign), (short, other_sign) in combinations(sorted(walls, key=lambda one: -weights[one[0]]), 2):
            if sign * other_sign * (headings[long] @ headings[short]) > _NEARLY_PARALLEL:
                headings[short], is_firm[[long, short]] = sign * other_sign * headings[long], True


def _equations(
    corners: Array, ends: Array, axes: Array, signs: tuple[int, int], targets: Array | float, weights: Array | float
) -> tuple[Array, Array, Array]:
    """That a signed sum of each wall's two corners, along an axis, meets a target. The unknowns are their shifts.

    Returns each equation's four unknowns, its weighted coefficients, and its weighted right-hand side.
    """
    unknowns = (2 * ends[:, :, None] + (0, 1)).reshape(-1, 4)
    coefficients, roots = np.hstack([signs[0] * axes, signs[1] * axes]), np.sqrt(weights) * np.ones(len(ends))
    missing = targets - (coefficients * corners.ravel()[unknowns]).sum(axis=1)
    return unknowns, coefficients * roots[:, None], missing * roots


def _solved(equations: Sequence[tuple[Array, Array, Array]], count: int) -> Array:
    unknowns, coefficients, missing = map(np.concatenate, zip(*equations))
    size, rows, columns = 2 * count, unknowns.repeat(4, axis=1).ravel(), np.tile(unknowns, 4).ravel()
    products = (coefficients[:, :, None] * coefficients[:, None]).ravel()
    right = np.bincount(unknowns.ravel(), (coefficients * missing[:, None]).ravel(), size)
    if size <= _MOST_DENSE_UNKNOWNS:
        normal = np.bincount(rows * size + columns, products, size * size).reshape(size, size)
        return np.linalg.solve(normal + _WEAK * np.eye(size), right).reshape(-1, 2)
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    normal = sparse.csc_matrix((products, (rows, columns)), (size, size)) + _WEAK * sparse.identity(size, format="csc")
    shifts: Array = spsolve(normal, right)
    return shifts.reshape(-1, 2)
