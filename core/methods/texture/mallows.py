"""The exact Mallows distance (p = 2) between two signatures, as a transportation problem."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from ...base.kernels import kernel

_EMPTY = 1e-13


@kernel
def mallows_distance(points: Array, shares: Array, other_points: Array, other_shares: Array) -> float:
    """The root of the least mean squared distance that moves one set of weighted points onto another.

    Points are (count, features). Each set's shares are scaled to sum to 1.
    """
    cost = np.zeros((len(points), len(other_points)))
    for one in range(len(points)):
        for other in range(len(other_points)):
            for feature in range(points.shape[1]):
                cost[one, other] += (points[one, feature] - other_points[other, feature]) ** 2
    return np.sqrt(_least_cost(cost, _normalised(shares), _normalised(other_shares)))


@kernel
def _normalised(shares: Array) -> Array:
    total = 0.0
    for share in shares:
        total += share
    result = np.empty(len(shares))
    for index in range(len(shares)):
        result[index] = shares[index] / total
    return result


@kernel
def _least_cost(cost: Array, supply: Array, demand: Array) -> float:
    """Successive shortest paths. Prices on rows and columns keep reduced costs non-negative for Dijkstra's search."""
    rows, columns = cost.shape
    flow = np.zeros((rows, columns))
    # Rows are nodes 0..rows - 1, and columns follow them.
    price, distance = np.zeros(rows + columns), np.zeros(rows + columns)
    previous, settled = np.zeros(rows + columns, np.int64), np.zeros(rows + columns, np.int64)
    for source in range(rows):
        while supply[source] > _EMPTY:
            for node in range(rows + columns):
                distance[node], settled[node] = np.inf, 0
            distance[source] = 0.0
            while True:
                sink, least = -1, np.inf
                for node in range(rows + columns):
                    if not settled[node] and distance[node] < least:
                        sink, least = node, distance[node]
                if sink < 0 or (sink >= rows and demand[sink - rows] > _EMPTY):
                    break
                settled[sink] = 1
                for node in range(rows + columns):
                    if sink < rows <= node:
                        step = cost[sink, node - rows]
                    elif node < rows <= sink and flow[node, sink - rows] > _EMPTY:
                        step = -cost[node, sink - rows]
                    else:
                        continue
                    reached = least + step + price[sink] - price[node]
                    if not settled[node] and reached < distance[node]:
                        distance[node], previous[node] = reached, sink
            if sink < 0:  # Only rounding error is left to move.
                break
            for node in range(rows + columns):
                price[node] += min(distance[node], least)
            amount, row = min(supply[source], demand[sink - rows]), previous[sink]
            while row != source:
                amount, row = min(amount, flow[row, previous[row] - rows]), previous[previous[row]]
            supply[source] -= amount
            demand[sink - rows] -= amount
            row = previous[sink]
            flow[row, sink - rows] += amount
            while row != source:
                column = previous[row]
                flow[row, column - rows] -= amount
                row = previous[column]
                flow[row, column - rows] += amount
    total = 0.0
    for row in range(rows):
        for column in range(columns):
            total += flow[row, column] * cost[row, column]
    return total
