"""Maps between pixels and the ground that are not affine, in a form fit for millions of vertices."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array, Mask

Pair = tuple[Array, Array]

_NEWTON_STEPS = 24
#: In pixels.
_TOLERANCE = 1e-6
_NUDGE = 0.01
_BATCH = 1 << 15


@dataclass(frozen=True, eq=False)
class Cubic:
    """A cubic polynomial from one plane to another. It can hold any of GDAL's models for control points."""

    centre: tuple[float, float]
    scale: tuple[float, float]
    #: (4, 4, 2): for each power of the first coordinate and of the second.
    weights: Array

    @classmethod
    def fit(cls, u: Array, v: Array, x: Array, y: Array, degree: int = 3) -> Cubic:
        centre, scale = (float(u.mean()), float(v.mean())), (float(u.std()) or 1.0, float(v.std()) or 1.0)
        u, v = (u - centre[0]) / scale[0], (v - centre[1]) / scale[1]
        powers = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
        terms, middle = np.column_stack([u**i * v**j for i, j in powers]), np.array([x.mean(), y.mean()])
        weights = np.zeros((4, 4, 2))
        weights[tuple(zip(*powers))] = np.linalg.lstsq(terms, np.column_stack([x, y]) - middle, rcond=1e-10)[0]
        weights[0, 0] += middle
        return cls(centre, scale, weights)

    @property
    def slopes(self) -> Array:
        """The Jacobian at the centre: a row for each result, and a column for each argument."""
        return np.column_stack([self.weights[1, 0] / self.scale[0], self.weights[0, 1] / self.scale[1]])

    def __call__(self, u: Array, v: Array) -> Pair:
        u, v = (u - self.centre[0]) / self.scale[0], (v - self.centre[1]) / self.scale[1]
        x, y = (
            w[0, 0]
            + (
                v * (w[0, 1] + v * (w[0, 2] + v * w[0, 3]))
                + u * (w[1, 0] + v * (w[1, 1] + v * w[1, 2]) + u * (w[2, 0] + v * w[2, 1] + u * w[3, 0]))
            )
            for w in np.moveaxis(self.weights, 2, 0)
        )
        return x, y


@dataclass(frozen=True, eq=False)
class Mesh:
    """Pairs of values where some columns and rows cross, and bilinear between them."""

    columns: Array
    rows: Array
    #: (2, rows, columns).
    values: Array

    @property
    def nodes(self) -> Pair:
        u, v = np.meshgrid(self.columns, self.rows)
        return u, v

    def __call__(self, u: Array, v: Array) -> Pair:
        (column, across), (row, down) = _cells(self.columns, u), _cells(self.rows, v)
        upper = row * len(self.columns) + column
        lower = upper + len(self.columns)
        x, y = (
            (1 - down) * ((1 - across) * plane[upper] + across * plane[upper + 1])
            + down * ((1 - across) * plane[lower] + across * plane[lower + 1])
            for plane in self.values.reshape(2, -1)
        )
        return x, y

    def is_folded(self) -> bool:
        """Whether, taken as places, some cells lie over others. Those with a NaN corner have no say."""
        across, down = np.diff(self.values, axis=2), np.diff(self.values, axis=1)
        turns = np.array(
            [
                a[0] * d[1] - a[1] * d[0]
                for a in (across[:, :-1], across[:, 1:])
                for d in (down[..., :-1], down[..., 1:])
            ]
        )
        turns = turns[np.isfinite(turns)]
        return not ((turns > 0).all() or (turns < 0).all())


@dataclass(frozen=True, eq=False)
class Curves:
    """A smooth trend, and a mesh of what it leaves. Beyond `box` they go on straight, so no far place folds back."""

    trend: Cubic
    #: The least and greatest column, and the least and greatest row.
    box: tuple[float, float, float, float]
    rest: Mesh | None = None

    @classmethod
    def over(cls, trend: Cubic, height: int, width: int) -> Curves:
        return cls(trend, (-1.0, width + 1.0, -1.0, height + 1.0))

    def through(self, places: Mesh) -> Curves:
        """These curves, bent to pass through some places. Where one is NaN, they bend as at the nearest."""
        rest = places.values - np.array(self.trend(*places.nodes))
        if (unknown := np.isnan(rest).any(axis=0)).any():
            from scipy.ndimage import distance_transform_edt

            rows, columns = distance_transform_edt(unknown, return_distances=False, return_indices=True)
            rest = rest[:, rows, columns]
        columns, rows = np.append(places.columns, self.box[:2]), np.append(places.rows, self.box[2:])
        box = float(columns.min()), float(columns.max()), float(rows.min()), float(rows.max())
        return Curves(self.trend, box, replace(places, values=np.ascontiguousarray(rest)))

    def to_map(self, u: Array, v: Array) -> Pair:
        u, v = np.broadcast_arrays(u, v)
        result, flat = np.empty((2, u.size)), (u.ravel(), v.ravel())
        for start in range(0, u.size, _BATCH):  # Short arrays stay in the processor's cache.
            part = slice(start, start + _BATCH)
            result[:, part] = self._to_map(flat[0][part], flat[1][part])
        return result[0].reshape(u.shape), result[1].reshape(u.shape)

    def to_pixels(self, x: Array, y: Array) -> Pair:
        x, y = np.broadcast_arrays(x, y)
        wanted = np.array([x.ravel(), y.ravel()], float)
        offsets = np.linalg.pinv(self.trend.slopes) @ (wanted - self.trend.weights[0, 0][:, None])
        found, is_lost = self._solve(wanted, offsets + np.array(self.trend.centre)[:, None])
        if is_lost.any():  # A long swath may bend too much for one straight guess.
            found[:, is_lost] = self._solve_from_nearest(wanted[:, is_lost])
        return found[0].reshape(x.shape), found[1].reshape(x.shape)

    def _to_map(self, u: Array, v: Array) -> Array:
        inner_u, inner_v = np.clip(u, *self.box[:2]), np.clip(v, *self.box[2:])
        places = np.array(self.trend(inner_u, inner_v))
        if self.rest is not None:
            places += self.rest(inner_u, inner_v)
        slopes = self.trend.slopes
        return places + slopes[:, :1] * (u - inner_u) + slopes[:, 1:] * (v - inner_v)

    def _solve(self, wanted: Array, guess: Array) -> tuple[Array, Mask]:
        """Newton's method. Returns the positions, and which of them did not settle."""
        unsettled = np.isfinite(guess).all(axis=0)
        for _ in range(_NEWTON_STEPS):
            if not unsettled.any():
                break
            u, v = guess[:, unsettled]
            here = self._to_map(u, v)
            (a, c), (b, d) = self._to_map(u + _NUDGE, v) - here, self._to_map(u, v + _NUDGE) - here
            east, north = wanted[:, unsettled] - here
            with np.errstate(all="ignore"):
                step = np.array([d * east - b * north, a * north - c * east]) * (_NUDGE / (a * d - b * c))
            guess[:, unsettled] += np.where(np.isfinite(step), step, 0)
            unsettled[unsettled] = ~(np.abs(step).max(axis=0) < _TOLERANCE)
        return guess, unsettled

    def _solve_from_nearest(self, wanted: Array) -> Array:
        from scipy.spatial import cKDTree

        u, v = np.meshgrid(np.linspace(*self.box[:2], 129), np.linspace(*self.box[2:], 129))
        nodes = np.array([u.ravel(), v.ravel()])
        nearest = nodes[:, cKDTree(self._to_map(*nodes).T).query(wanted.T)[1]]
        found, is_lost = self._solve(wanted, nearest.copy())
        return np.where(is_lost, nearest, found)


def lattice(height: float, width: float, count: int = 9) -> Pair:
    """The columns and rows of `count` by `count` positions, from corner to corner."""
    u, v = np.meshgrid(np.linspace(0, width, count), np.linspace(0, height, count))
    return u.ravel(), v.ravel()


def _cells(knots: Array, positions: Array) -> Pair:
    """Each position's cell, and how far along it. The outer cells reach on for their own length."""
    cell = np.clip(np.searchsorted(knots, positions, "right") - 1, 0, len(knots) - 2)
    return cell, np.clip((positions - knots[cell]) / np.diff(knots)[cell], -1, 2)
