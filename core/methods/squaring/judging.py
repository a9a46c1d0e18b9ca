"""What an outline tells of itself: how rough it is, and whether it is square, round or neither."""

from __future__ import annotations

import math

import numpy as np

from ...base.arrays import Array
from .paths import cross, points_along, side_lengths, signed_area
from .walls import SLANTED, Walls

#: The tolerance as a share of the root of the area: for a traced outline, and for one that is drawn square already.
_TRACED_SHARE, _DRAWN_SHARE = 0.18, 0.02
#: A large building keeps its detail: the tolerance is at most so many pixels, or so many of its shorter sides.
_MOST_PIXELS, _MOST_SIDES = 8.0, 3.0
_LEAST_PIXELS = 1.2
_MOST_SLANTED_SHARE = 0.3
_LEAST_RECTILINEARITY = 0.2
_SAMPLES = 96


def automatic_tolerance(ring: Array) -> float:
    sides, size = np.diff(ring[:, 0] + 1j * ring[:, 1]), math.sqrt(abs(signed_area(ring)))
    sides = sides[np.abs(sides) > 1e-6 * size]
    lengths = np.abs(sides)
    sides = sides * np.exp(-0.25j * np.angle((sides**4 / lengths**3).sum()))
    is_square = np.cos(4 * np.angle(sides)) > math.cos(4 * math.radians(5))
    if lengths[~is_square].sum() > 0.3 * lengths.sum() or np.count_nonzero(~is_square) > len(sides) // 8:
        shorter = float(np.sort(lengths)[len(lengths) // 4])
        return min(_TRACED_SHARE * size, max(_MOST_SIDES * shorter, _DRAWN_SHARE * size))
    if (pixel := _pixel_side(sides, size)) is not None:
        return max(min(_TRACED_SHARE * size, _MOST_PIXELS * pixel), _LEAST_PIXELS * pixel)
    return min(max(0.4 * float(lengths.min()), _DRAWN_SHARE * size), _TRACED_SHARE * size)


def _pixel_side(sides: Array, size: float) -> float | None:
    """Of a staircase, whose sides on either axis are all multiples of the shortest."""
    for lengths in (np.abs(sides.real), np.abs(sides.imag)):
        lengths = lengths[lengths > 0.7 * np.abs(sides)]
        if len(lengths) > 2 and lengths.min() < size / 5:
            steps = lengths / lengths.min()
            if (np.abs(steps - steps.round()) < 0.02 + 0.005 * steps).all():
                return float(lengths.min())
    return None


def is_round(ring: Array, walls: Walls) -> bool:
    """Whether an ellipse of the same area and second moments fits closely, and better than the walls do."""
    ring = ring - ring[0]
    shares = cross(ring[:-1], ring[1:]) / (2 * signed_area(ring))
    sums = ring[:-1] + ring[1:]
    centre = shares @ sums / 3
    covariance = sum((part.T * shares) @ part for part in (ring[:-1], ring[1:], sums)) / 12 - np.outer(centre, centre)
    offsets = points_along(ring, np.linspace(0, walls.lengths.sum(), _SAMPLES, endpoint=False)) - centre
    gradients = offsets @ np.linalg.pinv(4 * covariance)
    radii = np.sqrt((offsets * gradients).sum(axis=1))
    distances = (radii - 1) * radii / np.maximum(np.hypot(*gradients.T), 1e-12)
    squared = float(np.mean(distances**2))
    return squared < min(walls.residual / walls.lengths.sum(), 0.03**2 * abs(signed_area(ring)))


def is_square(ring: Array, walls: Walls, tolerance: float) -> bool:
    if len(walls.kinds) < 4 or walls.lengths[walls.kinds == SLANTED].sum() > _MOST_SLANTED_SHARE * walls.lengths.sum():
        return False
    return rectilinearity(ring, walls.direction, tolerance) >= _LEAST_RECTILINEARITY


def rectilinearity(ring: Array, direction: float, chord: float) -> float:
    """1 where all chords of this length run along the direction or across it, and 0 where they favour none."""
    perimeter = float(side_lengths(ring).sum())
    starts = np.linspace(0, perimeter, max(_SAMPLES, min(int(2 * perimeter / chord), 100 * _SAMPLES)), endpoint=False)
    run, rise = (points_along(ring, (starts + chord) % perimeter) - points_along(ring, starts)).T
    return float(np.cos(4 * (np.arctan2(rise, run) - direction)).mean())
