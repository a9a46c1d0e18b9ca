"""Sharpening: votes move by up to two pixels, across their edge, to where the colour changes most.

The published form refits every patch's mask to the colours. Moving the summed votes costs the same for any forest.
"""

from __future__ import annotations

import numpy as np

from ....base.arrays import Array
from ....base.kernels import kernel
from ....base.parallel import over_rows, parallel_map
from .filters import triangle

_REACH = 2
#: Colour steps below this, about three Lab units, draw no votes.
_LEAST_STEP = 0.012


def sharpened_strength(votes: Array, planes: Array) -> Array:
    """Each pixel's edge strength, from the votes for its sides. Overwrites the votes."""
    parallel_map(lambda kind: _sharpen(votes[kind], planes, kind), range(2))
    strength = np.zeros(votes.shape[1:], np.float32)
    over_rows(_combine, len(strength), votes[0], votes[1], strength)
    return strength


def _sharpen(votes: Array, planes: Array, kind: int) -> None:
    def smooth(plane: Array, over: int, along: int, out: Array | None = None) -> Array:
        return triangle(plane, over if kind else along, out, along if kind else over)

    steps = np.zeros(votes.shape, np.float32)
    flat = planes.reshape(len(planes), -1)
    for plane in flat:
        _add_squared_steps(plane, plane[votes.shape[1] if kind else 1 :], steps.reshape(-1))
    contrast = smooth(steps, 0, 2)
    contrast += np.float32(_LEAST_STEP**2)
    # Each vote is shared out among the places within its reach, in proportion to their contrast.
    np.divide(votes, smooth(contrast, _REACH, 0, steps), out=steps)
    smooth(steps, _REACH, 1, votes)
    votes *= contrast


@kernel
def _add_squared_steps(plane: Array, following: Array, steps: Array) -> None:
    for index in range(len(following)):
        step = following[index] - plane[index]
        steps[index] += step * step


@kernel
def _combine(right: Array, below: Array, strength: Array, top: int, end: int) -> None:
    for y in range(max(top, 1), end):
        west, east, north, south, line = right[y], right[y, 1:], below[y - 1, 1:], below[y, 1:], strength[y, 1:]
        for x in range(len(line)):
            across, down = west[x] + east[x], north[x] + south[x]
            line[x] = np.sqrt(across * across + down * down)
