"""Smooth functions of a grid's pixels, computed at a few knots and interpolated between them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.kernels import kernel
from ...base.windows import Window


@dataclass(frozen=True)
class Lattice:
    """The knots around a window. They lie at multiples of the steps, so every window gives a pixel the same value."""

    window: Window
    row_step: int
    column_step: int

    def knots(self) -> tuple[Array, Array]:
        """Their rows and their columns, as two planes."""
        window, down, across = self.window, self.row_step, self.column_step
        rows = np.arange(window.row // down, (window.bottom - 1) // down + 2) * float(down)
        columns = np.arange(window.column // across, (window.right - 1) // across + 2) * float(across)
        return np.repeat(rows[:, None], len(columns), axis=1), np.repeat(columns[None], len(rows), axis=0)

    def interpolate(self, values: Array, part: Window) -> Array:
        """A plane of values at the knots, for every pixel of a part of the window."""
        return self.evaluate(values[None], np.zeros(part.shape), part)

    def evaluate(self, coefficients: Array, variable: Array, part: Window) -> Array:
        """Polynomials with (powers, rows, columns) coefficients at the knots, at each pixel's value of `variable`."""
        top = part.row - self.window.row // self.row_step * self.row_step
        left = part.column - self.window.column // self.column_step * self.column_step
        result = np.zeros(part.shape)
        _evaluate(np.ascontiguousarray(coefficients), variable, top, left, self.row_step, self.column_step, result)
        return result


@kernel
def _evaluate(coefficients: Array, variable: Array, top: int, left: int, down: int, across: int, result: Array) -> None:
    height, width = result.shape
    for y in range(height):
        row, share = (top + y) // down, (top + y) % down / down
        for power in range(len(coefficients) - 1, -1, -1):
            above, below = coefficients[power, row], coefficients[power, row + 1]
            for knot in range(left // across, (left + width - 1) // across + 1):
                first = above[knot] + share * (below[knot] - above[knot])
                slope = (above[knot + 1] + share * (below[knot + 1] - above[knot + 1]) - first) / across
                origin = knot * across - left
                start = max(origin, 0)
                sums, values = result[y, start : origin + across], variable[y, start : origin + across]
                for x in range(len(sums)):
                    sums[x] = sums[x] * values[x] + (first + slope * (x + start - origin))
