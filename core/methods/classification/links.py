"""The borders between segments, and the averages that pass along them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Array, Labels
from ...base.kernels import inline_kernel, kernel
from ...base.segments.graph import RegionGraph

_ZERO = np.float32(0)


class Links(NamedTuple):
    """A pair of segments may come several times, and then its rows add up."""

    first: Array
    second: Array
    #: Pixel sides, and the contrast summed over them.
    length: Array
    contrast: Array

    @classmethod
    def of(cls, labels: Labels, contrast: Array) -> Links:
        graph = RegionGraph.from_labels(np.ascontiguousarray(labels), None, np.ascontiguousarray(contrast))
        return cls(graph.first, graph.second, graph.length.astype(np.float64), graph.strength.astype(np.float64))

    @classmethod
    def of_tile(cls, framed: Labels, contrast: Array, shape: tuple[int, ...]) -> Links:
        """A tile's share, from its core of this shape with the row below and the column beside it, if there are any."""
        parts = [cls.of(framed, contrast)]
        for frame in (np.s_[shape[0] :], np.s_[:, shape[1] :]):
            if framed[frame].size:  # The borders along the frame are the next tile's.
                along = cls.of(framed[frame], contrast[frame])
                parts.append(along._replace(length=-along.length, contrast=-along.contrast))
        return cls(*map(np.concatenate, zip(*parts))).summed()

    def summed(self) -> Links:
        """Each pair once."""
        keys = self.first.astype(np.uint64) << np.uint64(32) | self.second.astype(np.uint64)
        _, at, pair = np.unique(keys, return_index=True, return_inverse=True)
        length, contrast = (np.bincount(pair, values, len(at)) for values in (self.length, self.contrast))
        return Links(self.first[at], self.second[at], length, contrast).chosen(length > 0)

    def chosen(self, kept: Array) -> Links:
        return Links(*(column[kept] for column in self))

    def renumbered(self, numbers: Array) -> Links:
        return self._replace(first=numbers[self.first], second=numbers[self.second])

    def matrix(self, weights: Array, count: int) -> Any:
        """The symmetric sparse matrix with a weight for each link."""
        from scipy import sparse

        ends = np.r_[self.first, self.second], np.r_[self.second, self.first]
        return sparse.csr_matrix((np.tile(weights.astype(np.float32), 2), ends), shape=(count, count))


def averaging(matrix: Any, own_weights: Array) -> Any:
    """The sparse matrix that gives each segment the weighted mean of itself and its neighbours."""
    from scipy import sparse

    matrix = matrix + sparse.diags(own_weights)
    return (sparse.diags(1 / np.asarray(matrix.sum(axis=1)).ravel()) @ matrix).astype(np.float32).tocsr()


def spread(step: Any, values: Array, times: int) -> Array:
    """Apply an `averaging` to (segments, columns) values so many times."""
    values = np.array(values, np.float32, order="C")
    starts, columns, spare = step.indptr.astype(np.int64), step.indices.astype(np.uint32), np.empty_like(values)
    for _ in range(times):
        _multiply(starts, columns, step.data, values, spare)
        values, spare = spare, values
    return values


@kernel
def _multiply(starts: Array, columns: Array, weights: Array, values: Array, result: Array) -> None:
    """SciPy's own sparse product is several times slower. No row may be empty."""
    for row in range(len(values)):
        for entry in range(starts[row], starts[row + 1], 4):
            _add_four(columns, weights, entry, starts[row + 1] - 1, values, result, row, entry > starts[row])


@inline_kernel
def _add_four(
    columns: Array, weights: Array, first: int, last: int, values: Array, result: Array, row: int, goes_on: bool
) -> None:
    """Four entries in one pass over the row. Those beyond the last have no weight."""
    a, b = columns[first], columns[min(first + 1, last)]
    c, d = columns[min(first + 2, last)], columns[min(first + 3, last)]
    of_a, of_b = weights[first], weights[first + 1] if first + 1 <= last else _ZERO
    of_c, of_d = weights[first + 2] if first + 2 <= last else _ZERO, weights[first + 3] if first + 3 <= last else _ZERO
    for at in range(values.shape[1]):
        total = (result[row, at] if goes_on else _ZERO) + of_a * values[a, at] + of_b * values[b, at]
        result[row, at] = total + of_c * values[c, at] + of_d * values[d, at]
