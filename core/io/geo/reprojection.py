"""Points, lines and rings in any CRS, reprojected onto a grid: across the antimeridian, and from beyond its range."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ...base.arrays import Array
from .crs import crs_change, is_known, transformed, turn_of, wrapped
from .nonaffine import Curves, lattice

#: A straight side is bent by the way to the grid, so it is cut into steps of this share of the image's size.
_STEP_SHARE = 1 / 64
_MARGIN_SHARE = 0.25


class GeometryPart(NamedTuple):
    """A point, a line or a polygon."""

    dimension: int
    #: (vertices, 2) each: one path, or a polygon's rings.
    paths: list[Array]


class TargetGrid(Protocol):
    """What a reprojection needs of a `Grid`."""

    @property
    def shape(self) -> tuple[int, int]: ...

    @property
    def ground_crs(self) -> str: ...

    @property
    def turn(self) -> float: ...

    @property
    def curves(self) -> Curves | None: ...

    def bounds(self) -> tuple[float, ...]: ...

    def to_map(self, columns: Array, rows: Array, /) -> tuple[Array, Array]: ...

    def to_pixels(self, x: Array, y: Array, /) -> tuple[Array, Array]: ...


class Reprojection:
    """The way from one CRS to a grid's pixels. With no CRS on either side, coordinates are the grid's own."""

    def __init__(self, crs: str, grid: TargetGrid) -> None:
        self._grid, self._change = grid, crs_change(crs, grid.ground_crs)
        crs = crs if is_known(crs) and self._change is not None else grid.ground_crs
        self._turn, self._shifts = turn_of(crs), [0.0]
        self._bounds = grid.bounds()
        #: The corners of a box around the image, in the CRS that the paths come in; None if it has no such box.
        self._box: Array | None = None
        self._step = np.inf
        #: A place in that CRS near the image's middle.
        self._middle: Array | None = None
        if self._change is not None or grid.curves is not None:
            self._find_box(crs)

    def to_pixels(self, features: Sequence[Sequence[GeometryPart]]) -> list[list[GeometryPart]]:
        """Each feature's parts as (column, row). Those that cannot touch the grid may be left out."""
        near = [[piece for part in parts for piece in self._near_pieces(part)] for parts in features]
        if self._change is not None:
            near = with_vertices(near, self._reprojected(near))
            near = [[part for part in parts if all(np.isfinite(p).all() for p in part.paths)] for parts in near]
        if self._grid.turn:
            near = [[piece for part in parts for piece in self._turned_pieces(part)] for parts in near]
        return with_vertices(near, np.column_stack(self._grid.to_pixels(*vertices_of(near).T)))

    def _find_box(self, crs: str) -> None:
        x, y = self._grid.to_map(*lattice(*self._grid.shape, 17))
        try:
            east, north = transformed(crs_change(self._grid.ground_crs, crs), x, y)
        except RuntimeError:  # The projection has no inverse.
            return
        back_x, back_y = transformed(self._change, east, north)
        slip = np.hypot(wrapped(back_x, x, self._grid.turn) - x, back_y - y)
        returns = slip < 0.01 * np.hypot(np.ptp(x), np.ptp(y))
        is_in_range = returns.all() or (returns.mean() > 0.25 and not self._grid.turn)  # Corners may show space.
        if not is_in_range:
            return
        middle = np.argmin(np.hypot(x - x.mean(), y - y.mean())[returns])
        east, north = wrapped(east[returns], east[returns][middle], self._turn), north[returns]
        self._middle = np.array([east[middle], north[middle]])
        low, high = np.array([east.min(), north.min()]), np.array([east.max(), north.max()])
        self._box = np.array([low - _MARGIN_SHARE * (high - low), high + _MARGIN_SHARE * (high - low)])
        self._step = float((high - low).max()) * _STEP_SHARE
        if self._turn and high[0] - low[0] > self._turn / 2:  # It holds a pole, or much of the world.
            self._box[:, 0] = -np.inf, np.inf
        elif self._turn:
            self._shifts = [0.0, -self._turn, self._turn]
        if self._turn == 360:
            self._box[:, 1] = np.clip(self._box[:, 1], -90, 90)

    def _reprojected(self, features: Sequence[Sequence[GeometryPart]]) -> Array:
        """A path that passes the horizon, as of a geostationary satellite, is drawn in to it."""
        vertices = vertices_of(features)
        places = np.column_stack(transformed(self._change, *vertices.T))
        if self._middle is None or not (lost := np.isnan(places[:, 0])).any():
            return places
        parts = [part for parts in features for part in parts]
        lost &= np.repeat([part.dimension > 0 for part in parts], [sum(map(len, part.paths)) for part in parts])
        inner, outer = np.broadcast_to(self._middle, vertices[lost].shape), vertices[lost]
        for _ in range(16):
            between = (inner + outer) / 2
            is_seen = np.isfinite(transformed(self._change, *between.T)[0])[:, None]
            inner, outer = np.where(is_seen, between, inner), np.where(is_seen, outer, between)
        places[lost] = np.column_stack(transformed(self._change, *inner.T))
        return places

    def _near_pieces(self, part: GeometryPart) -> Iterator[GeometryPart]:
        """What lies beyond the box is pressed onto its sides: a projection may fail or fold out there."""
        if self._box is None and not self._turn:
            yield part
            return
        west, south, east, north = _bounds(part)
        if part.dimension and self._turn and east - west > self._turn / 2:
            part = _short_way_round(part, self._turn)
            west, south, east, north = _bounds(part)
        if self._box is None:
            yield part
            return
        (left, bottom), (right, top) = self._box.tolist()
        for shift in self._shifts:
            if east + shift < left or west + shift > right or north < bottom or south > top:
                continue
            paths = [path + (shift, 0) for path in part.paths] if shift else part.paths
            if west + shift < left or east + shift > right or south < bottom or north > top:
                paths = [_pressed(path, self._box) for path in paths]
            if max(east - west, north - south) > self._step:
                paths = [_stepped(path, self._step) for path in paths]
            yield GeometryPart(part.dimension, paths)

    def _turned_pieces(self, part: GeometryPart) -> Iterator[GeometryPart]:
        """A part in the grid's own range of longitudes. On a map of the world it may show at both sides."""
        turn, (west, east) = self._grid.turn, self._bounds[:2]
        if self._change is not None and part.dimension:
            start = part.paths[0][0, 0]
            part = GeometryPart(part.dimension, [_unbroken(path, start, turn) for path in part.paths])
        low, _, high, _ = _bounds(part)
        for shift in (0.0, -turn, turn):
            if high + shift >= west and low + shift < east:
                yield GeometryPart(part.dimension, [path + (shift, 0) for path in part.paths]) if shift else part


def _bounds(part: GeometryPart) -> list[float]:
    """West, south, east and north."""
    path = part.paths[0] if len(part.paths) == 1 else np.concatenate(part.paths)
    return list(path[0].tolist() * 2 if len(path) == 1 else path.min(axis=0).tolist() + path.max(axis=0).tolist())


def vertices_of(features: Sequence[Sequence[GeometryPart]]) -> Array:
    return np.concatenate([np.empty((0, 2)), *(path for parts in features for part in parts for path in part.paths)])


def with_vertices(features: Sequence[Sequence[GeometryPart]], vertices: Array) -> list[list[GeometryPart]]:
    ends = np.cumsum([len(path) for parts in features for part in parts for path in part.paths]).tolist()
    paths = (vertices[start:end] for start, end in zip([0, *ends], ends))
    return [[GeometryPart(part.dimension, [next(paths) for _ in part.paths]) for part in parts] for parts in features]


def _unbroken(path: Array, start: float, turn: float) -> Array:
    """Each vertex within half a turn of the one before, and the first within half a turn of `start`."""
    turns = np.cumsum(np.round(np.diff(path[:, 0], prepend=start) / turn))
    return np.column_stack([path[:, 0] - turn * turns, path[:, 1]]) if turns.any() else path


def _short_way_round(part: GeometryPart, turn: float) -> GeometryPart:
    """Reprojection leaves sides from 179 to -179 in shapes on the antimeridian. A box around the world stays one."""
    path = part.paths[0]
    if len(path) < 2 or np.abs(np.diff(path[:, 0])).max() < turn * 35 / 36:
        return part
    joined = _unbroken(path, path[0, 0], turn)
    is_tall_box = len(path) <= 5 and np.ptp(path[:, 1]) > turn / 12
    is_around_a_pole = part.dimension == 2 and abs(joined[0, 0] - joined[-1, 0]) > turn / 2
    if is_tall_box or is_around_a_pole or not turn * 1e-9 < np.ptp(joined[:, 0]) < turn / 2:
        return part
    return GeometryPart(part.dimension, [_unbroken(ring, path[0, 0], turn) for ring in part.paths])


def _pressed(path: Array, box: Array) -> Array:
    """A path with each point moved to the nearest in a box. Inside the box, a ring holds what it held."""
    for axis in (0, 1):
        for bound in box[:, axis]:
            beyond = path[:, axis] > bound
            at = np.flatnonzero(beyond[1:] != beyond[:-1])
            share = (bound - path[at, axis]) / (path[at + 1, axis] - path[at, axis])
            crossings = path[at] + share[:, None] * (path[at + 1] - path[at])
            path = np.insert(path, at + 1, crossings, axis=0)
    path = path.clip(box[0], box[1])
    moves = np.r_[True, np.diff(path, axis=0).any(axis=1)]
    moves[-1] = True
    return path[moves]


def _stepped(path: Array, step: float) -> Array:
    counts = np.ceil(np.abs(np.diff(path, axis=0)).max(axis=1) / step).clip(1, 4096).astype(np.intp)
    along = np.arange(counts.sum() + 1)
    return np.column_stack([np.interp(along, np.r_[0, counts.cumsum()], axis) for axis in path.T])
