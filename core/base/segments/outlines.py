"""From labels to polygon rings, by way of corners that can be added up across tiles.

At a pixel corner, a segment's weight is north-west - north-east - south-west + south-east, each 1 where the pixel
is the segment's. It is 0 along a straight side, 1 or -1 where the outline turns, and 2 or -2 where the segment touches
itself. Being linear, the weights of a segment's parts sum to those of the whole, and the cuts vanish.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Labels, Origin
from ..kernels import inline_kernel, kernel


@dataclass(frozen=True)
class Corners:
    #: (corners, 3): row, column and weight, by segment and then in raster order.
    points: Array
    #: Where each segment's corners start, and the end of the last.
    starts: Array

    @classmethod
    def of(cls, labels: Labels, count: int, origin: Origin = (0, 0)) -> Corners:
        """The corners of labels 1..count, which become segments 0..count - 1."""
        return cls(*_find_corners(np.pad(labels, 1), count, *origin))

    @classmethod
    def of_wholes(cls, segments: list[list[Array]]) -> Corners:
        """Each segment from the points of its parts."""
        sizes = [sum(map(len, parts)) for parts in segments]
        points = np.concatenate([part for parts in segments for part in parts])
        owner = np.repeat(np.arange(len(segments)), sizes)
        order = np.lexsort((points[:, 1], points[:, 0], owner))
        points, owner = points[order], owner[order]
        firsts = np.flatnonzero(np.r_[True, (points[1:, :2] != points[:-1, :2]).any(axis=1) | (np.diff(owner) != 0)])
        weights = np.add.reduceat(points[:, 2], firsts)
        points, owner = points[firsts[weights != 0]], owner[firsts[weights != 0]]
        points[:, 2] = weights[weights != 0]
        return cls(points, np.searchsorted(owner, np.arange(len(segments) + 1)).astype(np.int64))

    def points_of(self, segment: int) -> Array:
        return self.points[self.starts[segment] : self.starts[segment + 1]].copy()

    def select(self, chosen: Array) -> Corners:
        sizes = np.diff(self.starts)
        return Corners(self.points[np.repeat(chosen, sizes)], np.r_[0, np.cumsum(sizes[chosen])].astype(np.int64))


@dataclass(frozen=True)
class Rings:
    """Closed rings, each polygon's outer one first. All run clockwise as a picture is seen."""

    #: (vertices, 2): column and row.
    vertices: Array
    #: Each ring's first vertex, and each polygon's first ring, both with the end of the last.
    ring_starts: Array
    polygon_starts: Array

    @classmethod
    def of(cls, corners: Corners) -> Rings:
        """Each segment must be one 4-connected piece. Its rings may touch at points, but none touches itself."""
        width = int(corners.points[:, 1].max()) + 1 if len(corners.points) else 0
        return cls(*_trace(corners.points, corners.starts, width))

    def densified(self) -> Rings:
        """With a vertex at every pixel corner, so that neighbours still fit after a curved mapping."""
        steps = np.r_[np.diff(self.vertices, axis=0), [[0, 0]]][: len(self.vertices)]
        steps[self.ring_starts[1:] - 1] = 0
        counts = np.maximum(np.abs(steps).sum(axis=1), 1)
        firsts = np.r_[0, np.cumsum(counts)].astype(np.int64)
        along = (np.arange(firsts[-1]) - np.repeat(firsts[:-1], counts))[:, None]
        vertices = np.repeat(self.vertices, counts, axis=0) + along * np.repeat(np.sign(steps), counts, axis=0)
        return Rings(vertices, firsts[self.ring_starts], self.polygon_starts)


@inline_kernel
def _note(found: Array, count: int, label: int, row: int, column: int, weight: int) -> int:
    found[count, 0], found[count, 1], found[count, 2], found[count, 3] = label, row, column, weight
    return count + (label != 0 and weight != 0)


@kernel
def _find_corners(padded: Labels, count: int, top: int, left: int) -> tuple[Array, Array]:
    height, width = padded.shape[0] - 1, padded.shape[1] - 1
    turns = np.empty((height, width), np.bool_)
    most = 1
    for y in range(height):
        upper, lower, line = padded[y], padded[y + 1], turns[y]
        for x in range(width):
            a, b, c, d = upper[x], upper[x + 1], lower[x], lower[x + 1]
            line[x] = ((a != b) | (c != d)) & ((a != c) | (b != d))
            most += 4 * line[x]
    found, total = np.empty((most, 4), np.int32), 0
    for y in range(height):
        for x in range(width):
            if turns[y, x]:
                a, b, c, d = padded[y, x], padded[y, x + 1], padded[y + 1, x], padded[y + 1, x + 1]
                row, column = top + y, left + x
                total = _note(found, total, a, row, column, 1 - (b == a) - (c == a) + (d == a))
                total = _note(found, total, b, row, column, (b != a) * (-1 - (c == b) + (d == b)))
                total = _note(found, total, c, row, column, (c != a) * (c != b) * (-1 + (d == c)))
                total = _note(found, total, d, row, column, 1 * (d != a) * (d != b) * (d != c))
    starts = np.zeros(count + 2, np.int64)
    for corner in range(total):
        starts[found[corner, 0] + 1] += 1
    for label in range(count + 1):
        starts[label + 1] += starts[label]
    points = np.empty((total, 3), np.int32)
    for corner in range(total):
        slot = starts[found[corner, 0]]
        starts[found[corner, 0]] += 1
        points[slot, 0], points[slot, 1], points[slot, 2] = found[corner, 1], found[corner, 2], found[corner, 3]
    return points, starts[: count + 1]


@kernel
def _trace(points: Array, starts: Array, width: int) -> tuple[Array, Array, Array]:
    """In raster order a segment's turns pair up into its level sides; within a column, into its upright ones."""
    total = 0
    for corner in range(len(points)):
        total += abs(points[corner, 2])
    corner_of, upright = np.empty(total, np.int32), np.empty(total, np.int32)
    waiting = np.full(width, -1, np.int32)
    vertices, ring_starts = np.empty((total + total // 4, 2), np.int32), np.zeros(total // 4 + 1, np.int64)
    polygon_starts = np.zeros(len(starts), np.int64)
    turns = vertex = rings = 0
    for segment in range(len(starts) - 1):
        first = turns
        for corner in range(starts[segment], starts[segment + 1]):
            column, weight = points[corner, 1], points[corner, 2]
            for copy in range(abs(weight)):
                # Where a segment touches itself, the rings turn round the pixels that are not its own.
                turn = turns + (1 - copy if weight == 2 else copy)
                corner_of[turn] = corner
                if waiting[column] < 0:
                    waiting[column] = turn
                else:
                    upright[turn], upright[waiting[column]] = waiting[column], turn
                    waiting[column] = -1
            turns += abs(weight)
        for start in range(first, turns, 2):
            if upright[start] < 0:
                continue
            turn = start
            while True:
                vertices[vertex, 0], vertices[vertex, 1] = points[corner_of[turn], 1], points[corner_of[turn], 0]
                vertex += 1
                if upright[turn] < 0:
                    break
                across = turn ^ 1
                vertices[vertex, 0], vertices[vertex, 1] = points[corner_of[across], 1], points[corner_of[across], 0]
                vertex += 1
                following = upright[across]
                upright[turn] = upright[across] = -1
                turn = following
            rings += 1
            ring_starts[rings] = vertex
        polygon_starts[segment + 1] = rings
    return vertices[:vertex], ring_starts[: rings + 1], polygon_starts
