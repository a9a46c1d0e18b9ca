"""What marks an object, and the view in which it is looked for."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Mask
from ...base.windows import Window

Point = tuple[float, float]

#: Neighbouring views overlap by this share of their side. They are up to this much larger, if that spares one.
_OVERLAP, _STRETCH = 0.25, 1.25


class Prompt(NamedTuple):
    """Points as (column, row), and a box as (left, top, right, bottom), in pixels from the top left corner."""

    inside: tuple[Point, ...] = ()
    outside: tuple[Point, ...] = ()
    box: tuple[float, float, float, float] | None = None

    @property
    def marks(self) -> Array:
        """The points inside, and the box's corners."""
        return np.array([*self.inside, *np.reshape(self.box or (), (-1, 2))], float)

    def within(self, window: Window) -> Prompt:
        """In the window's own pixels."""
        x, y = window.column, window.row
        inside, outside = (tuple((column - x, row - y) for column, row in points) for points in self[:2])  # type: ignore[union-attr,misc]
        return Prompt(
            inside, outside, self.box and (self.box[0] - x, self.box[1] - y, self.box[2] - x, self.box[3] - y)
        )

    def pixels_inside(self, shape: tuple[int, ...]) -> tuple[Array, Array]:
        """The rows and columns of the points inside, in an array of this shape."""
        columns, rows = np.floor(np.reshape(self.inside, (-1, 2))).astype(int).T
        is_in = (rows >= 0) & (rows < shape[0]) & (columns >= 0) & (columns < shape[1])
        return rows[is_in], columns[is_in]


def view_for(prompt: Prompt, whole: Window, side: int) -> Window:
    """The view that has a prompt nearest its middle. Views lie on a lattice, so that prompts share them."""
    marks = prompt.marks
    middle = (marks.min(axis=0) + marks.max(axis=0)) / 2
    (row, height), (column, width) = _span(middle[1], whole.height, side), _span(middle[0], whole.width, side)
    return Window(row, column, height, width)


def _span(at: float, length: int, side: int) -> tuple[int, int]:
    overlap = int(_OVERLAP * side)
    count = max(-(-(length - overlap) // (int(_STRETCH * side) - overlap)), 1)
    size = -(-(length + (count - 1) * overlap) // count)
    step = (length - size) / max(count - 1, 1)
    return round(step * min(max(round((at - size / 2) / max(step, 1)), 0), count - 1)), size


def holds(view: Window, prompt: Prompt) -> bool:
    marks = prompt.within(view).marks
    return bool((marks >= 0).all() and (marks <= view.shape[::-1]).all())


def is_cut_off(place: Window, view: Window, whole: Window) -> bool:
    """Whether an object's box reaches a side of the view beyond which the scene goes on."""
    return place.grown(1).clipped(whole) != place.grown(1).clipped(view)


def box_around(mask: Mask) -> Window:
    """Of a mask that is not empty."""
    (top, bottom), (left, right) = (np.flatnonzero(mask.any(axis=axis))[[0, -1]].tolist() for axis in (1, 0))
    return Window(top, left, bottom + 1 - top, right + 1 - left)
