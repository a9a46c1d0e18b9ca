"""From labels to polygon rings, by way of corners that can be added up across tiles.

At a pixel corner, a segment's weight is north-west - north-east - south-west + south-east, each 1 where the pixel
is the segment's. It is 0 along a straight side, 1 or -1 where the outline turns, and 2 or -2 where the segment touches
itself. Being linear, the weights of a segment's parts sum to those of the whole, and the cuts vanish.

A corner may also carry a mark, which is the same for all segments that meet there: it keeps a vertex on a straight
side, where two neighbours meet, or it moves or drops one to smooth the outline.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Labels, Origin
from ..kernels import inline_kernel, kernel

#: Vertices move by steps of this part of a pixel, so that the tests of which side a point is on are exact.
STEPS = 32
_MOST_STEPS, _SPAN = 512, 1024
#: Marks. With none, 0, a turn is a vertex and stays in place. For those that move a vertex, see `moved_by`.
DROPPED, KEPT = 1, _MOST_STEPS * _SPAN + _MOST_STEPS


@inline_kernel
def moved_by(right: int, down: int) -> int:
    """The mark of a vertex that lies this many steps from its corner."""
    return KEPT + down * _SPAN + right


@dataclass(frozen=True)
class Corners:
    #: (corners, 4): row, column, weight and mark, by segment and then in raster order.
    points: Array
    #: Where each segment's corners start, and the end of the last.
    starts: Array

    @classmethod
    def of(cls, labels: Labels, count: int, origin: Origin = (0, 0), marks: Array | None = None) -> Corners:
        """The corners of labels 1..count, which become segments 0..count - 1.

        `marks` has a row, column and mark in each row, in any order. Those that lie off these labels are left out.
        """
        padded = np.pad(np.ascontiguousarray(labels), 1)
        upright, level = padded[:, 1:] != padded[:, :-1], padded[1:] != padded[:-1]
        turns = (upright[1:] | upright[:-1]) & (level[:, 1:] | level[:, :-1])
        marked = np.zeros(turns.size, np.int32)
        if marks is not None:
            # Of two marks at one corner the first holds, so it is written last.
            rows, columns = marks[::-1, 0] - origin[0], marks[::-1, 1] - origin[1]
            inside = (rows >= 0) & (rows < len(turns)) & (columns >= 0) & (columns < turns.shape[1])
            places = rows[inside].astype(np.int64) * turns.shape[1] + columns[inside]
            turns.reshape(-1)[places], marked[places] = True, marks[::-1, 2][inside]
        places, starts = np.flatnonzero(turns), np.zeros(count + 2, np.int64)
        corners = padded, places, marked[places], *origin
        # The first pass counts each segment's corners, and the second puts them in their places.
        _note_corners(*corners, starts[1:], np.empty((0, 4), np.int32))
        starts[1] = 0
        points = np.empty((np.cumsum(starts, out=starts)[-1], 4), np.int32)
        _note_corners(*corners, starts, points)
        return cls(points, np.r_[0, starts[1:-1]])

    @classmethod
    def none(cls) -> Corners:
        return cls(np.empty((0, 4), np.int32), np.zeros(1, np.int64))

    @classmethod
    def of_wholes(cls, segments: list[list[Array]]) -> Corners:
        """Each segment from the points of its parts."""
        sizes = [sum(map(len, parts)) for parts in segments]
        points = np.concatenate([part for parts in segments for part in parts])
        return cls.summed(points, np.repeat(np.arange(len(segments)), sizes), len(segments))

    @classmethod
    def summed(cls, points: Array, owner: Array, count: int) -> Corners:
        """From the points of parts, in any order, and the segment that each belongs to."""
        order = np.lexsort((points[:, 1], points[:, 0], owner))
        points, owner = points[order], owner[order]
        firsts = np.flatnonzero(np.r_[True, (points[1:, :2] != points[:-1, :2]).any(axis=1) | (np.diff(owner) != 0)])
        weights = np.add.reduceat(points[:, 2], firsts)
        kept = (weights != 0) | (points[firsts, 3] > DROPPED)
        points, owner = points[firsts[kept]], owner[firsts[kept]]
        points[:, 2] = weights[kept]
        return cls(points, np.searchsorted(owner, np.arange(count + 1)).astype(np.int64))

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
    #: Which vertices are only there because two neighbours meet on a straight side. None where there are no such.
    junctions: Array | None = None

    @classmethod
    def of(cls, corners: Corners) -> Rings:
        """Each segment must be one 4-connected piece. Its rings may touch at points, but none touches itself."""
        points, polygon_starts = corners.points, np.zeros(len(corners.starts), np.int64)
        # A corner of weight 0, 2 or -2 may be passed twice.
        turns = len(points) + np.count_nonzero(points[:, 2] & 1 == 0)
        visited, starts = np.empty(turns, np.int32), np.zeros(turns // 4 + 1, np.int64)
        waiting = np.full(points[:, 1].max(initial=0) + 1, -1, np.int32)
        corner_of, upright = np.empty((2, turns), np.int32)
        _trace(points, corners.starts, waiting, corner_of, upright, visited, starts, polygon_starts)
        starts = starts[: polygon_starts[-1] + 1]
        vertices, junctions = np.empty((turns + len(starts), 2)), np.empty(turns + len(starts), bool)
        ring_starts = np.zeros_like(starts)
        _place_vertices(points, visited, starts, vertices, ring_starts, junctions)
        return cls(vertices[: ring_starts[-1]], ring_starts, polygon_starts, junctions[: ring_starts[-1]])

    def without_junctions(self) -> Rings:
        if self.junctions is None:
            return self
        ring_starts = self.ring_starts - np.searchsorted(np.flatnonzero(self.junctions), self.ring_starts)
        return Rings(self.vertices.compress(~self.junctions, axis=0), ring_starts, self.polygon_starts)

    def densified(self, step: float = 1) -> Rings:
        """With sides of at most `step` pixels each way, so that neighbours still fit after a curved mapping."""
        ends = np.r_[self.vertices[1:], self.vertices[:1]]
        ends[self.ring_starts[1:] - 1] = self.vertices[self.ring_starts[1:] - 1]
        lengths = np.abs(ends - self.vertices)
        counts = np.maximum(np.ceil(np.maximum(lengths[:, 0], lengths[:, 1]) / step), 1).astype(np.int64)
        firsts = np.r_[0, np.cumsum(counts)].astype(np.int64)
        if firsts[-1] == len(counts):
            return self
        along = (np.arange(firsts[-1]) - np.repeat(firsts[:-1], counts))[:, None]
        starts, ends, counts = (np.repeat(values, counts, axis=0) for values in (self.vertices, ends, counts[:, None]))
        # In this form the result is the same to the last bit from either end.
        return Rings((starts * (counts - along) + ends * along) / counts, firsts[self.ring_starts], self.polygon_starts)


@kernel
def _note_corners(
    padded: Labels, places: Array, marks: Array, top: int, left: int, slots: Array, points: Array
) -> None:
    """Move a label's slot on by one for each of its corners, and fill it unless `points` is empty."""
    width, y = padded.shape[1] - 1, 0
    for corner in range(len(places)):
        while places[corner] >= (y + 1) * width:
            y += 1
        x, mark = places[corner] - y * width, marks[corner]
        a, b = np.int64(padded[y, x]), np.int64(padded[y, x + 1])
        c, d = np.int64(padded[y + 1, x]), np.int64(padded[y + 1, x + 1])
        for label in (a, b * (b != a), c * ((c != a) & (c != b)), d * ((d != a) & (d != b) & (d != c))):
            if len(points) and label:
                point, weight = points[slots[label]], int(a == label) - (b == label) - (c == label) + (d == label)
                # A side that runs straight through a corner where others turn has two neighbours there.
                point[0], point[1], point[2], point[3] = top + y, left + x, weight, mark or KEPT * (weight == 0)
            slots[label] += 1


@kernel
def _trace(
    points: Array,
    starts: Array,
    waiting: Array,
    corner_of: Array,
    upright: Array,
    visited: Array,
    ring_starts: Array,
    polygon_starts: Array,
) -> None:
    """In raster order a segment's turns pair up into its level sides; within a column, into its upright ones.

    Fills the last three arrays: each ring's corners in order, and the starts of the rings and of the polygons.
    """
    turns = vertex = rings = 0
    for segment in range(len(starts) - 1):
        first = turns
        for corner in range(starts[segment], starts[segment + 1]):
            column, weight = points[corner, 1], points[corner, 2]
            # A vertex on a straight side is two turns with nothing between them. One inside the segment is none.
            copies = abs(weight) if weight else 2 * (turns % 2 == 1 or waiting[column] >= 0)
            for copy in range(copies):
                # Where a segment touches itself, the rings turn round the pixels that are not its own.
                turn = turns + (1 - copy if weight == 2 else copy)
                corner_of[turn] = corner
                if waiting[column] < 0:
                    waiting[column] = turn
                else:
                    upright[turn], upright[waiting[column]] = waiting[column], turn
                    waiting[column] = -1
            turns += copies
        for start in range(first, turns, 2):
            if upright[start] < 0:
                continue
            turn = start
            while upright[turn] >= 0:
                across = turn ^ 1
                visited[vertex], visited[vertex + 1] = corner_of[turn], corner_of[across]
                vertex += 2
                following = upright[across]
                upright[turn] = upright[across] = -1
                turn = following
            rings += 1
            ring_starts[rings] = vertex
        polygon_starts[segment + 1] = rings


@kernel
def _place_vertices(
    points: Array, visited: Array, starts: Array, vertices: Array, ring_starts: Array, junctions: Array
) -> None:
    """The closed rings that the marks make of the corners, where each starts, and which vertices are junctions."""
    vertex = 0
    for ring in range(len(starts) - 1):
        first, before, is_smoothed = vertex, -1, False
        for at in range(starts[ring], starts[ring + 1]):
            corner = visited[at]
            mark = points[corner, 3] or KEPT
            vertices[vertex, 0] = points[corner, 1] + (mark % _SPAN - _MOST_STEPS) / STEPS
            vertices[vertex, 1] = points[corner, 0] + (mark // _SPAN - _MOST_STEPS) / STEPS
            junctions[vertex] = points[corner, 2] == 0
            is_smoothed |= mark != KEPT
            vertex, before = vertex + ((mark != DROPPED) & (corner != before)), corner
        vertices[vertex, 0], vertices[vertex, 1], junctions[vertex] = vertices[first, 0], vertices[first, 1], False
        vertex = ring_starts[ring + 1] = vertex + 1
        for at in range(first, vertex if is_smoothed else first):
            junctions[at] = False
