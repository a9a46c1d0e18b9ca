"""Follows the terrain along each range profile: its place in the image, layover, shadow and the lit area.

Along a profile all of these are problems of one dimension. The area is Small's (2011), integrated along the profile
and not summed from facets, so a coarse elevation model leaves no stripes.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Image
from ...base.kernels import inline_kernel, kernel
from ...base.windows import Window
from .ellipsoid import earth_fixed
from .lattice import Lattice
from .range_doppler import RangeDoppler

#: What becomes of a piece of ground. Where several hold, the largest counts.
VISIBLE, OUTSIDE, VOID, SHADOW, LAYOVER = range(5)
#: A cubic through the radar positions at these heights holds for all land.
_HEIGHTS = np.array([-200.0, 2000.0, 5500.0, 8200.0])
_STRIP_ROWS = 32


class Profiles(NamedTuple):
    #: (rows, columns, 3): the line, the pixel, and the lit area across the beam for a unit of area in slant range.
    planes: Image
    #: VISIBLE, SHADOW or LAYOVER.
    states: Array


def profile_lattice(window: Window) -> Lattice:
    return Lattice(window, 16, 32)


def trace_profiles(
    geometry: RangeDoppler, lattice: Lattice, geoid: Array, heights_in: Callable[[Window], Array], wanted: Window
) -> Profiles:
    """The part `wanted` of the lattice's window, whose further columns hold the terrain that may hide it.

    `geoid` is the height, at each knot, from which `heights_in` counts. Ground whose height is NaN hides nothing, and
    is placed at height 0.
    """
    rows, columns = lattice.knots()
    points = earth_fixed(*geometry.profile_place(rows, columns), geoid + _HEIGHTS[:, None, None])
    exact = geometry.locate(points, np.broadcast_to(rows * geometry.line_interval, points.shape[:-1]))
    weights = np.linalg.inv(np.vander(_HEIGHTS, increasing=True))[..., None, None]
    cubics = [(weights * values).sum(axis=1) for values in exact]
    planes, states = np.empty((*wanted.shape, 3), np.float32), np.empty(wanted.shape, np.uint8)
    for strip in lattice.window.split(_STRIP_ROWS, lattice.window.width):
        heights = heights_in(strip)
        known = ~np.isnan(heights)
        heights[~known] = 0
        line, pixel, slant_range, look_angle = (lattice.evaluate(cubic, heights, strip) for cubic in cubics)
        area, state = np.zeros(strip.shape), np.zeros(strip.shape, np.uint8)
        _scan(known, np.clip(pixel, -8, geometry.shape[1] + 8), slant_range, look_angle, area, state)
        kept = strip.clipped(wanted)
        states[kept.within(wanted)] = state[kept.within(strip)]
        for band, values in enumerate((line, pixel, area)):
            planes[(*kept.within(wanted), band)] = values[kept.within(strip)]
    return Profiles(planes, states)


@kernel
def _scan(known: Array, pixel: Array, slant_range: Array, look_angle: Array, area: Array, state: Array) -> None:
    for y in range(len(known)):
        low, high = pixel[y, 0], pixel[y, 0]
        for x in range(known.shape[1]):
            low, high = min(low, pixel[y, x]), max(high, pixel[y, x])
        first = math.floor(low) - 1
        # For each pixel of the image: the lit width across the beam, the slant range, and whether the ground folds.
        sums = np.zeros((int(high) - first + 3, 3))
        horizon = -math.inf
        for x in range(known.shape[1]):
            if not known[y, x]:
                continue
            if x > 0 and known[y, x - 1]:
                lit = slant_range[y, x] * max(look_angle[y, x] - horizon, 0.0)
                _spread(sums, pixel[y, x - 1], pixel[y, x], first, lit, slant_range[y, x] - slant_range[y, x - 1])
            if look_angle[y, x] < horizon:
                state[y, x] = SHADOW
            horizon = max(horizon, look_angle[y, x])
        for x in range(known.shape[1]):
            at = int(pixel[y, x] - first)
            share = pixel[y, x] - first - at
            lit = sums[at, 0] + share * (sums[at + 1, 0] - sums[at, 0])
            depth = sums[at, 1] + share * (sums[at + 1, 1] - sums[at, 1])
            area[y, x] = lit / depth if depth > 0 else 0.0
            if state[y, x] == VISIBLE and sums[at + (share >= 0.5), 2]:
                state[y, x] = LAYOVER


@inline_kernel
def _spread(sums: Array, one: float, other: float, first: int, lit: float, depth: float) -> None:
    """Share a step of the profile among the pixels that it crosses."""
    start = min(one, other) + 0.5
    end = max(max(one, other) + 0.5, start + 1e-6)
    for at in range(math.floor(start), math.floor(end) + 1):
        share = (min(end, at + 1.0) - max(start, at + 0.0)) / (end - start)
        sums[at - first, 0] += share * lit
        sums[at - first, 1] += share * depth
        if depth < 0:
            sums[at - first, 2] = 1
