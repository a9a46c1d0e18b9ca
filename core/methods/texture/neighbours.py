"""The nearest segments by colour and texture, with most Mallows distances ruled out by a lower bound."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.kernels import kernel
from ...base.parallel import over_rows
from .mallows import mallows_distance
from .signatures import Signatures


@dataclass(frozen=True)
class Appearances:
    """The mean colours, as (segments, features), and the texture signatures of some segments."""

    colours: Array
    signatures: Signatures


def nearest(queries: Appearances, known: Appearances, weights: tuple[float, float], count: int) -> tuple[Array, Array]:
    """The indices and distances of each query's `count` nearest among `known`, nearest first.

    The distance is weights[0] * colour distance + weights[1] * Mallows distance. Among the queries themselves,
    a segment is not its own neighbour.
    """
    indices = np.zeros((len(queries.colours), count), np.int64)
    distances = np.full(indices.shape, np.inf)
    over_rows(_search, len(indices), _flat(queries), _flat(known), *weights, queries is known, indices, distances)
    return indices, distances


def _flat(appearances: Appearances) -> tuple[Array, ...]:
    signatures = appearances.signatures
    arrays = appearances.colours, signatures.moments(), signatures.starts, signatures.points, signatures.shares
    return tuple(np.ascontiguousarray(array) for array in arrays)


@kernel
def _search(
    queries: tuple[Array, ...],
    known: tuple[Array, ...],
    colour_weight: float,
    texture_weight: float,
    same: bool,
    indices: Array,
    distances: Array,
    top: int,
    end: int,
) -> None:
    colours, moments, starts, points, shares = queries
    known_colours, known_moments, known_starts, known_points, known_shares = known
    last = indices.shape[1] - 1
    for query in range(top, end):
        own = slice(starts[query], starts[query + 1])
        for other in range(len(known_colours)):
            colour, bound = 0.0, 0.0
            for feature in range(colours.shape[1]):
                colour += (colours[query, feature] - known_colours[other, feature]) ** 2
            for feature in range(moments.shape[1]):
                bound += (moments[query, feature] - known_moments[other, feature]) ** 2
            colour = colour_weight * np.sqrt(colour)
            distance = colour + texture_weight * np.sqrt(bound)
            if distance >= distances[query, last] or (same and other == query):
                continue
            theirs = slice(known_starts[other], known_starts[other + 1])
            if texture_weight > 0 and min(own.stop - own.start, theirs.stop - theirs.start) > 1:  # Else it is exact.
                texture = mallows_distance(points[own], shares[own], known_points[theirs], known_shares[theirs])
                distance = colour + texture_weight * texture
            place = last
            if distance < distances[query, last]:
                while place > 0 and distance < distances[query, place - 1]:
                    distances[query, place] = distances[query, place - 1]
                    indices[query, place] = indices[query, place - 1]
                    place -= 1
                distances[query, place], indices[query, place] = distance, other
